"""Which axis of a saved array is antennas, which users and which realizations."""

from typing import NamedTuple

import numpy as np

from crs_py.files.formats import tree
from crs_py.files.formats.tree import Array, Shape
from crs_py.files.wording import counted, option, size
from crs_py.model.channel import MAX_ENTRIES, check_size
from crs_py.model.errors import InputError

MAX_REALIZATIONS = 1_000_000
# A first axis that is longer than this, and longer than the last, may well be the realizations.
# MATLAB's habit is to put them last, and NumPy's to put them first.
_LONG_AXIS = {True: 16, False: 8}


class Stack(NamedTuple):
    """The finite numbers of one variable, with up to three axes, as they were saved."""

    name: str
    values: Array
    from_cell: bool  # then the cell's entries run along the first axis
    from_matlab: bool
    where: str  # empty for the file that holds H

    @classmethod
    def of(cls, name: str, value: Array, format: str, where: str = "") -> "Stack":
        while tree.is_cell(value) and value.size == 1:
            value = value.flat[0]
        from_cell = tree.is_cell(value) and value.size > 0
        values = _stacked(name, value) if from_cell else value
        if not values.size:
            raise InputError(f"{name} is empty.")
        if not tree.is_numeric(values):
            raise InputError(f"{name} holds text, not numbers.")
        if values.ndim > 3:
            raise InputError(
                f"{name} is {size(values.shape)}, but a channel has at most three axes: antennas, users and "
                "realizations. Pick one subcarrier, time step and receive antenna, and squeeze the rest."
            )
        if not np.isfinite(values).all():
            index = np.argwhere(~np.isfinite(values))[0]
            fault = "NaN" if np.isnan(values[tuple(index)]) else "Inf"
            place = f"{{{index[0] + 1}}}" * from_cell + f"({', '.join(map(str, index[from_cell:] + 1))})"
            raise InputError(f"{name}{place} is {fault} (counting from 1). Every entry must be finite.")
        return cls(name, values, from_cell, format.startswith(("MAT", "Octave")), where)

    def __str__(self) -> str:
        if self.from_cell:
            return f"{self.name}{self.where} is {len(self.values)} arrays, each {size(self.values.shape[1:])}"
        return f"{self.name}{self.where} is {size(self.values.shape)}"


def _stacked(name: str, cell: Array) -> Array:
    items = tree.entries(cell)
    for number, item in enumerate(items, start=1):
        if not tree.is_numeric(item):
            kind = "text, rows of unequal length or another cell" if tree.is_cell(item) else "text"
            raise InputError(f"{name}{{{number}}} holds {kind}, not a matrix of numbers.")
        if item.shape != items[0].shape:
            parts = "rows" if item.ndim == 1 else "entries"
            raise InputError(
                f"the {parts} of {name} differ in size: number 1 is {size(items[0].shape)}, "
                f"but number {number} is {size(item.shape)}."
            )
    if items[0].ndim > 2:
        raise InputError(f"each entry of {name} is {size(items[0].shape)}; it must be one matrix.")
    if skipped := tree.screen((len(items), *items[0].shape)):
        raise InputError(f"{name}: {skipped.reason}")
    return np.stack(items)


class Layout(NamedTuple):
    """What the caller said about the axes."""

    user_rows: bool
    realization_axis: str | None

    def check_size(self, shape: Shape, from_cell: bool = False) -> None:
        """Refuse a saved shape that is past the limits, and name the option that would bring it within."""
        if len(shape) > 3:
            return
        try:
            self._check_size(shape, from_cell)
        except InputError as error:
            advice = ""
            for change, other in self._alternatives():
                if not advice and other._is_within_limits(shape, from_cell):
                    advice = f" Read with {change}, it is within the limits."
            raise InputError(f"its size is {size(shape)}. {error}{advice}") from None

    def arrange(self, H: Stack, G: Stack | None, notes: list[str]) -> tuple[Array, Array | None]:
        """H as (N, Nt, K), and G as (N, K, K) or (1, K, K)."""
        try:
            self.check_size(H.values.shape, H.from_cell)
        except InputError as error:
            raise InputError(f"{H.name}: {error}") from None
        if G is not None and not self._agree(H, G):
            raise InputError(self._disagreement(H, G))
        if self.realization_axis is None:
            self._doubt(H, G, notes)
        direct = H.values.reshape(self._padded(H.values.shape, H.from_cell))
        direct = self._realizations_first(direct, H.from_cell)
        if self.user_rows:
            direct = direct.conj().swapaxes(1, 2)
            notes.append(f"each row of {H.name} is a user, with y = Hx")
        elif H.values.ndim == 1 and H.values.size > 1:
            notes.append(f"{H.name} is a vector, read as the channel of one user")
        elif direct.shape[1] == 1 < direct.shape[2] and G is None:
            notes.append(
                f"{H.name} has one row, so one antenna; "
                f"if the row is a user, give {option('user_rows', True)}"
            )
        if G is None:
            return direct, None
        between = self._realizations_first(
            G.values.reshape(self._padded(G.values.shape, G.from_cell)), G.from_cell
        )
        if len(between) < len(direct):
            notes.append(f"the one matrix {G.name} serves every realization")
        return direct, between

    def _padded(self, shape: Shape, from_cell: bool) -> Shape:
        """The saved shape with three axes. A vector is one user."""
        count, matrix = (shape[0], shape[1:]) if from_cell else (1, shape)
        if len(matrix) == 3:
            return shape
        if len(matrix) < 2:
            length = matrix[0] if matrix else 1
            matrix = (1, length) if self.user_rows else (length, 1)
        return (count, *matrix) if from_cell or self.realization_axis == "first" else (*matrix, count)

    def _realizations_first(self, values: Array, from_cell: bool) -> Array:
        return values if from_cell or self.realization_axis == "first" else np.moveaxis(values, 2, 0)

    def _sizes(self, shape: Shape, from_cell: bool) -> tuple[int, int, int]:
        """Nt, K and the number of realizations."""
        a, b, c = self._padded(shape, from_cell)
        count, rows, columns = (a, b, c) if from_cell or self.realization_axis == "first" else (c, a, b)
        return (columns, rows, count) if self.user_rows else (rows, columns, count)

    def _check_size(self, shape: Shape, from_cell: bool) -> None:
        antennas, users, count = self._sizes(shape, from_cell)
        check_size(antennas, users, count)
        if count > MAX_REALIZATIONS or count * users**2 > MAX_ENTRIES:  # each Channel holds its own G
            limit = min(MAX_REALIZATIONS, MAX_ENTRIES // users**2)
            raise InputError(f"{count:,} realizations are past the limit of {limit:,}. Work in parts.")

    def _is_within_limits(self, shape: Shape, from_cell: bool) -> bool:
        try:
            self._check_size(shape, from_cell)
        except InputError:
            return False
        return True

    def _alternatives(self) -> list[tuple[str, "Layout"]]:
        axis = "last" if self.realization_axis == "first" else "first"
        moved = option("realization_axis", axis)
        rows = option("user_rows", True)
        flipped = f"no {rows}" if self.user_rows else rows
        return [
            (moved, Layout(self.user_rows, axis)),
            (flipped, Layout(not self.user_rows, self.realization_axis)),
            (f"{moved} and {flipped}", Layout(not self.user_rows, axis)),
        ]

    def _agree(self, H: Stack, G: Stack) -> bool:
        _, users, count = self._sizes(H.values.shape, H.from_cell)
        return self._sizes(G.values.shape, G.from_cell) in ((users, users, count), (users, users, 1))

    def _disagreement(self, H: Stack, G: Stack) -> str:
        antennas, users, count = self._sizes(H.values.shape, H.from_cell)
        facts = (
            f"{H}, read as Nt = {antennas}, K = {users} and {counted(count, 'realization')}, but {G}. "
            f"G must be {users} x {users}" + (f", once or {count} times." if count > 1 else ".")
        )
        fitting = [change for change, other in self._alternatives() if other._agree(H, G)]
        if G.values.size == 1:
            gain = float(np.abs(G.values).max())
            facts += f" If it is the amplitude of every link, give {option('link_gain', gain)}."
        elif fitting:
            return f"{facts} The sizes agree with {', or with '.join(fitting[:2])}."
        return facts + ("" if G.where else f" To leave {G.name} out, give {option('links', False)}.")

    def _doubt(self, H: Stack, G: Stack | None, notes: list[str]) -> None:
        """Refuse, or note, an array whose last axis may not be the realizations."""
        shape = H.values.shape
        first, last = (option("realization_axis", axis) for axis in ("first", "last"))
        antennas, users, count = self._sizes(shape, H.from_cell)
        if H.from_cell:
            if G is None and min(antennas, users) == 1:
                raise InputError(
                    f"{H}. They may be users or realizations. If they are users, save them as the columns "
                    f"of one matrix; if they are realizations, give {last}."
                )
            return
        if len(shape) < 3:
            return
        real = not any(np.iscomplexobj(stack.values) for stack in (H, G) if stack is not None)
        if real and shape[2] == 2 and not H.from_matlab:
            raise InputError(
                f"{H} and real, so its last axis may be real and imaginary parts. If it is, save "
                f"{H.name}[..., 0] + 1j * {H.name}[..., 1]. Otherwise give {last} or {first}."
            )
        if G is not None and not self._replace(realization_axis="first")._agree(H, G):
            return
        if shape[0] > max(shape[2], _LONG_AXIS[H.from_matlab]):
            raise InputError(
                f"{H}, which may be {counted(count, 'realization')} of {size(shape[:2])}, or "
                f"{shape[0]} of {size(shape[1:])}. Settle it with {last} or {first}."
            )
        if min(antennas, users) == 1 < count and G is None:
            notes.append(
                f"{H}, and its last axis is read as realizations; "
                f"if it is users, save squeeze({H.name}) as antennas x users"
            )
        elif shape[0] >= shape[2] or (not H.from_matlab and shape[2] <= 64):  # a plausible Nt or K
            notes.append(f"{H}, and its last axis is read as realizations; if the first is, give {first}")
