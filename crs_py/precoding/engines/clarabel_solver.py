"""Handing a conic program to Clarabel. An affine expression is a row: coefficients, then a constant."""

from functools import cache
from typing import Any

import clarabel
import numpy as np
from scipy.sparse import csc_matrix

from crs_py.model.arrays import FloatArray
from crs_py.precoding.engines import SolverFailure

Block = tuple[FloatArray, list[Any]]  # rows, and the cones that they lie in

_LOOSER = {"tol_gap_abs": 1e-7, "tol_gap_rel": 1e-7, "tol_feas": 1e-7}
_LOOSEST = {"tol_gap_abs": 1e-6, "tol_gap_rel": 1e-6, "tol_feas": 1e-6}
# Tried in turn. Clarabel's failures here are stalls, which a shorter step or another scaling avoids.
_ATTEMPTS: tuple[dict[str, Any], ...] = (
    {"equilibrate_enable": False},  # the rows come scaled; this takes a sixth fewer iterations
    {},
    {**_LOOSER, "max_step_fraction": 0.9, "equilibrate_enable": False},
    {**_LOOSER, "max_step_fraction": 0.7},
    {**_LOOSEST, "max_step_fraction": 0.5, "equilibrate_enable": False},
)


def nonnegative(*rows: FloatArray) -> Block:
    stacked = np.concatenate(rows)
    return stacked, [clarabel.NonnegativeConeT(len(stacked))]


def second_order(rows: FloatArray) -> Block:
    """||rows[i, 1:]|| <= rows[i, 0] for each i."""
    count, size, width = rows.shape
    return rows.reshape(-1, width), [clarabel.SecondOrderConeT(size)] * count


def squares_below(terms: FloatArray, bound: FloatArray) -> Block:
    """||terms[i]||^2 <= bound[i] for each i, as ||(bound - 1, 2 terms)|| <= bound + 1."""
    rows = np.empty((len(bound), terms.shape[1] + 2, bound.shape[1]))
    rows[:, :2] = bound[:, None]
    rows[:, 0, -1] += 1
    rows[:, 1, -1] -= 1
    rows[:, 2:] = 2 * terms
    return second_order(rows)


def exponential_below(exponent: FloatArray, bound: FloatArray) -> Block:
    """exp(exponent[i]) <= bound[i] for each i."""
    rows = np.zeros((len(bound), 3, bound.shape[1]))
    rows[:, 0], rows[:, 1, -1], rows[:, 2] = exponent, 1, bound
    return rows.reshape(-1, bound.shape[1]), [clarabel.ExponentialConeT()] * len(bound)


def maximize(objective: FloatArray, blocks: list[Block]) -> FloatArray:
    """The optimal variables with a 1 appended, so that `row @ result` is the value of a row."""
    rows = np.concatenate([block[0] for block in blocks])
    cones = [cone for block in blocks for cone in block[1]]
    if not np.isfinite(rows).all():
        raise SolverFailure("the subproblem's coefficients overflow")
    A = _sparse(-rows[:, :-1])
    data = _zero_matrix(A.shape[1]), (-objective[:-1]).tolist(), A, rows[:, -1].tolist(), cones
    for attempt in range(len(_ATTEMPTS)):
        try:
            solution = clarabel.DefaultSolver(*data, _settings(attempt)).solve()
        except (KeyboardInterrupt, SystemExit, MemoryError):
            raise
        except BaseException as error:  # a Rust panic is no Exception
            outcome = str(error)
            continue
        if solution.status == clarabel.SolverStatus.Solved:
            return np.array([*solution.x, 1.0])
        outcome = str(solution.status)
    raise SolverFailure(f"Clarabel ended with {outcome}")


def _sparse(dense: FloatArray) -> Any:
    columns = np.ascontiguousarray(dense.T)
    used = np.flatnonzero(columns)
    height, width = dense.shape
    starts = np.searchsorted(used, np.arange(width + 1) * height).astype(np.int32)
    return csc_matrix((columns.ravel()[used], (used % height).astype(np.int32), starts), shape=dense.shape)


@cache
def _zero_matrix(size: int) -> Any:
    return csc_matrix((size, size))


@cache
def _settings(attempt: int) -> Any:
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.direct_solve_method = "qdldl"  # one thread, so results do not depend on the number of cores
    for name, value in _ATTEMPTS[attempt].items():
        setattr(settings, name, value)
    return settings
