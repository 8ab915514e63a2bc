"""The PICOS variables of one problem. P is one real vector: each stream's real, then imaginary part."""

from typing import Any

import numpy as np
import picos
from numpy.typing import NDArray

from crs_py.model.arrays import ComplexArray
from crs_py.precoding.engines.picos_solver import values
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

        self.C: list[Any] = [0] * problem.users
        self.common_rate, self.nonnegative_shares = None, []
        if problem.has_common:
            c = picos.RealVariable("c", len(scaled.sharing))
            self.common_rate, self.nonnegative_shares = picos.sum(c), [c >= 0]
            for place, k in enumerate(scaled.sharing):
                self.C[k] = c[place]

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

    def relayed(self, k: int, theta: Any) -> Any:
        """R_c,k^[2] of equation (8); 0 in group 1."""
        efficiency = float(self._scaled.problem.relayed[k])
        return (1 - theta) * efficiency if efficiency else 0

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
        self.alphas: Any = picos.RealVariable(f"alpha{suffix}", len(users)) if len(users) else None
        self.ratios: Any = picos.RealVariable(f"rho{suffix}/rho_n", len(users)) if len(users) else None
        self.alpha, self.ratio, self._signal, self._interference = {}, {}, {}, {}
        for place, (k, column) in enumerate(zip(users.tolist(), columns.tolist(), strict=True)):
            self.alpha[k], self.ratio[k] = self.alphas[place], self.ratios[place]
            self._signal[k] = received[k, [column]]
            self._interference[k] = received[k, [j for j in scaled.private + 1 if j != column]]

    def signal(self, k: int, scale: complex) -> Any:
        """The real and the imaginary part of `scale` h_k^H p, for the stream that user k decodes."""
        return self._parts(scale * self._signal[k])

    def interference(self, k: int, scale: float) -> Any:
        """A vector whose squared norm is `scale`^2 times the power of the other private streams at user k."""
        return self._parts(scale * self._interference[k])

    def _parts(self, rows: ComplexArray) -> Any:
        matrix = np.concatenate([rows.real, rows.imag]) if len(rows) else np.zeros((1, len(self._p)))
        return picos.Constant(matrix) * self._p
