"""The type names that Octave's text, binary and HDF5 formats share."""

import re
from math import floor, isfinite

import numpy as np

from crs_py.files.formats import tree
from crs_py.files.formats.tree import Array, Skipped

_NUMERIC = re.compile(r"bool|null_matrix|(float )?(complex )?(scalar|matrix)|(bool|u?int\d+) (scalar|matrix)")


def is_numeric_type(kind: str) -> bool:
    """True for scalars and full matrices."""
    return _NUMERIC.fullmatch(kind) is not None


def is_text_type(kind: str) -> bool:
    return kind in ("string", "sq_string", "null_string", "null_sq_string")


def octave_range(base: float, limit: float, step: float) -> Array | Skipped:
    """base:step:limit, which Octave saves unexpanded. With a step of 0, `limit` is the length."""
    steps = (limit - base) / step * (1 + 1e-15) if step else limit - 1
    if not isfinite(steps * 2):
        return tree.unsupported("an endless range")
    shape = (1, max(floor(steps) + 1, 0))
    return tree.screen(shape) or (base + step * np.arange(shape[1], dtype=float)).reshape(shape)


def diagonal(shape: tuple[int, int], values: Array) -> Array:
    return tree.dense(shape, np.arange(len(values)), np.arange(len(values)), values)
