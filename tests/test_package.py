import subprocess
import sys
from pathlib import Path

import pytest

import crs_py as crs
from crs_py.cli import COMMANDS

ROOT = Path(__file__).parents[1]
HEAVY = {"clarabel", "cvxopt", "distributed", "matplotlib", "numba", "pandas", "picos", "seaborn"}


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_works_without_a_heavy_import(command):
    words = [sys.executable, "-X", "importtime", "-m", "crs_py", *command.split(), "--help"]
    run = subprocess.run(words, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip().split(".")[0] for line in run.stderr.splitlines()}
    assert "numpy" in imported
    assert imported & HEAVY == set()
    assert run.stdout.startswith(f"usage: crs {command}")


@pytest.mark.parametrize("name", crs.__all__)
def test_each_public_name_exists_and_is_in_the_manual(name):
    assert getattr(crs, name)
    assert f"crs.{name}" in (ROOT / "docs" / "api.md").read_text(encoding="utf-8")


def test_the_citation_names_this_version():
    assert f"\nversion: {crs.__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
