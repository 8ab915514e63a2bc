"""From a TOML file or a mapping to a checked Spec. Every fault is named before the first solve."""

import inspect
import os
import sys
from collections.abc import Callable, Mapping, Sequence
from math import inf, prod
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from crs_py.experiments.sweeps.curves import FADING_KEYS, SWEEP_KEYS, check_keys, read_curves
from crs_py.experiments.sweeps.spec import READINGS, Fading, Given, Spec
from crs_py.files.channels import load_channels
from crs_py.files.wording import located, options_spelled_as
from crs_py.model.channel import MAX_ANTENNAS, MAX_USERS, Channel
from crs_py.model.errors import InputError, check_choice, check_integer, check_real
from crs_py.model.problem import MAX_DECIBELS

MAX_SOLVES = 50_000_000  # results.mat, in MATLAB's format 5, holds up to 2 GB
_FILE_KEYS = ("file", *list(inspect.signature(load_channels).parameters)[1:])
_T = TypeVar("_T")


def read_spec(source: str | os.PathLike[str] | Mapping[str, Any]) -> Spec:
    """Relays count from 1 in a file and from 0 in a mapping."""
    if isinstance(source, Mapping):
        return check_spec(source, Path(), first_user=0)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"A sweep's spec must be a TOML file's name or a dict; got {type(source).__name__}.")
    path = Path(source)
    entries = read_toml(path)
    with located(path):
        return check_spec(entries, path.parent, first_user=1)


def read_toml(path: Path) -> dict[str, Any]:
    if sys.version_info >= (3, 11):
        import tomllib
    else:
        import tomli as tomllib
    try:
        entries: dict[str, Any] = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. Text needs quotes, and a list is written out: [0, 5, 10]."
        ) from None
    return entries


def check_spec(entries: Mapping[str, Any], folder: Path, first_user: int) -> Spec:
    """`folder` is where the name of a channel file starts from."""
    for key in _FILE_KEYS:
        if key in entries and key not in SWEEP_KEYS:
            raise InputError(f'{key} says how to read a file. Write channels = {{ file = "...", ... }}.')
    check_keys(entries, SWEEP_KEYS)
    entries = {key: value for key, value in entries.items() if value is not None}
    seed = check_integer("seed", entries.get("seed", 0), 0)
    users = _axis(entries, "users", lambda name, value: check_integer(name, value, 1, MAX_USERS))
    antennas = _axis(entries, "antennas", lambda name, value: check_integer(name, value, 1, MAX_ANTENNAS))
    source: Fading | Given
    if "channels" in entries:
        source = _given(entries, folder)
        first, stock = source.channels[0], len(source.channels)
        realizations = check_integer("realizations", entries.get("realizations", stock), 1, stock)
        users = tuple(check_integer("users", count, 1, first.users) for count in users or [first.users])
        antennas = tuple(
            check_integer("antennas", n, 1, first.antennas) for n in antennas or [first.antennas]
        )
    else:
        _require(entries, "realizations", "antennas")
        realizations = check_integer("realizations", entries["realizations"], 1)
        source = _fading(entries, users, seed)
        users = tuple(source.variances)
    _require(entries, "snr_db")
    snr_db = _axis(entries, "snr_db", _decibels)
    relay_power_db = _axis(entries, "relay_power_db", _decibels) or (None,)
    title = entries.get("title", "")
    if not isinstance(title, str):
        raise InputError(f"title must be text; got {title!r}.")

    smallest = [source.channel(0, count, min(antennas)) for count in users]
    curves = read_curves(entries.get("curve"), smallest, first_user)
    if "relay_power_db" in entries and any("relay_power_db" in curve.options for curve in curves):
        raise InputError("relay_power_db is given for the sweep and for a curve. Give it in one place.")
    solves = realizations * prod(map(len, (users, antennas, snr_db, relay_power_db, curves)))
    if solves > MAX_SOLVES:
        raise InputError(f"{solves:,} solves are past the limit of {MAX_SOLVES:,} for one sweep.")
    return Spec(realizations, seed, source, users, antennas, snr_db, relay_power_db, curves, title)


def _require(entries: Mapping[str, Any], *keys: str) -> None:
    for key in keys:
        if key not in entries:
            raise InputError(f"The spec needs {key}. Write it above the first [[curve]].")


def _decibels(name: str, value: object) -> float:
    return check_real(name, value, -MAX_DECIBELS, MAX_DECIBELS) + 0.0  # never -0.0


def _as_list(value: Any) -> list[Any]:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    return list(value) if isinstance(value, list | tuple | range) else [value]


def _axis(entries: Mapping[str, Any], key: str, check: Callable[[str, object], _T]) -> tuple[_T, ...]:
    """One number or a list of them; empty if the key is absent."""
    if key not in entries:
        return ()
    values = tuple(check(key, value) for value in _as_list(entries[key]))
    if not values:
        raise InputError(f"{key} is an empty list.")
    if len(set(values)) < len(values):
        raise InputError(f"{key} holds a value twice: {list(values)}.")
    return values


def _given(entries: Mapping[str, Any], folder: Path) -> Given:
    for key in FADING_KEYS:
        if key in entries:
            hint = ' Write channels = { file = "...", link_gain = ... }.' if key == "link_gain" else ""
            raise InputError(f"{key} is for generated channels, and cannot go beside channels.{hint}")
    channels = entries["channels"]
    if isinstance(channels, str | os.PathLike):
        channels = {"file": channels}
    if isinstance(channels, Mapping):
        return Given(_load(channels, folder))
    if not (isinstance(channels, Sequence) and channels and all(isinstance(c, Channel) for c in channels)):
        raise InputError("channels must be a file's name, or in Python a list of Channel.")
    if len({(channel.H.shape, channel.G is None) for channel in channels}) > 1:
        raise InputError("All channels of a sweep must have one size, and all or none must have G.")
    return Given(channels)


def _load(table: Mapping[str, Any], folder: Path) -> Sequence[Channel]:
    """`file`, and the keywords of `load_channels`."""
    with located("channels"):
        check_keys(table, _FILE_KEYS)
        if not isinstance(table.get("file"), str | os.PathLike):
            raise InputError('It needs a file\'s name, as in channels = { file = "channels.mat" }.')
    options: dict[str, Any] = {
        key: folder / value if key in ("file", "links") and isinstance(value, str | os.PathLike) else value
        for key, value in table.items()
    }
    try:
        with options_spelled_as("toml"):
            return load_channels(options.pop("file"), **options)
    except InputError as error:
        if any(f"{key} =" in str(error) or f"key {key}" in str(error) for key in _FILE_KEYS):
            raise InputError(f'{error} Such keys go in channels = {{ file = "...", ... }}.') from None
        raise


def _fading(entries: Mapping[str, Any], users: tuple[int, ...], seed: int) -> Fading:
    if "variances" not in entries:
        raise InputError("The spec needs variances, to draw channels, or channels, the name of a file.")
    link_gain = entries.get("link_gain")
    if link_gain is not None and "link_variance" in entries:
        raise InputError("Give link_variance, for relay links that fade, or link_gain, for fixed ones.")
    return Fading(
        _variances(entries["variances"], users),
        seed,
        check_choice("reading", entries.get("reading", "variance"), READINGS),
        _power("link_variance", entries.get("link_variance", 1.0)),
        None if link_gain is None else _power("link_gain", link_gain),
    )


def _power(name: str, value: object) -> float:
    return check_real(name, check_real(name, value, 0, inf), 0, 1e30)


def _variances(given: object, users: tuple[int, ...]) -> dict[int, tuple[float, ...]]:
    """The variances for each number of users."""
    if isinstance(given, str):
        step = check_choice("variances, if not a list,", given, ("equal", "decreasing")) == "decreasing"
        if not users:
            raise InputError(f"With variances = {given!r} the spec needs users.")
        return {K: tuple((K - k * step) / K for k in range(K)) for K in users}
    items = _as_list(given)
    nested = any(isinstance(item, list | tuple | np.ndarray) for item in items)
    lists = [_as_list(item) for item in items] if nested else [items]
    by_count = {len(row): tuple(_power("Each of variances", value) for value in row) for row in lists}
    if 0 in by_count:
        raise InputError("variances is an empty list. It needs one number for each user.")
    if len(by_count) < len(lists):
        raise InputError(
            "Each list in variances must have another length: one list for each number of users."
        )
    if users and set(users) != set(by_count):
        raise InputError(
            f"users is {list(users)}, but variances is for {list(by_count)} users. "
            'Give one list for each number of users, or variances = "equal" or "decreasing".'
        )
    return {K: by_count[K] for K in users or by_count}
