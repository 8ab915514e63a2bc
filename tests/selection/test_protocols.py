from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import crs_py as crs
from crs_py.selection.protocols import choose_relays
from tests.strategies import channels


def with_strengths(*strengths):
    return crs.Channel([np.sqrt(strengths)])


def log(election, *kinds):
    return [(round(time, 9), kind, user) for time, _, kind, user in election.events if kind in kinds]


def test_the_named_protocols():
    channel = with_strengths(2, 5, 1, 4, 3)
    assert choose_relays(channel, "best", 0) == choose_relays(channel, "decentralized", 0) == (1,)
    assert choose_relays(channel, "half", 0) == (1, 3, 4)
    drawn = [choose_relays(channel, "random", seed) for seed in range(500)]
    assert drawn[:20] == [choose_relays(channel, "random", seed) for seed in range(20)]
    assert all(65 < Counter(drawn)[user,] < 135 for user in range(5))  # four standard deviations


@given(st.floats(0, 7))
def test_a_tie_goes_to_the_lowest_index_whatever_the_round_off(phase):
    h = np.array([0.3 + 0.7j, 1.1])
    channel = crs.Channel(np.column_stack([h / 2, h, h * np.exp(1j * phase), h[::-1]]))
    assert crs.select_centralized(channel) == crs.select_decentralized(channel).relays == (1,)
    assert crs.select_centralized(channel, 2) == (1, 2)
    assert crs.select_decentralized(channel).collided


def test_timers_start_again_in_each_round():
    election = crs.select_decentralized(with_strengths(1, 4, 2), 2, timer_constant=8, flag_duration=0.5)
    assert log(election, "timer_set", "flag_sent", "selected") == [
        *((0, "timer_set", user) for user in (0, 1, 2)),
        (2, "flag_sent", 1),
        (2.5, "selected", 1),
        *((2.5, "timer_set", user) for user in (0, 2)),
        (6.5, "flag_sent", 2),
        (7, "selected", 2),
    ]
    assert (election.relays, election.collided) == ((1, 2), False)
    assert (election.waited, election.elapsed) == pytest.approx((6, 7))


def test_a_larger_lambda_avoids_a_collision_and_takes_longer():
    channel = with_strengths(1, 4, 5)
    quick = crs.select_decentralized(channel, collision_window=0.1)
    assert log(quick, "flag_sent", "collision", "fallback") == [
        (0.2, "flag_sent", 2),
        (0.25, "flag_sent", 1),
        (0.25, "collision", None),
        (0.25, "fallback", 2),
    ]
    slow = crs.select_decentralized(channel, collision_window=0.1, timer_constant=10)
    assert (quick.collided, slow.collided, slow.waited) == (True, False, pytest.approx(2))


def test_a_timer_without_a_channel_never_ends():
    election = crs.select_decentralized(with_strengths(0, 1), 2)
    assert election.relays == (0, 1)
    assert log(election, "timeout") == [(1, "timeout", None)]


@given(channels(), st.floats(0, 10), st.data())
def test_timers_choose_as_the_base_station_does(channel, window, data):
    count = data.draw(st.integers(1, channel.users))
    election = crs.select_decentralized(channel, count, collision_window=window)
    assert election.relays == crs.select_centralized(channel, count)


def test_overhead_follows_table_1():
    def cost(protocol, election=None):
        packets = {"rts_symbols": 20, "cts_symbols": 14, "flag_symbols": 3, "symbol_duration": 0.5}
        return crs.overhead(protocol, 3, **packets, election=election)

    channel = with_strengths(1, 4, 2)
    assert cost("none") == (62, 31)
    assert cost("centralized") == (71, 35.5)
    assert cost("decentralized", crs.select_decentralized(channel, 2)) == pytest.approx((68, 34.75))
    # Two flags in one slot, then the base station's three.
    collided = crs.select_decentralized(channel, collision_window=0.3)
    assert cost("decentralized", collided) == pytest.approx((77, 37.5))
    with pytest.raises(crs.InputError, match="election"):
        cost("decentralized")


@pytest.mark.parametrize("keywords", [{"count": 3}, {"timer_constant": 0}, {"collision_window": -1}])
def test_bad_settings_are_refused(keywords):
    with pytest.raises(crs.InputError, match="must be"):
        crs.select_decentralized(with_strengths(1, 2), **keywords)
