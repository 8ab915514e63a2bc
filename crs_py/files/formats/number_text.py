"""Complex numbers as programs and people write them."""

import re

_SIZE = r"(?:(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[-+]?[0-9]+)?|inf(?:inity)?|nan)"
_IMAGINARY = rf"(?:(?P<before>{_SIZE})\s*\*?\s*)?[ij]|[ij]\s*\*?\s*(?P<after>{_SIZE})"
_NUMBER = re.compile(
    rf"(?P<real>[-+]?{_SIZE}(?=\s*[-+]|$))?\s*(?:(?P<sign>\+\s*-|[-+]|^)\s*(?:{_IMAGINARY}))?", re.ASCII
)
_MINUS_SIGNS = str.maketrans({"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-", "\N{NO-BREAK SPACE}": " "})


def parse_number(cell: str) -> complex | None:
    """Read 1+2i, 0.3 - 0.9i, (1+2j), -5e-05-2.5e-08i, 1+-2j, -i or 1+j*2. None for anything else."""
    cell = cell.lower() if cell.isascii() else cell.lower().translate(_MINUS_SIGNS)
    if cell.startswith("(") and cell.endswith(")"):
        cell = cell[1:-1].strip()
    match = _NUMBER.fullmatch(cell) if cell else None
    if match is None:
        return None
    if match["sign"] is None:
        return complex(float(match["real"])) if match["real"] else None
    size = float(match["before"] or match["after"] or 1)
    return complex(float(match["real"] or 0), -size if "-" in match["sign"] else size)


def split_at_spaces(line: str) -> list[str]:
    """As MATLAB does: '1 - 2i' is one number, and '1 -2i' is two."""
    return re.sub(r"(?<=\S) ([-+\N{MINUS SIGN}]) (?=\S)", r"\1", " ".join(line.split())).split()
