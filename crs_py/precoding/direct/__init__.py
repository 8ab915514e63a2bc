"""method="direct": a compiled interior-point method on problem (11) itself, with no convex surrogates.

program.py states the problem, subspace.py, derivatives.py and newton.py make the step,
line_search.py and interior_point.py control it, and search.py runs it from each of starts.py.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from crs_py.model.problem import Problem
from crs_py.model.solution import CONVERGED, MAX_ITERATIONS, SOLVER_FAILED, Proposal
from crs_py.precoding.compiled import compiled
from crs_py.precoding.direct.fallback import fall_back
from crs_py.precoding.direct.search import SIGNATURE, search
from crs_py.precoding.direct.starts import MODULUS
from crs_py.precoding.options import Options

STARTS = 16
TOLERANCE = 1e-7
ITERATION_LIMIT = 200
_HIGHEST_LIMIT = 100_000  # the trace is allocated up front
_SEED_STRIDE = 1_327_217_885  # MODULUS over the golden ratio: neighbouring seeds draw unlike numbers


def propose(problem: Problem, options: Options) -> Proposal:
    """The best KKT point from `options.starts` starts, or else what the fallback finds."""
    tol, limit = options.tol or TOLERANCE, min(options.max_iterations or ITERATION_LIMIT, _HIGHEST_LIMIT)
    P, theta, trace, residual, steps = _compiled_search()(
        problem.H,
        problem.power,
        problem.relayed,
        problem.private,
        problem.shares,
        problem.theta or 0.0,
        options.starts or STARTS,
        1 + (options.seed + 1) * _SEED_STRIDE % (MODULUS - 1),
        tol,
        limit,
    )
    if residual <= tol:
        return Proposal(P, theta, trace, CONVERGED, steps, residual)
    status = MAX_ITERATIONS if len(trace) == limit else SOLVER_FAILED
    message = f"The direct method stopped at a KKT residual of {residual:.1e} after {len(trace)} steps."
    return fall_back(problem, options, Proposal(P, theta, trace, status, steps, residual, message))


@cache
def _compiled_search() -> Callable[..., Any]:
    return compiled(search, SIGNATURE, "the direct method")
