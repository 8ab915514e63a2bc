"""A small barrier method that proposes multipliers. Nothing is taken on trust from here: see certificate.py.

The least power with which covariances Q_j >= 0 meet a box's rows, for some x in the box, has the dual

    maximize   b @ v - sum_d |A[:, d] @ v|
    subject to v >= 0 and M_j = I - sum_i v_i W[i, j] u_i u_i^H >= 0 for each stream j,

with the box scaled to [-1, 1] and u_i the direction of row i's user. A value above 1 empties the box.
A general conic solver spends longer on setting up a problem of this size than this takes to solve it.
"""

from math import inf, log, sqrt

import numpy as np
from numpy.typing import NDArray

from crs_py.model.arrays import ComplexArray, FloatArray
from crs_py.precoding.compiled import allocating_kernel, kernel

_GROWTH = 8.0  # of tau, the weight of the objective against the barrier
_CENTRED = 0.5  # squared Newton decrement
_MAX_STEPS = 120
_LAST_GAP = 1e-8


def solve_all(
    U: ComplexArray,
    users: NDArray[np.intp],
    W: FloatArray,
    b: FloatArray,
    A: FloatArray,
    v: FloatArray,
    x: FloatArray,
    Q: ComplexArray,
) -> None:
    for box in range(len(v)):
        _follow_path(U, users, W[box], b[box], A[box], v[box], x[box], Q[box])


@allocating_kernel
def _follow_path(
    U: ComplexArray,
    users: NDArray[np.intp],
    W: FloatArray,
    b: FloatArray,
    A: FloatArray,
    v: FloatArray,
    x: FloatArray,
    Q: ComplexArray,
) -> None:
    """Move v along the central path until the value is clearly above or below 1; then fill x and Q."""
    (n, K), (m, streams) = U.shape, W.shape
    L, loads = np.zeros((streams, n, n), np.complex128), np.zeros(K)
    Y, coupling = np.zeros((n, K), np.complex128), np.zeros((K, K, streams))
    s, curvature = np.zeros(streams), np.zeros(streams)
    gradient, step, trial, hessian = np.zeros(m), np.zeros(m), np.zeros(m), np.zeros((m, m))
    degree = m + streams * (n + 1)
    tau = 1.0 * degree
    barrier = _barrier(U, users, W, v, L, loads)
    for _ in range(_MAX_STEPS):
        current = _objective(b, A, v, tau, s) + barrier
        value = 0.0
        for d in range(streams):
            root = sqrt(1 + s[d] ** 2)
            x[d], curvature[d] = -s[d] / (1 + root), 1 / (root * (1 + root))
            value -= abs(s[d]) / tau
        for i in range(m):
            value += b[i] * v[i]
        if value > 1.001:
            break

        _couple(U, L, Y, coupling)
        for i in range(m):
            gradient[i] = tau * b[i] + 1 / v[i]
            for j in range(streams):
                gradient[i] += tau * A[i, j] * x[j] - W[i, j] * sqrt(coupling[users[i], users[i], j])
            for k in range(i + 1):
                total = 0.0
                for j in range(streams):
                    total += W[i, j] * W[k, j] * coupling[users[i], users[k], j]
                    total += tau * tau * A[i, j] * A[k, j] * curvature[j]
                hessian[i, k] = total
            hessian[i, i] = hessian[i, i] * (1 + 1e-14) + 1 / v[i] ** 2
        if not _factor(hessian):
            break
        decrement = _substitute(hessian, gradient, step)

        if decrement < _CENTRED:
            if degree / tau < max(0.5 * (1 - value), _LAST_GAP):
                break
            for i in range(m):  # the path is nearly straight in 1/tau: follow its tangent
                gradient[i] = b[i]
                for d in range(streams):
                    gradient[i] += A[i, d] * (x[d] - curvature[d] * s[d])
                gradient[i] *= tau * (1 - 1 / _GROWTH)
            _substitute(hessian, gradient, step)
            tau *= _GROWTH
            current, decrement = _objective(b, A, v, tau, s) + barrier, 0.0

        length = 1.0
        for i in range(m):
            if step[i] * length < -0.9 * v[i]:
                length = -0.9 * v[i] / step[i]
        while length > 1e-10:
            for i in range(m):
                trial[i] = v[i] + length * step[i]
            barrier = _barrier(U, users, W, trial, L, loads)
            if _objective(b, A, trial, tau, s) + barrier >= current + 0.1 * length * decrement:
                break
            length *= 0.5
        else:
            break
        for i in range(m):
            v[i] = trial[i]
    if _barrier(U, users, W, v, L, loads) > -inf:
        _invert(L, 1 / tau, Q)


@kernel
def _objective(b: FloatArray, A: FloatArray, v: FloatArray, tau: float, s: FloatArray) -> float:
    """tau times the objective, with each |s| smoothed by the barrier of -1 < x < 1. Fills s = tau A^T v."""
    total, product = 0.0, 1.0
    for i in range(len(v)):
        total += tau * b[i] * v[i]
    for d in range(len(s)):
        s[d] = 0.0
        for i in range(len(v)):
            s[d] += tau * A[i, d] * v[i]
        root = sqrt(1 + s[d] ** 2)
        total -= root
        product *= 1 + root
    return total + log(product)


@kernel
def _barrier(
    U: ComplexArray, users: NDArray[np.intp], W: FloatArray, v: FloatArray, L: ComplexArray, loads: FloatArray
) -> float:
    """sum_j ln det M_j + sum_i ln v_i, or -inf outside. Fills L with the Cholesky factors of the M_j."""
    n, K = U.shape
    total = 0.0
    for i in range(len(v)):
        total += log(v[i])
    for j in range(len(L)):
        for k in range(K):
            loads[k] = 0.0
        for i in range(len(v)):
            loads[users[i]] += v[i] * W[i, j]
        determinant = 1.0
        for row in range(n):
            for column in range(row + 1):
                entry = 1.0 + 0j if row == column else 0j
                for k in range(K):
                    entry -= loads[k] * U[row, k] * U[column, k].conjugate()
                for k in range(column):
                    entry -= L[j, row, k] * L[j, column, k].conjugate()
                if row > column:
                    L[j, row, column] = entry * (1 / L[j, column, column].real)
                elif entry.real > 0:
                    L[j, row, row] = sqrt(entry.real)
                    determinant *= entry.real
                else:
                    return -inf
        total += log(determinant)
    return total


@kernel
def _whiten(L: ComplexArray, U: ComplexArray, Y: ComplexArray) -> None:
    """Y = L^-1 U."""
    for row in range(len(U)):
        scale = 1 / L[row, row].real
        for k in range(U.shape[1]):
            entry = U[row, k]
            for column in range(row):
                entry -= L[row, column] * Y[column, k]
            Y[row, k] = entry * scale


@kernel
def _couple(U: ComplexArray, L: ComplexArray, Y: ComplexArray, coupling: FloatArray) -> None:
    """coupling[k, l, j] = |u_k^H M_j^-1 u_l|^2."""
    n, K = U.shape
    for j in range(len(L)):
        _whiten(L[j], U, Y)
        for k in range(K):
            for other in range(k + 1):
                entry = 0j
                for row in range(n):
                    entry += Y[row, k].conjugate() * Y[row, other]
                coupling[k, other, j] = coupling[other, k, j] = entry.real**2 + entry.imag**2


@allocating_kernel
def _invert(L: ComplexArray, scale: float, Q: ComplexArray) -> None:
    """Q_j += scale M_j^-1."""
    n = L.shape[1]
    identity, Y = np.zeros((n, n), np.complex128), np.zeros((n, n), np.complex128)
    for row in range(n):
        identity[row, row] = 1
    for j in range(len(L)):
        _whiten(L[j], identity, Y)
        for row in range(n):
            for column in range(n):
                for k in range(n):
                    Q[j, row, column] += scale * Y[k, row].conjugate() * Y[k, column]


@kernel
def _factor(matrix: FloatArray) -> bool:
    """Replace the lower triangle by its Cholesky factor, with the diagonal inverted."""
    for row in range(len(matrix)):
        for column in range(row + 1):
            entry = matrix[row, column]
            for k in range(column):
                entry -= matrix[row, k] * matrix[column, k]
            if row > column:
                matrix[row, column] = entry * matrix[column, column]
            elif entry > 0:
                matrix[row, row] = 1 / sqrt(entry)
            else:
                return False
    return True


@kernel
def _substitute(factor: FloatArray, right: FloatArray, solution: FloatArray) -> float:
    """Solve with a matrix that `_factor` has factored, and return right @ solution."""
    product = 0.0
    for row in range(len(right)):
        entry = right[row]
        for k in range(row):
            entry -= factor[row, k] * solution[k]
        solution[row] = entry * factor[row, row]
        product += solution[row] ** 2
    for row in range(len(right) - 1, -1, -1):
        entry = solution[row]
        for k in range(row + 1, len(right)):
            entry -= factor[k, row] * solution[k]
        solution[row] = entry * factor[row, row]
    return product
