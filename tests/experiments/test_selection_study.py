import numpy as np
import pytest

from crs_py.experiments import selection_study as study
from crs_py.experiments.paper_runs import Setting, paper_spec
from tests.experiments.invented import InventedRuns


def test_timers_meet_their_closed_form():
    spec = paper_spec("selection", Setting(realizations=5))
    collided, waited = study.timers(spec)
    inverse = np.sort([1 / spec.source.channel(index, 3, 2).strengths for index in range(100)])
    gaps = np.outer(study.TIMER_CONSTANTS, inverse[:, 1] - inverse[:, 0])
    assert np.array_equal(collided, 100 * (gaps <= 1))
    assert 0 < collided.mean() < 100
    assert waited[gaps > 1] == pytest.approx(np.outer(study.TIMER_CONSTANTS, inverse[:, 0])[gaps > 1])


def test_only_the_base_stations_choices_suffer_from_its_noise():
    table = InventedRuns(Setting(realizations=20)).table("selection")
    for index in range(20):  # the strongest user gives a rate of 1, and the others 0
        table.rate[0, :, index] = np.eye(3)[table.spec.source.channel(index, 3, 2).strengths.argmax()]
    missed, rate_lost = study.noisy_selection(table)
    assert rate_lost == pytest.approx(missed / 100)
    centralized, decentralized, colliding = missed.mean(axis=-1)
    assert centralized[0] == colliding[0] == 0
    assert not decentralized.any()
    assert 0 < colliding[-1] < centralized[-1] > centralized[1]
