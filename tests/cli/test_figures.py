import json

import pytest

from crs_py.cli import main
from crs_py.experiments.figures.catalogue import FIGURES
from crs_py.experiments.paper_runs import Runs


def test_all_figures_redraw_without_solving_and_keep_an_edited_spec(tmp_path, capsys, monkeypatch):
    monkeypatch.delattr(Runs, "table")
    (tmp_path / "users.toml").write_text("mine")
    assert main(["figures", "--out", str(tmp_path)]) == 0
    assert "stored means" in capsys.readouterr().err
    for name in (*FIGURES, "rate-vs-snr-wide"):
        assert (tmp_path / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        assert b"/Type3" not in (tmp_path / f"{name}.pdf").read_bytes()
    assert (tmp_path / "users.toml").read_text() == "mine"
    assert len(list(tmp_path.glob("*.toml"))) == 8


def test_quick_solves_and_says_how_little(tmp_path):
    assert main(["figures", "selection-noise", "--quick", "--out", str(tmp_path), "--jobs", "1"]) == 0
    assert json.loads((tmp_path / "selection-noise.json").read_text())["setting"]["realizations"] == 4
    [results] = tmp_path.glob("data/*/selection/results.csv")
    assert len(results.read_text().splitlines()) == 1 + 4 * 3


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["rate-vs-user"], "Did you mean 'rate-vs-users'"),
        (["sca-minus-wmmse", "--method", "direct"], "cannot go with"),
        (["--link-gain", "nan"], "--link-gain must be"),
        (["--jobs", "0"], "--jobs must be"),
    ],
)
def test_bad_input_gives_status_2_and_no_folder(tmp_path, capsys, words, message):
    assert main(["figures", *words, "--out", str(tmp_path / "out")]) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
