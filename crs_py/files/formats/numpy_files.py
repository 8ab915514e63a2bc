"""NumPy's .npy and .npz. Nothing is ever unpickled."""

import warnings
import zipfile
import zlib
from math import prod
from tokenize import TokenError
from typing import IO

import numpy as np
from numpy.lib import format as npy

from crs_py.files.formats import tree
from crs_py.files.formats.tree import Damaged, ShapeCheck, Skipped, Value
from crs_py.model.errors import InputError


def read_npy(file: IO[bytes], check: ShapeCheck | None) -> Value:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about headers that Python 2 wrote
            short = npy.read_magic(file) == (1, 0)
            shape, by_columns, dtype = (npy.read_array_header_1_0 if short else npy.read_array_header_2_0)(
                file
            )
    except (ValueError, SyntaxError, TypeError, TokenError):
        raise Damaged("its header is not valid") from None
    if dtype.hasobject:
        return Skipped(
            "it holds pickled Python objects, which are never loaded, as that can run code. "
            "Save arrays of numbers, as in np.savez(path, H=H, G=G).",
            True,
        )
    if dtype.kind not in "biufcUS" or not dtype.itemsize:
        return tree.unsupported(f"an array of {dtype}")
    if skipped := tree.screen(shape, None if dtype.kind in "US" else check):
        return skipped
    length = prod(shape) * dtype.itemsize
    if length > tree.MAX_BYTES:
        return Skipped(f"it is past the limit of {tree.MAX_BYTES:,} bytes. Work in parts.", True)
    data = file.read(length)
    if len(data) < length:
        raise Damaged(f"its data ends after {len(data)} of {length} bytes")
    if file.read(1):
        raise Damaged("more data follows the array (np.save called twice on one open file does that)")
    if dtype.kind in "US":
        encoding = "utf-8" if dtype.kind == "S" else "utf-32-be" if dtype.str[0] == ">" else "utf-32-le"
        chunks = (data[at : at + dtype.itemsize] for at in range(0, length, dtype.itemsize))
        return tree.text([chunk.decode(encoding, "replace").rstrip("\0") for chunk in chunks])
    return tree.numbers(np.frombuffer(data, dtype).reshape(shape, order="F" if by_columns else "C"))


def read_npz(file: IO[bytes], check: ShapeCheck | None) -> dict[str, Value]:
    place = "its index"
    variables = {}
    try:
        with zipfile.ZipFile(file) as archive:
            members = [name for name in archive.namelist() if name.endswith(".npy")]
            if archive.namelist() and not members:
                raise InputError(
                    "it is a zip archive with no NumPy arrays in it. Save a spreadsheet as CSV, "
                    "save a PyTorch tensor with np.save, or unpack the archive."
                )
            for member in members:
                name = member.removesuffix(".npy")
                place = f"array {name}"
                with archive.open(member) as stream:
                    variables[name] = read_npy(stream, check)
    except InputError:
        raise
    except (Damaged, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
        raise Damaged(f"{place}: {error or 'its data ends early'}") from None
    return variables
