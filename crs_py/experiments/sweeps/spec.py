"""A checked sweep: which curves are solved at which points, on which channels."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, product
from typing import Any, NamedTuple

import numpy as np

from crs_py.model.channel import Channel
from crs_py.model.fading import rayleigh

READINGS = ("variance", "amplitude")


class Point(NamedTuple):
    """One place on the swept axes."""

    users: int
    antennas: int
    snr_db: float
    relay_power_db: float | None  # None: equal to snr_db


class Curve(NamedTuple):
    label: str
    options: Mapping[str, Any]  # keywords of `solve`; relays count from 0

    @property
    def kind(self) -> tuple[str, str, Any]:
        """Scheme, method and relays, with the defaults of `solve` filled in."""
        get = self.options.get
        return get("scheme", "crs"), get("method", "sca"), get("relays", "best")


class Task(NamedTuple):
    """One solve, with all that a worker needs."""

    channel: Channel
    arguments: dict[str, Any]


@dataclass(frozen=True)
class Fading:
    """Rayleigh channels. Under the reading "amplitude", `variances` scale the channels, not their power."""

    variances: Mapping[int, tuple[float, ...]]  # for each number of users
    seed: int
    reading: str = "variance"
    link_variance: float = 1.0
    link_gain: float | None = None

    def user_variances(self, users: int) -> list[float]:
        return [value**self._exponent for value in self.variances[users]]

    def channel(self, realization: int, users: int, antennas: int) -> Channel:
        return rayleigh(
            1,
            antennas,
            self.user_variances(users),
            self.seed,
            link_variance=self.link_variance**self._exponent,
            link_gain=self.link_gain,
            first=realization,
        )[0]

    def describe(self) -> dict[str, Any]:
        return {
            "variances": [list(values) for values in self.variances.values()],
            "reading": self.reading,
            "link_variance": self.link_variance,
            "link_gain": self.link_gain,
        }

    @property
    def _exponent(self) -> int:
        return 2 if self.reading == "amplitude" else 1


@dataclass(frozen=True)
class Given:
    """The user's own channels. A smaller system takes their first users and antennas."""

    channels: Sequence[Channel]

    def channel(self, realization: int, users: int, antennas: int) -> Channel:
        whole = self.channels[realization]
        if whole.H.shape == (antennas, users):
            return whole
        return Channel(whole.H[:antennas, :users], None if whole.G is None else whole.G[:users, :users])

    def describe(self) -> dict[str, Any]:
        return {"channels": "given"}


@dataclass(frozen=True)
class Spec:
    """The solves of a sweep have one fixed order: by realization, then by point, then by curve.

    So more realizations only add to the end, and a count of stored rows says where to go on.
    """

    realizations: int
    seed: int
    source: Fading | Given
    users: tuple[int, ...]
    antennas: tuple[int, ...]
    snr_db: tuple[float, ...]
    relay_power_db: tuple[float | None, ...]
    curves: tuple[Curve, ...]
    title: str = ""

    @cached_property
    def points(self) -> tuple[Point, ...]:
        return tuple(map(Point._make, product(self.users, self.antennas, self.snr_db, self.relay_power_db)))

    @property
    def axes(self) -> list[str]:
        """The fields of Point that vary, the longest first. It is the horizontal axis of the plot."""
        varying = [
            name for name in ("snr_db", "relay_power_db", "users", "antennas") if self._count(name) > 1
        ]
        return sorted(varying, key=self._count, reverse=True) or ["snr_db"]

    @property
    def solves_per_realization(self) -> int:
        return len(self.points) * len(self.curves)

    @property
    def solves(self) -> int:
        return self.realizations * self.solves_per_realization

    def locate(self, row: int) -> tuple[int, int, int]:
        """The indices of the realization, the point and the curve of a solve."""
        realization, rest = divmod(row, self.solves_per_realization)
        return realization, *divmod(rest, len(self.curves))

    def arguments(self, realization: int, point: Point, curve: Curve) -> dict[str, Any]:
        """The keywords of `solve`. As in `solve_many`, realization i draws from seed + i."""
        return {
            "snr_db": point.snr_db,
            "relay_power_db": point.relay_power_db,
            **curve.options,
            "seed": curve.options.get("seed", self.seed) + realization,
        }

    def task(self, realization: int, point: Point, curve: Curve) -> Task:
        channel = self.source.channel(realization, point.users, point.antennas)
        return Task(channel, self.arguments(realization, point, curve))

    def tasks(self, first_row: int = 0) -> Iterator[Task]:
        first, skipped = divmod(first_row, self.solves_per_realization)
        return islice(self._tasks(first), skipped, None)

    def identity(self) -> dict[str, Any]:
        """All that decides what a row holds, as JSON values. Relays count from 1, as in every file."""
        return {
            "seed": self.seed,
            **self.source.describe(),
            "users": list(self.users),
            "antennas": list(self.antennas),
            "snr_db": list(self.snr_db),
            "relay_power_db": None if None in self.relay_power_db else list(self.relay_power_db),
            "curve": [_as_stored(curve) for curve in self.curves],
        }

    def channel_digest(self, realizations: int) -> str:
        """Tells whether the first `realizations` channels are still those of a stored run.

        Of drawn channels the first suffices, to notice that a NumPy release changed the random stream.
        """
        drawn = isinstance(self.source, Fading)
        digest = hashlib.sha256()
        for index in range(1 if drawn else realizations):
            channel = self.source.channel(index, max(self.users), max(self.antennas))
            for matrix in (channel.H, channel.G):
                if matrix is not None:  # single precision hides the last bit of a platform's `pow`
                    digest.update(np.ascontiguousarray(matrix, "<c8" if drawn else "<c16").tobytes())
        return digest.hexdigest()[:16]

    def _count(self, axis: str) -> int:
        return len(getattr(self, axis))

    def _tasks(self, first: int) -> Iterator[Task]:
        for realization in range(first, self.realizations):
            shape = None
            for point in self.points:
                if shape != (point.users, point.antennas):
                    shape = (point.users, point.antennas)
                    channel = self.source.channel(realization, *shape)
                for curve in self.curves:
                    yield Task(channel, self.arguments(realization, point, curve))


def _as_stored(curve: Curve) -> dict[str, Any]:
    options = dict(curve.options)
    if isinstance(options.get("relays"), tuple):
        options["relays"] = [user + 1 for user in options["relays"]]
    return {"label": curve.label, **options}
