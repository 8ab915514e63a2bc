"""A finished sweep as arrays, and its means."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from crs_py.experiments.sweeps.spec import Spec
from crs_py.experiments.sweeps.store import Outcome
from crs_py.model.arrays import FloatArray

CONFIDENCE = 0.95


class Estimate(NamedTuple):
    """Means with their Student-t intervals. With fewer than two values an interval is NaN."""

    mean: FloatArray
    low: FloatArray
    high: FloatArray


@dataclass(frozen=True, eq=False)
class Table:
    """Each array is points x curves x realizations. `rate` and `theta` are NaN where a solve was flagged."""

    spec: Spec
    rate: FloatArray
    theta: FloatArray
    iterations: FloatArray
    seconds: FloatArray

    @property
    def failures(self) -> FloatArray:
        """Points x curves: how many solves were flagged."""
        counts: FloatArray = np.isnan(self.rate).sum(axis=-1)
        return counts


def tabulate(spec: Spec, outcomes: Iterable[Outcome]) -> Table:
    rows = np.fromiter(
        (
            (*((one.rate, one.theta) if one.ok else (np.nan, np.nan)), one.iterations, one.seconds)
            for one in outcomes
        ),
        dtype=(float, 4),
        count=spec.solves,
    )
    by_measure = rows.reshape(spec.realizations, len(spec.points), len(spec.curves), 4).transpose(3, 1, 2, 0)
    return Table(spec, *by_measure)


def estimate(samples: FloatArray) -> Estimate:
    """Over the last axis, without the NaN of flagged solves."""
    from scipy.special import stdtrit

    count = np.count_nonzero(~np.isnan(samples), axis=-1)
    with np.errstate(divide="ignore", invalid="ignore"):
        mean = np.nansum(samples, axis=-1) / count
        variance = np.nansum((samples - mean[..., None]) ** 2, axis=-1) / (count - 1)
        quantile = np.where(count > 1, stdtrit(np.maximum(count - 1, 1), (1 + CONFIDENCE) / 2), np.nan)
        half_width = quantile * np.sqrt(variance / count)
    return Estimate(mean, mean - half_width, mean + half_width)
