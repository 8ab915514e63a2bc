"""The conic solvers behind SCA and WMMSE. Nothing outside this package imports a solver."""

from importlib import import_module
from typing import Protocol, cast

from crs_py.model.arrays import ComplexArray
from crs_py.precoding.scaling import Scaled
from crs_py.precoding.surrogates import Point


class Subproblems(Protocol):
    """The convex subproblems of one scaled problem. Both methods raise SolverFailure."""

    def sca_step(self, point: Point) -> Point:
        """Solve problem (22) built at `point`."""

    def wmmse_step(self, P: ComplexArray, theta: float) -> tuple[float, ComplexArray]:
        """The best t and precoders for the MMSE receivers and weights at P."""


def subproblems(engine: str, scaled: Scaled) -> Subproblems:
    return cast(Subproblems, import_module(f"{__name__}.{engine}_subproblems").Subproblems(scaled))
