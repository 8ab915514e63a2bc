"""What every reader returns: numbers, text, cells and structs, as MATLAB has them."""

from collections.abc import Callable, Sequence
from math import prod
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from crs_py.files.wording import size
from crs_py.model.channel import MAX_ENTRIES
from crs_py.model.errors import InputError

Array: TypeAlias = NDArray[Any]
Shape: TypeAlias = tuple[int, ...]
MAX_BYTES = 17 * MAX_ENTRIES  # of one variable or one text file: room for the largest complex array
_MAX_AXES = 32


class Skipped(NamedTuple):
    """A value that was not read. It is an error only if somebody asks for it."""

    reason: str
    numeric: bool = False


# Numbers are float64 or complex128 arrays, text is a str array with no axes, and a cell is an object array
# of values. A struct is a dict, and a struct array is a cell of dicts.
Value: TypeAlias = "Array | Skipped | dict[str, Value]"

# Raises InputError for the shape of a numeric variable that is not worth loading.
ShapeCheck: TypeAlias = Callable[[Shape], object]


class Damaged(Exception):
    """The file breaks its format. The message gives the place."""


def screen(shape: Sequence[int], check: ShapeCheck | None = None) -> Skipped | None:
    """Judge a shape from a header, before anything is allocated for it."""
    if len(shape) > _MAX_AXES or any(length < 0 for length in shape):
        raise Damaged("an array has an impossible size")
    if prod(max(length, 1) for length in shape) > MAX_ENTRIES:
        return Skipped(f"{size(shape)} is past the limit of {MAX_ENTRIES:,} entries. Work in parts.", True)
    if check is not None and prod(shape) > 1:
        try:
            check(tuple(shape))
        except InputError as error:
            return Skipped(str(error), True)
    return None


def unsupported(kind: str) -> Skipped:
    return Skipped(f"it is {kind}, which is not read. Save a plain array (for text, 'single quotes').")


def numbers(real: ArrayLike, imaginary: ArrayLike | None = None) -> Array:
    if imaginary is None:
        return np.asarray(real, dtype=complex if np.iscomplexobj(real) else float)
    values = np.array(real, dtype=complex)
    values.imag = imaginary  # 1j * inf would spoil the real part
    return values


def cell(items: Sequence[Value], shape: Shape | None = None) -> Array:
    """`items` run down the columns."""
    values = np.empty(len(items), dtype=object)
    for index, item in enumerate(items):
        values[index] = item
    return values if shape is None else values.reshape(shape, order="F")


def text(rows: Sequence[str]) -> Array:
    """One text, or a cell for the rows of a character matrix."""
    if len(rows) > 1:
        return cell([np.array(row.rstrip()) for row in rows])
    return np.array(rows[0] if rows else "")


def characters(codes: Array) -> Array:
    """A matrix of character codes as text."""
    rows = codes.reshape(len(codes), -1).astype("<u4") if codes.size else codes.ravel()
    return text([row.tobytes().decode("utf-32-le", "replace") for row in rows])


def struct_array(fields: dict[str, Value], shape: Shape) -> Value:
    """From one cell for each field."""
    columns = {}
    for name, values in fields.items():
        if not isinstance(values, np.ndarray) or not is_cell(values) or values.size != prod(shape):
            raise Damaged("the fields of a struct array differ in size")
        columns[name] = entries(values)
    if not columns:
        return {}
    return cell([dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)], shape)


def dense(shape: Shape, rows: Array, columns: Array, values: Array) -> Array:
    """A sparse matrix in full. Indices count from 0."""
    if len(shape) != 2 or any(
        ((i < 0) | (i >= n)).any() for i, n in zip((rows, columns), shape, strict=True)
    ):
        raise Damaged("a sparse matrix has an entry outside its size")
    matrix = np.zeros(shape, dtype=values.dtype)
    matrix[rows.astype(int), columns.astype(int)] = values
    return matrix


def column_indices(starts: Array, stored: int) -> Array:
    """The column of each entry of a sparse matrix, from where each column starts."""
    counts: Array = np.diff(starts.astype(np.int64))
    if not len(starts) or starts[0] != 0 or (counts < 0).any() or starts[-1] > stored:
        raise Damaged("a sparse matrix has impossible columns")
    return np.repeat(np.arange(len(counts)), counts)


def is_cell(value: Array) -> bool:
    return value.dtype.kind == "O"


def is_numeric(value: Array) -> bool:
    return value.dtype.kind in "fc"


def entries(values: Array) -> list[Any]:
    """The contents of a cell in MATLAB's order, c{1}, c{2}, ..."""
    return list(values.ravel(order="F"))
