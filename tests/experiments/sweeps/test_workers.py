"""Clusters here are started by the tests themselves, on loopback and without a dashboard."""

import os
import signal
import socket
import sys
from itertools import count, takewhile

import pytest

import crs_py as crs
from crs_py.experiments import sweep
from crs_py.experiments.sweeps import workers
from crs_py.experiments.sweeps.spec_reader import read_spec
from crs_py.experiments.sweeps.workers import WorkersLost, solve_tasks
from tests.experiments.specs import small

SPEC = read_spec(small(realizations=20))


def timeless(chunks):
    return [outcome._replace(seconds=0) for chunk in chunks for outcome in chunk]


@pytest.fixture(scope="module")
def alone():
    return timeless(solve_tasks(SPEC.tasks(), 1, None))


def test_results_do_not_depend_on_the_number_of_processes(alone):
    assert len(alone) == 80
    assert timeless(solve_tasks(SPEC.tasks(), 2, None)) == alone


@pytest.mark.parametrize("jobs", [1, 2])
def test_tasks_are_made_only_as_they_are_needed(jobs):
    made, seen = count(), []
    endless = (task for task, _ in zip(read_spec(small(realizations=10**6)).tasks(), made, strict=False))
    chunks = solve_tasks(takewhile(lambda _: not seen, endless), jobs, None)
    seen.append(next(chunks))
    assert len(timeless([*seen, *chunks])) <= next(made) < 1000


@pytest.mark.skipif(os.name != "posix", reason="NOT CHECKED: killing a worker needs POSIX signals")
def test_a_cluster_survives_a_killed_worker_and_reports_its_own_end(alone, tmp_path):
    import dask
    from distributed import Client, LocalCluster

    settings = {"temporary-directory": str(tmp_path), "distributed.comm.timeouts.connect": "2s"}
    place = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0", "dashboard": False},
    }
    with (
        dask.config.set(settings),
        LocalCluster(n_workers=2, threads_per_worker=2, processes=True, silence_logs=50, **place) as cluster,
    ):
        with Client(cluster, set_as_default=False) as client:
            victim = min(client.run(os.getpid).values())
        chunks = solve_tasks(SPEC.tasks(), 1, cluster.scheduler_address)
        first = next(chunks)
        os.kill(victim, signal.SIGKILL)
        assert timeless([first, *chunks]) == alone

        chunks = solve_tasks(SPEC.tasks(), 1, cluster.scheduler_address)
        next(chunks)
        cluster.close()
        with pytest.raises(WorkersLost, match="Run it again to go on"):
            list(chunks)


def test_a_port_without_a_scheduler_is_refused(monkeypatch):
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:  # bound, so nobody else has it, but not listening
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(crs.InputError, match="Cannot reach a Dask scheduler"):
            sweep(small(), scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(crs.InputError, match=r"crs_py\[dask\]"):
            sweep(small(), scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")


def test_a_worker_of_another_version_is_refused():
    with pytest.raises(crs.InputError, match="this is other"):
        workers._solve_remotely([], "other")


@pytest.mark.parametrize(
    ("where", "words"),
    [
        ({"jobs": 0}, "jobs must be"),
        ({"scheduler": " "}, "an address"),
        ({"jobs": 2, "scheduler": "x"}, "not both"),
    ],
)
def test_bad_workers_are_named(where, words):
    with pytest.raises(crs.InputError, match=words):
        workers.Workers(**where).checked()
