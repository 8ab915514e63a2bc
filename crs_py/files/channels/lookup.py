"""Which of a file's variables is H, and which is G."""

import re

import numpy as np

from crs_py.files.formats import tree
from crs_py.files.formats.tree import Array
from crs_py.files.variables import Variables
from crs_py.files.wording import option, printable, size
from crs_py.model.errors import InputError

Found = tuple[str, Array]
_CHANNEL_NAMES = ("h", "channel", "channels")
_LINK_NAMES = ("g",)
_REAL_PART = re.compile(r"(.+?)([_.]?)(re|real)", re.IGNORECASE)
_IMAGINARY_PART = re.compile(r"(.+?)[_.]?(im|imag)", re.IGNORECASE)
_LISTED = 12


def find_channel(variables: Variables, name: str | None, notes: list[str]) -> Found:
    """The variable asked for; or H, h or channel in any letter case; or the only array."""
    names = _Names(variables, "variable", notes)
    if name is not None:
        return names.asked_for(name)
    named, arrays = names.called(_CHANNEL_NAMES), names.arrays(without=_LINK_NAMES)
    if named and (not arrays or set(named) & set(arrays) or any(_last(n) == "H" for n in named)):
        return names.one_of([n for n in named if n in arrays] or named, "H")
    return names.one_of(arrays or names.numbers(without=_LINK_NAMES), "H")  # a scalar h is a step or a handle


def find_links(
    variables: Variables, name: str | None, notes: list[str], *, beside: str | None
) -> Found | None:
    """G in the struct that holds the variable `beside`, or at the top level. With no `beside`, any G."""
    names = _Names(variables, "links_variable", notes)
    if name is not None:
        return names.asked_for(name)
    named = names.called(_LINK_NAMES)
    if beside is None:
        others = names.arrays(without=_CHANNEL_NAMES) or names.numbers(without=_CHANNEL_NAMES)
        return names.one_of(named or others, "G")
    for struct in (beside.rpartition(".")[0], ""):
        here = [n for n in named if n != beside and n.rpartition(".")[0] == struct and not names.is_empty(n)]
        if here:
            return names.one_of([n for n in here if n in names.arrays()] or here, "G")
    return None


class _Names:
    """The variables of a file, with real and imaginary parts that were saved apart joined again."""

    def __init__(self, variables: Variables, picker: str, notes: list[str]) -> None:
        self.variables, self.picker, self.notes = variables, picker, notes
        self.values: dict[str, Array] = dict(variables)
        self.parts: dict[str, tuple[str, str]] = {}
        imaginary = {m[1]: m[0] for m in map(_IMAGINARY_PART.fullmatch, variables) if m}
        for real in map(_REAL_PART.fullmatch, variables):
            if real and real[1] in imaginary and real[1] not in variables:
                pair = variables[real[0]], variables[imaginary[real[1]]]
                if pair[0].shape == pair[1].shape and all(part.dtype.kind == "f" for part in pair):
                    self.parts[real[1]] = real[0], imaginary[real[1]]
                    self.values[real[1]] = tree.numbers(*pair)
                    del self.values[real[0]], self.values[imaginary[real[1]]]
        self.all = [*self.values, *variables.skipped]

    def called(self, names: tuple[str, ...]) -> list[str]:
        return [n for n in self.all if _last(n).lower() in names and not self._is_text(n)]

    def numbers(self, without: tuple[str, ...] = ()) -> list[str]:
        """All that hold numbers, or would if they had been read."""
        return [
            name
            for name in self.all
            if _last(name).lower() not in without
            and (
                _holds_numbers(self.values[name])
                if name in self.values
                else self.variables.skipped[name].numeric
            )
        ]

    def arrays(self, without: tuple[str, ...] = ()) -> list[str]:
        """All that hold more than one number, or more than one in each struct."""
        return [n for n in self.numbers(without) if n not in self.values or _longest(self.values[n]) > 1]

    def is_empty(self, name: str) -> bool:
        return name in self.values and _longest(self.values[name]) == 0

    def asked_for(self, name: str) -> Found:
        if name in self.variables:
            return name, self.variables[name]
        matches = (
            [n for n in self.all if n == name]
            or [n for n in self.all if n.endswith(f".{name}")]
            or [n for n in self.all if f".{n}".lower().endswith(f".{name}".lower())]
        )
        if not matches:
            raise InputError(
                f"it has no array named '{printable(name)}'. It holds {self._listing(self.all)}."
            )
        return self.one_of(matches, f"'{printable(name)}'")

    def one_of(self, candidates: list[str], role: str) -> Found:
        if not candidates:
            raise InputError(f"it has no array that could be {role}. It holds {self._listing(self.all)}.")
        name = max(candidates, key=lambda name: self.values[name].size if name in self.values else 0)
        if not all(self._same(name, other) for other in candidates[1:]):
            raise InputError(
                f"more than one variable could be {role}: {self._listing(candidates)}. "
                f"Pick one, as in {option(self.picker, name)}."
            )
        if name not in self.values:
            raise InputError(f"{name}: {self.variables.skipped[name].reason}")
        if name in self.parts:
            self.notes.append("{} is {} + i {}".format(name, *self.parts[name]))
        return name, self.values[name]

    def _is_text(self, name: str) -> bool:
        return name in self.values and self.values[name].dtype.kind == "U"

    def _same(self, *names: str) -> bool:
        arrays = [self.values[n] for n in names if n in self.values and tree.is_numeric(self.values[n])]
        return len(arrays) == 2 and np.array_equal(arrays[0], arrays[1])

    def _listing(self, names: list[str]) -> str:
        shown = ", ".join(f"{name} ({self._kind(name)})" for name in names[:_LISTED])
        return (shown or "nothing") + (f" and {len(names) - _LISTED} more" if len(names) > _LISTED else "")

    def _kind(self, name: str) -> str:
        if name not in self.values:
            return f"not read: {self.variables.skipped[name].reason.rstrip('.')}"
        value = self.values[name]
        if self._is_text(name):
            return "text"
        if tree.is_cell(value):
            return f"{value.size} cells"
        return "one number" if value.size == 1 else size(value.shape)


def _last(name: str) -> str:
    return name.rpartition(".")[2]


def _holds_numbers(value: Array) -> bool:
    if tree.is_cell(value):
        return any(map(_holds_numbers, value.flat))
    return tree.is_numeric(value) and value.size > 0


def _longest(value: Array) -> int:
    return max(map(_longest, value.flat), default=0) if tree.is_cell(value) else value.size
