"""What could have been reached on a claim's channel: by our search, and at most."""

from math import nan
from typing import NamedTuple

from numpy.linalg import LinAlgError

from crs_py.model.errors import InputError
from crs_py.model.problem import COOPERATIVE, Problem
from crs_py.model.solution import Solution
from crs_py.two_stage import check_options, run
from crs_py.verify.audit.claim import Claim

_MAX_USERS_FOR_ALL_SETS = 4  # 14 relay sets
_WORTH_TELLING = 1e-3  # the paper's epsilon


class Best(NamedTuple):
    """For the claim's scheme and powers. A rate is NaN where it was not found, and `message` says why."""

    rate: float = nan  # with the claim's relays
    better_relays: tuple[int, ...] = ()  # from 0, if other relays reach more
    better_rate: float = nan
    upper_bound: float = nan  # with the claim's relays
    proved: bool = False  # the bound is within 1% of a rate that was reached
    message: str = ""


def find_best(claim: Claim, problem: Problem, certified: bool) -> Best:
    def search(relays: str | tuple[int, ...]) -> Solution:
        request = check_options(
            claim.snr_db,
            relay_power_db=claim.relay_power_db,
            scheme=claim.scheme,
            relays=relays,
            method="direct",
        )
        return run(claim.channel, request)

    best = Best()
    try:
        ours = search(problem.relays)
        best = Best(ours.rate, message="" if ours.ok else f"our search is flagged as {ours.status}")
        if claim.scheme in COOPERATIVE and claim.channel.G is not None:
            other = search("optimal" if problem.users <= _MAX_USERS_FOR_ALL_SETS else "best")
            if other.relays != ours.relays and other.rate > ours.rate + _WORTH_TELLING:
                best = best._replace(better_relays=other.relays, better_rate=other.rate)
        if certified:
            from crs_py.verify.certify import certify

            bound = certify(claim.channel, ours, gap=0.01, time_limit=60)
            return best._replace(
                rate=max(ours.rate, bound.solution.rate),
                upper_bound=bound.upper_bound,
                proved=bound.proved,
                message=bound.message,
            )
    except (InputError, LinAlgError) as error:  # past our reach, which is no fault of the result
        return best._replace(message=str(error))
    return best
