"""Check 6: Python against the MATLAB-language reference, stored and live. docs/parity.md has the method."""

import pytest

from crs_py.verify.parity import compare
from crs_py.verify.parity.live import run_live
from crs_py.verify.parity.plan import BACK_ENDS, tasks
from crs_py.verify.parity.runs import stored
from tests.reference.interpreter import interpreter

pytestmark = pytest.mark.verify

# Beside each: the worst deviation measured with --full, over both engines and both back ends.
TOLERANCES = {
    "start": 1e-6,  # 4.6e-8, from storing eight digits
    "evaluator": 1e-6,  # 9.1e-8, likewise
    "step, t": 2e-5,  # 7.4e-6
    "step, theta": 2e-4,  # 2.6e-5: t is flat at its maximum, so its argument has half the digits
    "step, |H'P|": 2e-3,  # 4.4e-4, likewise
    "free run, trace": 3e-2,  # 2.0e-2, as solvers choose different slacks where they are not unique
    "free run, rate": 1e-3,  # 3.6e-4. This is the stopping tolerance: runs can stop one iteration apart.
}
# Without --full, PICOS and the live runs take these: each scheme, method and protocol, from 5 to 30 dB.
PICOS_SUBSET = (
    "paper-a-04/crs/sca/best",
    "paper-b-14/crs/sca/best",
    "paper-b-06/ers/wmmse/best",
    "paper-a-04/nrs/sca/best",
    "paper-a-04/sdma/wmmse/best",
    "two-users-02/c-noma/sca/best",
)
STEEP = "two-users-05/noma/sca/best"  # 1 + rho falls 60-fold in one step, which strains PICOS's logarithm
LIVE_SUBSET = {
    "barrier": (
        *PICOS_SUBSET,
        "two-users-03/crs/wmmse/best",
        "two-users-02/noma/wmmse/best",
        "four-users-02/crs/sca/half",
        "weak-relay-02/crs/sca/best",
        "paper-b-03/crs/sca/optimal",
        "paper-c-02/crs/sca/decentralized",
    ),
    "yalmip": ("paper-a-04/crs/sca/best", "paper-b-06/ers/wmmse/best"),
}


def pick(back_end, names):
    by_name = {task.name: task for task in tasks(back_end)}
    return [by_name[name] for name in names]


def hold(check, source, run, engine):
    def held(what, deviation, detail=""):
        check(f"6 {source}: {what}", run.task.name, deviation, TOLERANCES[what], f"{engine} {detail}")

    assert run.status == "converged", run.task.name
    held("start", compare.start_deviation(run))
    held("evaluator", compare.evaluator_deviation(run))
    assert len(run.points) > 1
    for n in range(1, len(run.points)):
        step = compare.step_deviation(run, n, engine)
        for what, deviation in zip(("t", "theta", "|H'P|"), step, strict=True):
            held(f"step, {what}", deviation, f"at step {n}")
    ours = compare.free_run(run, engine)
    assert ours.ok, ours.message
    assert ours.relays == run.relays, run.task.name
    held("free run, trace", compare.trace_deviation(ours.trace, run.trace))
    held("free run, rate", abs(ours.rate - run.rate))


def pytest_generate_tests(metafunc):
    if "task" in metafunc.fixturenames:
        full = metafunc.config.getoption("--full")
        runs = [(task, "clarabel") for back_end in BACK_ENDS for task in tasks(back_end)]
        runs += [(task, "picos") for b in BACK_ENDS for task in (tasks(b) if full else pick(b, PICOS_SUBSET))]
        runs += [] if full else [(task, "picos") for task in pick("barrier", [STEEP])]
        parameters = [pytest.param(t, e, id=f"{t.back_end}-{t.name}-{e}") for t, e in runs]
        metafunc.parametrize(("task", "engine"), parameters)


def test_stored(check, task, engine):
    (run,) = (run for run in stored(task.back_end).runs if run.task == task)
    hold(check, f"{task.back_end}, stored", run, engine)


def test_live(check, full):
    program = interpreter()
    before = {run.task: run for back_end in BACK_ENDS for run in stored(back_end).runs}
    chosen = list(before) if full else [task for b in BACK_ENDS for task in pick(b, LIVE_SUBSET[b])]
    outputs = run_live(program, chosen)
    versions = ", ".join(f"{name}: {version}" for name, version in outputs.versions.items())
    check.note("The reference ran live", f"{len(outputs.runs)} runs; {versions}")
    if "yalmip" not in outputs.versions:
        check.note("NOT RUN live", "the YALMIP back end, as YALMIP is not on the interpreter's path")
        chosen = [task for task in chosen if task.back_end != "yalmip"]
    assert [run.task for run in outputs.runs] == chosen
    for run in outputs.runs:
        source = f"{run.task.back_end}, live"
        hold(check, source, run, "clarabel")
        deviation = abs(run.rate - before[run.task].rate)
        check(f"6 {source}: rate against stored", run.task.name, deviation, TOLERANCES["free run, rate"])
