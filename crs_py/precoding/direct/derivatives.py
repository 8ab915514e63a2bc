"""The rows' Jacobian and the Lagrangian's Hessian, in the coordinates of subspace.py."""

from crs_py.model.arrays import FloatArray
from crs_py.precoding.compiled import kernel
from crs_py.precoding.direct.algebra import add_scaled, squared
from crs_py.precoding.direct.program import Point, Program
from crs_py.precoding.direct.subspace import Model

POWER_PENALTY = 1e6  # holds the step to the tangent of ||P|| = 1


@kernel
def differentiate(
    program: Program, point: Point, duals: FloatArray, stiffness: FloatArray, model: Model, size: int
) -> None:
    """The Jacobian; the Hessian of price ||P||^2 - sum duals_i row_i, plus sum stiffness_i grad_i grad_i^T.

    A stream's phase is free. The Hessian penalizes turning it, which leaves the step as it is.
    """
    (K, n), A, gradients = program.h.shape, model.hessian, model.gradients
    first = K + 2 + 2 * n
    for i in range(size):
        for j in range(A.shape[1]):
            A[i, j] = 0.0
        A[i, i] = 1.0  # the whitened metric; it also holds still what the scheme lacks
    A[K + 1, K + 1] = 0.0
    for i in range(K + 1):
        if program.present[2 * K + i]:
            A[i, i] = stiffness[2 * K + i]
    for k in range(K):
        if program.present[3 * K + 2 + k]:  # the metric charges for the own signal, which in truth pays
            signal = point.rows[3 * K + 2 + k]
            bend = (duals[k] / (point.interference[k] + signal) + duals[3 * K + 2 + k]) / signal
            A[first + k, first + k] += (stiffness[3 * K + 2 + k] - bend) * gradients[1 + k, first + k] ** 2
    if program.present[3 * K + 1]:
        _common_curvature(program, point, duals, model)
        _add_outer(A, stiffness[3 * K + 1], gradients[0], first)
    _add_outer(A, POWER_PENALTY, gradients[2 * K + 1], size)
    for row in range(2 * K):
        if program.present[row]:
            _add_rate_row(program, point, row, duals[row], stiffness[row], model, size)


@kernel
def _add_rate_row(
    program: Program, point: Point, row: int, dual: float, stiffness: float, model: Model, size: int
) -> None:
    """The row is ln(1 + signal / noise), with gradient g, plus linear terms; ln(noise) has gradient q.

    Beyond the diagonal blocks, minus its Hessian is g g^T + g q^T + q g^T, which cancels no digits.
    """
    (K, n), A, g, other = program.h.shape, model.hessian, model.jacobian[row], model.spare
    k, is_common = (row - K, True) if row >= K else (row, False)
    own, leak, heard = model.gradients[1 + k], model.gradients[1 + K + k], point.received[k, 0]
    signal, noise = point.rows[3 * K + 2 + k], point.interference[k]
    if is_common:
        signal, noise = squared(heard), noise + signal
    per_total, per_noise, own_is_noise = 1 / (signal + noise), 1 / noise, 1.0 if is_common else 0.0
    for i in range(len(g)):
        other[i] = (leak[i] + own_is_noise * own[i]) * per_noise
        g[i] = ((1 - own_is_noise) * own[i] - signal * other[i]) * per_total
    for i in range(n if is_common else 0):
        entry = program.h[k, i] * heard * (2 * per_total / model.scalars[0])
        g[K + 2 + 2 * i], g[K + 3 + 2 * i] = entry.real, entry.imag

    # All that involves P, the stiffness included, is g other^T + other g^T.
    for i in range(len(g)):
        other[i] = dual * other[i] + (dual + stiffness) / 2 * g[i]
    for i in range(K + 2):
        other[i] = stiffness * _linear_slope(program, k, is_common, i)
    for i in range(K + 2 if is_common else K + 2 + 2 * n, size):
        left, right, line = other[i], g[i], A[i]
        for j in range((i | 3) + 1):
            line[j] += left * g[j] + right * other[j]
    for i in range(K + 2):
        g[i] = _linear_slope(program, k, is_common, i)
    _add_outer(A, stiffness, g, K + 2)


@kernel
def _linear_slope(program: Program, k: int, is_common: bool, i: int) -> float:
    """The slope of one of user k's rate rows in entry i of (C, v, tau)."""
    K = len(program.h)
    if i > K:
        return 0.0 if is_common else -1.0
    if not program.present[2 * K + i]:
        return 0.0
    if i == K:
        return float(program.relayed[k]) if is_common else 0.0
    return -1.0 if is_common else 1.0 if i == k else 0.0


@kernel
def _common_curvature(program: Program, point: Point, duals: FloatArray, model: Model) -> None:
    """The common stream's diagonal block: the price of power less what each user gains."""
    h, A, p = program.h, model.hessian, point.P[0]
    (K, n), unit = h.shape, 2 / model.scalars[0] ** 2
    for k in range(K):
        total = point.interference[k] + point.rows[3 * K + 2 + k] + squared(point.received[k, 0])
        model.weights[k] = unit * duals[K + k] / total
    per_power = 1 / point.rows[3 * K + 1]
    for i in range(n):
        for j in range(i + 1):
            entry = complex(unit * (model.scalars[1] - duals[3 * K + 1]) if i == j else 0.0, 0.0)
            for k in range(K):
                entry -= model.weights[k] * h[k, i] * h[k, j].conjugate()
            a, b = K + 2 + 2 * i, K + 2 + 2 * j
            A[a, b] = entry.real + per_power * p[i].imag * p[j].imag
            A[a, b + 1] = -entry.imag - per_power * p[i].imag * p[j].real
            A[a + 1, b] = entry.imag - per_power * p[i].real * p[j].imag
            A[a + 1, b + 1] = entry.real + per_power * p[i].real * p[j].real


@kernel
def _add_outer(A: FloatArray, weight: float, x: FloatArray, rows: int) -> None:
    """The first rows of A's lower triangle gain those of weight x x^T."""
    for i in range(rows):
        if x[i] != 0:
            add_scaled(A[i], weight * x[i], x, (i | 3) + 1)
