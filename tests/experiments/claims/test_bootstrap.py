import numpy as np
import pytest

from crs_py.experiments.claims.bootstrap import Means, replicate, summarize
from crs_py.experiments.paper_runs import Setting
from tests.experiments.invented import InventedRuns


@pytest.mark.parametrize("ours", [100, 1000])
def test_the_interval_allows_for_our_draws_and_the_papers_100(ours):
    samples = np.random.default_rng(0).normal(size=ours)
    value, low, high = summarize(replicate(samples))
    assert value == samples.mean()
    # The 4000 replicates leave about 1.5% of noise in the width; one stage alone is off by 29% or more.
    assert (high - low) / 2 == pytest.approx(1.96 * samples.std() * (1 / ours + 1 / 100) ** 0.5, rel=0.05)


def test_an_independent_experiment_falls_inside_95_times_in_100():
    rng, inside = np.random.default_rng(1), []
    for _ in range(150):
        draws = rng.exponential(size=(2, 41, 100))
        ours = replicate(draws[:, 0])
        _, low, high = summarize(ours[0] / ours[1])
        theirs = draws[0, 1:].mean(axis=-1) / draws[1, 1:].mean(axis=-1)
        inside.append((low <= theirs) & (theirs <= high))
    assert np.mean(inside) == pytest.approx(0.95, abs=0.025)  # four standard errors; one stage gives 0.83


def test_curves_stay_paired_when_a_solve_is_flagged():
    runs = InventedRuns(Setting(realizations=10))
    runs.table("snr-a").rate[2, 0, 9] = np.nan
    assert summarize(Means(runs).gain("snr-a", "crs", "nrs")) == pytest.approx((100, 100, 100))


def test_nothing_is_measured_when_every_realization_is_flagged():
    runs = InventedRuns(Setting(realizations=2))
    runs.table("snr-a").rate[0, 0] = np.nan
    assert summarize(Means(runs).mean("snr-a", "crs")) is None
