"""The logarithm in second-order cones, since PICOS cannot give CVXOPT both those and exponential ones.

ln x = 2 ln z with z = sqrt(x), and ln z is the integral over s in [0, 1] of (z - 1) / (1 + s (z - 1)).
Gauss-Legendre quadrature turns that into a sum of concave fractions, each one rotated cone
(Fawzi, Saunderson and Parrilo, "Semidefinite approximations of the matrix logarithm", 2019).
"""

import numpy as np
import picos

from crs_py.precoding.engines.picos_solver import squares_below

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)
NODES, WEIGHTS = ((_NODES + 1) / 2).tolist(), (_WEIGHTS / 2).tolist()


class Logarithm:
    """Vectors `argument` and `value`, and the `cones` that hold value <= ln(argument) entry by entry."""

    def __init__(self, name: str, size: int) -> None:
        self.argument = picos.RealVariable(f"x[{name}]", size)
        root = picos.RealVariable(f"z[{name}]", size)
        fractions = picos.RealVariable(f"y[{name}]", (size, len(NODES)))
        self.value = fractions * picos.Constant([2 * weight for weight in WEIGHTS])
        self.cones = []
        for i in range(size):
            z = root[i]
            self.cones.append(squares_below(z, self.argument[i]))
            for j, s in enumerate(NODES):
                y = fractions[i, j]  # y <= (z - 1) / (1 + s (z - 1))
                self.cones.append(squares_below(s**0.5 * y, z - 1 - y, 1 - s * y))
