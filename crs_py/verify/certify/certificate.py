"""The check on which the proof rests. It takes any multipliers, and trusts nothing about their source."""

from math import sqrt
from typing import NamedTuple

import numpy as np

from crs_py.model.arrays import BoolArray, ComplexArray, FloatArray
from crs_py.model.problem import Problem
from crs_py.verify.certify.boxes import MARGIN, Boxes
from crs_py.verify.certify.relaxation import Rows


class Span(NamedTuple):
    """The channels in their own span: sqrt(Pt) h_k = sqrt(gains[k]) basis @ directions[:, k]."""

    basis: ComplexArray  # (Nt, n), n = min(Nt, K)
    directions: ComplexArray  # (n, K), of length 1, or 0 for a user with no direct channel
    gains: FloatArray  # (K,)


def span_of(problem: Problem) -> Span:
    H = sqrt(problem.power) * problem.H
    lengths = np.linalg.norm(H, axis=0)
    basis, directions = np.linalg.qr(H / np.where(lengths > 0, lengths, 1))
    return Span(basis, np.ascontiguousarray(directions), lengths**2)


def cut(span: Span, boxes: Boxes, rows: Rows, multipliers: FloatArray) -> tuple[Boxes, BoolArray]:
    """Shrink each box by the sum of its rows, weighted by `multipliers`, (boxes, rows). See `Boxes.shrink`.

    The right sides cannot add up to more than the left sides can, which is one linear inequality in x.
    """
    usable = (multipliers > 0) & (multipliers < 1e150)  # NaN is neither
    v = np.where(usable, multipliers, 0.0)
    offsets = (v * (rows.offsets - MARGIN * rows.sizes(boxes))).sum(axis=1) - ceiling(span, rows, v)
    return boxes.shrink(offsets[:, None], v[:, None] @ rows.slopes)


def ceiling(span: Span, rows: Rows, v: FloatArray) -> FloatArray:
    """(boxes,): the most that the left sides, weighted by v, add up to within the power limit; or NaN.

    They add up to sum_j p_j^H B_j p_j with Hermitian B_j: at most the largest eigenvalue of any B_j, or 0.
    """
    weights = (v * span.gains[rows.users])[..., None] * rows.weights
    directions = span.directions[:, rows.users]
    B = np.tensordot(weights, np.einsum("ai,bi->iab", directions, directions.conj()), axes=(1, 0))
    finite = np.isfinite(B).all(axis=(1, 2, 3))
    B[~finite] = 0
    largest = np.linalg.eigvalsh(B)[..., -1] + MARGIN * np.abs(weights).sum(axis=1)
    return np.where(finite, np.maximum(largest.max(axis=1), 0), np.nan)
