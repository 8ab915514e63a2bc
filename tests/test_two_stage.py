import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import crs_py as crs
from tests import oracles
from tests.strategies import channels, decibels, normal

(CHANNEL,) = crs.rayleigh(1, 2, [0.1, 1, 0.01])


def solve(channel=CHANNEL, snr_db=10, **keywords):
    return crs.solve(channel, snr_db, **{"engine": "clarabel"} | keywords)


@settings(max_examples=30)
@given(channels(max_users=4), decibels, decibels, st.sampled_from(["crs", "ers", "nrs", "sdma"]))
def test_every_solution_is_feasible_and_truly_scored(channel, snr_db, relay_db, scheme):
    solution = solve(channel, snr_db, relay_power_db=relay_db, scheme=scheme, relays="half")
    assert solution.ok
    assert oracles.faults(channel, solution) == []


def test_the_defaults_are_the_papers_algorithm():
    solution = crs.solve(CHANNEL, snr_db=10)
    assert (solution.scheme, solution.relays, solution.relay_power_db) == ("crs", (1,), 10)
    assert solution.precoders.shape == (2, 4)
    moves = np.abs(np.diff(solution.trace, prepend=0))
    assert moves[-1] < 1e-3 <= moves[:-1].min()


def test_a_link_runs_from_its_column_to_its_row():
    toward_user_2 = np.array([[0, 0], [1, 0]])
    helped, alone = (solve(crs.Channel([[1, 0.01]], G)) for G in (toward_user_2, toward_user_2.T))
    assert helped.rate > 1 and alone.rate < 0.01


def test_weaker_relays_give_a_lower_rate():
    assert solve(scheme="nrs").rate < solve(relay_power_db=0).rate < solve().rate


def test_no_relay_or_all_relays_leave_nrs():
    assert solve(relays=[]).rate == solve(relays=range(3)).rate == solve(scheme="nrs").rate


def test_extra_antennas_outside_the_span_change_nothing():
    basis = np.linalg.qr(normal(np.random.default_rng(0), 64, 2))[0]
    wide = solve(crs.Channel(basis @ CHANNEL.H, CHANNEL.G))
    assert wide.precoders.shape == (64, 4)
    assert wide.rate == pytest.approx(solve().rate, abs=1e-4)


@pytest.mark.parametrize("option", [{"beta": 0.9}, {"first_theta": 0.3}, {"start": "zf-svd"}])
def test_the_start_moves_the_first_step(option):
    assert abs(solve(**option).trace[0] - solve().trace[0]) > 1e-3


@pytest.mark.parametrize("method", ["sca", "wmmse"])
def test_a_rate_below_the_tolerance_comes_with_a_caution(method):
    assert "stopped at its first step" in solve(snr_db=-60, method=method).message
    assert solve(method=method).message == ""


def test_wmmse_keeps_to_its_grid():
    assert solve(method="wmmse", theta_step=0.35).theta in (0.35, 0.7, 1)


@pytest.mark.parametrize("scheme", ["noma", "c-noma"])
def test_noma_takes_the_better_order(scheme):
    (channel,) = crs.rayleigh(1, 2, [1, 0.05])
    swapped = crs.Channel(channel.H[:, ::-1], channel.G)
    first, second = solve(channel, scheme=scheme), solve(swapped, scheme=scheme)
    assert first.rate == pytest.approx(second.rate, abs=1e-5)
    assert not first.precoders[:, 2].any() and first.common_split[0] == 0
    assert not second.precoders[:, 1].any() and second.common_split[1] == 0


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"channel": CHANNEL.H}, "Expected one Channel"),
        ({"channel": [CHANNEL]}, "solve_many"),
        ({"channel": crs.Channel(CHANNEL.H)}, r"Channel\(H, G\).*'nrs'"),
        ({"channel": crs.Channel(np.ones((40, 40))), "scheme": "nrs"}, "too large for sca"),
        ({"snr_db": np.nan}, "snr_db"),
        ({"snr_db": "10"}, "snr_db"),
        ({"snr_db": [0, 10]}, "snr_db"),
        ({"relay_power_db": 1e4}, "relay_power_db"),
        ({"scheme": "SDMA"}, "Did you mean 'sdma'"),
        ({"scheme": "noma"}, "two users"),
        ({"relays": [3]}, "counts them from 0"),
        ({"relays": [-1]}, "relay's index"),
        ({"relays": [True, False, False]}, "relay's index"),
        ({"relays": [1, 1]}, "twice"),
        ({"relays": "optimum"}, "Did you mean 'optimal'"),
        ({"method": "newton"}, "method"),
        ({"engine": "mosek"}, "engine"),
        ({"starts": 0}, "starts"),
        ({"tol": 0}, "tol"),
        ({"beta": 1}, "beta"),
        ({"first_theta": 0}, "first_theta"),
        ({"theta_step": 0}, "theta_step"),
    ],
)
def test_bad_input_is_refused_with_its_cause(keywords, cause):
    with pytest.raises(crs.InputError, match=cause):
        solve(**keywords)
