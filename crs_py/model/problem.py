"""The stage-2 problem (11), and each scheme as a restriction of it."""

from dataclasses import dataclass
from functools import cache
from math import log

import numpy as np

from crs_py.model.arrays import BoolArray, ComplexArray, FloatArray
from crs_py.model.channel import Channel
from crs_py.model.errors import InputError

SCHEMES = ("crs", "ers", "nrs", "sdma", "c-noma", "noma")
COOPERATIVE = ("crs", "ers", "c-noma")
FIXED_THETA = {"ers": 0.5, "nrs": 1.0, "sdma": 1.0, "noma": 1.0}
MAX_DECIBELS = 300.0


@dataclass(frozen=True, eq=False, slots=True)
class Problem:
    """Maximize min_k (R_k + C_k) over P, C and theta, for one relay set."""

    H: ComplexArray  # (Nt, K)
    power: float  # Pt, linear
    relays: tuple[int, ...]  # K_1
    relayed: FloatArray  # (K,) R_ck^[2] / (1 - theta) of (8); 0 for the relays themselves
    theta: float | None  # None where it is a variable
    private: BoolArray  # (K,) users with a private stream
    shares: BoolArray  # (K,) users that may have C_k > 0; with none there is no common stream

    @property
    def users(self) -> int:
        return int(self.H.shape[1])

    @property
    def has_common(self) -> bool:
        return bool(self.shares.any())

    @property
    def unreachable(self) -> list[int]:
        """Users with no direct channel whom no relay serves either. Any such user makes the rate 0."""
        if np.count_nonzero(self.H) == self.H.size:
            return []
        served = self.H.any(axis=0) | (self.shares & (self.relayed > 0) & (self.theta != 1))
        return np.flatnonzero(~served).tolist()


def formulate(
    channel: Channel, scheme: str, snr_db: float, relay_power_db: float, relays: tuple[int, ...]
) -> tuple[Problem, ...]:
    """The problems whose best solution is the scheme's: one, or for NOMA one for each decoding order."""
    if scheme not in COOPERATIVE:
        relays = ()
    relayed = relayed_efficiency(channel, relays, from_db(relay_power_db))
    # Where relaying reaches nobody, every rate is proportional to theta.
    theta = FIXED_THETA.get(scheme, None if np.count_nonzero(relayed) else 1.0)
    return tuple(
        Problem(channel.H, from_db(snr_db), relays, relayed, theta, private, shares)
        for private, shares in _streams(scheme, channel.users)
    )


def relayed_efficiency(channel: Channel, relays: tuple[int, ...], relay_power: float) -> FloatArray:
    """log2(1 + sum_{j in K_1} P_j |h_kj|^2) for each k in K_2, equation (8), and 0 for k in K_1."""
    if not relays or len(relays) == channel.users:
        return np.zeros(channel.users)
    if channel.G is None:
        raise InputError(
            "A cooperative scheme needs the links between the users. "
            "Give them as Channel(H, G), or pick scheme='nrs'."
        )
    received = np.zeros(channel.users)
    for j in relays:
        received += np.abs(channel.G[:, j]) ** 2
    for j in relays:
        received[j] = 0.0
    efficiency: FloatArray = np.log1p(relay_power * received) / log(2)
    return efficiency


def from_db(decibels: float) -> float:
    return float(10.0 ** (decibels / 10))


@cache
def _streams(scheme: str, users: int) -> tuple[tuple[BoolArray, BoolArray], ...]:
    """(private, shares) for each variant of the scheme. Callers share the arrays and must not write."""
    everyone = np.ones(users, dtype=bool)
    if scheme == "sdma":
        return ((everyone, ~everyone),)
    if scheme not in ("noma", "c-noma"):
        return ((everyone, everyone),)
    if users != 2:
        raise InputError(f"Scheme {scheme} is defined for two users; this channel has {users}.")
    return tuple((~owner, owner) for owner in np.eye(2, dtype=bool))
