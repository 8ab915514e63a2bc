"""Which runs each back end of the reference makes."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

from crs_py.verify.golden import Case, golden_cases

BACK_ENDS = ("barrier", "yalmip")

# Each antenna and user count, from 0 to 30 dB. YALMIP is some 20 times slower, so it takes fewer.
_SPREAD = ("paper-a-04", "paper-b-06", "two-users-03", "six-users-01", "paper-c-09", "paper-b-14")
_GRIDS = {"barrier": (*_SPREAD, "paper-a-13", "four-users-02", "weak-relay-01"), "yalmip": _SPREAD}
_BASELINES = {"barrier": _SPREAD, "yalmip": _SPREAD[:2]}
_NOMA = {"barrier": ("two-users-02", "two-users-05"), "yalmip": ("two-users-02",)}
_METHODS = ("sca", "wmmse")


class Task(NamedTuple):
    """One call of crs_solve. Its relays are a protocol, so that stage 1 is compared too."""

    back_end: str
    case: Case
    scheme: str
    method: str
    protocol: str

    @property
    def name(self) -> str:
        return f"{self.case.name}/{self.scheme}/{self.method}/{self.protocol}"


@cache
def tasks(back_end: str) -> tuple[Task, ...]:
    cases = {case.name: case for case in golden_cases()}

    def each(names: Sequence[str], schemes: Sequence[str], methods: Sequence[str]) -> Iterator[Task]:
        for name, scheme, method in product(names, schemes, methods):
            protocol = "best" if len(cases[name].relays) == 1 else "half"
            yield Task(back_end, cases[name], scheme, method, protocol)

    plan = [
        *each([*cases] if back_end == "barrier" else _every_third(), ["crs"], ["sca"]),
        *each(_GRIDS[back_end], ["crs"], ["wmmse"]),
        *each(_BASELINES[back_end], ["ers", "nrs", "sdma"], _METHODS),
        *each(_NOMA[back_end], ["noma", "c-noma"], _METHODS),
    ]
    if back_end == "barrier":  # stage 1 does not depend on the back end
        plan += [
            Task(back_end, cases[name], "crs", "sca", protocol)
            for name, protocol in product(("paper-b-03", "paper-c-02"), ("optimal", "decentralized"))
        ]
    return tuple(plan)


def _every_third() -> list[str]:
    """Of each group, and the cases that the WMMSE grid runs on."""
    return [case.name for case in golden_cases() if int(case.name[-2:]) % 3 == 1 or case.name in _SPREAD]
