"""What a method proposes, and the scored solution that callers get."""

from dataclasses import dataclass
from math import sqrt
from typing import NamedTuple

import numpy as np

from crs_py.model.arrays import ComplexArray, FloatArray
from crs_py.model.problem import Problem
from crs_py.model.rates import evaluate

CONVERGED = "converged"
FALLBACK = "fallback"  # `direct` did not converge, and SCA did
MAX_ITERATIONS = "max_iterations"
SOLVER_FAILED = "solver_failed"
INVALID = "invalid"  # in a batch: this channel could not be solved as asked
OK_STATUSES = (CONVERGED, FALLBACK)


class Proposal(NamedTuple):
    """A method's answer to one Problem, not yet scored."""

    P: ComplexArray
    theta: float
    trace: FloatArray
    status: str
    iterations: int
    kkt_residual: float | None = None
    message: str = ""


@dataclass(frozen=True, eq=False, slots=True)
class Solution:
    """A design and the rates, in bit/s/Hz, that the evaluator gives it. Users count from 0.

    Attributes:
        rate: The smallest of `user_rates`.
        user_rates: (K,) private rate plus share of the common rate.
        common_split: (K,) the shares C_k.
        theta: The time share of the direct phase.
        relays: The relaying users, in rising order; empty for schemes without relaying.
        precoders: (Nt, K + 1), the common one first. They meet the power limit.
        trace: The method's own objective after each iteration of the winning run.
        status: "converged", "fallback", "max_iterations", "solver_failed" or "invalid".
        message: What went wrong or deserves notice; otherwise empty.
        iterations: Subproblems or Newton steps, summed over all starts, thetas and relay sets.
        kkt_residual: Set by method="direct", unless the design is its fallback's.
        scheme, snr_db, relay_power_db: What was solved.
    """

    rate: float
    user_rates: FloatArray
    common_split: FloatArray
    theta: float
    relays: tuple[int, ...]
    precoders: ComplexArray
    trace: FloatArray
    status: str
    message: str
    iterations: int
    kkt_residual: float | None
    scheme: str
    snr_db: float
    relay_power_db: float

    @property
    def ok(self) -> bool:
        """False for a flagged solve, which does not belong in a mean."""
        return self.status in OK_STATUSES


def score(
    problem: Problem, proposal: Proposal, scheme: str, snr_db: float, relay_power_db: float
) -> Solution:
    """Remove a solver's round-off past the limits on power and theta, then evaluate."""
    P, theta = proposal.P, min(max(float(proposal.theta), 0.0), 1.0)
    power, limit = float(np.vdot(P, P).real), problem.power * (1 - 1e-14)  # under Pt in any order of summing
    if power > limit:
        P = P * sqrt(limit / power)
    rates = evaluate(problem, P, theta)
    return Solution(
        rate=rates.rate,
        user_rates=rates.user_rates,
        common_split=rates.common_split,
        theta=theta,
        relays=problem.relays,
        precoders=P,
        trace=proposal.trace,
        status=proposal.status,
        message=proposal.message,
        iterations=proposal.iterations,
        kkt_residual=proposal.kkt_residual,
        scheme=scheme,
        snr_db=snr_db,
        relay_power_db=relay_power_db,
    )
