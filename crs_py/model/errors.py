"""What bad input raises, and the checks that raise it."""

from collections.abc import Collection
from difflib import get_close_matches
from math import isfinite

import numpy as np

_INTEGERS = (int, np.integer)
_REALS = (int, float, np.integer, np.floating)


class InputError(ValueError):
    """The caller's input cannot be used. The message names the cause."""


class UnreachableUserWarning(UserWarning):
    """No signal reaches some user, so the max-min rate is 0."""


def check_choice(name: str, value: object, choices: Collection[str]) -> str:
    """Return `value` if it is one of `choices`; otherwise name the nearest one."""
    if isinstance(value, str) and value in choices:
        return value
    nearest = get_close_matches(str(value).lower(), choices, n=1)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    raise InputError(f"{name} must be one of {', '.join(choices)}; got {value!r}.{hint}")


def check_integer(name: str, value: object, low: int, high: int | None = None) -> int:
    """Return `value` as an int in [low, high]."""
    if isinstance(value, _INTEGERS) and not isinstance(value, bool):
        number = int(value)
        if low <= number and (high is None or number <= high):
            return number
    span = f"of at least {low}" if high is None else f"from {low} to {high}"
    raise InputError(f"{name} must be a whole number {span}; got {value!r}.")


def check_real(name: str, value: object, low: float, high: float, *, above: bool = False) -> float:
    """Return `value` as a finite float in [low, high], or in (low, high] with `above`."""
    if isinstance(value, _REALS) and not isinstance(value, bool):
        number = float(value)
        if isfinite(number) and (low < number if above else low <= number) and number <= high:
            return number
    span = f"above {low:g}" if above else f"at least {low:g}"
    if isfinite(high):
        span += f" and at most {high:g}"
    raise InputError(f"{name} must be a finite number, {span}; got {value!r}.")
