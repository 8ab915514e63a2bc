"""The primal-dual Newton step. Row i has a slack s_i > 0 and a multiplier y_i > 0, and aims at s_i y_i = mu.

The objective is ln(tau) - ln(1 + v), so multipliers times rates have no unit, and neither has the residual.
The step takes it as linear, which lets tau grow by any factor at once.
"""

from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from crs_py.model.arrays import ComplexArray, FloatArray
from crs_py.precoding.compiled import allocating_kernel, kernel
from crs_py.precoding.direct.algebra import add_scaled, dot, substitute
from crs_py.precoding.direct.program import Point, Program
from crs_py.precoding.direct.subspace import Model, largest_size


class Work(NamedTuple):
    # One entry for each row
    slacks: FloatArray
    duals: FloatArray
    stiffness: FloatArray  # duals / slacks
    slack_step: FloatArray
    dual_step: FloatArray
    forces: FloatArray  # scratch
    # In the model's coordinates
    step: FloatArray
    move: FloatArray  # the shortened and corrected step
    correction: FloatArray
    factor: FloatArray  # of the Hessian
    change: ComplexArray  # `move` as a change of P


@allocating_kernel
def new_work(K: int, n: int) -> Work:
    size = largest_size(K, n)
    a, b = np.zeros((6, 4 * K + 2)), np.zeros((3, size))
    factor, change = np.zeros((size, size)), np.zeros((K + 1, n), np.complex128)
    return Work(a[0], a[1], a[2], a[3], a[4], a[5], b[0], b[1], b[2], factor, change)


@kernel
def combine(program: Program, model: Model, forces: FloatArray, size: int, out: FloatArray) -> None:
    """out = sum_i forces[i] grad row_i."""
    K, n = program.h.shape
    for i in range(size):
        out[i] = forces[3 * K + 1] * model.gradients[0, i]
    for i in range(K + 1):
        out[i] = forces[2 * K + i]
    for k in range(K):
        own = K + 2 + 2 * n + k
        out[own] = forces[3 * K + 2 + k] * model.gradients[1 + k, own]
    for row in range(2 * K):
        add_scaled(out, forces[row], model.jacobian[row], size)


@kernel
def lagrangian_gradient(
    program: Program, point: Point, model: Model, duals: FloatArray, size: int, out: FloatArray
) -> None:
    K = len(program.h)
    combine(program, model, duals, size, out)
    add_scaled(out, -model.scalars[1], model.gradients[2 * K + 1], size)
    out[K + 1] += 1 / point.linear[K + 1]
    if program.present[3 * K]:
        out[K] -= 1 / (1 + point.linear[K])


@kernel
def kkt_residual(program: Program, point: Point, model: Model, work: Work, size: int) -> tuple[float, float]:
    """The largest of stationarity, complementarity and violation; and stationarity alone."""
    K, gradient = len(program.h), work.step
    tau = point.linear[K + 1]
    lagrangian_gradient(program, point, model, work.duals, size, gradient)
    for i in range(K + 2):
        gradient[i] *= 1 + point.linear[K] if i == K else tau
    stationarity, complementarity, violation = sqrt(dot(gradient, gradient, size)), 0.0, 0.0
    for i in range(4 * K + 2):
        if program.present[i]:
            complementarity += work.duals[i] * abs(point.rows[i])
            violation = max(violation, -point.rows[i] / tau)
    if not stationarity + complementarity < inf:
        return inf, inf
    return max(stationarity, complementarity, violation), stationarity


@kernel
def newton_step(
    program: Program, point: Point, model: Model, work: Work, size: int, mu: float
) -> tuple[float, float]:
    """Fill the three steps. Returns the largest relative fall of a slack or tau, and of a multiplier."""
    K, s, y, step = len(program.h), work.slacks, work.duals, work.step
    for i in range(4 * K + 2):
        work.forces[i] = mu / s[i] - work.stiffness[i] * (point.rows[i] - s[i]) if program.present[i] else 0.0
    lagrangian_gradient(program, point, model, work.forces, size, step)
    substitute(work.factor, size, step)
    primal, dual = -step[K + 1] / point.linear[K + 1], 0.0
    for i in range(4 * K + 2):
        if not program.present[i]:
            continue
        if i < 2 * K:
            ds = dot(model.jacobian[i], step, size) + point.rows[i] - s[i]
        elif i <= 3 * K:
            ds = step[i - 2 * K]
        else:
            ds = dot(model.gradients[i - 3 * K - 1], step, size)
        work.slack_step[i] = ds
        work.dual_step[i] = mu / s[i] - y[i] - work.stiffness[i] * ds
        primal, dual = max(primal, -ds / s[i]), max(dual, -work.dual_step[i] / y[i])
    return primal, dual
