import pickle

import numpy as np
import pytest

import crs_py as crs


def test_a_channel_is_a_read_only_copy():
    H = np.ones((2, 3))
    channel = crs.Channel(H)
    H[0, 0] = 5
    assert channel.H[0, 0] == 1
    for copy in (channel, pickle.loads(pickle.dumps(channel))):
        with pytest.raises(ValueError, match="read-only"):
            copy.H[0, 0] = 5


def test_a_vector_is_one_user():
    channel = crs.Channel([1, 1j, 0])
    assert (channel.antennas, channel.users, channel.G) == (3, 1, None)


@pytest.mark.parametrize(
    ("H", "G", "cause"),
    [
        ([[1, np.nan]], None, "row 1, column 2"),
        ([[1, 1]], [[0, 1], [np.inf, 0]], "G holds .*row 2, column 1"),
        ([[1e200]], None, "at most 1e"),
        ([[1, 2], [3]], None, "differ in length"),
        ("channel.mat", None, "must hold numbers"),
        (None, None, "must hold numbers"),
        (np.ones((2, 0)), None, "empty"),
        (np.ones((2, 3, 4)), None, "antennas x users"),
        (np.ones((2, 3)), np.ones((2, 2)), "G must be 3 x 3"),
        (np.ones((1, 129)), None, "limit of 128"),
        (np.ones((4097, 1)), None, "limit of 4096"),
    ],
)
def test_unusable_arrays_are_refused(H, G, cause):
    with pytest.raises(ValueError, match=cause):
        crs.Channel(H, G)


def test_rayleigh_channels_have_the_stated_variances():
    channels = crs.rayleigh(1000, 4, [1, 0.3, 0.1], link_variance=2)
    H, G = np.array([channel.H for channel in channels]), np.array([channel.G for channel in channels])
    # Four standard errors of a mean of 4,000 and of 1,000 exponential draws.
    assert (np.abs(H) ** 2).mean(axis=(0, 1)) == pytest.approx([1, 0.3, 0.1], rel=0.065)
    assert (np.abs(G) ** 2).mean(axis=0) == pytest.approx(2 - 2 * np.eye(3), rel=0.13)
    assert abs((H[:, :, 0] ** 2).mean()) < 0.09  # circular
    assert (G.transpose(0, 2, 1) == G).all()


def test_a_realization_depends_on_seed_and_index_alone():
    long = crs.rayleigh(5, 2, [1, 1], seed=3)
    (part,) = crs.rayleigh(1, 2, [1, 1], seed=3, first=4, link_gain=0.5)
    assert (part.H == long[4].H).all()
    assert part.G.tolist() == [[0, 0.5], [0.5, 0]]
    assert (crs.rayleigh(1, 2, [1, 1], seed=4)[0].H != long[0].H).all()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((0, 2, [1]), "realizations"),
        ((1, 2.5, [1]), "antennas"),
        ((1, 2, 1), "one number for each user"),
        ((1, 2, [1, -1]), "variances"),
        ((1, 2, [1], -1), "seed"),
        ((10**9, 4, [1, 1]), "past the limit"),
    ],
)
def test_rayleigh_refuses(arguments, cause):
    with pytest.raises(crs.InputError, match=cause):
        crs.rayleigh(*arguments)
