from crs_py.cli import main


def test_the_demo_prints_every_scheme_and_draws_a_plot(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["demo"]) == 0
    rows = [line.split() for line in capsys.readouterr().out.splitlines() if line.endswith("converged")]
    rates = {row[0]: float(row[2]) for row in rows if row[1] == "SCA"}
    assert list(rates) == ["CRS", "ERS", "NRS", "SDMA", "C-NOMA", "NOMA"]
    assert rates["CRS"] > rates["NRS"] > rates["SDMA"]
    assert (tmp_path / "crs-demo.png").read_bytes().startswith(b"\x89PNG")


def test_a_plot_that_cannot_be_saved_is_refused_before_solving(tmp_path, capsys):
    assert main(["demo", "--out", str(tmp_path / "missing" / "plot.png")]) == 2
    printed = capsys.readouterr()
    assert printed.out == "" and "no folder" in printed.err
