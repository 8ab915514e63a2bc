"""Working in the span of H: power outside it reaches nobody, so n = rank(H) dimensions replace Nt."""

from math import sqrt

import numpy as np

from crs_py.model.arrays import ComplexArray
from crs_py.precoding.compiled import allocating_kernel
from crs_py.precoding.direct.algebra import inner, rescale

_ROUND_OFF = 1e-14  # a user with less than this share of its channel outside the span adds no dimension


@allocating_kernel
def shrink(H: ComplexArray, amplitude: float) -> tuple[ComplexArray, ComplexArray]:
    """Orthonormal rows that span H's columns, and the columns times `amplitude` in that basis, (K, n)."""
    antennas, K = H.shape
    basis = np.zeros((min(antennas, K) + 1, antennas), np.complex128)
    coordinates = np.zeros((K, len(basis)), np.complex128)
    n = 0
    for k in range(K):
        vector = basis[n]
        for i in range(antennas):
            vector[i] = H[i, k] * amplitude
        left = strength = inner(vector, vector).real
        for _ in range(2):  # Gram and Schmidt; a second pass mends what cancellation spoiled
            for b in range(n):
                along = inner(basis[b], vector)
                coordinates[k, b] += along
                for i in range(antennas):
                    vector[i] -= along * basis[b, i]
            left = inner(vector, vector).real
            if left > 1e-2 * strength:
                break
        if n < antennas and left > _ROUND_OFF**2 * strength:
            coordinates[k, n] = sqrt(left)
            rescale(vector, 1 / sqrt(left))
            n += 1
    h = np.zeros((K, n), np.complex128)
    for k in range(K):
        for b in range(n):
            h[k, b] = coordinates[k, b]
    return basis, h


@allocating_kernel
def restore(basis: ComplexArray, P: ComplexArray, amplitude: float) -> ComplexArray:
    """The caller's precoders, (Nt, K + 1), for the streams in the rows of P."""
    full = np.zeros((basis.shape[1], len(P)), np.complex128)
    for j in range(P.shape[0]):
        for b in range(P.shape[1]):
            entry = P[j, b] * amplitude
            for i in range(len(full)):
                full[i, j] += entry * basis[b, i]
    return full
