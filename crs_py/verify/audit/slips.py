"""The usual slips. One explains a claim if the claim becomes true once we make the same slip."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import combinations
from math import inf, log, log10
from typing import NamedTuple

from crs_py.model.arrays import ComplexArray
from crs_py.model.channel import Channel
from crs_py.model.problem import Problem, from_db
from crs_py.model.rates import Rates, evaluate, water_fill
from crs_py.verify.audit.claim import Claim
from crs_py.verify.audit.judge import USUAL_SHORTFALL, Evaluator, Judgement, judge, last_step, power_used

ADVICE = {
    "nats for bits": "The rate is in nats. Use log2, not log.",
    "H.' for H'": "The channel is not conjugated. User k receives H(:,k)' * x, not H(:,k).' * x.",
    "users in the rows of H": "H is transposed. Column k must be h_k: save H' if you use y = H * x.",
    "common precoder last": "The common precoder must be the first column of P.",
    "dB taken as linear": "A number of dB was used as the power itself. The power is 10^(dB/10).",
    "dB taken as 20 log10": "A power was computed as 10^(dB/20). It is 10^(dB/10).",
    "power taken as amplitude": "Pt stands where sqrt(Pt) belongs: norm(P, 'fro')^2 must be at most Pt.",
    "theta left off a rate": "Direct rates carry theta, (3), (4), (7); the relayed rate 1 - theta, (8).",
    "relays counted from 0": "Users count from 1 in files. Add 1 to relays.",
    "transposed G": "G(k,j) must be the link from user j to user k.",
}
_EXACT = 1e-9  # as a share of the rate: a match that chance does not give
_SPARE = 1e-2  # bit/s/Hz, ten times the paper's epsilon
_FULL_POWER = 1e-3  # an optimum spends all the power that its author believes in, to this share


class Slip(NamedTuple):
    name: str
    restate: Callable[[Claim], Claim | None]  # the claim that its author meant; None if it cannot apply
    evaluator: Evaluator = evaluate


class Fit(NamedTuple):
    miss: float = inf  # of the claimed rate from the one under the slips; inf if the claim fails even so
    spare: float = inf  # as in Judgement


def causes(claim: Claim, judgement: Judgement, tolerance: float) -> tuple[str, ...]:
    """The names of the slips that explain the claim. A claim that passed needs firm evidence."""
    if judgement.passed:
        return _hidden_causes(claim, judgement, tolerance)
    fits = [(slip.name, _fit(claim, [slip], tolerance)) for slip in SLIPS]
    exact = _EXACT * abs(claim.rate)
    for window in (exact, tolerance, max(USUAL_SHORTFALL, last_step(claim))):
        if close := [(name, fit) for name, fit in fits if fit.miss <= window]:
            # Any slip that overrates the relay's link fits. An optimizer leaves nothing spare under its own.
            names = [name for name, fit in close if fit.spare < _SPARE] or [name for name, _ in close]
            return tuple(dict.fromkeys(names))
    for first, second in combinations(SLIPS, 2):  # among so many, only an exact match means anything
        if first.name != second.name and _fit(claim, [first, second], tolerance).miss < exact:
            return (f"{first.name} + {second.name}",)
    return ()


def commonest(found: Sequence[tuple[str, ...]]) -> list[tuple[str, ...]]:
    """Where several slips explain a result, keep those that explain the most results of the file."""
    counts = Counter(name for names in found for name in names)
    return [tuple(n for n in names if counts[n] == max(counts[m] for m in names)) for names in found]


def _hidden_causes(claim: Claim, judgement: Judgement, tolerance: float) -> tuple[str, ...]:
    """A slip can leave a true but poor result, or move the rate by less than the tolerance."""
    unspent = power_used(claim) < (1 - 10 * _FULL_POWER) * from_db(claim.snr_db)
    inexact = abs(claim.rate - judgement.split_rate) > 1e3 * _EXACT * abs(claim.rate)
    names = []
    for slip in SLIPS if unspent or inexact else ():
        meant, miss = slip.restate(claim), _fit(claim, [slip], tolerance).miss
        if (inexact and miss < _EXACT * abs(claim.rate)) or (
            unspent and meant and meant.snr_db != claim.snr_db and miss <= USUAL_SHORTFALL
        ):
            names.append(slip.name)
    return tuple(dict.fromkeys(names))


def _fit(claim: Claim, slips: Sequence[Slip], tolerance: float) -> Fit:
    meant = claim
    evaluator: Evaluator = evaluate
    for slip in slips:
        if (restated := slip.restate(meant)) is None:
            return Fit()
        meant, evaluator = restated, evaluator if slip.evaluator is evaluate else slip.evaluator
    judgement = judge(meant, tolerance, evaluator)
    return Fit(abs(judgement.split_rate - meant.rate), judgement.spare) if judgement.passed else Fit()


def _in_bits(claim: Claim) -> Claim:
    split, user_rates = (None if v is None else v / log(2) for v in (claim.common_split, claim.user_rates))
    return claim._replace(
        rate=claim.rate / log(2), common_split=split, user_rates=user_rates, trace=claim.trace / log(2)
    )


def _conjugated(claim: Claim) -> Claim:
    return claim._replace(channel=Channel(claim.channel.H.conj(), claim.channel.G))


def _users_in_rows(conjugate: bool, claim: Claim) -> Claim | None:
    H, G = claim.channel.H, claim.channel.G
    square = claim.channel.antennas == claim.channel.users
    return claim._replace(channel=Channel(H.conj().T if conjugate else H.T, G)) if square else None


def _common_last(claim: Claim) -> Claim:
    return claim._replace(P=claim.P[:, range(-1, claim.channel.users)])


def _from_zero(claim: Claim) -> Claim:
    return claim._replace(relays=tuple(user + 1 for user in claim.relays))


def _links_reversed(claim: Claim) -> Claim | None:
    G = claim.channel.G
    return None if G is None else claim._replace(channel=Channel(claim.channel.H, G.T))


def _other_powers(misread: Callable[[float], float], base: bool, relay: bool, claim: Claim) -> Claim | None:
    snr_db = misread(claim.snr_db) if base else claim.snr_db
    if base and not abs(power_used(claim) / from_db(snr_db) - 1) < _FULL_POWER:
        return None
    relay_power_db = misread(claim.relay_power_db) if relay else claim.relay_power_db
    return claim._replace(snr_db=snr_db, relay_power_db=relay_power_db)


def _power_slips(name: str, misread: Callable[[float], float]) -> Iterator[Slip]:
    """For both powers, or either. `misread` gives the dB that were in effect used."""
    for base, relay in ((True, True), (True, False), (False, True)):
        yield Slip(name, partial(_other_powers, misread, base, relay))


def _without_time_share(off: Sequence[str], problem: Problem, P: ComplexArray, theta: float) -> Rates:
    shares = {"private": theta, "direct": theta, "relayed": 1 - theta} | dict.fromkeys(off, 1.0)
    whole = evaluate(problem, P, 1.0)
    private, direct = shares["private"] * whole.private_rates, shares["direct"] * whole.direct_common_rates
    common = direct + shares["relayed"] * problem.relayed
    split = water_fill(private, float(common.min()), problem.shares)
    return Rates(float((private + split).min()), private + split, split, private, direct, common)


SLIPS = (
    Slip("nats for bits", _in_bits),
    Slip("H.' for H'", _conjugated),
    *(Slip("users in the rows of H", partial(_users_in_rows, conjugate)) for conjugate in (True, False)),
    Slip("common precoder last", _common_last),
    *_power_slips("dB taken as linear", lambda decibels: 10 * log10(max(decibels, 1e-30))),
    *_power_slips("dB taken as 20 log10", lambda decibels: decibels / 2),
    *_power_slips("power taken as amplitude", lambda decibels: 2 * decibels),
    *(
        Slip("theta left off a rate", lambda claim: claim, partial(_without_time_share, off))
        for count in (1, 2, 3)
        for off in combinations(("private", "direct", "relayed"), count)
    ),
    Slip("relays counted from 0", _from_zero),
    Slip("transposed G", _links_reversed),
)
