"""A problem in the units and the space that the solvers work in."""

import numpy as np

from crs_py.model.arrays import ComplexArray, FloatArray
from crs_py.model.problem import Problem

# The paper has no lower bound on rho, but a rho of 0 or less voids the next linearisation.
RHO_FLOOR = 1e-6
# A weak user's floor shrinks so that holding it takes no more than this share of the power.
_FLOOR_POWER = 1e-4


class Scaled:
    """The problem with Pt = 1, in the span of H, and with only the streams that exist.

    SINRs are unchanged: H grows by sqrt(Pt) as P shrinks, and power outside the span reaches nobody.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._amplitude = problem.power**0.5
        H = problem.H * self._amplitude
        self._basis = None
        if len(H) > problem.users:
            self._basis, H = np.linalg.qr(H)
        self.H: ComplexArray = H
        direct = problem.H.any(axis=0)
        self.private = np.flatnonzero(direct & problem.private)  # users that decode a private stream
        self.common = np.flatnonzero(direct & problem.has_common)  # users that hear the common stream
        self.sharing = np.flatnonzero(problem.shares)  # users with a variable C_k
        # The columns of P that are variables.
        self.streams = np.concatenate([[0], self.private + 1]) if problem.has_common else self.private + 1
        self.rho_floor: FloatArray = np.minimum(RHO_FLOOR, _FLOOR_POWER * (np.abs(H) ** 2).sum(axis=0))

    def shrink(self, P: ComplexArray) -> ComplexArray:
        """Precoders in the solvers' units."""
        small: ComplexArray = (P if self._basis is None else self._basis.conj().T @ P) / self._amplitude
        return small

    def restore(self, P: ComplexArray) -> ComplexArray:
        """Precoders in the caller's units."""
        full: ComplexArray = (P if self._basis is None else self._basis @ P) * self._amplitude
        return full
