"""Run reference/ and store its iterates here: `python golden/reference/remake.py barrier`, or `yalmip`.

Nothing else writes these files. For `yalmip`, YALMIP and a solver must be on the interpreter's path.
"""

import argparse
import sys
from pathlib import Path

from crs_py.verify.parity.live import find_interpreter, run_live
from crs_py.verify.parity.plan import BACK_ENDS, tasks
from crs_py.verify.parity.runs import store


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("back_end", choices=BACK_ENDS)
    parser.add_argument("--solver", help="the name and version of YALMIP's solver, which YALMIP cannot tell")
    args = parser.parse_args()
    interpreter = find_interpreter() or sys.exit("Neither Octave nor MATLAB is on the PATH.")
    outputs = run_live(interpreter, tasks(args.back_end))
    if not outputs.runs:
        sys.exit("YALMIP is not on the interpreter's path.")
    if args.solver:
        outputs.versions["solver"] = args.solver
    store(Path(__file__).with_name(f"{args.back_end}.json"), outputs)


if __name__ == "__main__":
    main()
