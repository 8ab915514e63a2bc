"""Starting precoders: regularised ZF beams, and a common beam that adds up the users' directions.

Local optima differ mainly in the phases at which the common stream reaches the users, and in which users
have a private stream. The first start takes the phases that add up best and the n strongest users, the
second gives most power to private streams for all, and the others draw both at random.
"""

from math import cos, pi, sin, sqrt

from crs_py.model.arrays import ComplexArray, FloatArray
from crs_py.precoding.compiled import kernel
from crs_py.precoding.direct.algebra import factorize_covariance, inner, rescale, squared, unwhiten, whiten
from crs_py.precoding.direct.program import Program

MODULUS = 2**31 - 1


@kernel
def place_start(
    program: Program, number: int, state: FloatArray, scratch: FloatArray, L: ComplexArray, P: ComplexArray
) -> None:
    """Fill P, (K + 1, n). state[0] is the generator's, from 1 to MODULUS - 1; scratch is (2, K), L (n, n)."""
    h, powers = program.h, scratch[1]
    K, n = h.shape
    share, served, others = 0.3, n, 0.3  # the private streams' power; who has a full part of it; the rest's
    if not program.present[3 * K + 1]:
        share, served = 1.0, K
    elif number == 1:
        share, served = 0.9, K
    elif number > 1:
        share, others = 0.01 ** _draw(state), 0.003 ** _draw(state)
        if _draw(state) < 0.4:
            served = 1 + int(_draw(state) * min(n + 1, K))

    rank, total = scratch[0], 0.0
    for k in range(K):
        rank[k] = inner(h[k], h[k]).real if number < 2 else _draw(state)
    for k in range(K):
        ahead = 0
        for j in range(K):
            ahead += program.present[3 * K + 2 + j] and (rank[j] > rank[k] or (rank[j] == rank[k] and j < k))
        powers[k] = 0.0 if not program.present[3 * K + 2 + k] else 1.0 if ahead < served else others
        total += powers[k]
    for k in range(K):
        powers[k] *= share / total if total else 0.0
    factorize_covariance(h, powers, 1.0, L)
    for k in range(K):
        whiten(L, h[k], P[k + 1])
        unwhiten(L, P[k + 1])
        rescale(P[k + 1], sqrt(powers[k] / inner(P[k + 1], P[k + 1]).real) if powers[k] else 0.0)
    if program.present[3 * K + 1]:
        _common_beam(h, number > 1, state, P[0])
        rescale(P[0], sqrt((1 - share) / inner(P[0], P[0]).real))


@kernel
def _common_beam(h: ComplexArray, at_random: bool, state: FloatArray, p: ComplexArray) -> None:
    K, n = h.shape
    for i in range(n):
        p[i] = 0.0
    for k in range(K):
        strength, heard = inner(h[k], h[k]).real, inner(h[k], p)
        if strength == 0:
            continue
        # Without the small angle, a real channel would keep real precoders, which are often a saddle point.
        angle = 2 * pi * _draw(state) if at_random else 0.1 * k
        factor = complex(cos(angle), sin(angle)) * strength**-0.75  # weak users weigh more
        if not at_random and squared(heard) > 0:
            factor *= heard * (1 / sqrt(squared(heard)))
        for i in range(n):
            p[i] += factor * h[k, i]


@kernel
def _draw(state: FloatArray) -> float:
    """Uniform in (0, 1), by Park and Miller's generator, whose products are exact in floating point."""
    state[0] = state[0] * 48271.0 % MODULUS
    return float(state[0] / MODULUS)
