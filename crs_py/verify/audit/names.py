"""Which variables of a file make up a result, wherever its structs put them."""

from typing import NamedTuple

from crs_py.files.formats.tree import Array
from crs_py.files.variables import Variables
from crs_py.files.wording import printable
from crs_py.model.errors import InputError
from crs_py.precoding.sca import Point

ITERATES = tuple(f"iterates.{name}" for name in Point._fields)
_PRECODERS = ("precoders", "P")
_BESIDE = ("common_split", "user_rates", "trace", "status", "message", *ITERATES)  # in the struct that has P
_AROUND = ("rate", "theta")  # or in one that holds it
_ANYWHERE = ("H", "G", "snr_db", "relay_power_db", "relays", "scheme", "method", "name")
_REQUIRED = ("H", "snr_db", "rate")


class Group(NamedTuple):
    """The results of one struct, or of the top level. `values` has the names that docs/check.md lists."""

    name: str
    values: dict[str, Array]
    notes: list[str]


def groups(variables: Variables) -> list[Group]:
    """One group for each place that has precoders and a rate."""
    places: dict[str, str] = {}
    for leaf in _PRECODERS:
        for name in variables:
            if name.rpartition(".")[2] == leaf and "iterates" not in name.lower().split("."):
                places.setdefault(name.removesuffix(leaf), name)
    if not places:
        raise _lacking("P", variables)
    rated = {place: name for place, name in places.items() if _spelled(place + "rate", variables)}
    return [_group(place, name, variables, set(places)) for place, name in (rated or places).items()]


def _group(place: str, precoders: str, variables: Variables, result_places: set[str]) -> Group:
    parts = place.split(".")[:-1]
    outward = ["".join(f"{part}." for part in parts[:depth]) for depth in range(len(parts), -1, -1)]
    others = {name[: name.rfind(".") + 1] for name in variables} - result_places
    group = Group(place.removesuffix("."), {"P": variables[precoders]}, [])
    for field in (*_ANYWHERE, *_AROUND, *_BESIDE):
        nearby = outward[:1] if field in _BESIDE else outward
        found = [name for prefix in nearby if (name := _spelled(prefix + field, variables))][:1]
        if not found and field in _ANYWHERE:
            found = sorted(name for prefix in others if (name := _spelled(prefix + field, variables)))
        if len(found) > 1:
            if field in ("name", "method"):
                continue
            raise InputError(f"{field} could be {' or '.join(found[:3])}. Save the right one beside P.")
        if found and found[0] in variables:
            group.values[field] = variables[found[0]]
        elif found and field not in _REQUIRED:
            group.notes.append(f"{found[0]} is left out: {variables.skipped[found[0]].reason}")
        elif field in _REQUIRED:
            raise _lacking(field, variables)
    return group


def _spelled(name: str, variables: Variables) -> str | None:
    """The variable of that name. Case matters only in one letter: snr_dB is snr_db, but g is not G."""
    names = [*variables, *variables.skipped]
    if name in names:
        return name
    loose = len(name.rpartition(".")[2]) > 1
    return next((other for other in names if loose and other.lower() == name.lower()), None)


def _lacking(field: str, variables: Variables) -> InputError:
    for name, skipped in variables.skipped.items():
        if name.rpartition(".")[2] == field:
            return InputError(f"{name}: {skipped.reason}")
    return InputError(
        f"it has no {field}. A result needs H, G, snr_db, P, theta, relays and rate; "
        f"the file has {printable(', '.join(variables), 300) or 'nothing'}."
    )
