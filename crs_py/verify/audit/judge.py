"""Whether a claim is feasible and true: the constraints of problem (10), then the rate."""

from collections.abc import Callable, Iterator
from math import inf
from typing import NamedTuple

import numpy as np

from crs_py.model.arrays import ComplexArray
from crs_py.model.problem import COOPERATIVE, FIXED_THETA, Problem, formulate, from_db
from crs_py.model.rates import Rates, evaluate
from crs_py.verify.audit.claim import NO_SECOND_PHASE, Claim

# Admits numbers saved with four decimals. The stored runs of YALMIP need under a tenth of it.
TOLERANCE = 1e-4
# t is a lower bound. At the stop it trails the rate by up to half the last step, so by 5e-4 at the paper's
# epsilon = 1e-3 (288 runs, -10 to 40 dB).
USUAL_SHORTFALL = 1e-3
# Room for an epsilon up to 0.02. At low rates the share applies, as nats fall short by 31%.
_MAX_SHORTFALL, _MAX_SHORTFALL_SHARE = 1e-2, 0.1

Evaluator = Callable[[Problem, ComplexArray, float], Rates]


class Constraint(NamedTuple):
    name: str
    holds: bool
    detail: str


class Judgement(NamedTuple):
    """Without valid relays there is no problem, and the rates are NaN."""

    constraints: tuple[Constraint, ...]
    problem: Problem | None
    rate: float  # of P and theta, with the best split of the common rate
    split_rate: float  # with the claim's own split, if it gives a feasible one; otherwise `rate`
    claim_is: str  # "right", "too high", "too low" or "unknown"
    spare: float = 0.0  # by how much the users who are relayed to could decode more than R_c

    @property
    def feasible(self) -> bool:
        return all(constraint.holds for constraint in self.constraints)

    @property
    def passed(self) -> bool:
        return self.feasible and self.claim_is == "right"


def judge(claim: Claim, tolerance: float = TOLERANCE, evaluator: Evaluator = evaluate) -> Judgement:
    """`tolerance` is in bit/s/Hz for rates, a share of Pt for powers, and absolute for theta."""
    relays, users = relay_set(claim), claim.channel.users
    used, limit = power_used(claim), from_db(claim.snr_db)
    constraints = [
        Constraint("power limit (10c)", used <= limit * (1 + tolerance), f"{used:.6g} of Pt = {limit:.6g}"),
        Constraint("0 <= theta <= 1", -tolerance <= claim.theta <= 1 + tolerance, f"{claim.theta:.6g}"),
    ]
    if claim.scheme in COOPERATIVE:
        written = ", ".join(f"{user:g}" for user in claim.relays[:20]) or "none"
        detail = f"{written}, of users 1 to {users}"
        constraints.append(Constraint("relays are distinct users (10e)", relays is not None, detail))
    if relays is None:
        return Judgement(tuple(constraints), None, np.nan, np.nan, "unknown")

    orders = formulate(claim.channel, claim.scheme, claim.snr_db, claim.relay_power_db, relays)
    theta = min(max(claim.theta, 0.0), 1.0)
    problem = min(orders, key=lambda order: _stray_power(claim, order))
    rates = evaluator(problem, claim.P, theta)
    constraints += _scheme_constraints(claim, problem, tolerance)
    split = list(_split_constraints(claim, problem, rates, tolerance))
    split_rate = rates.rate
    if claim.common_split is not None and all(constraint.holds for constraint in split):
        split_rate = float((rates.private_rates + claim.common_split).min())
    constraints += split
    if claim.user_rates is not None:
        constraints.append(_user_rates_constraint(claim, problem, rates, tolerance))

    helped = rates.common_rates[problem.relayed > 0]
    spare = float(helped.min() - rates.common_rates.min()) if helped.size else 0.0
    claim_is = _compare(claim, rates, split_rate, tolerance)
    return Judgement(tuple(constraints), problem, rates.rate, split_rate, claim_is, spare)


def _compare(claim: Claim, rates: Rates, split_rate: float, tolerance: float) -> str:
    if not claim.rate <= min(split_rate, rates.rate) + tolerance:
        return "too high"
    allowed = min(max(_MAX_SHORTFALL_SHARE * rates.rate, USUAL_SHORTFALL), _MAX_SHORTFALL)
    allowed = max(allowed, tolerance, last_step(claim))
    # An uneven split of all of R_c is a choice. One that leaves R_c unspent is no excuse: nats do that.
    split = claim.common_split
    spent = split is not None and split.sum() >= rates.common_rates.min() - allowed
    return "too low" if claim.rate < (split_rate if spent else rates.rate) - allowed else "right"


def power_used(claim: Claim) -> float:
    return float(np.vdot(claim.P, claim.P).real)


def last_step(claim: Claim) -> float:
    """If the claim is the last t of a trace, how far t last rose: a run cut short trails by that much."""
    trace = claim.trace
    if len(trace) < 2 or not abs(trace[-1] - claim.rate) < 1e-9 or not 0 < trace[-2] < inf:
        return 0.0
    return float(trace[-1] - trace[-2])


def relay_set(claim: Claim) -> tuple[int, ...] | None:
    """The relays from 0, or None if they are no set of users."""
    written, users = list(claim.relays), claim.channel.users
    if len(written) == users > 1 and set(written) <= {0, 1}:  # a logical mask
        written = [user + 1 for user, relays in enumerate(written) if relays]
    while written[-1:] == [0] and (len(claim.relays) > 1 or claim.theta > NO_SECOND_PHASE):
        written.pop()  # MATLAB pads a growing matrix with zeros
    if len(set(written)) < len(written) or not set(written) <= set(range(1, users + 1)):
        return None
    if claim.channel.G is None and len(written) < users:
        return ()  # theta is 1
    return tuple(sorted(int(user) - 1 for user in written))


def _stray_power(claim: Claim, problem: Problem) -> float:
    """The share of Pt on streams that the scheme does not have."""
    absent = ~np.concatenate([[problem.has_common], problem.private])
    return float((np.abs(claim.P[:, absent]) ** 2).sum() / problem.power)


def _scheme_constraints(claim: Claim, problem: Problem, tolerance: float) -> Iterator[Constraint]:
    if (fixed := FIXED_THETA.get(claim.scheme)) is not None:
        holds = abs(claim.theta - fixed) <= tolerance
        yield Constraint(f"{claim.scheme}: theta = {fixed:g}", holds, f"{claim.theta:.6g}")
    if not (problem.has_common and problem.private.all()):
        rule = "one private stream" if problem.has_common else "no common stream"
        stray = _stray_power(claim, problem)
        yield Constraint(f"{claim.scheme}: {rule}", stray <= tolerance, f"{stray:.3g} of Pt is elsewhere")


def _split_constraints(
    claim: Claim, problem: Problem, rates: Rates, tolerance: float
) -> Iterator[Constraint]:
    split = claim.common_split
    if split is None:
        return
    yield Constraint("C_k >= 0 (10d)", bool(split.min() >= -tolerance), f"the least is {split.min():.6g}")
    if not problem.shares.all():
        stray = float(np.abs(split[~problem.shares]).max())
        name = f"{claim.scheme}: C_k = 0 beside a private stream"
        yield Constraint(name, stray <= tolerance, f"the largest is {stray:.6g}")
    total = float(split.sum())
    for user, decodable in enumerate(rates.common_rates.tolist(), start=1):
        holds = total <= decodable + tolerance * len(split)  # each C_k may be rounded
        detail = f"sum C_k = {total:.6f}, and it can decode {decodable:.6f}"
        yield Constraint(f"user {user} decodes s_c (10b)", holds, detail)


def _user_rates_constraint(claim: Claim, problem: Problem, rates: Rates, tolerance: float) -> Constraint:
    assert claim.user_rates is not None
    needs = np.maximum(claim.user_rates - rates.private_rates - tolerance, 0)
    common = float(rates.common_rates.min())
    holds = bool(needs.sum() <= common and not needs[~problem.shares].any())
    detail = "" if holds else f"they need {needs.sum():.6f} of a common rate of {common:.6f}"
    return Constraint("user_rates are reached", holds, detail)
