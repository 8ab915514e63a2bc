"""How long a proof of 1% takes: `python benchmarks/certify_speed.py targets` or `... growth`.

Times and the time limit are CPU seconds, so that other work on the machine does not change the table.
Each proof starts from Algorithm 3's solution on Clarabel, which is timed beside it.
"""

import argparse
from time import process_time
from unittest.mock import patch

import numpy as np

import crs_py as crs
from crs_py.verify.certify import barrier, certify, descent

SNRS_DB = [0, 10, 20, 30]
SEED = 200
TIME_LIMIT = 30  # half the default, to keep the study of growth short
# Nt, variances, channels; the SNRs take turns
STUDIES = {
    "targets": [(4, [1, 0.3, 0.1], 100), (2, [1, 0.3, 0.1], 100), (2, [1, 1, 0.3], 100)],
    "growth": [
        (4, [1 - k / users for k in range(users)], count)
        for users, count in [(2, 20), (3, 20), (4, 20), (5, 8), (6, 4), (8, 4)]
    ],
}


def measure(channel, snr_db):
    start = process_time()
    solution = crs.solve(channel, snr_db, engine="clarabel")
    solved = process_time()
    bound = certify(channel, solution, time_limit=TIME_LIMIT)
    seconds = process_time() - solved
    gap = bound.upper_bound / bound.solution.rate - 1
    return bound.proved, seconds, seconds / (solved - start), bound.boxes, gap


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=STUDIES)
    study = STUDIES[parser.parse_args().study]
    barrier.prepare()
    print("| K | Nt | Variances | Proved | Median s | Worst s | Times Algorithm 3 | Boxes | Worst gap |")
    print("|---" * 9 + "|")
    for antennas, variances, count in study:
        channels = crs.rayleigh(count, antennas, variances, SEED)
        with patch.object(descent, "monotonic", process_time):
            runs = [measure(channel, SNRS_DB[i % len(SNRS_DB)]) for i, channel in enumerate(channels)]
        proved, seconds, ratios, boxes, gaps = np.array(runs).T
        print(
            f"| {len(variances)} | {antennas} | {', '.join(f'{v:.2g}' for v in variances)} "
            f"| {proved.sum():.0f} of {count} | {np.median(seconds):.2f} | {seconds.max():.2f} "
            f"| {np.median(ratios):.1f} | {np.median(boxes):,.0f} | {gaps.max():.1%} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
