"""The PICOS variables of one problem. P is one real vector: each stream's real, then imaginary part.

Each PICOS operator takes about 0.2 ms, so expressions that stay the same from step to step are kept here.
"""

from typing import Any

import numpy as np
import picos
from numpy.typing import NDArray

from crs_py.model.arrays import ComplexArray
from crs_py.precoding.engines.picos_solver import affine, values
from crs_py.precoding.scaling import Scaled


class Variables:
    """t, theta, c and P, and the slacks of the private streams and of the common stream."""

    def __init__(self, scaled: Scaled) -> None:
        self._scaled = scaled
        problem, antennas, streams = scaled.problem, len(scaled.H), len(scaled.streams)
        self.users = range(problem.users)
        self.decoders = self.users if problem.has_common else range(0)
        self.t = picos.RealVariable("t")
        self.theta = picos.RealVariable("theta")
        self.theta_bounds = [self.theta >= 0, self.theta <= 1]

        self.t_minus_C: list[Any] = [self.t] * problem.users
        self._common_rate: Any = None
        self.nonnegative_shares = []
        if problem.has_common:
            c = picos.RealVariable("c", len(scaled.sharing))
            self._common_rate, self.nonnegative_shares = picos.sum(c), [c >= 0]
            for place, k in enumerate(scaled.sharing):
                self.t_minus_C[k] = self.t - c[place]
        self._unrelayed: dict[tuple[int, float | None], Any] = {}

        self._p = picos.RealVariable("P", 2 * antennas * streams)
        self.power_limit = abs(self._p) <= 1
        # P = self._entries @ p, and h_k^H p_j = received[k, j] @ p
        self._entries: Any = np.zeros((antennas, problem.users + 1, len(self._p)), dtype=complex)
        parts = np.eye(len(self._p)).reshape(streams, 2, antennas, -1)
        self._entries[:, scaled.streams] = (parts[:, 0] + 1j * parts[:, 1]).transpose(1, 0, 2)
        received = np.tensordot(scaled.H.conj().T, self._entries, axes=1)
        self.private = Stream("", scaled.private, scaled.private + 1, scaled, received, self._p)
        self.common = Stream("_c", scaled.common, 0 * scaled.common, scaled, received, self._p)
        self.kinds = self.private, self.common

    def unrelayed(self, k: int, theta: Any) -> Any:
        """sum(C) - R_c,k^[2], the part of the common rate that user k must get in the direct phase."""
        key = k, None if theta is self.theta else theta
        if key not in self._unrelayed:
            efficiency = float(self._scaled.problem.relayed[k])  # equation (8)
            self._unrelayed[key] = self._common_rate - ((1 - theta) * efficiency if efficiency else 0)
        return self._unrelayed[key]

    def precoders(self) -> ComplexArray:
        P: ComplexArray = self._entries @ values(self._p)
        return P


class Stream:
    """The slacks alpha and rho / rho_n for one kind of stream, and what each of its users receives."""

    def __init__(
        self,
        suffix: str,
        users: NDArray[np.intp],
        columns: NDArray[np.intp],
        scaled: Scaled,
        received: ComplexArray,
        p: Any,
    ) -> None:
        self.name, self._p = f"rho{suffix}", p
        self.alphas = _vector(f"alpha{suffix}", len(users))
        self.ratios = _vector(f"rho{suffix}/rho_n", len(users))
        self.alpha: dict[int, Any] = {}
        self.ratio, self._signal, self._interference = {}, {}, {}
        self._halves: dict[int, tuple[Any, Any]] = {}
        for place, (k, column) in enumerate(zip(users.tolist(), columns.tolist(), strict=True)):
            self.alpha[k], self.ratio[k] = self.alphas[place], self.ratios[place]
            self._signal[k] = received[k, [column]]
            self._interference[k] = received[k, [j for j in scaled.private + 1 if j != column]]

    def mean_and_half_gap(self, k: int, theta: Any) -> tuple[Any, Any]:
        """(theta + alpha_k) / 2 and (theta - alpha_k) / 2, for the variable theta."""
        if k not in self._halves:
            self._halves[k] = (theta + self.alpha[k]) / 2, (theta - self.alpha[k]) / 2
        return self._halves[k]

    def real_signal(self, k: int, scale: complex) -> Any:
        """The real part of `signal`."""
        return affine(None, ((scale * self._signal[k]).real, self._p))

    def signal(self, k: int, scale: complex) -> Any:
        """The real and the imaginary part of `scale` h_k^H p, for the stream that user k decodes."""
        return self._parts(scale * self._signal[k])

    def interference(self, k: int, scale: float) -> Any:
        """A vector whose squared norm is `scale`^2 times the power of the other private streams at user k."""
        return self._parts(scale * self._interference[k])

    def _parts(self, rows: ComplexArray) -> Any:
        matrix = np.concatenate([rows.real, rows.imag]) if len(rows) else np.zeros((1, len(self._p)))
        return affine(None, (matrix, self._p))


def _vector(name: str, size: int) -> Any:
    """PICOS has no empty variables."""
    return picos.RealVariable(name, size) if size else None
