"""The findings as text for a terminal, and as the manual's page."""

from collections import Counter
from collections.abc import Collection, Mapping
from importlib.resources import files
from math import floor, log10
from string import Template
from textwrap import fill
from typing import Any

from crs_py.experiments.claims.bootstrap import REPLICATES, Measurement
from crs_py.experiments.claims.findings import COLUMNS, Findings
from crs_py.experiments.claims.numbers import NUMBERS, POOLED, Number
from crs_py.experiments.claims.statements import GROUPS, STATEMENTS, Statement
from crs_py.experiments.claims.verdicts import HOLDS, VERDICTS, judge, supports
from crs_py.experiments.text_tables import Rows, aligned, markdown
from crs_py.verify.golden import read_versioned

_READINGS = ("written", "amplitude")
_LEGEND = (
    "Gains and shares are in %, with 95% intervals that allow for the paper's own 100 draws. A star marks an "
    "interval that holds the paper's number. (a), (b) and (c) are the panels of the figure against SNR. "
    '"Amplitudes" multiplies each channel by its stated variance instead of the square root. Columns marked '
    '"direct" use that method, and the others SCA and WMMSE on Clarabel. docs/claims.md gives the rules.'
)


def as_text(findings: Findings) -> str:
    parts = [aligned(_number_rows(findings, _READINGS), range(5))]
    for group, statements in GROUPS.items():
        [_, _, *head], *body = _statement_rows(findings, statements)
        rows = [[group, *head]]
        for text, quantity, *cells in body:
            rows += [[text, *cells], [f"  ({quantity})", *[""] * len(cells)]]
        parts.append(aligned(rows, range(5)))
    parts += [fill(f"Proposition 1. {_proposition()}", 110), aligned(_count_rows(findings), [0])]
    return "\n\n".join([*parts, fill(_LEGEND, 110)])


def as_page(findings: Findings) -> str:
    template = Template(files(__package__).joinpath("page.md").read_text(encoding="utf-8"))
    runs = [
        [column.title, _method(name), f"{findings[name].solves:,}", str(findings[name].flagged)]
        for name, column in COLUMNS.items()
    ]
    return template.substitute(
        counts=markdown(_count_rows(findings)),
        exceptions=_exceptions(findings),
        numbers=markdown(_number_rows(findings, COLUMNS)),
        pooled=markdown(_measured_rows(findings, POOLED, _READINGS)),
        agreement=_agreement(findings),
        statements="\n\n".join(
            f"### {group}\n{markdown(_statement_rows(findings, statements))}"
            for group, statements in GROUPS.items()
        ),
        proposition=fill(_proposition(), 120),
        runs=markdown([["Column", "Method", "Solves", "Flagged"], *runs]),
        replicates=f"{REPLICATES:,}",
    )


def _cell(measured: Measurement | None) -> str:
    """Enough decimals to show the width of the interval."""
    if measured is None:
        return "not measured"
    width = measured.high - measured.low
    decimals = min(max(1 - floor(log10(width)), 0), 4) if width > 0 else 0
    value, low, high = (f"{round(part, decimals) + 0.0:.{decimals}f}" for part in measured)
    return f"{value} ({low} to {high})"


def _measured_rows(findings: Findings, numbers: Mapping[str, Number], columns: Collection[str]) -> Rows:
    rows = [["Number", "Paper", *(COLUMNS[name].title for name in columns)]]
    for key, number in numbers.items():
        measured = [findings[name].measurements.get(key) for name in columns]
        cells = [_cell(each) + " *" * bool(supports(number, each)) for each in measured]
        rows.append([number.text, f"{number.paper:g}", *cells])
    return rows


def _number_rows(findings: Findings, columns: Collection[str]) -> Rows:
    verdicts = ["Verdict", *(judge(key, findings).verdict for key in NUMBERS)]
    rows = _measured_rows(findings, NUMBERS, columns)
    return [[*row, verdict] for row, verdict in zip(rows, verdicts, strict=True)]


def _statement_rows(findings: Findings, statements: Mapping[str, Statement]) -> Rows:
    rows = [
        [
            "Statement",
            "Quantity",
            "Holds if",
            COLUMNS["written"].title,
            COLUMNS["amplitude-direct"].title,
            "Verdict",
        ]
    ]
    for key, statement in statements.items():
        written, amplitude, verdict = judge(key, findings)
        rule = f"{statement.side} {statement.threshold:g}"
        rows.append([statement.text, statement.quantity, rule, _cell(written), _cell(amplitude), verdict])
    return rows


def _count_rows(findings: Findings) -> Rows:
    rows = [["Claims", *(verdict.capitalize() for verdict in VERDICTS)]]
    for name, claims in (("numbers", NUMBERS), ("statements", STATEMENTS)):
        counts = Counter(judge(key, findings).verdict for key in claims)
        rows.append([f"{len(claims)} {name}", *(str(counts[verdict]) for verdict in VERDICTS)])
    return rows


def _exceptions(findings: Findings) -> str:
    """Every claim that does not simply hold, by verdict."""
    lines: dict[str, list[str]] = {verdict: [] for verdict in VERDICTS}
    for key, number in NUMBERS.items():
        lines[judge(key, findings).verdict].append(f"- {number.text}: {number.paper:g}%.")
    for key, statement in STATEMENTS.items():
        lines[judge(key, findings).verdict].append(f"- {statement.text}.")
    return "\n\n".join(
        "\n".join([f"**{verdict.capitalize()}**", *listed])
        for verdict, listed in lines.items()
        if listed and verdict != HOLDS
    )


def _agreement(findings: Findings) -> str:
    counts = []
    for name, (_, _, found) in findings.items():
        stars = [bool(supports(number, found[key])) for key, number in NUMBERS.items() if key in found]
        counts.append(f'{sum(stars)} of {len(stars)} under "{COLUMNS[name].title}"')
    return fill(f"Intervals that hold the paper's number: {'; '.join(counts)}.", 120)


def _method(column: str) -> str:
    return "SCA and WMMSE on Clarabel" if COLUMNS[column].setting.method == "paper" else "`direct`"


def _proposition() -> str:
    counts: dict[str, Any] = read_versioned("proposition1.json")["summary"]
    ordering = "holds" if counts["ordering_holds"] == counts["cooperating"] else "does not always hold"
    equality = "undecided" if counts["unequal"] else "holds"
    if counts["counterexamples"]:
        equality = "does not always hold"
    return (
        "On {cooperating} of {channels} channels the certified best design has theta < 1. The ordering of "
        "the two groups is met on {ordering_holds} of them (verdict: {ordering}). The groups' common rates "
        "differ by more than 0.001 bit/s/Hz on {unequal}, by up to {largest_difference:.2g}. On "
        "{counterexamples} of those a numerical bound shows that every design with equal rates is worse "
        "(left open: {undecided}; verdict on the equality: {equality})."
    ).format(**counts, ordering=ordering, equality=equality)
