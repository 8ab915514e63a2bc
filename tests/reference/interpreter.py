"""Octave or MATLAB for the tests that run reference/."""

import os

import pytest

from crs_py.verify.parity.live import find_interpreter, run_script


def interpreter():
    if program := find_interpreter():
        return program
    if os.environ.get("CRS_REQUIRE_LIVE") == "1":
        pytest.fail("CRS_REQUIRE_LIVE=1, but neither Octave nor MATLAB is on the PATH.", False)
    pytest.skip("reference/ was NOT RUN: install Octave, or set CRS_INTERPRETER (docs/parity.md)")


def run_matlab(folder, code):
    """Run `code` as a script in `folder`, and return what it prints."""
    program = interpreter()
    (folder / "under_test.m").write_text(code, encoding="utf-8")
    return run_script(program, folder, "under_test", 600)
