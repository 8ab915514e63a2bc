import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from crs_py.verify.certify.designs import fewest_beams
from tests import strategies


@given(st.integers(1, 4), st.integers(1, 8), strategies.seeds)
def test_fewer_beams_reach_each_user_as_well_with_no_more_power(antennas, users, seed):
    rng = np.random.default_rng(seed)
    many, directions = strategies.normal(rng, antennas, antennas), strategies.normal(rng, antennas, users)
    few = fewest_beams(many @ many.conj().T, directions)
    assert few.shape[1] ** 2 <= users
    assert np.allclose(*(np.linalg.norm(directions.conj().T @ beams, axis=1) for beams in (few, many)))
    assert np.linalg.norm(few) <= np.linalg.norm(many) * (1 + 1e-9)
