"""Channels from a file in any format."""

import os
from math import inf
from typing import Literal

import numpy as np

from crs_py.files.channels.layout import Layout, Stack
from crs_py.files.channels.loaded import LoadedChannels
from crs_py.files.channels.lookup import find_channel, find_links
from crs_py.files.formats.table import TableOptions
from crs_py.files.results import check_version
from crs_py.files.variables import Variables, read_variables
from crs_py.files.wording import located, option, option_name
from crs_py.model.errors import InputError, check_choice, check_integer, check_real
from crs_py.model.problem import MAX_DECIBELS, from_db

__all__ = ["LoadedChannels", "load_channels"]


def load_channels(
    path: str | os.PathLike[str],
    *,
    variable: str | None = None,
    links: str | os.PathLike[str] | Literal[False] | None = None,
    links_variable: str | None = None,
    link_gain: float | None = None,
    user_rows: bool = False,
    realization_axis: str | None = None,
    noise_power: float | None = None,
    noise_power_db: float | None = None,
    decimal: str | None = None,
    skip_rows: int | None = None,
    skip_columns: int | None = None,
) -> LoadedChannels:
    """Read a sequence of Channel from a .mat, Octave, HDF5, .npy, .npz, JSON or text file.

    H is Nt x K or Nt x K x realizations, and user k receives y_k = H[:, k]^H x + n. G is K x K or
    K x K x realizations, and G[k, j] is the link from user j to user k. Print the result to see what was
    understood.

    Args:
        path: The file.
        variable: Which variable is H; "s.H" for a field. Default: H, h or channel, or the only array.
        links: A second file that holds G, or False to leave G out. Default: G from `path`, if it is there.
        links_variable: Which variable is G. Default: G or g.
        link_gain: One amplitude |h_kj| for all links, in the units of H, instead of G.
        user_rows: The file has one row for each user, and y = H x. It is conjugated and transposed.
        realization_axis: "first" or "last". Default: last, unless the sizes leave doubt.
        noise_power: For channels in physical units. H and G are divided by its square root, and `snr_db`
            then stands for 10 log10 of the transmit power in the same unit.
        noise_power_db: The same in decibels. With dBm here, `snr_db` is in dBm.
        decimal: "." or ",", for text that leaves it open.
        skip_rows: Lines of text to leave out at the top.
        skip_columns: Columns of text to leave out on the left.

    Raises:
        InputError: Names the file, the place, the cause and, if there is one, the option that settles it.
    """
    _check_kinds(path, variable, links, links_variable, user_rows)
    _refuse_clash(link_gain=link_gain, links=links)
    _refuse_clash(link_gain=link_gain, links_variable=links_variable)
    _refuse_clash(links=False if links is False else None, links_variable=links_variable)
    _refuse_clash(noise_power=noise_power, noise_power_db=noise_power_db)
    if realization_axis is not None:
        check_choice(option_name("realization_axis"), realization_axis, ("first", "last"))
    if link_gain is not None:
        check_real(option_name("link_gain"), link_gain, 0, inf)
    noise = _noise(noise_power, noise_power_db)
    text = _table_options(decimal, skip_rows, skip_columns)

    layout = Layout(bool(user_rows), realization_axis)
    variables = read_variables(
        path, text=text._replace(users_in_columns=not user_rows), check=layout.check_size
    )
    notes = list(variables.notes)
    if (skip_rows or skip_columns) and variables.format != "text" and not links:
        raise InputError(
            f"{path}: {option_name('skip_rows')} and {option_name('skip_columns')} are for text tables, "
            f"and this file is {variables.format}."
        )
    with located(path), np.errstate(all="ignore"):  # comparing some NaNs warns
        if check_version(variables) and realization_axis is None:
            layout = layout._replace(realization_axis="last")
        H = Stack.of(*find_channel(variables, variable, notes), variables.format)
        own = links is None and link_gain is None
        found = find_links(variables, links_variable, notes, beside=H.name) if own else None
        G = Stack.of(*found, variables.format) if found else None
    if links is not None and links is not False:
        G = _links_from(links, links_variable, text, layout, notes)
    with located(path):
        direct, between = layout.arrange(H, G, notes)
        source = None if G is None else f"{G.name} in {links}" if links else G.name
        if link_gain is not None:
            between = link_gain * (1 - np.eye(direct.shape[2]))[None]
            source = f"{link_gain:g} for every link"
        if noise is not None:
            with np.errstate(over="ignore", invalid="ignore"):
                direct, between = direct / noise**0.5, None if between is None else between / noise**0.5
            notes.append(f"gains are divided by the square root of the noise power, {noise:g}")
        return LoadedChannels(direct, between, f"{path} ({variables.format})", H.name, source, notes)


def _links_from(
    path: str | os.PathLike[str], name: str | None, text: TableOptions, layout: Layout, notes: list[str]
) -> Stack:
    variables: Variables | None = None
    if text.skip_rows or text.skip_columns:  # they were given for H, and this file may not need them
        try:
            variables = read_variables(path, text=TableOptions(text.decimal), check=layout.check_size)
        except InputError:
            variables = None
        if variables and variables.format == "text" and len(set(next(iter(variables.values())).shape)) > 1:
            variables = None
    if variables is None:
        variables = read_variables(path, text=text, check=layout.check_size)
    notes += [f"{path}: {note}" for note in variables.notes]
    with located(path), np.errstate(all="ignore"):
        check_version(variables)
        found = find_links(variables, name, notes, beside=None)
        assert found is not None
        return Stack.of(*found, variables.format, f" in {path}")


def _check_kinds(path: object, variable: object, links: object, links_variable: object, rows: object) -> None:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected a file's name, got {type(path).__name__}. Wrap arrays as Channel(H, G).")
    if not (links is None or links is False or isinstance(links, str | os.PathLike)):
        raise InputError(
            f"{option_name('links')} must be a file's name; got {type(links).__name__}. "
            f"For one gain on all links, give {option('link_gain')}."
        )
    for name, value in (("variable", variable), ("links_variable", links_variable)):
        if not isinstance(value, str | None):
            raise InputError(f"{option_name(name)} must be a variable's name; got {type(value).__name__}.")
    if not isinstance(rows, bool | np.bool_):
        raise InputError(f"{option_name('user_rows')} must be true or false; got {rows!r}.")


def _refuse_clash(**given: object) -> None:
    if all(value is not None for value in given.values()):
        first, second = (option(n, False) if v is False else option_name(n) for n, v in given.items())
        raise InputError(f"Give {first} or {second}, not both.")


def _noise(power: float | None, decibels: float | None) -> float | None:
    if decibels is not None:
        return from_db(check_real(option_name("noise_power_db"), decibels, -MAX_DECIBELS, MAX_DECIBELS))
    if power is None:
        return None
    if isinstance(power, int | float) and power < 0:
        raise InputError(
            f"A noise power cannot be {power:g}. For decibels, give {option('noise_power_db', power)}."
        )
    return check_real(option_name("noise_power"), power, 0, inf, above=True)


def _table_options(decimal: str | None, skip_rows: int | None, skip_columns: int | None) -> TableOptions:
    if decimal not in (None, ".", ","):
        raise InputError(f"{option_name('decimal')} must be '.' or ','; got {decimal!r}.")
    return TableOptions(
        decimal,
        None if skip_rows is None else check_integer(option_name("skip_rows"), skip_rows, 0),
        None if skip_columns is None else check_integer(option_name("skip_columns"), skip_columns, 0),
    )
