"""Problem (11) as the smooth program that the method solves.

With Pt = 1, rates in nats, v = 1/theta - 1, and tau and C the rates per unit of direct time:

    maximize tau / (1 + v)  over P with ||P|| = 1, C, tau and v, subject to

    row k           a_k(P) + C_k - tau >= 0          a_k = ln(1 + S_k / I_k)
    row K + k       c_k(P) + v r_k - sum(C) >= 0     c_k = ln(1 + Z_k / (I_k + S_k))
    row 2K + k      C_k >= 0
    row 3K          v >= 0
    row 3K + 1      ||p_c||^2 >= 0
    row 3K + 2 + k  S_k >= 0

S_k, Z_k and I_k are the powers at user k of its own stream, the common stream, and the other private streams
with the noise; r_k is the relayed efficiency. A scheme leaves rows out. The last two kinds always hold, but
as rows they let a stream fade and come back, where p = 0 would be a saddle point.
"""

from math import inf, log, log1p, sqrt
from typing import NamedTuple

import numpy as np

from crs_py.model.arrays import BoolArray, ComplexArray, FloatArray
from crs_py.precoding.compiled import allocating_kernel, kernel
from crs_py.precoding.direct.algebra import copy, copy_matrix, inner, rescale, squared


class Program(NamedTuple):
    h: ComplexArray  # (K, n), a user in each row
    relayed: FloatArray  # (K,) r_k
    present: BoolArray  # (4K + 2,) the rows that the scheme has
    fixed_v: float  # where theta is no variable


class Point(NamedTuple):
    P: ComplexArray  # (K + 1, n), a stream in each row, the common one first
    linear: FloatArray  # (K + 2,) C, v, tau
    received: ComplexArray  # (K, K + 1) h_k^H p_j
    interference: FloatArray  # (K,) I_k
    efficiency: FloatArray  # (2K,) a_k, then c_k
    rows: FloatArray  # (4K + 2,) their values


@allocating_kernel
def new_program(
    h: ComplexArray, relayed: FloatArray, private: BoolArray, shares: BoolArray, theta: float
) -> Program:
    """`relayed` is in bits, and theta = 0 stands for a variable one."""
    K = len(h)
    present, nats = np.zeros(4 * K + 2, np.bool_), np.zeros(K)
    for k in range(K):
        nats[k] = relayed[k] * log(2)
        present[k] = True
        present[2 * K + k] = shares[k]
        present[3 * K + 1] |= shares[k]
        present[3 * K + 2 + k] = private[k] and inner(h[k], h[k]).real > 0
    for k in range(K):
        present[K + k] = present[3 * K + 1]
    present[3 * K] = theta == 0
    return Program(h, nats, present, 1 / theta - 1 if theta else 0.0)


@allocating_kernel
def new_point(K: int, n: int) -> Point:
    P, received = np.zeros((K + 1, n), np.complex128), np.zeros((K, K + 1), np.complex128)
    return Point(P, np.zeros(K + 2), received, np.zeros(K), np.zeros(2 * K), np.zeros(4 * K + 2))


@kernel
def receive(program: Program, point: Point) -> None:
    """Bring P to full power, and compute what depends on P alone."""
    h, P, z = program.h, point.P, point.received
    K, power = len(h), 0.0
    for j in range(K + 1):
        power += inner(P[j], P[j]).real
    for j in range(K + 1):
        rescale(P[j], 1 / sqrt(power))
    point.rows[3 * K + 1] = inner(P[0], P[0]).real
    for k in range(K):
        interference = 1.0
        for j in range(K + 1):
            z[k, j] = inner(h[k], P[j])
            if j != 0 and j != k + 1:
                interference += squared(z[k, j])
        signal = squared(z[k, k + 1])
        point.interference[k] = interference
        point.rows[3 * K + 2 + k] = signal
        point.efficiency[k] = log1p(signal / interference)
        point.efficiency[K + k] = log1p(squared(z[k, 0]) / (interference + signal))


@kernel
def fill_rows(program: Program, point: Point) -> None:
    """The other rows, after `receive`."""
    K = len(program.h)
    v, tau, shared = point.linear[K], point.linear[K + 1], 0.0
    for k in range(K):
        shared += point.linear[k]
    for k in range(K):
        point.rows[k] = point.efficiency[k] + point.linear[k] - tau
        point.rows[K + k] = point.efficiency[K + k] + v * program.relayed[k] - shared
        point.rows[2 * K + k] = point.linear[k]
    point.rows[3 * K] = v


@kernel
def common_budget(program: Program, point: Point, v: float) -> float:
    """The largest sum(C) that every user decodes."""
    K, budget = len(program.h), inf
    for k in range(K):
        budget = min(budget, point.efficiency[K + k] + v * program.relayed[k])
    return budget


@kernel
def water_level(program: Program, point: Point, v: float) -> float:
    """The largest feasible tau for the point's P."""
    K, level = len(program.h), inf
    budget = common_budget(program, point, v)
    for _ in range(K):  # Newton's method on a piecewise linear function, from above
        volume, count = budget, 0
        for k in range(K):
            if program.present[2 * K + k] and point.efficiency[k] <= level:
                volume += point.efficiency[k]
                count += 1
        if count == 0 or volume / count >= level:
            break
        level = volume / count
    for k in range(K):
        if not program.present[2 * K + k]:
            level = min(level, point.efficiency[k])
    return level


@kernel
def copy_point(source: Point, target: Point) -> None:
    copy_matrix(source.P, target.P)
    copy_matrix(source.received, target.received)
    copy(source.linear, target.linear)
    copy(source.interference, target.interference)
    copy(source.efficiency, target.efficiency)
    copy(source.rows, target.rows)
