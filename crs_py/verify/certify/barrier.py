"""Solving the relaxations of a batch of boxes: scaling for central_path.py, and reading its answer."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from crs_py.model.arrays import ComplexArray, FloatArray
from crs_py.precoding.compiled import compiled
from crs_py.verify.certify.boxes import Boxes
from crs_py.verify.certify.central_path import solve_all
from crs_py.verify.certify.certificate import Span
from crs_py.verify.certify.relaxation import Rows


class Relaxed(NamedTuple):
    """Near-optimal points of the relaxations."""

    multipliers: FloatArray  # (boxes, rows)
    points: FloatArray  # (boxes, K + 1)
    covariances: ComplexArray  # (boxes, K + 1, n, n), in the span, for a power limit of 1
    received: FloatArray  # (boxes, K, K + 1), the q of `Rows`


@cache
def prepare() -> Callable[..., None]:
    """Compile the solver, or load it from the cache."""
    signature = (
        "void(c16[:, ::1], intp[::1], f8[:, :, ::1], f8[:, ::1], f8[:, :, ::1], "
        "f8[:, ::1], f8[:, ::1], c16[:, :, :, ::1])"
    )
    return compiled(solve_all, signature, "the global bound")


def solve(span: Span, boxes: Boxes, rows: Rows) -> Relaxed:
    centre, half = boxes.centre, boxes.half
    W = rows.weights * span.gains[rows.users, None]
    b = rows.offsets + (rows.slopes * centre[:, None]).sum(axis=-1)
    A = rows.slopes * half[:, None]
    # A row that is 0 >= 0 up to round-off would let its multiplier grow without end.
    b -= 1e-10 * rows.sizes(boxes)
    scales = np.maximum(W.max(axis=-1), np.abs(b) + np.abs(A).sum(axis=-1))
    b[scales == 0], scales[scales == 0] = -1, 1

    n = len(span.directions)
    v, x = np.full(b.shape, 0.5 / b.shape[1]), np.zeros(centre.shape)
    Q = np.zeros((*centre.shape, n, n), dtype=complex)
    W, b, A = (
        np.ascontiguousarray(part) for part in (W / scales[..., None], b / scales, A / scales[..., None])
    )
    prepare()(span.directions, rows.users, W, b, A, v, x, Q)
    projectors = np.einsum("ak,bk,k->abk", span.directions.conj(), span.directions, span.gains)
    received = np.maximum(np.tensordot(Q, projectors).real, 0).swapaxes(1, 2)
    return Relaxed(v / scales, centre + half * x, Q, received)
