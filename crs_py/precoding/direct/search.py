"""All starts for one problem, in one call into compiled code."""

from math import inf, log, sqrt

import numpy as np
from numba import types

from crs_py.model.arrays import BoolArray, ComplexArray, FloatArray
from crs_py.precoding.direct.algebra import copy_matrix
from crs_py.precoding.direct.interior_point import climb
from crs_py.precoding.direct.newton import new_work
from crs_py.precoding.direct.program import new_point, new_program, water_level
from crs_py.precoding.direct.span import restore, shrink
from crs_py.precoding.direct.starts import place_start
from crs_py.precoding.direct.subspace import new_model

_SAME_RATE = 1e-6  # a run that did not converge must be better by this share to win

_MASK = types.Array(types.boolean, 1, "A", readonly=True)
SIGNATURE = (
    types.Array(types.complex128, 2, "A", readonly=True),
    types.float64,
    types.Array(types.float64, 1, "A", readonly=True),
    _MASK,
    _MASK,
    types.float64,
    types.int64,
    types.int64,
    types.float64,
    types.int64,
)


def search(
    H: ComplexArray,
    power: float,
    relayed: FloatArray,
    private: BoolArray,
    shares: BoolArray,
    theta: float,
    starts: int,
    seed: int,
    tol: float,
    limit: int,
) -> tuple[ComplexArray, float, FloatArray, float, int]:
    """P, theta, trace and KKT residual of the best run, and the steps of all runs.

    The first six arguments are a Problem's, with theta = 0 for a variable one; 0 < seed < MODULUS.
    """
    basis, h = shrink(H, sqrt(power))
    K, n = h.shape
    program = new_program(h, relayed, private, shares, theta)
    point, trial, model, work = new_point(K, n), new_point(K, n), new_model(K, n), new_work(K, n)
    state, scratch, trace = np.zeros(1), np.zeros((2, K)), np.zeros(limit)
    state[0] = seed

    best_P, best_trace = np.zeros((K + 1, n), np.complex128), np.zeros(0)
    best, best_v, best_residual, all_steps = -inf, program.fixed_v, inf, 0
    for number in range(starts):
        place_start(program, number, state, scratch, model.metrics[:n], point.P)
        steps, residual = climb(program, point, trial, model, work, tol, trace)
        all_steps += steps
        v = float(point.linear[K])
        rate = water_level(program, point, v) / (1 + v)
        if program.present[3 * K] and water_level(program, point, 0.0) >= rate * (1 - min(tol, _SAME_RATE)):
            v = 0.0  # the barrier alone kept theta from 1
        if residual <= tol:
            rate *= 1 + _SAME_RATE
        if rate > best:
            best, best_v, best_residual, best_trace = rate, v, residual, np.zeros(steps)
            copy_matrix(point.P, best_P)
            for i in range(steps):
                best_trace[i] = trace[i] / log(2)
        if residual <= tol and not program.present[3 * K + 1]:
            break  # without a common stream, a local optimum is global
    return restore(basis, best_P, sqrt(power)), 1 / (1 + best_v), best_trace, best_residual, all_steps
