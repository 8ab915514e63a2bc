"""One run of the primal-dual interior-point method, with exact second derivatives.

The constants were tuned for few steps, on Rayleigh channels and on soak problems from seed 20,000 on. The
optimum is flat: a factor of 2 in any one of them moved the mean count by under 10%.
"""

from math import inf, sqrt

from crs_py.model.arrays import FloatArray
from crs_py.precoding.compiled import kernel
from crs_py.precoding.direct.algebra import factorize
from crs_py.precoding.direct.derivatives import differentiate
from crs_py.precoding.direct.line_search import line_search, next_slack
from crs_py.precoding.direct.newton import Work, kkt_residual, newton_step
from crs_py.precoding.direct.program import (
    Point,
    Program,
    common_budget,
    copy_point,
    fill_rows,
    receive,
    water_level,
)
from crs_py.precoding.direct.subspace import Model, orthonormalize, whiten_gradients

_FIRST_GAP = 0.7  # sum_i s_i y_i, which is about the share of the rate that the barrier costs
_FIRST_SHIFT = 0.3  # of the Hessian's diagonal; it makes the Hessian positive definite and shortens steps
_ALLOWANCE = 0.3  # the merit may worsen by this share of the gap


@kernel
def climb(
    program: Program, point: Point, trial: Point, model: Model, work: Work, tol: float, trace: FloatArray
) -> tuple[int, float]:
    """Improve `point` from its P, in at most len(trace) steps. Returns their count and the KKT residual."""
    K, s, y = len(program.h), work.slacks, work.duals
    count = _enter(program, point, work)
    shift, progress, steps = _FIRST_SHIFT, 1.0, 0
    while True:
        gap = 0.0
        for i in range(4 * K + 2):
            work.stiffness[i] = y[i] / s[i]
            gap += y[i] * s[i]
        whiten_gradients(program, point, y, model)
        size = orthonormalize(program, point, model)
        differentiate(program, point, y, work.stiffness, model, size)
        residual, stationarity = kkt_residual(program, point, model, work, size)
        if residual <= tol or residual == inf or steps == len(trace):
            return steps, residual

        least_shift = max(0.1 * min(stationarity, 1.0), 1e-12)
        while not factorize(model.hessian, size, shift, K + 2, work.factor):
            shift = max(4 * shift, least_shift)
            if shift > 1e12:
                return steps, residual
        target = _next_gap(gap, stationarity, progress, tol)
        mu = target / count
        primal_fall, dual_fall = newton_step(program, point, model, work, size, mu)
        reach = 1 - min(0.02, max(target / gap, 1e-4))  # of the way to the nearest bound
        longest, dual_length = reach / max(primal_fall, reach), reach / max(dual_fall, reach)
        length = line_search(program, point, model, work, size, mu, longest, _ALLOWANCE * gap + 1e-14, trial)
        if length == 0:
            return steps, residual

        shift = max(6 * shift, least_shift) if length < longest else 0.4 * shift
        progress = min(length, dual_length)
        unit = point.linear[K + 1] / trial.linear[K + 1]  # the multipliers go with 1 / tau
        for i in range(4 * K + 2):
            if program.present[i]:
                s[i] = next_slack(program, trial, work, i, length)
                y[i] = max((y[i] + dual_length * work.dual_step[i]) * unit, 0.05 * mu / s[i])
        copy_point(trial, point)
        trace[steps] = point.linear[K + 1] / (1 + point.linear[K])
        steps += 1


@kernel
def _next_gap(gap: float, stationarity: float, progress: float, tol: float) -> float:
    """Superlinear after a full step, slower after a short one, and never far ahead of stationarity."""
    blocked = 1 - progress
    target = gap * max(min(0.05, sqrt(gap)), blocked * blocked * blocked)
    return min(max(target, min(gap, 0.5 * stationarity * stationarity), 0.1 * tol), _FIRST_GAP)


@kernel
def _enter(program: Program, point: Point, work: Work) -> int:
    """Choose C, v and tau well inside their bounds, and centred multipliers. Returns the number of rows."""
    K = len(program.h)
    receive(program, point)
    v = 0.05 if program.present[3 * K] else program.fixed_v
    level = water_level(program, point, v)
    while program.present[3 * K] and v < 1e30:
        higher = water_level(program, point, 2 * v)
        if not higher / (1 + 2 * v) > level / (1 + v):
            break
        v, level = 2 * v, higher
    spare = min(common_budget(program, point, v) / K, level)
    for k in range(K):
        share = 0.7 * max(level - point.efficiency[k], 0.0) + 0.1 * spare
        point.linear[k] = share if program.present[2 * K + k] else 0.0
    point.linear[K], point.linear[K + 1] = v, 0.8 * level
    fill_rows(program, point)
    count = 0
    for i in range(4 * K + 2):
        count += program.present[i]
    for i in range(4 * K + 2):
        work.slacks[i], work.duals[i] = 1.0, 0.0
        if program.present[i]:
            work.slacks[i] = max(point.rows[i], 0.3 * level) if i < 2 * K else point.rows[i]
            work.duals[i] = _FIRST_GAP / (count * work.slacks[i])
    return count
