"""Running a sweep into its folder, from wherever it stopped."""

import os
import sys
import tempfile
import warnings
from collections.abc import Iterable, Mapping
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from crs_py.experiments.sweeps import reports
from crs_py.experiments.sweeps.plot import plot_sweep
from crs_py.experiments.sweeps.spec import Spec
from crs_py.experiments.sweeps.spec_reader import read_spec
from crs_py.experiments.sweeps.store import COLUMNS, REPORTS, Outcome, Store, open_store, point_cells
from crs_py.experiments.sweeps.table import Table, tabulate
from crs_py.experiments.sweeps.workers import Workers, solve_tasks
from crs_py.model.errors import InputError

if TYPE_CHECKING:
    import pandas


def sweep(
    spec: str | os.PathLike[str] | Mapping[str, Any],
    out: str | os.PathLike[str] | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> "pandas.DataFrame":
    """Run a Monte Carlo sweep, as `crs sweep` does.

    Args:
        spec: A TOML file's name, or a dict with the same keys, in which relays count from 0 and
            `channels` may be a list of Channel.
        out: A folder for the results, the means and the plot. A second call goes on where the first
            stopped. Without it nothing is kept.
        jobs: How many processes. Default: one for each core.
        scheduler: The address of a running Dask scheduler, in place of `jobs`.
        progress: Show a progress bar on stderr.

    Returns:
        One row for each solve, with the columns of results.csv. `realization` and `relays` count from 0.
        A flagged solve has NaN as its `rate`, and a RuntimeWarning counts them.
    """
    if not (out is None or isinstance(out, str | os.PathLike)):
        raise InputError(f"out must be a folder's name; got {type(out).__name__}.")
    checked, workers = read_spec(spec), Workers(jobs, scheduler, progress).checked()
    with tempfile.TemporaryDirectory() as scratch, open_store(Path(out or scratch), checked) as store:
        table = complete(store, workers)
        if out:
            write_reports(Path(out), table, store)
        frame = _frame(checked, store.outcomes())
    if failures := int(table.failures.sum()):
        message = f"{failures} of {checked.solves} solves were flagged: see the columns status and message."
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return frame


def complete(store: Store, workers: Workers, name: str | None = None) -> Table:
    """Solve what the store lacks."""
    from joblib import cpu_count
    from tqdm import tqdm

    spec = store.spec
    if store.rows < spec.solves:
        store.begin()
        jobs = min(workers.jobs or cpu_count(), spec.solves - store.rows)
        if jobs > 1 and workers.scheduler is None:
            _compile_once(spec, jobs)
        bar = tqdm(
            desc=name,
            total=spec.solves,
            initial=store.rows,
            unit="solve",
            smoothing=0,  # solves differ a hundredfold in cost, so only the whole run's pace says much
            mininterval=0.2 if sys.stderr.isatty() else 10,
            disable=not workers.progress,
        )
        with bar, closing(solve_tasks(spec.tasks(store.rows), jobs, workers.scheduler)) as chunks:
            for outcomes in chunks:
                store.append(outcomes)
                bar.update(len(outcomes))
    return tabulate(spec, store.outcomes())


def write_reports(folder: Path, table: Table, store: Store) -> None:
    means, mat, *pictures = (folder / name for name in REPORTS)
    reports.write_means(means, table)
    reports.write_mat(mat, table, store.runs)
    plot_sweep(table, *pictures)


def _compile_once(spec: Spec, jobs: int) -> None:
    """Give one worker a solve by the direct method, so that the others find it compiled."""
    direct = [curve for curve in spec.curves if curve.kind[1] == "direct"]
    if direct:
        list(solve_tasks([spec.task(0, spec.points[0], direct[0])], jobs, None))


def _frame(spec: Spec, outcomes: Iterable[Outcome]) -> "pandas.DataFrame":
    import pandas

    rows = []
    for row, outcome in enumerate(islice(outcomes, spec.solves)):
        realization, point, curve = spec.locate(row)
        rows.append((realization, *point_cells(spec, point, curve), *outcome.columns()))
    return pandas.DataFrame(rows, columns=COLUMNS)
