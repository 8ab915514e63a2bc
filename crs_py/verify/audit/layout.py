"""Cutting a group's arrays into single results, in each way that their sizes allow."""

from collections.abc import Iterator
from itertools import islice, permutations, product

import numpy as np

from crs_py.files.formats import tree
from crs_py.files.formats.tree import Array, Shape
from crs_py.files.wording import counted, size
from crs_py.model.errors import InputError
from crs_py.verify.audit.names import ITERATES, Group

_MATRICES = ("H", "G", "P")
_VECTORS = ("relays", "common_split", "user_rates", "trace")
_NEVER_SHARED = ("rate", "common_split", "user_rates", "trace", *ITERATES)
_DISPENSABLE = ("trace", "status", "message", "method", "name", *ITERATES)
_MAX_READINGS = 512


class Reading:
    """One way to cut a group. Results are numbered down the columns, as MATLAB's linear index."""

    def __init__(self, grid: Shape, columns: dict[str, Array], notes: list[str]) -> None:
        self.grid, self.notes, self._columns = grid, notes, columns
        self.count = int(np.prod(grid))

    def position(self, index: int) -> Shape:
        return tuple(map(int, np.unravel_index(index, self.grid, order="F"))) if self.grid else ()

    def record(self, index: int) -> dict[str, Array]:
        return {name: column[self.position(index)] for name, column in self._columns.items()}


def readings(group: Group) -> list[Reading]:
    """The usual reading first. There are several only where two sizes happen to be equal."""
    found: list[Reading] = []
    errors = []
    for precoders in _cuts("P", group.values["P"]):
        try:
            found += islice(_readings(group, precoders), _MAX_READINGS)
        except InputError as error:
            errors.append(error)
    if not found:
        raise errors[0]
    return found


def _readings(group: Group, precoders: Array) -> Iterator[Reading]:
    grid, notes = precoders.shape, [*group.notes]
    if not precoders.size:
        raise InputError("P is empty.")
    choices = {"P": [precoders]}
    for name, value in group.values.items():
        if name == "P":
            continue
        cuts = [_whole(value)] if name in ITERATES and not grid else _cuts(name, value)
        if name in _NEVER_SHARED and value.size:
            cuts = [cut for cut in cuts if cut.size == precoders.size]
        if spread := [column for cut in cuts for column in _spread(cut, grid)]:
            choices[name] = spread
            continue
        misfit = (
            f"{name} is {size(value.shape)}, which does not fit the {counted(precoders.size, 'result')} "
            f"in P ({size(group.values['P'].shape)})."
        )
        if name not in _DISPENSABLE:
            raise InputError(misfit)
        notes.append(f"{misfit} It is left out.")
    for columns in product(*choices.values()):
        yield Reading(grid, dict(zip(choices, columns, strict=True)), notes)


def _cuts(name: str, value: Array) -> list[Array]:
    """Cells, without axes of length 1, whose entries could each be one result's value."""
    if tree.is_cell(value) and (value.size or name == "P"):
        return [value.squeeze()]
    if not tree.is_numeric(value) or not value.size or name in ITERATES:
        return [_whole(value)]
    if name in _MATRICES:
        return [_whole(value)] if value.ndim <= 2 else [_cut(value, (0, 1)), _cut(value, (-2, -1))]
    value = value.squeeze()
    cuts = [] if name == "trace" and value.ndim else [_cut(value, ())]
    if name in _VECTORS:
        cuts += [_cut(value, (axis,)) for axis in range(value.ndim)]
    return cuts


def _whole(value: Array) -> Array:
    return tree.cell([value], ())


def _cut(value: Array, own_axes: tuple[int, ...]) -> Array:
    value = np.moveaxis(value, own_axes, range(-len(own_axes), 0))
    parts = np.empty(value.shape[: value.ndim - len(own_axes)], dtype=object)
    for index in np.ndindex(parts.shape):
        parts[index] = np.asarray(value[index])
    return parts.squeeze()


def _spread(cut: Array, grid: Shape) -> Iterator[Array]:
    """`cut` repeated over the axes of the grid that it lacks, as one snr_db serves a row of channels."""
    if cut.shape == grid:
        yield cut
        return
    for axes in permutations(range(len(grid)), cut.ndim):
        if tuple(grid[axis] for axis in axes) == cut.shape:
            padded = cut.reshape(cut.shape + (1,) * (len(grid) - cut.ndim))
            yield np.broadcast_to(np.moveaxis(padded, range(cut.ndim), axes), grid)
