"""`crs check`: audit a result from any implementation."""

import argparse
import sys
from pathlib import Path

from crs_py.cli._options import plain_warnings
from crs_py.files.wording import counted
from crs_py.model.errors import check_integer, check_real
from crs_py.verify.audit.findings import audit
from crs_py.verify.audit.judge import TOLERANCE
from crs_py.verify.audit.reading import read_claims
from crs_py.verify.audit.report import as_json, as_text


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "FILE holds one result or many: H (Nt x K), G (K x K), snr_db, P (Nt x (K+1), the common precoder "
        "first), theta, relays (from 1) and rate (bit/s/Hz); optionally relay_power_db, scheme, "
        "common_split, trace and iterates. Exit status 1: a result is infeasible, or its rate is not true."
    )
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help=".mat, Octave, .npz or JSON")
    add("--result", type=int, metavar="N", help="audit only this result, counted from 1, and show it in full")
    add(
        "--tolerance",
        type=float,
        default=TOLERANCE,
        metavar="X",
        help="for rates in bit/s/Hz, for theta, and as a share of the power (default: %(default)g)",
    )
    add("--certify", action="store_true", help="also bound the global optimum, for up to 60 s a result")
    add("--json", action="store_true", help="print JSON instead of text")


def run(args: argparse.Namespace) -> int:
    from tqdm import tqdm

    tolerance = check_real("--tolerance", args.tolerance, 0, 0.1, above=True)
    entries, notes = read_claims(args.file, tolerance)
    chosen = list(enumerate(entries, start=1))
    if args.result is not None:
        chosen = [chosen[check_integer("--result", args.result, 1, len(entries)) - 1]]
    if not args.json:
        print(f"{args.file}: {counted(len(entries), 'result')}", *notes, "", sep="\n", flush=True)
    with plain_warnings("check"), tqdm(chosen, unit="result", disable=None, delay=2, leave=False) as progress:
        findings = audit(progress, tolerance, args.certify)
    sys.stdout.write(as_json(findings, notes) if args.json else as_text(findings))
    return 0 if all(finding.passed for finding in findings) else 1
