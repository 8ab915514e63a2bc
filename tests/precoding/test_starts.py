import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import crs_py as crs
from crs_py.model.problem import formulate
from crs_py.model.rates import sinrs
from crs_py.precoding.options import STARTS, Options
from crs_py.precoding.starts import paper_start, starting_points
from crs_py.precoding.wmmse import theta_grid
from tests.strategies import channels, decibels

(CHANNEL,) = crs.rayleigh(1, 4, [1, 0.3, 0.1])
(PROBLEM,) = formulate(CHANNEL, "crs", 10, 10, (0,))


@given(channels(), decibels, st.sampled_from(STARTS))
def test_every_start_uses_the_power_and_reaches_every_user(channel, snr_db, start):
    (problem,) = formulate(channel, "nrs", snr_db, snr_db, ())
    points = list(starting_points(problem, Options(start=start, starts=6)))
    assert len(points) == 6
    for P in points:
        assert np.linalg.norm(P) ** 2 == pytest.approx(problem.power)
        assert np.min(sinrs(problem.H, P)) > 0


@pytest.mark.parametrize("start", STARTS)
def test_the_papers_starts(start):
    P = paper_start(PROBLEM, Options(start=start, beta=0.3))
    assert np.linalg.norm(P, axis=0) ** 2 == pytest.approx([7, 1, 1, 1])
    gains = np.abs(CHANNEL.H.conj().T @ P) ** 2
    if start == "mrt-svd":
        assert gains.diagonal(1) == pytest.approx(CHANNEL.strengths)
    else:
        assert gains[:, 1:] == pytest.approx(np.diag(gains.diagonal(1)))
    assert (gains[:, 0].sum() == pytest.approx(7 * np.linalg.norm(CHANNEL.H, 2) ** 2)) == (start != "zf-e")


def test_more_starts_keep_the_earlier_ones_and_follow_the_seed():
    few, many, other = (
        np.array(list(starting_points(PROBLEM, Options(starts=starts, seed=seed))))
        for starts, seed in [(5, 0), (8, 0), (5, 1)]
    )
    assert (few == many[:5]).all()
    assert (few[0] == other[0]).all() and not np.allclose(few[4], other[4])


def test_the_grid_of_theta_ends_at_one():
    assert theta_grid(0.1) == [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1]
    assert theta_grid(0.4) == [0.4, 0.8, 1]
    assert theta_grid(1) == [1]
