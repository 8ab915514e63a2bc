"""Handing a conic program to Clarabel. An affine expression is a row: coefficients, then a constant."""

from functools import cache
from typing import Any

import clarabel
import numpy as np
from scipy.sparse import csc_matrix

from crs_py.model.arrays import FloatArray
from crs_py.precoding.failure import SolverFailure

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


class Solver:
    """Solves programs that have the same objective and cones, one after another.

    While the nonzeros stay in place it only overwrites Clarabel's numbers, which saves a sixth of the
    time. Clarabel starts afresh either way, so a result does not depend on the programs before it.
    """

    def __init__(self, objective: FloatArray) -> None:
        self._costs = (-objective[:-1]).tolist()
        self._pattern = b""
        self._kept: Any = None

    def maximize(self, blocks: list[Block]) -> FloatArray:
        """The optimal variables with a 1 appended, so that `row @ result` is the value of a row."""
        rows = np.concatenate([block[0] for block in blocks])
        if not np.isfinite(rows).all():
            raise SolverFailure("the subproblem's coefficients overflow")
        for attempt in range(len(_ATTEMPTS)):
            try:
                solution = self._load(rows, blocks, attempt).solve()
            except (KeyboardInterrupt, SystemExit, MemoryError):
                raise
            except BaseException as error:  # a Rust panic is no Exception
                outcome = str(error)
            else:
                if solution.status == clarabel.SolverStatus.Solved:
                    return np.array([*solution.x, 1.0])
                outcome = str(solution.status)
            self._kept = None
        raise SolverFailure(f"Clarabel ended with {outcome}")

    def _load(self, rows: FloatArray, blocks: list[Block], attempt: int) -> Any:
        """Clarabel takes b - A x in the cones, with A column by column."""
        height, width = len(rows), len(self._costs)
        entries = rows.T[:-1].ravel()
        used = np.flatnonzero(entries)
        values, b = -entries[used], rows[:, -1].tolist()
        if self._kept is not None and used.tobytes() == self._pattern and self._kept.is_data_update_allowed():
            self._kept.update(A=values.tolist(), b=b)
            return self._kept
        starts = np.searchsorted(used, np.arange(width + 1) * height).astype(np.int32)
        A = csc_matrix((values, (used % height).astype(np.int32), starts), shape=(height, width))
        cones = [cone for block in blocks for cone in block[1]]
        solver = clarabel.DefaultSolver(_zero_matrix(width), self._costs, A, b, cones, _settings(attempt))
        if attempt == 0:
            self._kept, self._pattern = solver, used.tobytes()
        return solver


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
