"""Hypothesis strategies for channels and designs."""

import numpy as np
from hypothesis import strategies as st

import crs_py as crs

seeds = st.integers(0, 2**32)
decibels = st.floats(-20, 50)


def normal(rng, *shape):
    return rng.standard_normal(shape) + 1j * rng.standard_normal(shape)


@st.composite
def channels(draw, min_users=1, max_users=5):
    """Users up to 40 dB apart, with links that are not reciprocal."""
    antennas, users = draw(st.integers(1, 5)), draw(st.integers(min_users, max_users))
    rng = np.random.default_rng(draw(seeds))
    H = normal(rng, antennas, users) * 10 ** rng.uniform(-2, 0, users)
    return crs.Channel(H, normal(rng, users, users))


@st.composite
def designs(draw):
    """A channel, its SNR in dB, relays, precoders at full power, and theta."""
    channel, snr_db = draw(channels()), draw(decibels)
    relays = tuple(sorted(draw(st.sets(st.integers(0, channel.users - 1)))))
    P = normal(np.random.default_rng(draw(seeds)), channel.antennas, channel.users + 1)
    return channel, snr_db, relays, P * 10 ** (snr_db / 20) / np.linalg.norm(P), draw(st.floats(0, 1))
