"""SciPy's SLSQP on problem (11) itself, scaled to Pt = 1, with analytic derivatives."""

from math import log

import numpy as np
from scipy.optimize import minimize

from crs_py.model.arrays import ComplexArray, FloatArray
from crs_py.model.problem import Problem
from crs_py.model.rates import evaluate
from crs_py.model.solution import CONVERGED, SOLVER_FAILED, Proposal
from crs_py.precoding.options import Options
from crs_py.precoding.scaling import Scaled
from crs_py.precoding.starts import paper_start

_SETTINGS = {"ftol": 1e-7, "maxiter": 500}  # ftol is the direct method's tolerance


def propose(problem: Problem) -> Proposal:
    """CRS with a variable theta. The variables are t, theta, C, then P's real and imaginary parts in turn."""
    scaled, options, K = Scaled(problem), Options(), problem.users
    start = paper_start(problem, options)
    rates = evaluate(problem, start, options.first_theta)
    x = np.r_[rates.rate, options.first_theta, rates.common_split, scaled.shrink(start).ravel().view(float)]
    constraints, slope = Constraints(scaled.H, problem.relayed), -np.eye(1, len(x))[0]
    result = minimize(
        lambda x: -x[0],
        x,
        jac=lambda _: slope.copy(),
        method="SLSQP",
        bounds=[(None, None), (0, 1)] + [(0, None)] * K + [(None, None)] * (len(x) - K - 2),
        constraints={"type": "ineq", "fun": constraints.values, "jac": constraints.jacobian},
        options=_SETTINGS,
    )
    P, status = (
        scaled.restore(constraints.precoders(result.x)),
        CONVERGED if result.success else SOLVER_FAILED,
    )
    return Proposal(P, result.x[1], np.empty(0), status, result.nit)


class Constraints:
    """K private rates, K common rates and the power limit, each as a value that must not be negative."""

    def __init__(self, H: ComplexArray, relayed: FloatArray) -> None:
        K = H.shape[1]
        self._H, self._K, self._relayed = H, K, np.r_[np.zeros(K), relayed]
        self._heard, self._channels = np.tile(H.conj().T, (2, 1)), np.tile(H.T, (2, 1))[:, :, None]
        # Which streams each row counts as noise, and as noise or signal.
        self._noise = np.c_[np.zeros(2 * K), np.r_[1 - np.eye(K), np.ones((K, K))]]
        self._total = np.c_[np.r_[np.zeros(K), np.ones(K)], np.ones((2 * K, K))]
        self._linear = np.block(
            [[-np.ones((K, 1)), np.zeros((K, 1)), np.eye(K)], [np.zeros((K, 2)), -np.ones((K, K))]]
        )

    def precoders(self, x: FloatArray) -> ComplexArray:
        return x[self._K + 2 :].view(complex).reshape(len(self._H), -1)

    def values(self, x: FloatArray) -> FloatArray:
        _, total, noise = self._received(x)
        head, tail = x[: self._K + 2], x[self._K + 2 :]
        values = np.empty(2 * self._K + 1)
        values[:-1] = x[1] * np.log2(total / noise) + (1 - x[1]) * self._relayed + self._linear @ head
        values[-1] = 1 - tail @ tail
        return values

    def jacobian(self, x: FloatArray) -> FloatArray:
        K, (z, total, noise) = self._K, self._received(x)
        pull = z * (self._total / total[:, None] - self._noise / noise[:, None]) * (2 * x[1] / log(2))
        J = np.zeros((2 * K + 1, len(x)))
        J[:-1, : K + 2] = self._linear
        J[:-1, 1] = np.log2(total / noise) - self._relayed
        J[:-1, K + 2 :] = (self._channels * pull[:, None]).reshape(2 * K, -1).view(float)
        J[-1, K + 2 :] = -2 * x[K + 2 :]
        return J

    def _received(self, x: FloatArray) -> tuple[ComplexArray, FloatArray, FloatArray]:
        z = self._heard @ self.precoders(x)
        gains = z.real**2 + z.imag**2
        return z, 1 + (gains * self._total).sum(axis=1), 1 + (gains * self._noise).sum(axis=1)
