"""How far to follow the Newton step."""

from math import inf, log, sqrt

from crs_py.precoding.compiled import kernel
from crs_py.precoding.direct.algebra import add_scaled, inner, rescale, substitute
from crs_py.precoding.direct.newton import Work, combine
from crs_py.precoding.direct.program import Point, Program, fill_rows, receive
from crs_py.precoding.direct.subspace import Model, expand

_HALVINGS = 30
_PENALTY = 1.5  # the price of a row's shortfall, over its multiplier


@kernel
def line_search(
    program: Program,
    point: Point,
    model: Model,
    work: Work,
    size: int,
    mu: float,
    length: float,
    allowance: float,
    trial: Point,
) -> float:
    """Halve `length` until the merit worsens by at most `allowance`, at `trial`. Returns it, or 0.

    Each length gets a second try, with a correction for what the rate rows' curvature took away.
    """
    K = len(program.h)
    for _ in range(_HALVINGS):
        for i in range(size):
            work.move[i] = length * work.step[i]
        for attempt in range(2):
            expand(program, model, work.move, size, work.change)
            if not advance(program, point, work, trial):
                break
            if _loss(program, point, trial, work, length, mu) <= allowance:
                return length
            if attempt == 1:
                break
            for i in range(4 * K + 2):
                work.forces[i] = 0.0
                if i < 2 * K and program.present[i]:
                    promised = point.rows[i] + length * (work.slack_step[i] + work.slacks[i] - point.rows[i])
                    work.forces[i] = work.stiffness[i] * (promised - trial.rows[i])
            combine(program, model, work.forces, size, work.correction)
            substitute(work.factor, size, work.correction)
            add_scaled(work.move, 1.0, work.correction, size)
        length /= 2
    return 0.0


@kernel
def advance(program: Program, point: Point, work: Work, trial: Point) -> bool:
    """Move along a curve on which each stream's power, not its amplitude, is linear. False if out of bounds.

    At low SNR the rates are linear in the powers, and at high SNR scaling a beam keeps its nulls.
    """
    K, n = program.h.shape
    for i in range(K + 2):
        trial.linear[i] = point.linear[i] + work.move[i]
        if (i > K or program.present[2 * K + i]) and not trial.linear[i] > 0:
            return False
    for j in range(K + 1):
        if not program.present[3 * K + 1 + j]:
            continue
        p, d, new, power = point.P[j], work.change[j], trial.P[j], point.rows[3 * K + 1 + j]
        along = inner(p, d) if j == 0 else point.received[j - 1, j].conjugate() * inner(program.h[j - 1], d)
        along *= 1 / power
        growth = 1 + 2 * along.real
        if not growth > 0:
            return False
        turn = 1 / max(growth, 1.0)  # a stream that grows much would turn too far
        for i in range(n):
            new[i] = p[i] + (d[i] - along * p[i]) * turn
        rescale(new, sqrt(growth * power / inner(new, new).real if j == 0 else growth))
    receive(program, trial)
    fill_rows(program, trial)
    return True


@kernel
def next_slack(program: Program, trial: Point, work: Work, row: int, length: float) -> float:
    """The row's value, or for a rate row that fell short, what the step promised."""
    promised = work.slacks[row] + length * work.slack_step[row] if row < 2 * len(program.h) else -inf
    return float(max(trial.rows[row], promised))


@kernel
def _loss(program: Program, point: Point, trial: Point, work: Work, length: float, mu: float) -> float:
    """The change of -objective - mu sum ln s_i + sum penalty_i (s_i - row_i)."""
    K = len(program.h)
    loss = log(point.linear[K + 1] * (1 + trial.linear[K]) / (trial.linear[K + 1] * (1 + point.linear[K])))
    product = 1.0  # spares most logarithms
    for i in range(4 * K + 2):
        if program.present[i]:
            slack = next_slack(program, trial, work, i, length)
            shortfall = (slack - trial.rows[i]) - (work.slacks[i] - point.rows[i])
            loss += _PENALTY * max(work.duals[i] + work.dual_step[i], 0.0) * shortfall
            product *= slack / work.slacks[i]
            if not 1e-100 < product < 1e100:
                loss, product = loss - mu * log(product), 1.0
    return loss - mu * log(product)
