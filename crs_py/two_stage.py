"""The two-stage algorithm: choose the relays, design the transmission, score it."""

import warnings
from dataclasses import replace
from typing import Any, NamedTuple

from crs_py.model.channel import Channel, check_channel
from crs_py.model.errors import UnreachableUserWarning, check_choice, check_real
from crs_py.model.problem import COOPERATIVE, MAX_DECIBELS, SCHEMES, formulate, from_db
from crs_py.model.solution import Solution, score
from crs_py.precoding.methods import joint_outcome, propose
from crs_py.precoding.options import Options
from crs_py.selection.enumeration import solve_promising_sets
from crs_py.selection.protocols import Relays, check_relays, choose_relays


class Request(NamedTuple):
    """The checked arguments of `solve`, apart from the channel."""

    snr_db: float
    relay_power_db: float
    scheme: str
    relays: str | tuple[int, ...]
    options: Options


def solve(
    channel: Channel,
    snr_db: float,
    *,
    relay_power_db: float | None = None,
    scheme: str = "crs",
    relays: Relays = "best",
    method: str = "sca",
    engine: str = "picos",
    starts: int | None = None,
    tol: float | None = None,
    seed: int = 0,
    start: str = "mrt-svd",
    beta: float = 0.5,
    first_theta: float = 0.8,
    theta_step: float = 0.1,
    max_iterations: int | None = None,
) -> Solution:
    """Maximize the smallest user rate, problem (10). The defaults are the paper's algorithm.

    Args:
        channel: H, and G for the cooperative schemes.
        snr_db: 10 log10 Pt; the noise power is 1.
        relay_power_db: 10 log10 of each relay's power. Default: `snr_db`.
        scheme: "crs", "ers" (theta = 1/2), "nrs" (theta = 1), "sdma" (no common stream either),
            or for two users "c-noma" and "noma".
        relays: "best", "half", "random", "optimal", "decentralized", or user indices from 0.
            The schemes without relaying ignore it.
        method: "sca" (Algorithm 3), "wmmse" (over a grid of theta) or "direct".
        engine: "picos" or the faster "clarabel", for "sca" and "wmmse".
        starts: How many starting points to try. Default: 1, and 16 for "direct".
        tol: "sca" and "wmmse" stop when t moves by less, 1e-3 by default.
            "direct" stops at this KKT residual, 1e-7 by default.
        seed: For the random relay and the random starts.
        start: The first start: "mrt-svd", "zf-svd" or "zf-e". "direct" has its own starts, and uses
            this option and the next two only when it falls back to SCA.
        beta: The private streams' share of the power at the first start.
        first_theta: Where SCA starts.
        theta_step: The spacing of the WMMSE grid.
        max_iterations: For each run. Default: 2000 subproblems, or 200 Newton steps for "direct".

    Raises:
        InputError: For bad arguments. A solver's failure raises nothing: see `Solution.ok`.
    """
    options = Options(method, engine, starts, tol, seed, start, beta, first_theta, theta_step, max_iterations)
    solution = run(channel, _request(snr_db, relay_power_db, scheme, relays, options))
    warn_if_unreachable(solution)
    return solution


def check_options(
    snr_db: float,
    *,
    relay_power_db: float | None = None,
    scheme: str = "crs",
    relays: Relays = "best",
    **options: Any,
) -> Request:
    """Check the arguments of `solve` without solving."""
    for name in options:
        check_choice("An option", name, ("relay_power_db", "scheme", "relays", *Options._fields))
    return _request(snr_db, relay_power_db, scheme, relays, Options(**options))


def run(channel: Channel, request: Request) -> Solution:
    """`solve` for checked arguments."""
    check_channel(channel)
    snr_db, relay_power_db, scheme, relays, options = request

    def solve_for(relay_set: tuple[int, ...]) -> Solution:
        solutions = []
        for problem in formulate(channel, scheme, snr_db, relay_power_db, relay_set):
            solution = score(problem, propose(problem, options), scheme, snr_db, relay_power_db)
            if solution.rate == 0 and problem.unreachable:
                solution = replace(solution, message=_unreachable_message(problem.unreachable))
            solutions.append(solution)
        return _best(solutions)

    if scheme not in COOPERATIVE:
        return solve_for(())
    if relays == "optimal":
        return _best(solve_promising_sets(channel, from_db(snr_db), from_db(relay_power_db), solve_for))
    return solve_for(choose_relays(channel, relays, options.seed))


_UNREACHABLE = "The max-min rate is 0"


def warn_if_unreachable(solution: Solution, prefix: str = "") -> None:
    if solution.message.startswith(_UNREACHABLE):
        warnings.warn(prefix + solution.message, UnreachableUserWarning, stacklevel=3)


def _unreachable_message(users: list[int]) -> str:
    names = ", ".join(f"user {user + 1} (index {user})" for user in users)
    return f"{_UNREACHABLE}: neither the base station nor a relay reaches {names}."


def _request(
    snr_db: float, relay_power_db: float | None, scheme: str, relays: Relays, options: Options
) -> Request:
    snr_db = check_real("snr_db", snr_db, -MAX_DECIBELS, MAX_DECIBELS)
    if relay_power_db is None:
        relay_power_db = snr_db
    return Request(
        snr_db,
        check_real("relay_power_db", relay_power_db, -MAX_DECIBELS, MAX_DECIBELS),
        check_choice("scheme", scheme, SCHEMES),
        check_relays(relays),
        options.checked(),
    )


def _best(solutions: list[Solution]) -> Solution:
    if len(solutions) == 1:
        return solutions[0]
    best = max(solutions, key=lambda solution: solution.rate)
    status, message, iterations = joint_outcome(best, solutions)
    return replace(best, status=status, message=message, iterations=iterations)
