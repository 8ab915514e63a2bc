"""The flags that say where solves run."""

import argparse
import sys
from collections.abc import Callable
from functools import wraps

from crs_py.experiments.sweeps.workers import Workers, WorkersLost

Command = Callable[[argparse.Namespace], int]


def add_worker_flags(parser: argparse.ArgumentParser) -> None:
    """--jobs, and what only sweeps have."""
    parser.add_argument("--jobs", type=int, metavar="N", help="processes (default: one for each core)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="solve on this running Dask cluster instead")
    parser.add_argument("--quiet", action="store_true", help="show no progress bar")


def chosen_workers(args: argparse.Namespace) -> Workers:
    return Workers(args.jobs, args.scheduler, not args.quiet).checked("--")


def fails_without_workers(run: Command) -> Command:
    """Lost workers end the command with a message and status 1."""

    @wraps(run)
    def guarded(args: argparse.Namespace) -> int:
        try:
            return run(args)
        except WorkersLost as error:
            note(f"crs {args.command}: {error}")
            return 1

    return guarded


def note(text: str) -> None:
    print(text, file=sys.stderr)
