"""A sweep's folder. run.json says what is being computed, and results.csv grows by one line a solve."""

import csv
import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from math import nan
from pathlib import Path
from typing import Any, NamedTuple

from crs_py.experiments.sweeps.spec import Given, Spec
from crs_py.files.atomic import write_text
from crs_py.files.json_text import dumps
from crs_py.files.versions import versions
from crs_py.model.errors import InputError
from crs_py.model.solution import OK_STATUSES

FORMAT_VERSION = 1
MANIFEST, RESULTS = "run.json", "results.csv"
REPORTS = ("means.csv", "results.mat", "plot.png", "plot.pdf")
KEY_COLUMNS = ("realization", "users", "antennas", "snr_db", "relay_power_db", "curve")
COLUMNS = (
    *KEY_COLUMNS,
    "rate",
    "theta",
    "relays",
    "status",
    "iterations",
    "seconds",
    "flagged_rate",
    "message",
)


class Outcome(NamedTuple):
    """What a sweep keeps of a solution."""

    rate: float
    theta: float
    relays: tuple[int, ...]  # from 0
    status: str
    iterations: int
    seconds: float  # of CPU
    message: str

    @property
    def ok(self) -> bool:
        return self.status in OK_STATUSES

    def columns(self) -> tuple[float, float, tuple[int, ...], str, int, float, float, str]:
        """COLUMNS from `rate` on. A flagged solve's rate stands apart, where no mean picks it up."""
        rate, flagged = (self.rate, nan) if self.ok else (nan, self.rate)
        return (
            rate,
            self.theta,
            self.relays,
            self.status,
            self.iterations,
            self.seconds,
            flagged,
            self.message,
        )


class Store:
    """Use it through `open_store`, which holds the folder's lock."""

    def __init__(self, folder: Path, spec: Spec) -> None:
        self.spec = spec
        self._manifest_path, self._results_path = folder / MANIFEST, folder / RESULTS
        self._manifest = self._read_manifest() if self._manifest_path.exists() else self._claim(folder)
        self.rows = self._recover()

    @property
    def runs(self) -> list[dict[str, Any]]:
        """The versions that computed the rows, each from its `first_row` on."""
        return list(self._manifest["runs"])

    def begin(self) -> None:
        """Record the spec and the versions, before any row that they will make."""
        runs = [run for run in self.runs if run["first_row"] <= self.rows]
        if not runs or runs[-1]["versions"] != versions():
            runs.append({"first_row": self.rows + 1, "versions": versions()})
        self._manifest |= {
            "realizations": self.spec.realizations,
            "channel_digest": self.spec.channel_digest(self.spec.realizations),
            "runs": runs,
        }
        write_text(self._manifest_path, dumps(self._manifest))
        for name in REPORTS:  # they would describe fewer rows than the folder holds
            (self._manifest_path.parent / name).unlink(missing_ok=True)
        if not self._results_path.exists():
            write_text(self._results_path, ",".join(COLUMNS) + "\n")

    def append(self, outcomes: Iterable[Outcome]) -> None:
        with self._results_path.open("a", encoding="utf-8", newline="") as file:
            writer = csv.writer(file, lineterminator="\n")
            for outcome in outcomes:
                writer.writerow([*self._key(self.rows), *_cells(outcome)])
                self.rows += 1

    def outcomes(self) -> Iterator[Outcome]:
        """The stored rows, in order, each checked to be the one that belongs in its place."""
        with self._results_path.open("rb") as file:
            if file.readline().decode("utf-8-sig", "replace").strip() != ",".join(COLUMNS):
                raise self._edited(1)
            for row, line in enumerate(file):
                if not line.endswith(b"\n"):  # the process died while it wrote this line
                    return
                try:
                    [cells] = csv.reader([line.decode("utf-8")])
                    if cells[: len(KEY_COLUMNS)] != self._key(row):
                        raise self._edited(row + 2)
                    yield _outcome(*cells[len(KEY_COLUMNS) :])
                except (ValueError, TypeError, csv.Error):
                    raise self._edited(row + 2) from None

    def _key(self, row: int) -> list[str]:
        realization, point, curve = self.spec.locate(row)
        cells = point_cells(self.spec, point, curve)
        return [str(realization + 1), *map(str, cells[:-1]), text_cell(cells[-1])]

    def _recover(self) -> int:
        """Count the whole rows, and cut off a torn last one."""
        if not self._results_path.exists():
            return 0
        rows = sum(1 for _ in self.outcomes())
        with self._results_path.open("rb") as file:
            whole = sum(len(line) for line in file if line.endswith(b"\n"))
        if not whole:
            raise self._edited(1)
        if whole < self._results_path.stat().st_size:
            os.truncate(self._results_path, whole)
        return rows

    def _claim(self, folder: Path) -> dict[str, Any]:
        for name in (RESULTS, *REPORTS):
            if (folder / name).exists():
                raise InputError(f"{folder} holds {name} but no {MANIFEST}. Pick another folder.")
        return {"format_version": FORMAT_VERSION, "spec": self.spec.identity(), "runs": []}

    def _read_manifest(self) -> dict[str, Any]:
        path, folder = self._manifest_path, self._manifest_path.parent
        try:
            manifest: dict[str, Any] = json.loads(path.read_text(encoding="utf-8"))
            version = manifest["format_version"]
            if version == FORMAT_VERSION:
                stored, digest = dict(manifest["spec"]), manifest["channel_digest"]
                count = int(manifest["realizations"])
                manifest["runs"] = [
                    {"first_row": int(run["first_row"]), "versions": run["versions"]}
                    for run in manifest["runs"]
                ]
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{path} is damaged, or not from a sweep. Pick another folder.") from None
        if version != FORMAT_VERSION:
            raise InputError(f"{path} has format {version}, and this crs_py reads format {FORMAT_VERSION}.")
        asked = self.spec.identity()
        for key in {**stored, **asked}:
            if stored.get(key) != asked.get(key):
                raise InputError(
                    f"{folder} holds another sweep: {_difference(key, stored.get(key), asked.get(key))}. "
                    "Only realizations and title may change. Pick another folder."
                )
        source = self.spec.source
        fewer = isinstance(source, Given) and len(source.channels) < count
        if fewer or digest != self.spec.channel_digest(count):
            cause = "" if isinstance(source, Given) else ": this NumPy draws other numbers from the seed"
            raise InputError(f"{folder} holds results for other channels{cause}. Pick another folder.")
        return manifest

    def _edited(self, line: int) -> InputError:
        return InputError(
            f"Line {line} of {self._results_path} is not as the sweep wrote it. "
            "Restore the file, or delete from that line on, and the rest is computed again."
        )


@contextmanager
def open_store(folder: Path, spec: Spec) -> Iterator[Store]:
    """The operating system frees the lock when the process ends, however it ends."""
    from filelock import FileLock, Timeout

    make_folder(folder)
    lock = FileLock(folder / ".lock")
    try:
        with lock.acquire(timeout=0):
            yield Store(folder, spec)
    except Timeout:
        raise InputError(
            f"Another sweep is running in {folder}. Wait for it, or pick another folder."
        ) from None
    except BrokenPipeError:
        raise
    except OSError as error:
        raise _refusal(folder, error) from None


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise _refusal(folder, error) from None


def _refusal(folder: Path, error: OSError) -> InputError:
    cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror or error
    return InputError(f"Cannot keep results in {folder}: {cause}.")


def point_cells(spec: Spec, point: int, curve: int) -> tuple[int, int, float, float, str]:
    """Users, antennas, SNR, the relay power in force, and the curve's label."""
    users, antennas, snr_db, relay_power_db = spec.points[point]
    label, options = spec.curves[curve]
    power = options.get("relay_power_db", relay_power_db)
    return users, antennas, snr_db, snr_db if power is None else float(power), label


def text_cell(text: str) -> str:
    """One line, which a spreadsheet will not take for a formula."""
    line = " ".join(text.split())
    return f"'{line}" if line.startswith(("=", "+", "-", "@")) else line


def number_cell(value: float) -> str:
    """All the digits, and NaN as MATLAB spells it."""
    return "NaN" if value != value else repr(float(value))


def _cells(outcome: Outcome) -> list[object]:
    rate, theta, relays, status, iterations, seconds, flagged_rate, message = outcome.columns()
    return [
        number_cell(rate),
        number_cell(theta),
        " ".join(str(user + 1) for user in relays),
        status,
        iterations,
        f"{seconds:.6f}",
        number_cell(flagged_rate),
        text_cell(message),
    ]


def _outcome(
    rate: str, theta: str, relays: str, status: str, iterations: str, seconds: str, flagged: str, message: str
) -> Outcome:
    users = tuple(int(user) - 1 for user in relays.split())
    reached = float(rate if status in OK_STATUSES else flagged)
    return Outcome(reached, float(theta), users, status, int(iterations), float(seconds), message)


def _difference(key: str, stored: Any, asked: Any) -> str:
    if key == "curve" and isinstance(stored, list):
        if len(stored) != len(asked):
            return f"it has {len(stored)} curves, and the spec has {len(asked)}"
        index = next(index for index, curve in enumerate(asked) if curve != stored[index])
        key, stored, asked = f"curve {index + 1}", stored[index], asked[index]
    return f"{key} is {json.dumps(stored)} there and {json.dumps(asked)} in the spec"
