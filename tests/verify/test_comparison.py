"""The comparison behind check 1 notices what it should."""

import pytest

from tests.verify.comparison import deviations

OLD = {"rate": 1.5, "theta": 0.8, "relays": [1], "status": "converged", "trace": [1, 1.4, 1.400999]}


def moved(old, new):
    return [field for field, deviation, limit in deviations("crs-sca", old, new) if not deviation <= limit]


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("rate", 1.5002),
        ("rate", float("nan")),
        ("theta", None),
        ("relays", [2]),
        ("relays", [1, 2]),
        ("status", "solver_failed"),
        ("trace", [1, 1.41, 1.400999]),
        ("trace", [1, 1.4]),
        ("common_split", [0.5]),
    ],
)
def test_a_changed_field_is_named(field, value):
    assert moved(OLD, OLD | {field: value}) == [field]


def test_one_more_step_passes_only_after_a_close_call():
    longer = OLD | {"rate": 1.5005, "trace": [1, 1.4, 1.401001, 1.4015]}
    assert moved(OLD, longer) == []
    assert moved(OLD | {"trace": [1, 1.4, 1.40095]}, longer) == ["rate", "trace"]
