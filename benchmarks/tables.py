"""The results as Markdown, for the terminal and for docs/performance.md."""

from collections.abc import Iterable, Sequence

import pandas as pd

from benchmarks.results import MARGIN, NAMES, Results, rate_share, solves


def speed_tables(speed: Results) -> dict[str, str]:
    frame = solves(speed)
    batch = speed["batch"]
    return {
        "machine": _machine(speed),
        "sizes": _by_size(frame),
        "snr": _by_snr(frame[(frame.antennas == 4) & (frame.users == 3)]),
        "targets": _table(["What", "Target", "Measured", "Verdict"], _targets(speed, frame)),
        "tenth": _tenth(frame),
        "batch": f"`solve_many` took {batch['seconds']:.3g} CPU seconds for {batch['channels']:,} channels "
        f'at Nt = 4, K = 3 and 20 dB with `method="direct"`; {batch["flagged"]} were flagged.',
    }


def quality_tables(quality: Results) -> dict[str, str]:
    count, rows = quality["channels"], quality["solvers"]
    header = ["Solver", "Mean rate", f"Over {MARGIN:g} below the best of the four", "Worst loss", "Flagged"]
    lines = [
        [
            NAMES[r["solver"]],
            f"{r['mean_rate']:.4f}",
            r["below_best"],
            f"{r['worst_below_best']:.2g}",
            r["flagged"],
        ]
        for r in rows
    ]
    fallbacks = next(row["fallbacks"] for row in rows if row["solver"] == "direct")
    below, worst = quality["below_paper"], quality["worst_below_paper"]
    targets = [
        [
            f"direct over {MARGIN:g} below SCA or the grid",
            "never",
            f"{below} times; its smallest lead is {-worst:.1g}",
        ],
        ["direct falls back", "under 1%", f"{fallbacks} times"],
    ]
    for target, met in zip(targets, (below == 0, fallbacks < count / 100), strict=True):
        target.append(_verdict(met))
    scope = f"{count:,} channels. The first table is over the {quality['all_ok']:,} with no flagged solve."
    parts = [scope, _table(header, lines), _table(["What", "Target", "Measured", "Verdict"], targets)]
    return {"quality": "\n\n".join(parts)}


def duration(seconds: float) -> str:
    rounded = float(f"{seconds:.2g}")
    return f"{rounded * 1e3:g} ms" if rounded < 1 else f"{rounded:g} s"


def _machine(speed: Results) -> str:
    software = ", ".join(f"{name} {number}" for name, number in speed["versions"].items())
    return f"Measured on {speed['machine']}, with {software}."


def _by_size(frame: pd.DataFrame) -> str:
    sizes = dict(iter(frame.groupby(["antennas", "users"], sort=False)))

    def cell(size: pd.DataFrame, solver: str) -> str:
        rows = size[size.solver == solver]
        if rows.empty:
            return "not run"
        share = f", {rate_share(rows):.1f}%" if rows.ok.any() else ""
        return duration(rows.seconds.median()) + share + _remarks(rows, size)

    lines = [["Problems", *(size.problem.nunique() for size in sizes.values())]]
    lines += [[name, *(cell(size, solver) for size in sizes.values())] for solver, name in NAMES.items()]
    return _table(["Solver", *(f"Nt = {antennas}, K = {users}" for antennas, users in sizes)], lines)


def _by_snr(frame: pd.DataFrame) -> str:
    snrs = dict(iter(frame.groupby("snr_db")))

    def cell(rows: pd.DataFrame) -> str:
        rate = f", {rows.rate[rows.ok].mean():.3f}" if rows.ok.any() else ""
        return duration(rows.seconds.median()) + rate + _remarks(rows, rows)

    complete = [solver for solver in NAMES if (frame.solver == solver).sum() == frame.problem.nunique()]
    lines = [[NAMES[s], *(cell(rows[rows.solver == s]) for rows in snrs.values())] for s in complete]
    return _table(["Solver", *(f"{snr:g} dB" for snr in snrs)], lines)


def _remarks(rows: pd.DataFrame, among: pd.DataFrame) -> str:
    remarks = [f"first {len(rows)}"] * (len(rows) < among.problem.nunique())
    remarks += [f"{(~rows.ok).sum()} flagged"] * (not rows.ok.all())
    return f" ({', '.join(remarks)})" if remarks else ""


def _tenth(frame: pd.DataFrame) -> str:
    lines = []
    for (antennas, users), size in frame.groupby(["antennas", "users"], sort=False):
        grid = size[size.solver == "wmmse"]
        sca = size[(size.solver == "clarabel") & size.problem.isin(grid.problem)]
        if len(grid):
            counts = [f"{rows.iterations.mean():.0f}" for rows in (sca, grid)]
            shares = [
                f"1/{grid[column].sum() / sca[column].sum():.1f}" for column in ("iterations", "seconds")
            ]
            lines.append([f"Nt = {antennas}, K = {users}", len(grid), *counts, *shares])
    return _table(
        ["Size", "Problems", "SCA's subproblems", "The grid's", "Share of subproblems", "Share of time"],
        lines,
    )


def _targets(speed: Results, frame: pd.DataFrame) -> Iterable[list[str]]:
    three = frame[frame.users == 3]
    median = three.groupby("solver").seconds.median()
    for ours, peer, factor in (
        ("direct-1", "cvxpy", 300),
        ("direct-1", "cvxpy", 1000),
        ("direct-1", "slsqp", 20),
        ("clarabel", "cvxpy", 8),
    ):
        ratio = median[peer] / median[ours]
        measured = f"{ratio:.3g} times"
        if peer == "cvxpy":
            measured += f"; {median['cvxpy-kept'] / median[ours]:.3g} with its model kept"
        target = f"{factor:,} times as fast" + ", as a further aim" * (factor == 1000)
        yield [f"{NAMES[ours]} against {NAMES[peer]}", target, measured, _verdict(ratio >= factor)]

    ours, peer = (three[three.solver == solver].reset_index() for solver in ("clarabel", "cvxpy"))
    same, apart = (ours.iterations == peer.iterations).sum(), (ours.rate - peer.rate).abs().max()
    measured = f"as many subproblems on {same} of {len(ours)}; rates within {apart:.1g}"
    yield ["SCA on Clarabel against CVXPY", "the same iterates, to `tol`", measured, _verdict(apart <= 1e-3)]

    share = speed["picos_overhead"]
    yield ["SCA on PICOS, time outside CVXOPT's solver", "under 50%", f"{share:.1%}", _verdict(share < 0.5)]

    grown = {(r["solver"], r["antennas"], r["users"]): r["seconds"] for r in speed["growth"]}
    for solver in (solver for solver in NAMES if (solver, 256, 8) in grown):
        ratio = grown[solver, 256, 8] / grown[solver, 8, 8]
        what = f"{NAMES[solver]}, Nt = 256 against Nt = 8, at K = 8"
        yield [what, "at most 1.5 times the time", f"{ratio:.2f} times", _verdict(ratio <= 1.5)]

    ratio = frame[(frame.solver == "direct-1") & (frame.users == 16)].seconds.median() / median["cvxpy"]
    what = "direct, one start, at Nt = K = 16 against CVXPY at K = 3"
    yield [what, "no slower", f"{ratio:.2g} times the time", _verdict(ratio <= 1)]

    if (memory := speed["memory"]) is None:
        yield ["direct at Nt = K = 32", "under 500 MB", "only on Linux", "NOT MEASURED"]
    else:
        met = memory["status"] == "converged" and memory["megabytes"] < 500
        yield [
            "direct at Nt = K = 32",
            "under 500 MB",
            f"{memory['megabytes']} MB, {memory['status']}",
            _verdict(met),
        ]

    cases, shortfall = speed["local_optima"]["cases"], speed["local_optima"]["shortfall"]
    what = f"direct on the {cases} stored local optima"
    yield [
        what,
        f"at most {MARGIN:g} below the best known",
        f"{shortfall:.1g} below",
        _verdict(shortfall <= MARGIN),
    ]

    heavy = speed["heavy_imports"]
    target = "no solver, Numba or plotting import"
    yield ["`import crs_py`, `crs --help`", target, ", ".join(heavy) or "none", _verdict(not heavy)]


def _verdict(met: bool) -> str:
    return "met" if met else "**missed**"


def _table(header: Sequence[str], lines: Iterable[Sequence[object]]) -> str:
    rows = [header, ["---"] * len(header), *lines]
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in rows)
