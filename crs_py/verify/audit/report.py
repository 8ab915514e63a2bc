"""The findings as text and as JSON. Users and results count from 1."""

from collections import Counter
from collections.abc import Iterator, Sequence
from math import inf, isfinite, isnan, nan
from typing import Any

from crs_py.files import json_text
from crs_py.files.wording import counted
from crs_py.model.problem import COOPERATIVE
from crs_py.verify.audit.best import Best
from crs_py.verify.audit.claim import Claim
from crs_py.verify.audit.findings import Finding
from crs_py.verify.audit.judge import TOLERANCE, USUAL_SHORTFALL, Judgement
from crs_py.verify.audit.slips import ADVICE

FORMAT_VERSION = 1


def as_text(findings: Sequence[Finding]) -> str:
    """One result in full; or a table, the first failure in full, and a summary."""
    if len(findings) == 1:
        return "\n".join([*_details(findings[0]), "", _verdict(findings[0]), ""])
    lines = [*_table(findings), "", *_constraint_table(findings)]
    if failure := next((finding for finding in findings if not finding.passed), None):
        lines += ["", "The first failure; --result N shows any other:", *_details(failure)]
    return "\n".join([*lines, "", *_summary(findings), ""])


def as_json(findings: Sequence[Finding], notes: Sequence[str]) -> str:
    return json_text.dumps(
        {
            "format": "crs_py check",
            "format_version": FORMAT_VERSION,
            "passed": all(finding.passed for finding in findings),
            "notes": list(notes),
            "results": [_record(finding) for finding in findings],
        }
    )


def _record(finding: Finding) -> dict[str, Any]:
    claim, judgement, best, steps = finding.claim, finding.judgement, finding.best, finding.steps
    numbers = {
        "claimed_rate": claim.rate if isinstance(claim, Claim) else nan,
        "rate": judgement.rate if judgement else nan,
        "best_rate": best.rate,
        "below_best": finding.below_best,
        "upper_bound": best.upper_bound,
    }
    return {
        "result": finding.number,
        "name": finding.name,
        "passed": finding.passed,
        "verdict": _verdict(finding),
        **{name: number if isfinite(number) else None for name, number in numbers.items()},
        "causes": list(finding.causes),
        "first_departure": steps.departure if steps else None,
        "steps": steps.detail if steps else None,
        "constraints": [constraint._asdict() for constraint in (judgement.constraints if judgement else ())],
    }


def _verdict(finding: Finding) -> str:
    judgement = finding.judgement
    if judgement is None:
        return f"FAILED: no result ({finding.claim})"
    faults = [] if judgement.feasible else ["infeasible"]
    faults += [f"claim {judgement.claim_is}"] if judgement.claim_is.startswith("too") else []
    verdict = f"FAILED: {', '.join(faults)}" if faults else "ok"
    if finding.flagged and isinstance(finding.claim, Claim):
        verdict += f", flagged as {finding.claim.status}"
    if finding.causes:
        verdict += f" ({'' if faults else 'but likely '}{' or '.join(finding.causes)})"
    return verdict


def _details(finding: Finding) -> Iterator[str]:
    claim, judgement = finding.claim, finding.judgement
    title = f"Result {finding.number}" + f" ({finding.name})" * bool(finding.name)
    if not isinstance(claim, Claim) or judgement is None:
        yield f"{title}: {claim}"
        return
    title += (
        f": {claim.scheme}, Nt = {claim.channel.antennas}, K = {claim.channel.users}, {claim.snr_db:g} dB"
    )
    yield title + f", relays at {claim.relay_power_db:g} dB" * (claim.scheme in COOPERATIVE)
    width = max(len(constraint.name) for constraint in judgement.constraints)
    for name, holds, detail in judgement.constraints:
        yield f"  {'ok' if holds else 'BROKEN':<6}  {name:<{width}}  {detail}".rstrip()
    if claim.common_split is None:
        yield "  No common_split is given, so the best one is used, which meets (10b) and (10d)."
    rows = [*_rate_rows(claim, judgement), *_best_rows(finding.best, finding.below_best)]
    rows += [("steps", finding.steps.detail)] if finding.steps else []
    rows += [("likely cause", _advice(name)) for name in finding.causes]
    if not (judgement.passed or finding.causes):
        rows.append(("likely cause", "none of the usual slips explains it"))
    yield from (f"  {label + ':':<16}{content}" for label, content in rows)


def _rate_rows(claim: Claim, judgement: Judgement) -> Iterator[tuple[str, str]]:
    if judgement.problem is None:
        yield "claimed rate", f"{_rate(claim.rate)} bit/s/Hz; the true one needs valid relays"
        return
    excess = claim.rate - min(
        inf if judgement.claim_is == "too low" else judgement.split_rate, judgement.rate
    )
    remark = "" if judgement.claim_is == "right" else f", {judgement.claim_is} by {abs(excess):.3g}"
    if not remark and excess < -1e-6:
        remark = f", {-excess:.2g} under the true rate, as a method's own t may be"
    yield "claimed rate", f"{_rate(claim.rate)} bit/s/Hz{remark}"
    remark = "" if judgement.feasible else ", from a result that is infeasible"
    if judgement.split_rate < judgement.rate - TOLERANCE:
        remark += f" with the best common split; yours gives {_rate(judgement.split_rate)}"
    yield "true rate", f"{_rate(judgement.rate)} bit/s/Hz{remark}"


def _best_rows(best: Best, below: float) -> Iterator[tuple[str, str]]:
    if not isnan(best.rate):
        remark = "" if isnan(below) else "; yours is as good"
        if abs(below) > 1e-6 + 1e-5 * best.rate:
            share = f" ({below / best.rate:.2%})" if below > 0 else ""
            remark = f"; yours is {abs(below):.3g}{share} {'below' if below > 0 else 'above'} it"
        yield "best we find", _rate(best.rate) + remark
    if best.better_relays:
        users = ", ".join(str(user + 1) for user in best.better_relays)
        yield "other relays", f"{_rate(best.better_rate)} with relays {users}"
    if not isnan(best.upper_bound):
        yield "global optimum", f"at most {_rate(best.upper_bound)}" + ", a bound tight to 1%" * best.proved
    if best.message:
        yield "note", best.message


def _advice(cause: str) -> str:
    return f"{cause}. {' '.join(ADVICE[name] for name in cause.split(' + '))}"


def _table(findings: Sequence[Finding]) -> Iterator[str]:
    columns = {
        "result": [str(f.number) for f in findings],
        "name": [f.name for f in findings],
        "claimed": [_rate(f.claim.rate) if isinstance(f.claim, Claim) else "" for f in findings],
        "true": [_rate(f.judgement.rate) if f.judgement else "" for f in findings],
        "best": [_rate(f.best.rate) for f in findings],
        "at most": [_rate(f.best.upper_bound) for f in findings],
        "departs": [f"step {f.steps.departure}" if f.steps and f.steps.departure else "" for f in findings],
    }
    shown = [[title, *(cell or "-" for cell in cells)] for title, cells in columns.items() if any(cells)]
    widths = [max(map(len, column)) for column in shown]
    for *cells, verdict in zip(*shown, ["verdict", *map(_verdict, findings)], strict=True):
        yield "  ".join([*map(str.rjust, cells, widths), verdict])


def _constraint_table(findings: Sequence[Finding]) -> Iterator[str]:
    constraints = [c for finding in findings if finding.judgement for c in finding.judgement.constraints]
    tried, broken = Counter(c.name for c in constraints), Counter(c.name for c in constraints if not c.holds)
    width = max(map(len, tried), default=0)
    for name, count in tried.items():
        state = "BROKEN" if broken[name] else "ok"
        yield f"{state:<6}  {name:<{width}}  in {broken[name] or count} of {count}"


def _summary(findings: Sequence[Finding]) -> Iterator[str]:
    gaps = [(f.below_best, f.number) for f in findings if not isnan(f.below_best)]
    if gaps:
        behind = [gap for gap in gaps if gap[0] > 10 * USUAL_SHORTFALL]
        line = f"More than {10 * USUAL_SHORTFALL:g} below the best we find: {len(behind)} of {len(gaps)}"
        yield line + (", at worst {:.3g} (result {}).".format(*max(behind)) if behind else ".")
    for message, count in Counter(f.best.message for f in findings if f.best.message).most_common(3):
        yield f"Note on {counted(count, 'result')}: {message}"
    if compared := [f.steps for f in findings if f.steps]:
        departing = sum(steps.departure is not None for steps in compared)
        skipped = [steps.detail for steps in compared if not steps.compared]
        if len(skipped) < len(compared):
            yield f"Steps depart from ours in {departing} of {counted(len(compared) - len(skipped), 'run')}."
        if skipped:
            yield f"Steps of {counted(len(skipped), 'run')} were {skipped[0]}."
    for name, count in Counter(name for finding in findings for name in finding.causes).most_common():
        yield f"Likely cause in {counted(count, 'result')}: {_advice(name)}"
    if flagged := sum(finding.flagged for finding in findings):
        yield f"Flagged by their own solver, so keep them out of means: {flagged}."
    if failed := sum(not finding.passed for finding in findings):
        yield f"FAILED: {failed} of {len(findings)} results."
    else:
        suspect = sum(bool(finding.causes) for finding in findings)
        yield f"ok: all {len(findings)} results pass{f', but a slip is likely in {suspect}' * bool(suspect)}."


def _rate(rate: float) -> str:
    if isnan(rate):
        return ""
    return f"{rate:.6f}" if rate == 0 or 1e-3 <= abs(rate) < 1e6 else f"{rate:.3e}"
