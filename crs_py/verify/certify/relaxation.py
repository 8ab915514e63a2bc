"""Inequalities that every design with its point in a box meets, and that are linear in powers and point."""

from math import log
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from crs_py.model.arrays import FloatArray
from crs_py.verify.certify.boxes import MARGIN, Boxes, Space

# Where the tangent of exp touches, as a share of a box's range. More tangents cost more than they save.
_TOUCH = 0.3


class Tie(NamedTuple):
    """Keeps only the designs up to `rate`, in bit/s/Hz, in which `relay` receives exactly R_c."""

    relay: int
    rate: float


class Rows(NamedTuple):
    """sum_j weights[i, j] q[users[i], j] >= offsets[i] + slopes[i] @ x for each row i of each box.

    q[k, j] = |h_k^H p_j|^2 is the power of stream j at user k, the common stream first.
    """

    users: NDArray[np.intp]  # (rows,)
    weights: FloatArray  # (boxes, rows, K + 1)
    offsets: FloatArray  # (boxes, rows)
    slopes: FloatArray  # (boxes, rows, K + 1)

    def sizes(self, boxes: Boxes) -> FloatArray:
        """(boxes, rows): the summed sizes of the terms on the right."""
        sizes: FloatArray = np.abs(self.offsets) + (np.abs(self.slopes) * boxes.high[:, None]).sum(axis=-1)
        return sizes


def relax(space: Space, boxes: Boxes, tie: Tie | None = None) -> Rows:
    """The rows of the boxes: K on the point alone, K private ones, 2 K common ones, and one for a tie."""
    K = space.problem.users
    linear = Rows(
        np.arange(K),
        np.zeros((boxes.size, K, K + 1)),
        np.broadcast_to(space.private_offsets, (boxes.size, K)),
        np.broadcast_to(space.private_slopes, (boxes.size, K, K + 1)),
    )
    groups = [linear, _private(boxes), *_common(space, boxes)]
    if tie is not None:
        groups.append(_tied(boxes, tie))
    users, weights, offsets, slopes = zip(*groups, strict=True)
    return Rows(np.concatenate(users), np.hstack(weights), np.hstack(offsets), np.hstack(slopes))


def looseness(space: Space, boxes: Boxes, rows: Rows, multipliers: FloatArray, q: FloatArray) -> FloatArray:
    """(boxes, K + 1): about how much power the rows give away for each unit of width along each axis.

    It only steers the branching. q, (boxes, K, K + 1), is what the relaxation's solution delivers.
    """
    K = space.problem.users
    low, width, slopes = boxes.low[:, :K], boxes.high - boxes.low, np.abs(space.demand_slopes)
    J = q[..., 1:].sum(axis=-1)
    interference = J - q.diagonal(1, 1, 2)
    private = multipliers[:, K : 2 * K] * np.exp(low) * (interference + np.minimum(width[:, :K], 1) / 4)
    excess = np.maximum(J - np.expm1(low), 0) + np.exp(low) * np.minimum(width @ slopes.T, 1) / 4
    common = multipliers[:, 2 * K : 3 * K] + multipliers[:, 3 * K : 4 * K]
    loose: FloatArray = (common * (1 - rows.weights[:, 2 * K : 3 * K, 1]) * excess) @ slopes
    loose[:, :K] += private
    for row in range(4 * K, len(rows.users)):
        relay = rows.users[row]
        loose += np.outer(
            multipliers[:, row] * (1 + rows.weights[:, row, 1]) * (1 + J[:, relay]), slopes[relay]
        )
    return loose


def _private(boxes: Boxes) -> Rows:
    """signal >= sinr (1 + interference) >= sinr + least_sinr * interference, with sinr = exp(a) - 1."""
    low, high = boxes.low[:, :-1], boxes.high[:, :-1]
    K = low.shape[1]
    weights = np.where(np.eye(K, K + 1, 1, dtype=bool), 1.0, -np.expm1(low)[..., None])
    weights[..., 0] = 0
    a = low + _TOUCH * (high - low)
    offsets = np.expm1(a) - np.exp(a) * a * (1 + MARGIN)
    return Rows(np.arange(K), weights, offsets, np.exp(a)[..., None] * np.eye(K, K + 1))


def _common(space: Space, boxes: Boxes) -> tuple[Rows, Rows]:
    """signal >= g (1 + J), with J the power of all private streams and g at least 0 and exp(c) - 1.

    The product is replaced by way of (g - least_g) (J - least_J) >= 0; J is at least the private SINR.
    One row then takes g >= least_g, and the other a tangent.
    """
    users = np.arange(space.problem.users)
    least = space.least_demands(boxes)
    least_g, least_J = np.expm1(least), np.expm1(boxes.low[:, :-1])
    weights = np.where(np.arange(len(users) + 1) == 0, 1.0, -least_g[..., None])

    most = space.demand + boxes.centre @ space.demand_slopes.T + boxes.half @ np.abs(space.demand_slopes.T)
    c = least + _TOUCH * np.maximum(np.minimum(most, space.capacities) - least, 0)
    slope = (1 + least_J) * np.exp(c)
    gained = (1 + least_J) * np.expm1(c) + slope * space.demand
    lost = slope * c + least_J * least_g
    offsets = gained * (1 - MARGIN) - lost * (1 + MARGIN)
    return (
        Rows(users, weights, least_g, np.zeros_like(weights)),
        Rows(users, weights, offsets, slope[..., None] * space.demand_slopes),
    )


def _tied(boxes: Boxes, tie: Tie) -> Rows:
    """signal <= most_g (1 + J): the split spends all of R_c, so R_c is at most what the users lack."""
    needed = tie.rate * log(2) * (1 + boxes.high[:, -1:]) * (1 + MARGIN)
    most_g = np.expm1(np.maximum(needed - boxes.low[:, :-1], 0).sum(axis=1, keepdims=True))
    weights = np.where(np.arange(boxes.low.shape[1]) == 0, -1.0, most_g[..., None])
    return Rows(np.array([tie.relay]), weights, -most_g, np.zeros_like(weights))
