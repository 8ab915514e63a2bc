"""`crs sweep`: a resumable Monte Carlo run."""

import argparse
from pathlib import Path

from crs_py.cli._workers import add_worker_flags, chosen_workers, fails_without_workers, note
from crs_py.experiments.sweeps.reports import means_text
from crs_py.experiments.sweeps.runner import complete, write_reports
from crs_py.experiments.sweeps.spec import Given
from crs_py.experiments.sweeps.spec_reader import read_spec
from crs_py.experiments.sweeps.store import MANIFEST, REPORTS, RESULTS, open_store

_EXAMPLE = """the smallest spec:
  realizations = 100
  antennas = 4
  variances = [1, 0.3, 0.1]
  snr_db = [0, 10, 20]

  [[curve]]            # one for each curve, with the options of `crs solve`
  scheme = "crs"
  engine = "clarabel"

After an interruption, or with more realizations, the same command computes only what is missing."""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.formatter_class, parser.epilog = argparse.RawDescriptionHelpFormatter, _EXAMPLE
    parser.add_argument("spec", type=Path, metavar="SPEC.toml", help="what to sweep")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="the folder for the results")
    add_worker_flags(parser)


@fails_without_workers
def run(args: argparse.Namespace) -> int:
    spec, workers = read_spec(args.spec), chosen_workers(args)
    if isinstance(spec.source, Given):
        note(str(spec.source.channels))  # what was understood of the file
    with open_store(args.out, spec) as store:
        if store.rows > spec.solves:
            note(f"{RESULTS} keeps its {store.rows} rows; the means use the first {spec.solves}.")
        elif store.rows:
            note(f"{store.rows} of {spec.solves} solves are already in {args.out}.")
        table = complete(store, workers)
        write_reports(args.out, table, store)
        if len(store.runs) > 1:
            note(f"The rows come from more than one set of versions; {MANIFEST} says which.")
    print(means_text(table))
    note(f"In {args.out}: {', '.join((RESULTS, *REPORTS))}")
    if failures := int(table.failures.sum()):
        note(f"{failures} of {spec.solves} solves were flagged and are in no mean: see status in {RESULTS}.")
    return 1 if failures else 0
