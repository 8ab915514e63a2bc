from itertools import count

import pytest


@pytest.fixture
def ticking_clock(monkeypatch):
    """Each look at the clock takes a second, so a time limit falls at the same step on any machine."""
    monkeypatch.setattr("crs_py.verify.certify.descent.monotonic", count().__next__)
