"""Random streams. Each use has its own, so one seed never correlates, say, channels and relays."""

from enum import IntEnum

import numpy as np


class Stream(IntEnum):
    """Stored results depend on these values."""

    CHANNEL = 0
    RELAY = 1
    START = 2
    ESTIMATION_ERROR = 3
    BOOTSTRAP = 4


def generator(stream: Stream, seed: int, index: int = 0) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(int(stream), index)))
