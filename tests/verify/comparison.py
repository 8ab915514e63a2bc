"""How a recomputed run is held against the stored one."""

import numpy as np

from crs_py.precoding.iteration import TOLERANCE
from tests.verify.curves import MULTI_START

# About five times the worst drift of unchanged code under another BLAS kernel and the oldest libraries.
# Other fields must be equal.
DRIFT = {
    "rate": 1e-4,  # 2.2e-5
    "theta": 3e-3,  # 6.1e-4: the rate is flat in theta at its maximum
    "common_split": 3e-4,  # 4.6e-5
    "trace": 2e-3,  # 4.5e-4 in mid-run, where the solver may pick other slacks
}
# Several starts reach one optimum and round-off picks the winner, so these are stored but not compared.
OF_THE_WINNING_START = ("trace", "common_split")
# The stored run nearest to the stopping rule clears it by 1e-6, so another computer may stop a step apart.
CLOSE_CALL = 1e-5


def deviations(curve, old, new):
    """(field, deviation, tolerance) for each field that is compared."""
    fields = sorted({*old, *new} - set(OF_THE_WINNING_START if curve == MULTI_START else ()))
    if curve != MULTI_START and stopped_a_step_apart(old["trace"], new["trace"]):
        shared = min(len(old["trace"]), len(new["trace"]))
        yield "trace", distance(old["trace"][:shared], new["trace"][:shared]), DRIFT["trace"]
        yield "rate, a step apart", distance(old["rate"], new["rate"]), 2 * TOLERANCE
        fields = [field for field in fields if field not in DRIFT]
    for field in fields:
        yield field, distance(old.get(field), new.get(field)), DRIFT.get(field, 0)


def stopped_a_step_apart(old, new):
    shorter, longer = sorted([old, new], key=len)
    if len(shorter) < 2 or len(longer) != len(shorter) + 1:
        return False
    return abs(shorter[-1] - shorter[-2] - TOLERANCE) < CLOSE_CALL


def distance(old, new):
    """The largest difference between two fields; infinite if they are not alike in kind or length."""
    if old is None or new is None or isinstance(old, str) or np.shape(old) != np.shape(new):
        return 0.0 if old == new else np.inf
    return float(np.max(np.abs(np.subtract(old, new)), initial=0))
