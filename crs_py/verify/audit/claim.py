"""One result as its author states it. A wrong shape is bad input; a wrong value is left to the audit."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from crs_py.files.formats import tree
from crs_py.files.formats.tree import Array
from crs_py.files.wording import printable, size
from crs_py.model.arrays import ComplexArray, FloatArray
from crs_py.model.channel import Channel
from crs_py.model.errors import InputError, check_real
from crs_py.model.problem import COOPERATIVE, MAX_DECIBELS, SCHEMES
from crs_py.model.solution import INVALID
from crs_py.verify.audit.names import ITERATES

Record = Mapping[str, Array]
NO_SECOND_PHASE = 1 - 1e-6  # a theta above this is a solver's 1
_HUGE = 1e50  # keeps |h^H p|^2 from overflowing
_IMAGINARY = 1e-9  # MATLAB's h' * p * p' * h leaves an imaginary part of about 1e-16


class Claim(NamedTuple):
    channel: Channel
    snr_db: float
    relay_power_db: float
    scheme: str
    P: ComplexArray
    theta: float
    relays: tuple[float, ...]  # as written, which should be from 1
    rate: float
    common_split: FloatArray | None
    user_rates: FloatArray | None
    trace: FloatArray  # t[1], t[2], ...
    iterates: Record  # by the names of Point, not yet checked
    method: str  # empty if not stated
    status: str


class NoResult(Exception):
    """The entry holds no design that could be audited. That fails the check; the other entries go on."""


def make_claim(record: Record) -> Claim:
    """Raises InputError or NoResult."""
    status, scheme = text(record, "status"), stated_scheme(record) or "crs"
    if status in ("error", INVALID) or not record["P"].size:
        raise NoResult(text(record, "message", 300) or "P is empty")
    H, P = _matrices(_numbers(record, "H"), _numbers(record, "P"))
    channel = Channel(H, _numbers(record, "G") if _has(record, "G") else None)
    if "noma" in scheme and channel.users != 2:
        raise InputError(f"scheme {scheme} is defined for two users, and H has {channel.users}.")
    snr_db = _decibels(record, "snr_db")
    relay_power_db = _decibels(record, "relay_power_db") if _has(record, "relay_power_db") else snr_db
    if not (np.abs(P) < _HUGE).all():
        raise NoResult("P is not finite")
    theta = _outcome(record, "theta", 1)[0] if _has(record, "theta") or scheme in COOPERATIVE else 1.0
    relays = _padded(record, "relays") if scheme in COOPERATIVE else np.zeros(0)
    if scheme in COOPERATIVE and theta < NO_SECOND_PHASE and channel.users > 1:
        if "relays" not in record:
            raise InputError(f"relays is missing, and theta = {theta:.4g} leaves time for relaying.")
        if channel.G is None and relays.size:
            raise InputError(f"G is missing, and theta = {theta:.4g} leaves time for relaying.")
    split, user_rates = (
        _outcome(record, name, channel.users) if _has(record, name) else None
        for name in ("common_split", "user_rates")
    )
    return Claim(
        channel,
        snr_db,
        relay_power_db,
        scheme,
        P.astype(complex),
        float(theta),
        tuple(relays.tolist()),
        float(_outcome(record, "rate", 1)[0]),
        split,
        user_rates,
        np.trim_zeros(_padded(record, "trace")) if _is_numeric(record, "trace") else np.zeros(0),
        {name.removeprefix("iterates."): record[name] for name in ITERATES if _has(record, name)},
        text(record, "method").lower(),
        status,
    )


def text(record: Record, name: str, longest: int = 60) -> str:
    return printable(str(record[name]), longest) if name in record and record[name].dtype.kind == "U" else ""


def stated_scheme(record: Record) -> str | None:
    scheme = text(record, "scheme").strip().lower()
    return scheme if scheme in SCHEMES else None


def _has(record: Record, name: str) -> bool:
    return name in record and record[name].size > 0


def _is_numeric(record: Record, name: str) -> bool:
    return name in record and tree.is_numeric(record[name])


def _numbers(record: Record, name: str) -> Array:
    if not _has(record, name):
        raise InputError(f"{name} is {'empty' if name in record else 'missing'}.")
    if not _is_numeric(record, name):
        found = "a cell" if tree.is_cell(record[name]) else f"the text '{text(record, name)}'"
        raise InputError(f"{name} must be numbers, and is {found}.")
    return record[name]


def _matrices(H: Array, P: Array) -> tuple[Array, Array]:
    if H.ndim < 2:  # JSON drops the axis of one antenna or one user
        H = H.reshape((1, -1) if P.ndim < 2 else (-1, 1))
    P = np.atleast_2d(P)
    if H.ndim > 2 or P.ndim > 2:
        raise InputError(f"H is {size(H.shape)} and P is {size(P.shape)}, where one result has two matrices.")
    rows, columns = H.shape
    if P.shape != (rows, columns + 1):
        hints = {
            (columns + 1, rows): " Each precoder must be a column.",
            (columns, rows + 1): " If the users are the rows of H, as in y = H * x, save H'.",
            (rows, columns): " Without a common stream, its column is zeros.",
        }
        raise InputError(
            f"P is {size(P.shape)}, but H is {size(H.shape)} (antennas x users), so P must be "
            f"{rows} x {columns + 1} with the common precoder first.{hints.get(P.shape, '')}"
        )
    return H, P


def _decibels(record: Record, name: str) -> float:
    value = _numbers(record, name)
    if value.size != 1:
        raise InputError(f"{name} is {size(value.shape)}, and must be one number.")
    number = value.item()
    return check_real(name, number if number.imag else number.real, -MAX_DECIBELS, MAX_DECIBELS)


def _outcome(record: Record, name: str, length: int) -> FloatArray:
    values = _numbers(record, name)
    if values.size != length:
        raise InputError(f"{name} is {size(values.shape)}, where one result has {length}.")
    if not (np.abs(values) < _HUGE).all():
        raise NoResult(f"{name} is not finite")
    if (np.abs(values.imag) > _IMAGINARY).any():
        raise NoResult(f"{name} is complex: is an abs() missing in an SINR?")
    return values.real.ravel()


def _padded(record: Record, name: str) -> FloatArray:
    """A vector of any length, without the NaN that pad it."""
    values = _numbers(record, name).real.ravel() if _has(record, name) else np.zeros(0)
    return values[~np.isnan(values)]
