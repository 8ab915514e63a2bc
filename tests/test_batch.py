import pytest

import crs_py as crs

CHANNELS = crs.rayleigh(9, 2, [1, 0.3, 0.1])


@pytest.mark.parametrize(("solver", "repeats"), [({"engine": "clarabel"}, 1), ({"method": "direct"}, 8)])
def test_results_do_not_depend_on_the_number_of_jobs(solver, repeats):
    keywords = {"relays": "random", "seed": 5, **solver}
    one, two = (crs.solve_many(CHANNELS * repeats, 10, jobs=jobs, **keywords) for jobs in (1, 2))
    assert [s.precoders.tolist() for s in one] == [s.precoders.tolist() for s in two]
    assert len({solution.relays for solution in one}) > 1
    assert one[6].rate == crs.solve(CHANNELS[6], 10, **keywords | {"seed": 11}).rate


def test_one_bad_channel_is_flagged_and_the_rest_finish():
    batch = [CHANNELS[0], crs.Channel(CHANNELS[1].H), CHANNELS[2]]
    solutions = crs.solve_many(batch, 10, engine="clarabel", jobs=1)
    assert [solution.status for solution in solutions] == ["converged", "invalid", "converged"]
    assert "links" in solutions[1].message


def test_a_warning_names_the_channel():
    with pytest.warns(crs.UnreachableUserWarning, match=r"Channel 2 .*user 1 "):
        crs.solve_many([CHANNELS[0], crs.Channel([[0, 1]])], 10, scheme="nrs", engine="clarabel")


def test_no_channels_give_no_solutions():
    assert crs.solve_many([], 10) == []


@pytest.mark.parametrize(
    ("channels", "keywords", "cause"),
    [
        (CHANNELS[0], {}, "list of channels"),
        ([CHANNELS[0].H], {}, "Expected one Channel"),
        (CHANNELS, {"schme": "nrs"}, "Did you mean 'scheme'"),
        (CHANNELS, {"jobs": 0}, "jobs"),
        (CHANNELS, {"relays": [7], "jobs": 1}, "out of range"),
    ],
)
def test_a_bad_request_raises(channels, keywords, cause):
    with pytest.raises(crs.InputError, match=cause):
        crs.solve_many(channels, 10, **keywords)
