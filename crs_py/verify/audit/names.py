"""Which variables of a file make up a result, wherever its structs put them."""

from collections.abc import Callable
from typing import NamedTuple

from crs_py.files.formats.tree import Array, is_numeric
from crs_py.files.variables import Variables
from crs_py.files.wording import printable
from crs_py.model.errors import InputError
from crs_py.precoding.sca import Point

ITERATES = tuple(f"iterates.{name}" for name in Point._fields)
_PRECODERS = ("precoders", "P")
_BESIDE = ("common_split", "user_rates", "trace", "status", "message", *ITERATES)  # in the struct that has P
_AROUND = ("rate", "theta", "method", "name")  # or in one that holds it
_ANYWHERE = ("H", "G", "snr_db", "relay_power_db", "relays", "scheme")
_REQUIRED = ("H", "snr_db", "rate")

Speller = Callable[[str], str | None]


class Group(NamedTuple):
    """The results of one struct, or of the top level. `values` has the names that docs/check.md lists."""

    name: str
    values: dict[str, Array]
    notes: list[str]


def groups(variables: Variables) -> list[Group]:
    """One group for each place that has precoders and a rate."""
    places: dict[str, str] = {}
    for leaf in _PRECODERS:
        for name, value in variables.items():
            is_power = is_numeric(value) and value.size == 1  # P is a common name for that too
            if name.rpartition(".")[2] == leaf and not is_power and "iterates" not in name.lower().split("."):
                places.setdefault(name.removesuffix(leaf), name)
    if not places:
        raise _lacking("P", variables)
    spelled = _speller([*variables, *variables.skipped])
    others = {name[: name.rfind(".") + 1] for name in variables} - set(places)
    rated = {place: name for place, name in places.items() if spelled(place + "rate")}
    return [_group(name, variables, others, spelled) for name in (rated or places).values()]


def _group(precoders: str, variables: Variables, others: set[str], spelled: Speller) -> Group:
    """`others` are the prefixes of the structs that hold no result, such as one of parameters."""
    parts = precoders.split(".")[:-1]
    outward = ["".join(f"{part}." for part in parts[:depth]) for depth in range(len(parts), -1, -1)]
    group = Group(".".join(parts), {"P": variables[precoders]}, [])
    for field in (*_ANYWHERE, *_AROUND, *_BESIDE):
        nearby = outward[:1] if field in _BESIDE else outward
        found = [name for prefix in nearby if (name := spelled(prefix + field))][:1]
        if not found and field in _ANYWHERE:
            found = sorted(name for prefix in others if (name := spelled(prefix + field)))
        if len(found) > 1:
            raise InputError(f"{field} could be {' or '.join(found[:3])}. Save the right one beside P.")
        if found and found[0] in variables:
            group.values[field] = variables[found[0]]
        elif field in _REQUIRED:
            raise _lacking(field, variables)
        elif found:
            group.notes.append(f"{found[0]} is left out: {variables.skipped[found[0]].reason}")
    return group


def _speller(names: list[str]) -> Speller:
    """Finds the variable of a name. Case matters only in one letter: snr_dB is snr_db, but g is not G."""
    exact = {name: name for name in names}
    loose = {name.lower(): name for name in names if len(name.rpartition(".")[2]) > 1}
    return lambda name: exact.get(name) or loose.get(name.lower())


def _lacking(field: str, variables: Variables) -> InputError:
    for name, skipped in variables.skipped.items():
        if name.rpartition(".")[2] == field:
            return InputError(f"{name}: {skipped.reason}")
    return InputError(
        f"it has no {field}. A result needs H, G, snr_db, P, theta, relays and rate; "
        f"the file has {printable(', '.join(variables), 300) or 'nothing'}."
    )
