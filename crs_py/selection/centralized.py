"""Algorithm 1: the base station picks the strongest users."""

from crs_py.model.arrays import FloatArray

# Strengths this close are a tie. Round-off, as from a phase rotation, moves ||h||^2 by about 1e-16.
TIE = 1e-12


def strongest(strengths: FloatArray, count: int) -> tuple[int, ...]:
    """The `count` users of largest ||h_k||^2, in rising order of index. The lowest index wins a tie."""
    remaining = dict(enumerate(strengths.tolist()))
    relays = []
    for _ in range(count):
        threshold = max(remaining.values()) * (1 - TIE)
        best = next(user for user, strength in remaining.items() if strength >= threshold)
        relays.append(best)
        del remaining[best]
    return tuple(sorted(relays))
