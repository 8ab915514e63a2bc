"""Messages name an option the way the caller would type it: as a keyword, a flag or a key of a spec."""

import json
import shlex
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal

from crs_py.model.errors import InputError

Style = Literal["python", "flags", "toml"]
_STYLE: ContextVar[Style] = ContextVar("style", default="python")


@contextmanager
def options_spelled_as(style: Style) -> Iterator[None]:
    token = _STYLE.set(style)
    try:
        yield
    finally:
        _STYLE.reset(token)


def option_name(name: str) -> str:
    return "--" + name.replace("_", "-") if _STYLE.get() == "flags" else name


def option(name: str, value: object = None) -> str:
    """`--user-rows`, `user_rows=True` or `user_rows = true`. Without a value, just the name."""
    if _STYLE.get() == "flags":
        flag = option_name(f"no_{name}" if value is False else name)
        return flag if value is None or isinstance(value, bool) else f"{flag} {shlex.quote(str(value))}"
    if value is None:
        return f"{name}=..." if _STYLE.get() == "python" else f"the key {name}"
    return f"{name}={value!r}" if _STYLE.get() == "python" else f"{name} = {json.dumps(value)}"


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put the file, or the place in it, before the message of any InputError."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def size(shape: Sequence[int]) -> str:
    return " x ".join(map(str, shape)) if len(shape) > 1 else f"{shape[0] if shape else 1} long"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def printable(text: str, longest: int = 60) -> str:
    """Text from a file, cut short and with no control characters."""
    shown = "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in text[:longest])
    return shown + "..." * (len(text) > longest)
