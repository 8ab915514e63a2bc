"""Solving tasks here, on local cores or on a Dask cluster. The outcomes come back in the tasks' order."""

import os
import signal
import threading
import time
import warnings
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import closing
from functools import cache
from itertools import islice
from typing import Any, NamedTuple

from crs_py._version import __version__
from crs_py.batch import solve_or_flag
from crs_py.experiments.sweeps.spec import Task
from crs_py.experiments.sweeps.store import Outcome
from crs_py.model.channel import Channel
from crs_py.model.errors import InputError, check_integer
from crs_py.two_stage import Request, check_options

Chunks = Generator[list[Outcome], None, None]

_CHUNK_SECONDS = 0.25  # long enough to hide the sending, short enough to lose little in a crash
_MAX_CHUNK = 256
_CHUNKS_PER_WORKER = 4  # in flight on a cluster
CONNECT_SECONDS = 10.0
MAX_JOBS = 1024
_ONE_AT_A_TIME = threading.Lock()  # a Dask worker may have several threads, and the engines share state


class Workers(NamedTuple):
    """Where the solves run. None of this changes a result."""

    jobs: int | None = None
    scheduler: str | None = None
    progress: bool = False

    def checked(self, prefix: str = "") -> "Workers":
        """`prefix` turns the keywords in a message into flags."""
        jobs, scheduler = f"{prefix}jobs", f"{prefix}scheduler"
        if self.jobs is not None:
            check_integer(jobs, self.jobs, 1, MAX_JOBS)
        if self.scheduler is not None:
            if not (isinstance(self.scheduler, str) and self.scheduler.strip()):
                raise InputError(f"{scheduler} must be an address, tcp://HOST:PORT; got {self.scheduler!r}.")
            if self.jobs is not None:
                raise InputError(f"Give {jobs} or {scheduler}, not both: a cluster has its own workers.")
        return self


class WorkersLost(RuntimeError):
    """The processes or the cluster broke down. The stored rows are whole."""


def solve_tasks(tasks: Iterable[Task], jobs: int, scheduler: str | None) -> Chunks:
    """Only a few chunks exist at any time, however many tasks there are."""
    tasks = iter(tasks)
    solved, seconds = 0, 0.0

    def chunks() -> Iterator[list[Task]]:
        while True:
            size = min(_CHUNK_SECONDS * solved / (seconds + 1e-9), solved, _MAX_CHUNK)
            if not (chunk := list(islice(tasks, max(1, int(size))))):
                return
            yield chunk

    if scheduler is not None:
        results = _on_cluster(chunks(), scheduler)
    elif jobs > 1:
        results = _on_cores(chunks(), jobs)
    else:
        results = (solve_chunk(chunk) for chunk in chunks())
    with closing(results):
        for outcomes in results:
            solved += len(outcomes)
            seconds += sum(outcome.seconds for outcome in outcomes)
            yield outcomes


def solve_chunk(tasks: list[Task]) -> list[Outcome]:
    from threadpoolctl import threadpool_limits

    requests = [check_options(**task.arguments) for task in tasks]
    with _ONE_AT_A_TIME:
        for request in requests:
            _load(request.options.method, request.options.engine)
        # One BLAS thread everywhere, so that sums run in the same order for any number of workers.
        with threadpool_limits(1):
            return [_solve(task.channel, request) for task, request in zip(tasks, requests, strict=True)]


@cache
def _load(method: str, engine: str) -> None:
    """Import and compile a solver, so that neither counts in the time of a row."""
    toy = Channel([[1.0, 0.2], [0.3, 0.5]], [[0, 1], [1, 0]])
    solve_or_flag(toy, check_options(10.0, method=method, engine=engine, theta_step=1, tol=1e3))


def _solve(channel: Channel, request: Request) -> Outcome:
    began = time.thread_time()
    found = solve_or_flag(channel, request)
    seconds = time.thread_time() - began
    return Outcome(
        found.rate, found.theta, found.relays, found.status, found.iterations, seconds, found.message
    )


def _on_cores(chunks: Iterator[list[Task]], jobs: int) -> Chunks:
    import joblib
    from joblib.externals.loky import BrokenProcessPool

    with joblib.parallel_config("loky", inner_max_num_threads=1):
        # More chunks than fit in loky's call queue would make it print a traceback at Ctrl-C.
        parallel = joblib.Parallel(jobs, return_as="generator", batch_size=1, pre_dispatch="2*n_jobs")
        results = parallel(joblib.delayed(_solve_as_child)(chunk, os.getpid()) for chunk in chunks)
    try:
        for outcomes in results:  # noqa: UP028, as `yield from` would close it outside the filter
            yield outcomes
    except BrokenProcessPool:
        raise WorkersLost("A worker process died, perhaps out of memory. Run it again to go on.") from None
    finally:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # joblib's notice that an interrupt cancelled tasks
            results.close()


def _solve_as_child(tasks: list[Task], parent: int) -> list[Outcome]:
    if os.getpid() != parent:
        _follow(parent)
    return solve_chunk(tasks)


@cache
def _follow(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end when it is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def _on_cluster(chunks: Iterator[list[Task]], address: str) -> Chunks:
    """The scheduler sends a lost worker's chunks to the others."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError('A scheduler needs Dask: pip install "crs_py[dask]".') from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError, TypeError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {address}: {error}") from None
    pending: deque[Any] = deque()
    with client:
        try:
            while True:
                # With no worker yet, one chunk waits in the queue: that makes an adaptive cluster grow.
                room = max(1, _CHUNKS_PER_WORKER * len(client.nthreads()))
                for chunk in islice(chunks, max(0, room - len(pending))):
                    pending.append(client.submit(_solve_remotely, chunk, __version__, pure=False))
                if not pending:
                    return
                yield pending.popleft().result()
        except (OSError, CancelledError, KilledWorker, RuntimeError, ImportError) as error:
            raise WorkersLost(
                f"The cluster at {address} failed: {error!r}. Its scheduler and workers need crs_py "
                f"{__version__}. Run it again to go on."
            ) from None


def _solve_remotely(tasks: list[Task], version: str) -> list[Outcome]:
    if version != __version__:
        raise InputError(f"A worker of the cluster has crs_py {__version__}, and this is {version}.")
    return solve_chunk(tasks)
