"""`crs solve`: the two-stage algorithm for each channel in a file."""

import argparse
import sys
from collections import Counter
from collections.abc import Sequence
from math import log10, sqrt
from pathlib import Path

import numpy as np

from crs_py.batch import solve_many
from crs_py.cli._options import (
    add_channel_options,
    add_solve_options,
    plain_warnings,
    read_channels,
    solve_options,
    solver_text,
    users_text,
)
from crs_py.files.results import check_destination, mean_rate, results_json, write_results
from crs_py.files.wording import counted
from crs_py.model.channel import Channel
from crs_py.model.errors import check_integer
from crs_py.model.problem import COOPERATIVE
from crs_py.model.solution import CONVERGED, Solution
from crs_py.two_stage import Request, check_options

_FAINT_DB = -40  # a best received SNR below this gives rates that print as 0.0001 or less


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE --snr-db DB [options]"
    add_solve_options(parser)
    add_channel_options(parser)
    add = parser.add_argument_group("output and processes").add_argument
    add("--out", type=Path, metavar="FILE", help="save channels and solutions as .mat, .npz or .json")
    add("--json", action="store_true", help="print JSON instead of the table")
    add("--jobs", type=int, metavar="N", help="processes (default: one for each core)")
    add("--quiet", action="store_true", help="show no progress bar")


def run(args: argparse.Namespace) -> int:
    request = check_options(**solve_options(args))
    if args.jobs is not None:
        check_integer("--jobs", args.jobs, 1)
    if args.out is not None:
        check_destination(args.out, [path for path in (args.file, args.links) if path])
    loaded = read_channels(args)
    prose = sys.stderr if args.json else sys.stdout
    print(loaded, file=prose, flush=True)
    options, channels = solve_options(args, loaded[0]), list(loaded)
    print(_settings(request), file=prose, flush=True)
    _warn_if_faint(channels, request.snr_db)

    with plain_warnings("solve"):
        solutions = solve_many(channels, jobs=args.jobs, progress=not args.quiet, **options)
    try:  # the file comes first, as stdout may be a pipe that closes; if it fails, the results still print
        if args.out is not None:
            write_results(args.out, channels, solutions, request)
            _note(f"wrote {args.out}")
    finally:
        sys.stdout.write(results_json(channels, solutions, request) if args.json else _report(solutions))
    cautions = Counter(s.message for s in solutions if s.status == CONVERGED and s.message and s.iterations)
    for message, count in cautions.items():
        _note(f"warning, for {counted(count, 'channel')}: {message}")
    flagged = [(number, s) for number, s in enumerate(solutions, start=1) if not s.ok]
    for number, solution in flagged:
        _note(f"channel {number} is flagged as {solution.status}. {solution.message}".rstrip())
    return 1 if flagged else 0


def _settings(request: Request) -> str:
    parts = [f"{request.scheme} at {request.snr_db:g} dB"]
    if request.scheme in COOPERATIVE:
        relays = request.relays if isinstance(request.relays, str) else users_text(request.relays)
        parts.append(f"relays {relays} at {request.relay_power_db:g} dB")
    parts.append(solver_text(request.options))
    return "Solving " + ", ".join(parts)


def _warn_if_faint(channels: Sequence[Channel], snr_db: float) -> None:
    strongest = max(float(channel.strengths.max()) for channel in channels)
    if strongest > 0 and (best := snr_db + 10 * log10(strongest)) < _FAINT_DB:
        _note(
            f"warning: no user receives more than {best:.0f} dB over the noise. "
            "If the channels are in physical units, give --noise-power or --noise-power-db."
        )


def _report(solutions: Sequence[Solution]) -> str:
    width = max(6, *(len(users_text(solution.relays)) for solution in solutions))
    lines = ["", f"{'channel':>7}  {'rate':>9}  {'theta':>6}  {'relays':<{width}}  iterations  status"]
    lines += [
        f"{number:>7}  {_rate(s.rate):>9}  {s.theta:>6.4f}  {users_text(s.relays):<{width}}  "
        f"{s.iterations:>10}  " + (s.status if s.ok else f"{s.status} (flagged)")
        for number, s in enumerate(solutions, start=1)
    ]
    rates, mean = [solution.rate for solution in solutions if solution.ok], mean_rate(solutions)
    if mean is None:
        summary = "No mean rate: every solve is flagged."
    else:
        summary = f"Mean max-min rate: {_rate(mean)} bit/s/Hz over {counted(len(rates), 'channel')}"
        if len(rates) > 1:
            summary += f" (standard error {np.std(rates, ddof=1) / sqrt(len(rates)):.2g})"
        if len(rates) < len(solutions):
            summary += f"; {len(solutions) - len(rates)} flagged and left out"
    return "\n".join([*lines, "", summary, ""])


def _rate(rate: float) -> str:
    return f"{rate:.3e}" if 0 < rate < 0.01 else f"{rate:.4f}"


def _note(text: str) -> None:
    print(f"crs solve: {text}", file=sys.stderr)
