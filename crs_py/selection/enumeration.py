"""The optimal protocol: try every relay set, except those that provably cannot win."""

from collections.abc import Callable
from itertools import combinations

import numpy as np

from crs_py.model.arrays import ComplexArray, FloatArray
from crs_py.model.channel import Channel
from crs_py.model.errors import InputError
from crs_py.model.problem import relayed_efficiency
from crs_py.model.solution import Solution

MAX_ENUMERATED_USERS = 10
_THETAS = np.linspace(0, 1, 129)
_MARGIN = 1 + 1e-9  # far above the round-off in the bound


def relay_sets(users: int) -> list[tuple[int, ...]]:
    """The 2^K - 2 sets that leave both groups non-empty; a single user is its own relay set."""
    if users > MAX_ENUMERATED_USERS:
        raise InputError(
            f"The optimal relays are found among 2^K - 2 sets, which is refused past K = "
            f"{MAX_ENUMERATED_USERS}; this channel has {users} users. Pick 'best' or 'half'."
        )
    return _subsets(users)[:-1] or [(0,)]


def solve_promising_sets(
    channel: Channel,
    power: float,
    relay_power: float,
    solve_for: Callable[[tuple[int, ...]], Solution],
) -> list[Solution]:
    """Solve the relay sets in falling order of their bound, until a rate found exceeds the next bound."""
    solutions: list[Solution] = []
    best = -1.0
    for relays, bound in sorted(rate_bounds(channel, power, relay_power).items(), key=lambda item: -item[1]):
        if bound * _MARGIN < best:
            break
        solutions.append(solve_for(relays))
        best = max(best, solutions[-1].rate)
    return solutions


def rate_bounds(channel: Channel, power: float, relay_power: float) -> dict[tuple[int, ...], float]:
    """An upper bound on the max-min rate t for each relay set.

    Take any group U of users and any k in U. Together they get at most their private rates and R_c,
    and R_c <= R_ck^[1] + (1 - theta) f_k with f_k the relayed efficiency. The private streams and
    R_ck^[1] all cross the direct channel to U, whose capacity is at most C(U), that of U's antennas
    pooled. So |U| t <= theta C(U) + (1 - theta) min_{k in U} f_k.
    """
    candidates = relay_sets(channel.users)
    groups = _subsets(channel.users)
    members = np.array([[user in group for user in range(channel.users)] for group in groups])
    capacities = np.array([_pooled_capacity(channel.H[:, group], power) for group in groups])
    bounds = {}
    for relays in candidates:
        relayed = np.where(members, relayed_efficiency(channel, relays, relay_power), np.inf).min(axis=1)
        lines = (np.outer(_THETAS, capacities) + np.outer(1 - _THETAS, relayed)) / members.sum(axis=1)
        # Between two grid points a line is at most the larger of its ends.
        bounds[relays] = float(np.maximum(lines[:-1], lines[1:]).min(axis=1).max())
    return bounds


def _subsets(users: int) -> list[tuple[int, ...]]:
    return [group for size in range(1, users + 1) for group in combinations(range(users), size)]


def _pooled_capacity(H: ComplexArray, power: float) -> float:
    """MIMO capacity, by water-filling over the singular values."""
    gains: FloatArray = power * np.linalg.svd(H, compute_uv=False) ** 2
    if gains[0] < 1e-6:  # water-filling would cancel digits; log(1 + x) <= x is as tight here
        return float(gains[0] / np.log(2))
    floors = 1 / gains[gains > gains[0] * 1e-200]
    level = ((1 + np.cumsum(floors)) / np.arange(1, len(floors) + 1)).min()
    return float(np.log2(np.maximum(level / floors, 1)).sum())
