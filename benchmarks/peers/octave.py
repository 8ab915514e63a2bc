"""reference/ under GNU Octave, on its own barrier solver. Octave's start-up is not timed."""

import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy.io import loadmat, savemat

from crs_py.files.bundled import bundled
from crs_py.model.channel import Channel
from crs_py.model.solution import CONVERGED, SOLVER_FAILED, Proposal

PROGRAM = shutil.which("octave-cli")


def propose_all(tasks: Sequence[tuple[Channel, float]]) -> list[tuple[float, Proposal]]:
    """CPU seconds and the design for each (channel, snr_db); the channels are of one size."""
    channels, snrs = zip(*tasks, strict=True)
    with TemporaryDirectory() as name:
        folder = Path(name)
        H, G = np.dstack([c.H for c in channels]), np.dstack([c.G for c in channels])
        savemat(folder / "problems.mat", {"H": H, "G": G, "snr_db": np.array(snrs, dtype=float)})
        script = Path(__file__).with_name("time_reference.m")
        command = [str(PROGRAM), "--no-history", "--quiet", "--path", str(bundled("reference")), str(script)]
        subprocess.run(command, cwd=folder, check=True)
        answers = loadmat(folder / "answers.mat")
    columns = (answers[key].ravel().tolist() for key in ("seconds", "theta", "converged", "iterations"))
    designs = np.moveaxis(np.atleast_3d(answers["P"]), 2, 0)
    return [
        (seconds, Proposal(P, theta, np.empty(0), CONVERGED if converged else SOLVER_FAILED, int(iterations)))
        for P, seconds, theta, converged, iterations in zip(designs, *columns, strict=True)
    ]
