"""Handing a PICOS model to CVXOPT."""

from typing import Any

import cvxopt
import numpy as np
import picos
from picos.constraints import RSOCConstraint
from picos.expressions import AffineExpression

from crs_py.model.arrays import FloatArray
from crs_py.precoding.failure import SolverFailure

# (tolerance, KKT solver), tried in turn. Near its limit of accuracy CVXOPT steps out of a cone and raises.
_ATTEMPTS = ((1e-8, "chol"), (1e-7, "chol"), (1e-7, "ldl"), (1e-6, "ldl"), (1e-5, "ldl"))
_MAX_ITERATIONS = 100  # PICOS would allow a million


def squares_below(terms: Any, bound: Any, factor: Any = None) -> Any:
    """||terms||^2 <= bound * factor, with both of them nonnegative."""
    return RSOCConstraint(terms, bound, factor)


def affine(constant: FloatArray | None, *terms: tuple[FloatArray, Any]) -> Any:
    """constant + the sum of matrix * variable, in a quarter of the time that the operators take."""
    coefficients = {variable: cvxopt.matrix(np.ascontiguousarray(matrix)) for matrix, variable in terms}
    if constant is not None:
        coefficients[()] = cvxopt.matrix(constant)
    return AffineExpression("A*x + b", (len(terms[0][0]), 1), coefficients)


def maximize(objective: Any, constraints: list[Any]) -> None:
    """Leave the optimum in the variables."""
    model = picos.Problem()
    model.set_objective("max", objective)
    for constraint in constraints:
        model.add_constraint(constraint)
    for tolerance, kkt_solver in _ATTEMPTS:
        try:
            solution = model.solve(  # raises unless CVXOPT reports "optimal"
                solver="cvxopt",
                duals=False,
                apply_solution=False,  # which would spend a quarter of the time on a status we do not read
                max_iterations=_MAX_ITERATIONS,
                cvxopt_kktsolver=kkt_solver,
                rel_prim_fsb_tol=tolerance,
                rel_dual_fsb_tol=tolerance,
                abs_ipm_opt_tol=tolerance,
                rel_ipm_opt_tol=tolerance,
            )
        except (picos.SolutionFailure, ValueError, ArithmeticError) as error:
            outcome = error
        else:
            solution.apply(duals=False)
            return
    raise SolverFailure(f"CVXOPT ended with: {outcome}")


def values(variable: Any) -> FloatArray:
    return np.empty(0) if variable is None else np.array(variable.value, dtype=float).ravel()
