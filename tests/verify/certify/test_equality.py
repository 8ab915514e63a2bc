from math import inf

import numpy as np
import pytest

import crs_py as crs
from crs_py.verify.certify import certify
from crs_py.verify.certify.equality import equality_excluded, group_rates


def optimum(weak, link):
    channel = crs.Channel([[1, weak]], np.full((2, 2), link))
    solution = crs.solve(channel, 20, relays="optimal", engine="clarabel", tol=1e-6)
    return channel, certify(channel, solution, 1e-5, inf, all_relay_sets=True)


def test_the_equality_is_not_excluded_where_the_optimum_meets_it():
    channel, bound = optimum(0.1, 1)
    rates = group_rates(channel, bound.solution)
    assert bound.solution.theta < 0.9
    assert rates.relays == pytest.approx(rates.others, abs=1e-5)
    assert rates.relays > rates.others_direct + 1
    assert not equality_excluded(channel, 20, 20, bound.solution.rate * (1 - 1e-4), bound.upper_bound, 2000)


def test_running_out_of_boxes_excludes_nothing():
    channel, bound = optimum(0.1, 1)
    above = 1.001 * bound.upper_bound, 1.002 * bound.upper_bound
    assert equality_excluded(channel, 20, 20, *above, max_boxes=2000)
    assert not equality_excluded(channel, 20, 20, *above, max_boxes=0)


def test_the_counterexample_of_the_manual():
    channel, bound = optimum(0.25, 0.3)
    # By superposition coding: user 1's private stream has the power p, and user 2 owns the common stream.
    p = np.linspace(1, 99, 100_000)
    first, second, relayed = np.log2(1 + p), np.log2((1 + 100 / 16) / (1 + p / 16)), np.log2(1 + 100 * 0.09)
    theta = np.minimum(relayed / (first - second + relayed), 1)
    decodable = np.log2(101 / (1 + p)) >= first
    by_hand = (theta * first)[decodable & (first >= second)].max()
    assert bound.solution.rate == pytest.approx(by_hand, rel=1e-5) and by_hand <= bound.upper_bound

    rates = group_rates(channel, bound.solution)
    assert bound.solution.theta == pytest.approx(0.87, abs=0.01)
    assert (rates.relays, rates.others) == pytest.approx((3.28, 2.50), abs=0.01)
    assert equality_excluded(channel, 20, 20, 2.497, bound.upper_bound, 50_000)
