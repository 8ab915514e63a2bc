"""Everything that the audit finds out about each result."""

from collections.abc import Iterable
from typing import NamedTuple

from crs_py.model.solution import MAX_ITERATIONS, SOLVER_FAILED
from crs_py.verify.audit.best import Best, find_best
from crs_py.verify.audit.claim import Claim, NoResult
from crs_py.verify.audit.judge import Judgement, judge
from crs_py.verify.audit.reading import Entry
from crs_py.verify.audit.slips import causes, commonest
from crs_py.verify.audit.steps import Steps, compare_steps


class Finding(NamedTuple):
    number: int  # from 1
    name: str
    claim: Claim | NoResult
    judgement: Judgement | None = None  # None for no result
    causes: tuple[str, ...] = ()
    best: Best = Best()
    steps: Steps | None = None

    @property
    def passed(self) -> bool:
        return self.judgement is not None and self.judgement.passed

    @property
    def flagged(self) -> bool:
        """Its own solver says that it did not finish."""
        return isinstance(self.claim, Claim) and self.claim.status in (MAX_ITERATIONS, SOLVER_FAILED)

    @property
    def below_best(self) -> float:
        """NaN for an infeasible result, whose rate means nothing."""
        feasible = self.judgement is not None and self.judgement.feasible
        return self.best.rate - self.judgement.rate if self.judgement and feasible else float("nan")


def audit(entries: Iterable[tuple[int, Entry]], tolerance: float, certified: bool = False) -> list[Finding]:
    findings = [_audit(number, entry, tolerance, certified) for number, entry in entries]
    kept = commonest([finding.causes for finding in findings])
    return [finding._replace(causes=names) for finding, names in zip(findings, kept, strict=True)]


def _audit(number: int, entry: Entry, tolerance: float, certified: bool) -> Finding:
    name, claim = entry
    if isinstance(claim, NoResult):
        return Finding(number, name, claim)
    judgement = judge(claim, tolerance)
    finding = Finding(number, name, claim, judgement, causes(claim, judgement, tolerance))
    if (problem := judgement.problem) is None:
        return finding
    return finding._replace(best=find_best(claim, problem, certified), steps=compare_steps(claim, problem))
