"""What happens when the direct method does not converge: Algorithm 3 on Clarabel takes over."""

from math import isfinite

from crs_py.model.errors import InputError
from crs_py.model.problem import Problem
from crs_py.model.rates import evaluate
from crs_py.model.solution import CONVERGED, FALLBACK, Proposal
from crs_py.precoding import methods
from crs_py.precoding.options import Options

_STARTS = 3
_TOLERANCE = 1e-4


def fall_back(problem: Problem, options: Options, attempt: Proposal) -> Proposal:
    """The better of SCA's design and the unfinished `attempt`. It stays flagged unless SCA converges."""
    if not isfinite(attempt.kkt_residual or 0.0):
        attempt = attempt._replace(kkt_residual=None)  # result files hold finite numbers only
    starts = min(options.starts or _STARTS, _STARTS)
    sca = options._replace(
        method="sca", engine="clarabel", starts=starts, tol=_TOLERANCE, max_iterations=None
    )
    try:
        rescue = methods.propose(problem, sca)
    except InputError:
        return attempt._replace(message=f"{attempt.message} The problem is too large to fall back to SCA.")

    status, outcome = FALLBACK, "It fell back to SCA on Clarabel."
    if rescue.status != CONVERGED:
        status, outcome = (
            rescue.status,
            f"The fallback, SCA on Clarabel, did not converge either: {rescue.message}",
        )
    best = max(rescue, attempt, key=lambda run: evaluate(problem, run.P, run.theta).rate)
    if best is attempt:
        outcome += " SCA reached a lower rate, so the design is the direct method's last point."
    iterations = attempt.iterations + rescue.iterations
    return best._replace(status=status, message=f"{attempt.message} {outcome}", iterations=iterations)
