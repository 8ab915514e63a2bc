"""The one evaluator: the rates of Section II from precoders and theta. All rates are in bit/s/Hz."""

from math import inf, log
from typing import NamedTuple

import numpy as np

from crs_py.model.arrays import BoolArray, ComplexArray, FloatArray
from crs_py.model.problem import Problem


class Rates(NamedTuple):
    """What one design achieves. Arrays have one entry for each user."""

    rate: float  # min_k R_k,tot
    user_rates: FloatArray  # R_k,tot = R_k + C_k
    common_split: FloatArray  # the C_k that maximize the minimum
    private_rates: FloatArray  # R_k, equation (4)
    direct_common_rates: FloatArray  # R_ck^[1], equations (3) and (7)
    common_rates: FloatArray  # R_ck^[1] + R_ck^[2]; their minimum is R_c, equation (9)


def evaluate(problem: Problem, P: ComplexArray, theta: float) -> Rates:
    """Score the precoders P, (Nt, K + 1) with the common one first, at the time share theta.

    It scores what it is given: keeping to the power limit is the caller's part.
    """
    sinr, common_sinr = sinrs(problem.H, P)
    private = np.log1p(sinr) * (theta / log(2))
    direct = np.log1p(common_sinr) * (theta / log(2))
    common = direct + (1 - theta) * problem.relayed
    split = water_fill(private, float(common.min()), problem.shares)
    totals = private + split
    return Rates(float(totals.min()), totals, split, private, direct, common)


def sinrs(H: ComplexArray, P: ComplexArray) -> tuple[FloatArray, FloatArray]:
    """The private and the common SINR of each user, each (K,).

    private_k = |h_k^H p_k|^2 / (sum_{j != k} |h_k^H p_j|^2 + 1)
    common_k  = |h_k^H p_c|^2 / (sum_j |h_k^H p_j|^2 + 1)
    """
    gains = np.abs(H.conj().T @ P) ** 2
    own = gains.diagonal(1).copy()
    gains.flat[1 :: gains.shape[1] + 1] = 0  # subtracting `own` from the sum would cancel digits
    interference = gains[:, 1:].sum(axis=1) + 1
    return own / interference, gains[:, 0] / (interference + own)


def water_fill(private_rates: FloatArray, common_rate: float, shares: BoolArray) -> FloatArray:
    """C_k = max(level - R_k, 0) for the users that share, at the level that spends all of R_c."""
    level, volume = inf, common_rate
    for count, floor in enumerate(sorted(private_rates[shares].tolist()), start=1):
        if floor >= level:
            break
        volume += floor
        level = volume / count
    if level == inf:
        return np.zeros_like(private_rates)
    split: FloatArray = np.maximum(level - private_rates, 0.0) * shares
    return split
