"""The settings of stage 2."""

from math import inf
from typing import NamedTuple

from crs_py.model.errors import InputError, check_choice, check_integer, check_real

METHODS = ("sca", "wmmse", "direct")
ENGINES = ("picos", "clarabel")
STARTS = ("mrt-svd", "zf-svd", "zf-e")
MAX_STARTS = 10_000


class Options(NamedTuple):
    """As the keywords of `solve`. None stands for the method's own default."""

    method: str = "sca"
    engine: str = "picos"
    starts: int | None = None
    tol: float | None = None
    seed: int = 0
    start: str = "mrt-svd"
    beta: float = 0.5
    first_theta: float = 0.8
    theta_step: float = 0.1
    max_iterations: int | None = None

    def checked(self) -> "Options":
        """These options as plain Python values, or an InputError."""
        beta = check_real("beta", self.beta, 0, 1)
        if beta in (0, 1):
            raise InputError("beta must lie strictly between 0 and 1: a stream that starts at 0 stays there.")
        limit = self.max_iterations
        return Options(
            check_choice("method", self.method, METHODS),
            check_choice("engine", self.engine, ENGINES),
            None if self.starts is None else check_integer("starts", self.starts, 1, MAX_STARTS),
            None if self.tol is None else check_real("tol", self.tol, 0, inf, above=True),
            check_integer("seed", self.seed, 0),
            check_choice("start", self.start, STARTS),
            beta,
            check_real("first_theta", self.first_theta, 0, 1, above=True),
            check_real("theta_step", self.theta_step, 1e-3, 1),
            None if limit is None else check_integer("max_iterations", limit, 1),
        )
