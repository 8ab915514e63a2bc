"""Algorithm 3 in CVXPY on Clarabel: vectorized, scaled, and with parameters, so it compiles once."""

import warnings
from collections.abc import Iterator
from functools import cache
from math import log

import cvxpy as cp
import numpy as np

from crs_py.model.arrays import ComplexArray, FloatArray
from crs_py.model.problem import Problem
from crs_py.model.solution import Proposal
from crs_py.precoding.failure import SolverFailure
from crs_py.precoding.iteration import Iterate, converge
from crs_py.precoding.options import Options
from crs_py.precoding.sca import first_point
from crs_py.precoding.scaling import Scaled
from crs_py.precoding.starts import paper_start
from crs_py.precoding.surrogates import Point, Tangents, next_point, tangents


def propose(problem: Problem, keep_model: bool = False) -> Proposal:
    """CRS with a variable theta. `keep_model` reuses one compiled model for all channels of a size."""
    scaled, options = Scaled(problem), Options()
    subproblem = (_kept if keep_model else Subproblem)(*scaled.H.shape)
    start = paper_start(problem, options)

    def iterates() -> Iterator[Iterate]:
        point = first_point(problem, start, options.first_theta)._replace(P=scaled.shrink(start))
        while True:
            point = subproblem.step(scaled, point)
            yield point.t, scaled.restore(point.P), point.theta

    return converge(iterates(), start, options.first_theta, options)


class Subproblem:
    """Problem (22). X holds the real parts of P above the imaginary parts."""

    def __init__(self, antennas: int, users: int) -> None:
        self.X, self.t, self.theta = cp.Variable((2 * antennas, users + 1)), cp.Variable(), cp.Variable()
        self.relayed, C = cp.Parameter(users), cp.Variable(users, nonneg=True)
        own, everyone = np.eye(users), np.ones((users, users))
        self.streams = (
            _Stream(self.X, self.theta, np.c_[np.zeros(users), own], everyone - own),
            _Stream(self.X, self.theta, np.c_[np.ones(users), 0 * own], everyone),
        )
        private, common = self.streams
        constraints = [
            cp.norm(self.X, "fro") <= 1,
            self.theta >= 0,
            self.theta <= 1,
            private.phi + C >= self.t,
            common.phi + self.relayed * (1 - self.theta) >= cp.sum(C),
        ]
        self.problem = cp.Problem(cp.Maximize(self.t), constraints + private.constraints + common.constraints)

    def step(self, scaled: Scaled, point: Point) -> Point:
        rows = tangents(scaled, point)
        self.relayed.value = scaled.problem.relayed
        for stream, row in zip(self.streams, rows, strict=True):
            stream.linearize(scaled.H, row, point.theta)
        # A warm start keeps Clarabel's old scaling, with which it sometimes stalls.
        if not (self._solved(warm_start=True) or self._solved(warm_start=False)):
            raise SolverFailure("CVXPY found no solution")
        real, imaginary = np.split(self.X.value, 2)
        alphas, ratios = [s.alpha.value for s in self.streams], [s.ratio.value for s in self.streams]
        return next_point(
            float(self.t.value), float(self.theta.value), real + 1j * imaginary, rows, alphas, ratios
        )

    def _solved(self, warm_start: bool) -> bool:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # an inaccurate solution is accepted; its rate is scored anew
            try:
                self.problem.solve(
                    cp.CLARABEL, warm_start=warm_start, enforce_dpp=True, direct_solve_method="qdldl"
                )
            except cp.SolverError:
                return False
        return self.problem.status in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE)


class _Stream:
    """(17e) or (17f), (18) and (21) for all users. The masks pick each one's signal and interference."""

    def __init__(self, X: cp.Variable, theta: cp.Variable, signal: FloatArray, others: FloatArray) -> None:
        users = len(signal)
        self.alpha, self.ratio = cp.Variable(users), cp.Variable(users)
        self.matrices = [cp.Parameter((users, X.shape[0])) for _ in range(3)]
        self.vectors = [cp.Parameter(users) for _ in range(6)]
        tangent, *parts = self.matrices
        anchor, anchor_squared, noise, least_ratio, log_gain, weight = self.vectors

        self.phi = (
            cp.multiply(anchor, theta + self.alpha) / 2 - (anchor_squared + (theta - self.alpha) ** 2) / 4
        )
        bound = 2 * cp.sum(cp.multiply(signal, tangent @ X), axis=1) - self.ratio - noise
        terms = [2 * cp.multiply(others, part @ X[:, 1:]) for part in parts]
        self.constraints = [
            self.ratio >= least_ratio,
            cp.exp(log(2) * self.alpha - log_gain) <= 1 + cp.multiply(weight, self.ratio - 1),
            cp.SOC(bound + 1, cp.hstack([cp.reshape(bound - 1, (users, 1), order="F"), *terms]), axis=1),
        ]

    def linearize(self, H: ComplexArray, row: Tangents, theta: float) -> None:
        heard, anchor = H.conj().T, theta + row.alpha
        leak = row.noise_scale[:, None] * heard
        values = [np.c_[A.real, -A.imag] for A in (row.signal_scale[:, None] * heard, leak, -1j * leak)]
        values += [anchor, anchor**2, row.noise_scale**2, row.least_ratio]
        values += [np.log1p(row.rho), row.rho / (1 + row.rho)]
        for parameter, value in zip(self.matrices + self.vectors, values, strict=True):
            parameter.value = value


_kept = cache(Subproblem)
