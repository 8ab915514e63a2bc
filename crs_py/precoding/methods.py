"""Stage 2 by any method."""

from collections.abc import Callable, Sequence
from functools import cache
from importlib import import_module
from typing import TypeVar, cast

import numpy as np

from crs_py.model.errors import InputError
from crs_py.model.problem import Problem
from crs_py.model.rates import evaluate
from crs_py.model.solution import CONVERGED, SOLVER_FAILED, Proposal, Solution
from crs_py.precoding import sca, wmmse
from crs_py.precoding.options import Options
from crs_py.precoding.starts import paper_start

# K^2 min(Nt, K), which the conic subproblems' matrices grow with. This admits Nt = K = 32.
MAX_CONIC_SIZE = 40_000

Run = TypeVar("Run", Proposal, Solution)


def propose(problem: Problem, options: Options) -> Proposal:
    """The best design that the method finds for the problem."""
    if problem.unreachable:  # every design has rate 0
        return Proposal(paper_start(problem, options), problem.theta or 1.0, np.empty(0), CONVERGED, 0)
    if options.method == "direct":
        return _direct()(problem, options)
    if too_large_for_engines(problem):
        raise InputError(
            f"Nt = {len(problem.H)} with K = {problem.users} is too large for {options.method}, which "
            f"takes K^2 min(Nt, K) up to {MAX_CONIC_SIZE:,}. Pick the method 'direct'."
        )
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):  # the engines refuse such data
        runs: list[Proposal] = list((sca if options.method == "sca" else wmmse).runs(problem, options))
    if not runs:
        raise InputError("theta_step leaves only theta = 1, which cannot serve a user through a relay.")
    best = max(runs, key=lambda run: evaluate(problem, run.P, run.theta).rate)
    status, message, iterations = joint_outcome(best, runs)
    return best._replace(status=status, message=message, iterations=iterations)


def too_large_for_engines(problem: Problem) -> bool:
    return bool(problem.users**2 * min(problem.H.shape) > MAX_CONIC_SIZE)


def joint_outcome(best: Run, runs: Sequence[Run]) -> tuple[str, str, int]:
    """Status, message and work of a search. Any failed run flags it, as that run might have won."""
    failed = [run for run in runs if run.status == SOLVER_FAILED]
    decisive = failed[0] if failed and best.status != SOLVER_FAILED else best
    message = decisive.message
    if decisive is not best:
        message = f"{len(failed)} of {len(runs)} runs failed, though not the best one. {message}"
    return decisive.status, message, sum(run.iterations for run in runs)


@cache
def _direct() -> Callable[[Problem, Options], Proposal]:
    """Imported on first use, as it loads Numba."""
    return cast(Callable[[Problem, Options], Proposal], import_module("crs_py.precoding.direct").propose)
