"""Writing a file so that it is either whole or not there."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from crs_py.model.errors import InputError


@contextmanager
def atomic_path(path: Path) -> Iterator[Path]:
    """Yield a scratch name with the same suffix; it replaces `path` when the block ends without error."""
    scratch = _scratch(path)
    try:
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        scratch.replace(path)
    except OSError as error:
        raise _refusal(path, error) from None
    finally:
        if os.path.lexists(scratch):
            scratch.unlink()


def write_text(path: Path, text: str) -> None:
    with atomic_path(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")


def check_writable(path: Path) -> None:
    """Refuse now, before any work, a file that could not be written afterwards."""
    try:
        if path.is_dir():
            raise InputError(f"Cannot write {path}: it is a folder.")
        scratch = _scratch(path)
        scratch.touch()
        scratch.unlink()
    except OSError as error:
        raise _refusal(path, error) from None


def _scratch(path: Path) -> Path:
    return path.parent / f".partial-{uuid.uuid4().hex[:12]}{path.suffix}"


def _refusal(path: Path, error: OSError) -> InputError:
    cause = f"there is no folder {path.parent}" if isinstance(error, FileNotFoundError) else error.strerror
    return InputError(f"Cannot write {path}: {cause or error}.")
