"""The loop that Algorithm 3 and WMMSE share: solve subproblems until t stops moving."""

from collections.abc import Iterator

import numpy as np

from crs_py.model.arrays import ComplexArray
from crs_py.model.solution import CONVERGED, MAX_ITERATIONS, SOLVER_FAILED, Proposal
from crs_py.precoding.failure import SolverFailure
from crs_py.precoding.options import Options

TOLERANCE = 1e-3  # the paper's epsilon
ITERATION_LIMIT = 2000
_BELOW_TOLERANCE = (
    "t is below tol, so the run stopped at its first step, perhaps far from the optimum. "
    "Check that the noise power is 1, lower tol, or pick the method 'direct'."
)

Iterate = tuple[float, ComplexArray, float]  # t, P, theta


def converge(iterates: Iterator[Iterate], P: ComplexArray, theta: float, options: Options) -> Proposal:
    """Follow `iterates` from (P, theta) and t = 0 until |t[n] - t[n-1]| < tol."""
    tol, limit = options.tol or TOLERANCE, options.max_iterations or ITERATION_LIMIT
    trace = [0.0]
    status, message = MAX_ITERATIONS, f"t still moved by {tol:g} or more after {limit} iterations."
    for n in range(1, limit + 1):
        try:
            t, P, theta = next(iterates)
        except SolverFailure as failure:
            status, message = SOLVER_FAILED, f"Iteration {n} failed, so its run ends before it: {failure}."
            break
        trace.append(t)
        if abs(trace[-1] - trace[-2]) < tol:
            status, message = CONVERGED, _BELOW_TOLERANCE if n == 1 else ""
            break
    return Proposal(P, theta, np.array(trace[1:]), status, len(trace) - 1, message=message)
