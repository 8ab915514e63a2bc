"""Channels that break solver code, on every method and engine, against closed forms."""

from math import log2

import numpy as np
import pytest

import crs_py as crs
from tests import oracles

SOLVERS = {
    "sca-picos": {},
    "sca-clarabel": {"engine": "clarabel"},
    "wmmse-picos": {"method": "wmmse", "theta_step": 0.5},  # a coarse grid, for time's sake
    "wmmse-clarabel": {"method": "wmmse", "engine": "clarabel"},
    "direct": {"method": "direct"},
}
NEAR = 1e-3  # the stopping tolerance of the paper's methods, which run with their defaults here
NO_LINKS = np.zeros((2, 2))


@pytest.fixture(params=SOLVERS)
def solver(request):
    return SOLVERS[request.param]


@pytest.fixture
def solve(solver):
    def solve(H, G, snr_db, **keywords):
        channel = crs.Channel(H, G)
        solution = crs.solve(channel, snr_db, **solver, **keywords)
        assert solution.ok, solution.message
        assert oracles.faults(channel, solution) == []
        return solution

    return solve


@pytest.mark.parametrize(("scheme", "share"), [("crs", 1), ("ers", 0.5), ("nrs", 1), ("sdma", 1)])
def test_one_user(solve, scheme, share):
    assert solve([1, 1j], [[0]], 10, scheme=scheme).rate == pytest.approx(share * log2(21), abs=NEAR)


def test_two_identical_users(solve):
    assert solve([[1, 1], [1j, 1j]], NO_LINKS, 40).rate == pytest.approx(log2(20001) / 2, abs=NEAR)


@pytest.mark.parametrize("scheme", ["crs", "noma"])
@pytest.mark.parametrize("weak", [0.5j, -0.5])
def test_one_antenna(solve, scheme, weak):
    exact = oracles.one_antenna_two_users(1, 0.25, 10)
    assert solve([[weak, 1]], NO_LINKS, 10, scheme=scheme, tol=1e-5).rate == pytest.approx(exact, abs=NEAR)


def test_real_channels(solve):
    exact = oracles.orthogonal_users([25, 1], 10)
    assert solve([[3, 0.8], [4, -0.6]], NO_LINKS, 10, tol=1e-5).rate == pytest.approx(exact, abs=NEAR)


@pytest.mark.parametrize("users", [2, 3])
def test_identity_channel(solve, users):
    rate = solve(np.eye(users), np.ones((users, users)), 10).rate
    assert rate == pytest.approx(log2(1 + 10 / users), abs=NEAR)


def test_units_do_not_matter(solve):
    (channel,) = crs.rayleigh(1, 2, [1, 0.1])
    tiny = solve(channel.H * 1e-6, channel.G * 1e-6, 130)
    assert tiny.rate == pytest.approx(solve(channel.H, channel.G, 10).rate, abs=1e-5)


def test_a_user_behind_a_relay(solve, solver):
    solution = solve([[1, 0], [1j, 0]], [[0, 0], [0.5, 0]], 10, relay_power_db=20)
    if solver.get("method") == "wmmse":  # the best theta on its grid
        thetas = np.arange(0, 1, solver.get("theta_step", 0.1))
        exact = max(oracles.user_behind_a_relay(2, 0.25, 10, 100, theta) for theta in thetas)
    else:
        exact = oracles.user_behind_a_relay(2, 0.25, 10, 100)
    assert solution.rate == pytest.approx(exact, abs=NEAR)


@pytest.mark.parametrize(("scheme", "link"), [("crs", 0), ("nrs", 1), ("sdma", 1)])
def test_a_user_that_nothing_reaches(solve, scheme, link):
    with pytest.warns(crs.UnreachableUserWarning, match=r"user 2 \(index 1\)"):
        assert solve([[1, 0], [1j, 0]], [[0, 1], [link, 0]], 10, scheme=scheme).rate == 0


@pytest.mark.parametrize("scheme", ["crs", "nrs", "sdma"])
def test_one_user_120_db_below_the_others(solve, scheme):
    (channel,) = crs.rayleigh(1, 2, [1, 1, 1e-12])
    rate = solve(channel.H, channel.G, -20, scheme=scheme).rate
    assert 0 <= rate <= log2(1 + 0.01 * channel.strengths.max())


def test_users_of_equal_strength(solve):
    assert solve([[0.5, 1, 0], [0.5, 0, 1j]], np.ones((3, 3)), 0).relays == (1,)
