"""One matrix as text: from csvwrite, dlmwrite, writematrix, numpy.savetxt, pandas or a spreadsheet."""

import csv
import re
from typing import NamedTuple

import numpy as np

from crs_py.files.formats import tree
from crs_py.files.formats.number_text import parse_number, split_at_spaces
from crs_py.files.formats.tree import Array
from crs_py.files.wording import counted, option, printable
from crs_py.model.errors import InputError

_COMMENT = re.compile(r"\s*(%|//|#(?!N/A|NV\b|[A-Z/0]+[!?]|##+\s*([,;\t]|$)))")  # #DIV/0! is a broken cell
_WORD = re.compile(r"[^\W\d_]{2}")
_MISSING = re.compile(r"#.*|n/?a|null|none", re.IGNORECASE)
_REAL_PART = re.compile(r"(?<![a-z])re(al)?(?![a-z])|^i\d*$|_i$")
_IMAGINARY_PART = re.compile(r"(?<![a-z])im(ag(inary)?)?(?![a-z])|^q\d*$|_q$")
_POLAR_PART = re.compile(r"(?<![a-z])(phase|angle|arg)(?![a-z])")
_BRACKETED = re.compile(r"\s*(?:\w+\s*=\s*)?\[(.*)\]\s*;?\s*", re.DOTALL)


class TableOptions(NamedTuple):
    """None leaves a choice to the reader, which refuses where the text does not settle it."""

    decimal: str | None = None
    skip_rows: int | None = None
    skip_columns: int | None = None


class _Row(NamedTuple):
    line: int
    cells: list[str]


def read(text: str, options: TableOptions, notes: list[str]) -> Array:
    """The matrix. What was left out or interpreted is added to `notes`."""
    lines = _lines(text, options.skip_rows or 0)
    if not lines:
        raise InputError("it holds no numbers.")
    delimiter = _delimiter([line for _, line in lines], options.decimal)
    rows = [row for number, line in lines if any((row := _Row(number, _split(line, delimiter))).cells)]
    header, rows = _behead(rows, options, notes)
    decimal = options.decimal or _decimal_mark(rows, delimiter, notes)
    first = _first_column(header, rows, options, notes)
    matrix = _matrix(rows, first, decimal)
    if (
        not text.endswith("\n")
        and matrix.size > 3
        and np.flatnonzero(matrix.imag == 0).tolist() == [matrix.size - 1]
    ):
        notes.append("only the last number is real, and no line break follows it: is the file cut off?")
    if header is not None:
        matrix = _join_parts(header, matrix, notes)
    return matrix if matrix.imag.any() else matrix.real.copy()


def _lines(text: str, skip: int) -> list[tuple[int, str]]:
    """The numbered lines that may hold data."""
    numbered = enumerate(text.split("\n")[skip:], start=skip + 1)
    lines = [(number, line) for number, line in numbered if line.strip() and not _COMMENT.match(line)]
    if lines and (literal := _BRACKETED.fullmatch("\n".join(line for _, line in lines))):  # [1, 2; 3, 4]
        inside = zip(lines, literal[1].split("\n"), strict=False)
        return [
            (n, row.replace(",", " ")) for (n, _), line in inside for row in line.split(";") if row.strip()
        ]
    return lines


def _delimiter(lines: list[str], decimal: str | None) -> str:
    """The delimiter that makes numbers of the most lines, judged on the last ones, far from any title."""
    sample = lines[-20:]

    def score(delimiter: str) -> tuple[int, int]:
        rows = [[cell for cell in _split(line, delimiter) if cell] for line in sample]
        good = [[_is_number(cell) for cell in row] for row in rows if row]
        return sum(map(all, good)), sum(map(sum, good))

    present = [d for d in (";", "\t", ",", "|") if d != decimal and any(d in line for line in sample)]
    return max([*present, " "], key=score)


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        cells = split_at_spaces(line)
    elif '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = [line]
    else:
        cells = line.split(delimiter)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_number(cell: str) -> bool:
    return parse_number(cell.replace(",", ".")) is not None


def _is_label(cell: str) -> bool:
    """True for text that cannot be a mistyped or missing number."""
    if not cell or _is_number(cell) or _MISSING.fullmatch(cell):
        return False
    return bool(_WORD.search(cell) or re.fullmatch(r"[^\W\d_][\w=]*:?|[-=_*]{3,}", cell))


def _behead(rows: list[_Row], options: TableOptions, notes: list[str]) -> tuple[_Row | None, list[_Row]]:
    """Take the title and the header off. Returns the last line taken, and the rest."""
    start = 0
    while start < len(rows) and _is_heading(rows[start].cells):
        start += 1
    if start == len(rows):
        shown = f" Line {rows[-1].line} reads '{printable(' '.join(rows[-1].cells))}'." if rows else ""
        raise InputError(f"it holds no rows of numbers, and is in no other format that is read.{shown}")
    if options.skip_rows is None and start + 1 < len(rows):
        line, cells = rows[start]
        if not cells[0] and _counts(cells[1:]) and rows[start + 1].cells[0]:  # as pandas writes it
            start += 1
        elif _counts(cells) and _are_measured(rows[start + 1 :]):
            raise InputError(
                f"line {line} counts {', '.join(cells[:3])}, so it may be a header or data. "
                f"Settle it with {option('skip_rows', line)} or {option('skip_rows', line - 1)}."
            )
    if start:
        taken = "; ".join(
            f"line {n} ('{printable(' '.join(cells).strip(), 30)}')" for n, cells in rows[:start][:3]
        )
        notes.append(f"left out as a title or header: {taken}{' and more' * (start > 3)}")
    return (rows[start - 1] if start else None), rows[start:]


def _is_heading(cells: list[str]) -> bool:
    labels, numbers = sum(map(_is_label, cells)), sum(map(_is_number, cells))
    return labels > 0 if not numbers else labels >= 2 and _is_label(next(cell for cell in cells if cell))


def _counts(cells: list[str]) -> bool:
    return bool(cells) and any(cells == [str(first + n) for n in range(len(cells))] for first in (0, 1))


def _are_measured(rows: list[_Row], first: int = 0) -> bool:
    """True if no cell is a plain whole number, so that a run of 1, 2, 3 beside them stands out."""
    cells = [cell for row in rows for cell in row.cells[first:]]
    return len(cells) > 1 and all(len(cell) > 3 and not cell.lstrip("-").isdigit() for cell in cells)


def _decimal_mark(rows: list[_Row], delimiter: str, notes: list[str]) -> str:
    if delimiter == "," and all(len(row.cells) == 2 for row in rows):
        pairs = [re.fullmatch(r"[-+]?\d+,(\d+)([eE][-+]?\d+)?", ",".join(row.cells)) for row in rows]
        if all(pairs) and any(pair and len(pair[1]) > 1 for pair in pairs):
            raise InputError(
                f"line {rows[0].line}: '{','.join(rows[0].cells)}' may be two numbers, or one with a decimal "
                f"comma. Settle it with {option('decimal', '.')} or {option('decimal', ',')}."
            )
    marked = {
        mark: next(((n, c) for n, cells in rows for c in cells if mark in c and _is_number(c)), None)
        for mark in ".,"
    }
    if marked["."] and marked[","]:
        places = " and ".join(
            f"line {line} has '{printable(cell)}'" for line, cell in (marked["."], marked[","])
        )
        raise InputError(f"{places}. Use one decimal mark, and no mark between thousands.")
    if marked[","]:
        notes.append(f"commas are read as decimal marks, as in '{printable(marked[','][1])}'")
    return "," if marked[","] else "."


def _first_column(header: _Row | None, rows: list[_Row], options: TableOptions, notes: list[str]) -> int:
    """How many columns on the left are empty or hold labels."""
    if options.skip_columns is not None:
        return options.skip_columns
    first = min(next(n for n, cell in enumerate(row.cells) if cell) for row in rows)
    column = [row.cells[first] for row in rows]
    if min(len(row.cells) for row in rows) < first + 2:
        return first
    unnamed = header is not None and len(header.cells) == len(rows[0].cells) and not header.cells[first]
    if all(map(_is_label, column)) or (unnamed and all(cell.isdigit() for cell in column)):
        notes.append(f"left out as row labels: column {first + 1} ('{printable(column[0], 30)}', ...)")
        return first + 1
    if len(rows) > 1 and _counts(column) and (header is not None or _are_measured(rows, first + 1)):
        raise InputError(
            f"column {first + 1} counts {', '.join(column[:3])}, so it may be row numbers or data. "
            f"Settle it with {option('skip_columns', first + 1)} or {option('skip_columns', first)}."
        )
    return first


def _matrix(rows: list[_Row], first: int, decimal: str) -> Array:
    width = len(rows[0].cells)
    if width <= first:
        raise InputError(f"line {rows[0].line} has no column after the {first} that are skipped.")
    if skipped := tree.screen((len(rows), width - first)):
        raise InputError(skipped.reason)
    values = []
    for index, (line, cells) in enumerate(rows):
        for column, cell in enumerate(cells[first:], start=first + 1):
            other_mark = ("." if decimal == "," else ",") in cell
            value = None if other_mark else parse_number(cell.replace(",", "."))
            if value is None or not abs(value.real) + abs(value.imag) < np.inf:
                fault = "is not a number" if value is None else "is not finite"
                cause = f"'{printable(cell)}' {fault}" if cell else "the cell is empty"
                raise InputError(f"line {line}, column {column}: {cause}.{_advice(rows, index, cell)}")
            values.append(value)
        if len(cells) != width:
            raise InputError(
                f"line {line} has {counted(len(cells), 'column')}, but line {rows[0].line} has {width}."
                + (" Is the file cut off?" if index == len(rows) - 1 and len(cells) < width else "")
                + _advice(rows, index - 1, "title")
            )
    return np.array(values).reshape(len(rows), -1)


def _advice(rows: list[_Row], index: int, cell: str) -> str:
    if re.fullmatch(r"\d+[-+]\d+", cell):
        return f" If the commas are decimal marks, give {option('decimal', ',')}."
    if index == 0 and len(rows) > 1 and _is_label(cell):
        return f" If line {rows[0].line} is a title or header, give {option('skip_rows', rows[0].line)}."
    return ""


def _join_parts(header: _Row, matrix: Array, notes: list[str]) -> Array:
    """Pair the columns that the header calls real and imaginary parts."""
    names = [cell.lower() for cell in header.cells[-matrix.shape[1] :]]
    real, imaginary = (
        [n for n, name in enumerate(names) if part.search(name)] for part in (_REAL_PART, _IMAGINARY_PART)
    )
    if len(names) != matrix.shape[1] or len(names) < 2 or matrix.imag.any():
        return matrix
    if any(map(_POLAR_PART.search, names)):
        raise InputError(f"line {header.line} names a phase. Write complex numbers, like 0.3-0.9i.")
    if not (real and imaginary):
        return matrix
    if len(real) != len(imaginary) or sorted(real + imaginary) != list(range(len(names))):
        raise InputError(
            f"line {header.line} names real and imaginary parts, but not every column is one of a pair. "
            "Write a matrix with one row for each antenna, and one column or pair of columns for each user."
        )
    notes.append(f"columns are paired as real and imaginary parts, as line {header.line} names them")
    return tree.numbers(matrix.real[:, real], matrix.real[:, imaginary])
