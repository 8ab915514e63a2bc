"""Compiling with Numba: once, into a cache that notices every edit, and never in silence."""

import hashlib
import inspect
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit
from numba.core import event
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

# x / 0 raises nothing. There is no fastmath: with it, the process that compiles gets other last digits than
# those that load the cache, and results would depend on the number of workers.
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compiled where compiled code calls it, and plain Python otherwise. It cannot allocate arrays.

    It counts no references, which for small arrays would cost as much as the arithmetic.
    """
    return cast(Function, register_jitable(_nrt=False, **_OPTIONS)(function))


def allocating_kernel(function: Function) -> Function:
    """A kernel that may allocate and return arrays."""
    return cast(Function, register_jitable(_nrt=True, **_OPTIONS)(function))


def compiled(function: Function, signature: Any, name: str) -> Function:
    """`function` as machine code for one Numba signature, from the cache if it is there.

    The kernels that it calls must lie in its own folder. `name` tells the user what is being compiled.
    """
    # Numba watches only the function's own file, but it names the cache after the function.
    function.__qualname__ = f"{function.__name__}_{_fingerprint(Path(inspect.getfile(function)).parent)}"
    try:
        njit(cache=True)(function)  # looks for a folder to write to, and compiles nothing
        cache, outlook = True, "Later runs load the result."
    except RuntimeError:
        cache, outlook = False, "To keep the result for later runs, set NUMBA_CACHE_DIR to a writable folder."
    notice = _Notice(f"crs_py: compiling {name}, which can take a minute. {outlook}")
    with event.install_listener("numba:compile", notice):
        return cast(Function, njit(signature, cache=cache, **_OPTIONS)(function))


def _fingerprint(folder: Path) -> str:
    sources = (path.read_bytes() for path in [Path(__file__), *sorted(folder.glob("[!.]*.py"))])
    return hashlib.sha256(b"".join(sources)).hexdigest()[:12]


class _Notice(event.Listener):  # type: ignore[misc]
    """Prints its text when the first compilation starts."""

    def __init__(self, text: str) -> None:
        self._text = text

    def on_start(self, _: object) -> None:
        if self._text:
            print(self._text, file=sys.stderr, flush=True)
        self._text = ""

    def on_end(self, _: object) -> None:
        pass
