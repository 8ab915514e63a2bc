"""What each convex subproblem is built from: the last iterate, and coefficients scaled to be near 1."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from crs_py.model.arrays import ComplexArray, FloatArray
from crs_py.model.rates import sinrs
from crs_py.precoding.failure import SolverFailure
from crs_py.precoding.scaling import Scaled


class Point(NamedTuple):
    """An iterate of Algorithm 3. The slacks are (K,), and 0 where a user has no such stream."""

    t: float
    theta: float
    P: ComplexArray
    alpha: FloatArray
    alpha_c: FloatArray
    rho: FloatArray
    rho_c: FloatArray


class Tangents(NamedTuple):
    """Constraint (21) for the users that decode one kind of stream, each row times rho_n / |h^H p_n|^2:

    noise_scale^2 (interference + 1) <= 2 Re(signal_scale h^H p) - rho / rho_n
    """

    users: NDArray[np.intp]
    columns: NDArray[np.intp]  # of P, the stream that each decodes
    signal_scale: ComplexArray
    noise_scale: FloatArray
    alpha: FloatArray  # alpha^[n]
    rho: FloatArray  # rho^[n]
    least_ratio: FloatArray  # the floor on rho / rho_n


class Receivers(NamedTuple):
    """MMSE equalizers g and weights w = 1 / MMSE for the users that decode one kind of stream."""

    users: NDArray[np.intp]
    columns: NDArray[np.intp]
    equalizer: ComplexArray
    weight: FloatArray


def tangents(scaled: Scaled, point: Point) -> tuple[Tangents, Tangents]:
    """The private and the common rows of (21) at `point`."""
    received = scaled.H.conj().T @ point.P

    def rows(
        users: NDArray[np.intp], columns: NDArray[np.intp], alpha: FloatArray, rho: FloatArray
    ) -> Tangents:
        signal, rho = received[users, columns], rho[users]
        if not (signal.all() and rho.all()):
            raise SolverFailure("a stream has no signal left to linearise at")
        least_ratio = np.minimum(scaled.rho_floor[users] / rho, 1)  # the last iterate stays feasible
        return Tangents(
            users, columns, 1 / signal, np.sqrt(rho) / np.abs(signal), alpha[users], rho, least_ratio
        )

    return (
        rows(scaled.private, scaled.private + 1, point.alpha, point.rho),
        rows(scaled.common, 0 * scaled.common, point.alpha_c, point.rho_c),
    )


def receivers(scaled: Scaled, P: ComplexArray) -> tuple[Receivers, Receivers]:
    """The private and the common receivers at P: g = (h^H p)^* / (power received), w = 1 + SINR."""
    received = scaled.H.conj().T @ P
    sinr, common_sinr = sinrs(scaled.H, P)
    after_sic = (np.abs(received[:, 1:]) ** 2).sum(axis=1) + 1
    before_sic = after_sic + np.abs(received[:, 0]) ** 2
    k, j = scaled.private, scaled.common
    return (
        Receivers(k, k + 1, received[k, k + 1].conj() / after_sic[k], 1 + sinr[k]),
        Receivers(j, 0 * j, received[j, 0].conj() / before_sic[j], 1 + common_sinr[j]),
    )


def next_point(
    t: float,
    theta: float,
    P: ComplexArray,
    rows: tuple[Tangents, Tangents],
    alphas: Sequence[FloatArray],
    ratios: Sequence[FloatArray],
) -> Point:
    """The iterate for a solver's answer, given as alpha and rho / rho_n for the private and common rows."""
    slacks = np.zeros((4, P.shape[1] - 1))
    for kind, tangent in enumerate(rows):
        slacks[kind, tangent.users] = alphas[kind]
        slacks[2 + kind, tangent.users] = np.maximum(ratios[kind], tangent.least_ratio) * tangent.rho
    return Point(t, theta, P, *slacks)
