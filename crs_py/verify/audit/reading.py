"""From a file to its claims."""

from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path
from typing import NamedTuple

import numpy as np

from crs_py.files.results import split_results
from crs_py.files.variables import Variables, read_variables
from crs_py.files.wording import located
from crs_py.model.errors import InputError
from crs_py.precoding.options import Options
from crs_py.verify.audit.claim import Claim, NoResult, Record, make_claim, stated_scheme, text
from crs_py.verify.audit.judge import judge
from crs_py.verify.audit.layout import Reading, readings
from crs_py.verify.audit.names import Group, groups

_SAMPLE = 12  # results on which rival readings are tried


class Entry(NamedTuple):
    name: str  # empty if the result's number says it all
    claim: Claim | NoResult


def read_claims(path: Path, tolerance: float) -> tuple[list[Entry], list[str]]:
    """The results in a file, and notes on how it was read."""
    variables = read_variables(path)
    entries: list[Entry] = []
    notes = [*variables.notes]
    with located(path):
        records = list(_own_records(variables) or _foreign_records(variables, tolerance, notes))
        for number, (name, record) in enumerate(records, start=1):
            with located(f"result {number}") if len(records) > 1 else nullcontext():
                entries.append(Entry(text(record, "name") or name, _claim(record)))
            if (scheme := text(record, "scheme")) and not stated_scheme(record):
                notes.append(f"The scheme '{scheme}' is none of ours, so it is checked as crs.")
    return entries, list(dict.fromkeys(notes))


def _claim(record: Record) -> Claim | NoResult:
    try:
        return make_claim(record)
    except NoResult as absence:
        return absence


def _own_records(variables: Variables) -> list[tuple[str, Record]]:
    """Of a file from `crs solve`. Only a trace from the default start can be held against ours."""
    records, default = split_results(variables) or [], Options()._replace(starts=1)
    settings = {name: variables.get(name, np.zeros(0)) for name in ("starts", "start", "beta", "first_theta")}
    stated = {name: value.item() for name, value in settings.items() if value.size == 1}
    own_start = any(value == value and value != getattr(default, name) for name, value in stated.items())
    for number, record in enumerate(records, start=1):
        if "P" not in record:
            raise InputError(f"result {number} has no P.")
        record["method"] = variables.get("method", np.array(""))
        if own_start:
            record.pop("trace", None)
    return [("", record) for record in records]


def _foreign_records(
    variables: Variables, tolerance: float, notes: list[str]
) -> Iterator[tuple[str, Record]]:
    found = groups(variables)
    for group in found:
        with located(group.name) if group.name else nullcontext():
            reading = _likeliest(group, tolerance, notes)
        notes += reading.notes
        for index in range(reading.count):
            position = ",".join(str(i + 1) for i in reading.position(index))
            named = len(found) > 1 or len(reading.grid) > 1
            yield (group.name + f"({position})" * bool(position)) * named, reading.record(index)


def _likeliest(group: Group, tolerance: float, notes: list[str]) -> Reading:
    """Where sizes cannot tell one axis from another, the reading under which the most results pass."""
    rivals = readings(group)
    if len(rivals) == 1:
        return rivals[0]
    scores = [_score(reading, tolerance) for reading in rivals]
    if sum(score[0] >= 0 for score in scores) > 1 and max(scores)[0] < 1:
        notes.append("Equal sizes leave the order of some axes open, and results fail in every order.")
    return rivals[scores.index(max(scores))]


def _score(reading: Reading, tolerance: float) -> tuple[float, int]:
    """The share of a sample that passes, or -1 if the shapes do not fit; and the traces that end right."""
    sample = np.unique(np.linspace(0, reading.count - 1, _SAMPLE).astype(int))
    try:
        claims = [_claim(reading.record(index)) for index in sample]
    except InputError:
        return -1, 0
    designs = [claim for claim in claims if isinstance(claim, Claim)]
    ends = sum(abs(claim.trace[-1] - claim.rate) < 1e-2 for claim in designs if claim.trace.size)
    return sum(judge(claim, tolerance).passed for claim in designs) / len(claims), ends
