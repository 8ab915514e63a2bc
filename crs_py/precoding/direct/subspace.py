"""The small subspace that holds the Newton step.

In the private precoders the Hessian is block diagonal, one positive definite metric for each stream, plus
terms made of 2K + 1 vectors: the gradients of each S_k, each I_k and the power. The step therefore lies in
the span of those vectors once the metric is whitened away, and an orthonormal basis of it replaces the
2nK real entries without any loss. The coordinates are

    C, v, tau | p_c, real and imaginary parts in turn, times `common_scale` | that basis
"""

from math import sqrt
from typing import NamedTuple

import numpy as np

from crs_py.model.arrays import ComplexArray, FloatArray
from crs_py.precoding.compiled import allocating_kernel, kernel
from crs_py.precoding.direct.algebra import add_scaled, dot, factorize_covariance, squared, unwhiten, whiten
from crs_py.precoding.direct.program import Point, Program

_DEPENDENT = 1e-12  # a vector with less than this share outside the basis adds nothing to it


class Model(NamedTuple):
    jacobian: FloatArray  # (2K, size) of the rate rows
    gradients: FloatArray  # (2K + 2, size) of ||p_c||^2, each S_k, each I_k, and the power
    hessian: FloatArray  # (size, size), its lower triangle
    basis: FloatArray  # (2K + 1, 2nK)
    metrics: ComplexArray  # (Kn, n) stacked Cholesky factors
    scalars: FloatArray  # common_scale, and the price of power: the multiplier of ||P|| = 1
    weights: FloatArray  # (K,) scratch
    whitened: ComplexArray  # (n,) scratch
    spare: FloatArray  # scratch


@kernel
def largest_size(K: int, n: int) -> int:
    """Of the subspace, rounded up so that loops may run in whole vectors of four."""
    return (3 * K + 2 * n + 6) // 4 * 4


@allocating_kernel
def new_model(K: int, n: int) -> Model:
    size = largest_size(K, n)
    return Model(
        np.zeros((2 * K, size)),
        np.zeros((2 * K + 2, size)),
        np.zeros((size, size)),
        np.zeros((2 * K + 1, 2 * n * K)),
        np.zeros((K * n, n), np.complex128),
        np.zeros(2),
        np.zeros(K),
        np.zeros(n, np.complex128),
        np.zeros(max(size, 2 * n * K)),
    )


@kernel
def whiten_gradients(program: Program, point: Point, duals: FloatArray, model: Model) -> None:
    """Factorize each stream's metric, and put the 2K + 1 whitened vectors in `model.basis`.

    Stream j's metric prices its power and what it leaks to each user, so a step of length 1 means as much
    at 50 dB as at -20 dB.
    """
    h, z, weights, vectors, w = program.h, point.received, model.weights, model.basis, model.whitened
    K, n = h.shape
    price = common_pull = duals[3 * K + 1] * point.rows[3 * K + 1]
    for k in range(K):
        signal, common, noise = point.rows[3 * K + 2 + k], squared(z[k, 0]), point.interference[k]
        total = noise + signal
        pull = duals[K + k] * common / (total + common)
        weights[k] = 2 * (duals[k] * signal / noise + pull) / total
        price += weights[k] / 2 + duals[3 * K + 2 + k] * signal
        common_pull += pull
    model.scalars[0] = sqrt(2 * (price + (common_pull / point.rows[3 * K + 1] if common_pull else 0.0)))
    model.scalars[1] = price

    for i in range(2 * K + 1):
        for column in range(2 * n * K):
            vectors[i, column] = 0.0
    for j in range(K):
        if not program.present[3 * K + 2 + j]:
            continue
        L, leak = model.metrics[j * n : (j + 1) * n], weights[j]
        total, common = point.interference[j] + point.rows[3 * K + 2 + j], squared(z[j, 0])
        weights[j] = 2 * (
            (duals[j] + duals[K + j] * common / (total + common)) / total + duals[3 * K + 2 + j]
        )
        factorize_covariance(h, weights, 2 * price, L)
        weights[j] = leak
        for k in range(K + 1):
            whiten(L, h[k] if k < K else point.P[j + 1], w)
            factor = 2 * z[k, j + 1] if k < K else 2 + 0j
            block = vectors[k if k == j else K + k, 2 * n * j :]
            for i in range(n):
                entry = factor * w[i]
                block[2 * i], block[2 * i + 1] = entry.real, entry.imag


@kernel
def orthonormalize(program: Program, point: Point, model: Model) -> int:
    """Turn the vectors into a basis, by Gram and Schmidt, and fill `model.gradients`. Returns the size."""
    (K, n), basis, gradients = program.h.shape, model.basis, model.gradients
    first, length = K + 2 + 2 * n, 2 * n * K
    for i in range(2 * K + 2):
        for column in range(gradients.shape[1]):
            gradients[i, column] = 0.0
    rank = K  # the first K vectors lie each in its own block
    for i in range(2 * K + 1):
        vector, taken = basis[i], 0.0
        for b in range(rank if i >= K else 0):
            begin, count = (2 * n * b, 2 * n) if b < K else (0, length)
            along = dot(vector[begin:], basis[b, begin:], count)
            add_scaled(vector[begin:], -along, basis[b, begin:], count)
            gradients[i + 1, first + b] = along
            taken += along * along
        left = dot(vector, vector, length)
        if left > _DEPENDENT**2 * taken:
            b, scale = min(i, rank), 1 / sqrt(left)
            gradients[i + 1, first + b] = sqrt(left)
            for column in range(length):
                basis[b, column] = vector[column] * scale
            rank = max(rank, b + 1)
    for i in range(n):
        entry = point.P[0, i] * (2 / model.scalars[0])
        for row in range(0, 2 * K + 2, 2 * K + 1):
            gradients[row, K + 2 + 2 * i], gradients[row, K + 3 + 2 * i] = entry.real, entry.imag
    return int(first + rank)


@kernel
def expand(program: Program, model: Model, step: FloatArray, size: int, change: ComplexArray) -> None:
    """The change of P, (K + 1, n), that a step in the subspace stands for."""
    K, n = program.h.shape
    first, whitened = K + 2 + 2 * n, model.spare
    for i in range(n):
        change[0, i] = complex(step[K + 2 + 2 * i], step[K + 3 + 2 * i]) * (1 / model.scalars[0])
    for j in range(K):
        for i in range(2 * n * j, 2 * n * (j + 1)):
            whitened[i] = step[first + j] * model.basis[j, i]
    for b in range(K, size - first):
        add_scaled(whitened, step[first + b], model.basis[b], 2 * n * K)
    for j in range(K):
        for i in range(n):
            change[j + 1, i] = complex(whitened[2 * (n * j + i)], whitened[2 * (n * j + i) + 1])
        if program.present[3 * K + 2 + j]:
            unwhiten(model.metrics[j * n : (j + 1) * n], change[j + 1])
