"""Array types."""

import numpy as np
from numpy.typing import NDArray

ComplexArray = NDArray[np.complexfloating]
FloatArray = NDArray[np.floating]
BoolArray = NDArray[np.bool_]
