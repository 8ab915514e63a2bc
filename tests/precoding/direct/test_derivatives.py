"""The derivatives against finite differences. The kernels run as plain Python here."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.linalg import null_space

import crs_py as crs
from crs_py.model.fading import complex_normal
from crs_py.model.problem import formulate
from crs_py.precoding.direct.derivatives import POWER_PENALTY, differentiate
from crs_py.precoding.direct.newton import combine
from crs_py.precoding.direct.program import fill_rows, new_point, new_program, receive
from crs_py.precoding.direct.subspace import expand, new_model, orthonormalize, whiten_gradients

CASES = [  # scheme, antennas, users, SNR
    ("crs", 3, 3, 10),
    ("crs", 2, 4, 30),
    ("crs", 1, 2, -20),
    ("ers", 2, 3, 0),
    ("nrs", 4, 4, 50),
    ("sdma", 3, 3, 20),
    ("c-noma", 2, 2, 10),
]


def rows(program, P, linear):
    """The rows as the docstring of program.py states them, for any power."""
    K = len(program.h)
    C, v, tau = linear[:K], linear[K], linear[K + 1]
    gains = np.abs(program.h.conj() @ P.T) ** 2
    own, total = gains.diagonal(1), 1 + gains[:, 1:].sum(axis=1)
    private = np.log1p(own / (total - own)) + C - tau
    common = np.log1p(gains[:, 0] / total) + v * program.relayed - C.sum()
    return np.r_[private, common, C, v, np.vdot(P[0], P[0]).real, own] * program.present


@pytest.fixture(params=CASES, ids=str)
def at(request):
    """A random point with random multipliers, and the model there."""
    scheme, n, K, snr_db = request.param
    rng = np.random.default_rng(K)
    problem = formulate(crs.rayleigh(1, n, [1] * K)[0], scheme, snr_db, snr_db, (0,))[0]
    h = problem.H.T * problem.power**0.5
    program = new_program(h, problem.relayed, problem.private, problem.shares, problem.theta or 0.0)
    point, model = new_point(K, n), new_model(K, n)
    free = np.r_[program.present[2 * K : 3 * K + 1], True]
    point.P[:] = complex_normal(rng, K + 1, n) * program.present[3 * K + 1 :, None]
    point.linear[:] = rng.random(K + 2) * free
    receive(program, point)
    fill_rows(program, point)
    duals = rng.random(4 * K + 2) * program.present
    stiffness = rng.random(4 * K + 2) * program.present
    duals[3 * K + 2 :] /= 1 + point.rows[3 * K + 2 :]
    stiffness[3 * K + 2 :] /= 1 + point.rows[3 * K + 2 :] ** 2
    whiten_gradients(program, point, duals, model)
    size = orthonormalize(program, point, model)
    differentiate(program, point, duals, stiffness, model, size)

    def change(x):
        out = np.zeros_like(point.P)
        expand(program, model, x, size, out)
        return out

    def slope(D, x):
        ahead, behind = (rows(program, point.P + t * D, point.linear + t * x[: K + 2]) for t in (1e-6, -1e-6))
        return (ahead - behind) / 2e-6

    def jacobian():
        J = np.zeros((4 * K + 2, size))
        for line, forces in zip(J, np.diag(program.present * 1.0), strict=True):
            combine(program, model, forces, size, line)
        return J

    common, private = np.repeat(problem.has_common, 2 * n), np.ones(size - 2 * K - 2 - 2 * n, dtype=bool)
    moving = np.r_[free, common, program.present[3 * K + 2 :], private]
    return SimpleNamespace(**locals())


def test_the_rows_are_the_stated_ones(at):
    assert at.point.rows * at.program.present == pytest.approx(rows(at.program, at.point.P, at.point.linear))


def test_the_jacobian(at):
    directions = np.eye(at.size)[at.moving]
    expected = np.array([at.slope(at.change(x), x) for x in directions]).T
    scale = 1 + np.abs(at.point.rows)[:, None]
    # Central differences with a step of 1e-6 are good to 5e-10 here.
    assert at.jacobian()[:, at.moving] / scale == pytest.approx(expected / scale, abs=1e-7)


def test_the_subspace_loses_nothing(at):
    """Any change of P acts on every row as its projection does."""
    K, n = at.K, at.n
    D = complex_normal(at.rng, K + 1, n) * at.program.present[3 * K + 1 :, None] / at.problem.power**0.5
    whitened = np.zeros((K, n), dtype=complex)
    for k in np.flatnonzero(at.program.present[3 * K + 2 :]):
        L = at.model.metrics[k * n : (k + 1) * n]
        whitened[k] = (np.tril(L, -1) + np.diag(1 / L.diagonal())).conj().T @ D[k + 1]
    along = at.model.basis[: at.size - K - 2 - 2 * n] @ whitened.ravel().view(float)
    x = np.r_[np.zeros(K + 2), D[0].view(float) * at.model.scalars[0], along]
    assert at.jacobian() @ x == pytest.approx(at.slope(D, x), rel=1e-6, abs=1e-8)


def test_the_hessian(at):
    """On all steps that turn no stream's phase, which the Hessian penalizes on purpose."""
    P, K, directions = at.point.P, at.K, np.eye(at.size)[at.moving]
    gauges = np.vstack([P[0], at.h * at.point.received.diagonal(1)[:, None]])
    turns = np.array([(gauges.conj() * at.change(x)).sum(axis=1).imag for x in directions]).T
    steps = null_space(turns, rcond=1e-12).T @ directions
    assert len(steps) >= 3

    def lagrangian(x):
        moved = P + at.change(x)
        values = rows(at.program, moved, at.point.linear + x[: K + 2])
        return at.model.scalars[1] * np.vdot(moved, moved).real - at.duals @ values

    def second_difference(x, y, t=1e-4):
        return sum(a * b * lagrangian(t * (a * x + b * y)) for a in (1, -1) for b in (1, -1)) / (4 * t * t)

    slopes = np.array([at.slope(at.change(x), x) for x in steps])
    power_slopes = np.array([2 * np.vdot(P, at.change(x)).real for x in steps])
    expected = np.array([[second_difference(x, y) for x in steps] for y in steps])
    expected += (slopes * at.stiffness) @ slopes.T + POWER_PENALTY * np.outer(power_slopes, power_slopes)
    lower = np.tril(at.model.hessian[: at.size, : at.size])
    # Round-off in second differences with a step of 1e-4 stays under 2e-7; the entries are near 1.
    assert steps @ (lower + np.tril(lower, -1).T) @ steps.T == pytest.approx(expected, rel=0, abs=5e-6)
