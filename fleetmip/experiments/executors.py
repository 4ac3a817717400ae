"""Carrying out runs, here or on a Dask cluster. Both yield each run with its record as it ends."""

import logging
import queue
import time
from collections.abc import Generator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, as_completed
from contextlib import suppress
from itertools import islice
from typing import Any

from fleetmip.experiments.grid import Run
from fleetmip.experiments.worker_process import Record, WorkerProcess
from fleetmip.support.errors import InputError
from fleetmip.support.logs import silenced

Finished = Generator[tuple[Run, Record], None, None]

_CONNECTING_SECONDS = 10
_PATIENCE_SECONDS = 5.0  # without a finished run, before the scheduler is asked for its workers
_IN_FLIGHT = 500  # orders that the scheduler holds at one time

#: On a Dask worker, the processes that wait for a run. There are no more of them than it has threads.
_idle: queue.Queue[WorkerProcess] = queue.Queue()


def locally(runs: Sequence[Run], workers: int) -> Finished:
    processes = [WorkerProcess() for _ in range(min(workers, len(runs)))]
    idle: queue.Queue[WorkerProcess] = queue.Queue()
    for process in processes:
        idle.put(process)

    def carry_out(run: Run) -> tuple[Run, Record]:
        return run, _in_an_idle_process(run.order(), idle)

    pool = ThreadPoolExecutor(max(1, len(processes)))
    try:
        for future in as_completed([pool.submit(carry_out, run) for run in runs]):
            yield future.result()
    finally:
        for process in processes:
            process.close()
        pool.shutdown(cancel_futures=True)
        for process in processes:
            process.release()


def on_cluster(runs: Sequence[Run], address: str) -> Finished:
    """An order holds its instance and a record its result, so no disk is shared."""
    try:
        import distributed
    except ImportError:
        raise InputError("scheduler: needs Dask; install fleetmip with the extra 'cluster'") from None
    try:
        client = distributed.Client(address, timeout=_CONNECTING_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"scheduler: cannot reach {address}: {error}") from None
    with silenced("distributed.client"), silenced("distributed.batched"), client:  # they log what is raised
        waiting, under_way = iter(runs), {}
        finishing = distributed.as_completed(loop=client.loop)

        def submit(count: int) -> None:
            for run in islice(waiting, count):
                future = client.submit(_on_a_worker, _Parcel(run.order()), pure=False)
                under_way[future.key] = run
                finishing.add(future)

        submit(_IN_FLIGHT)
        while under_way:
            future = _next_finished(finishing, client, address)
            try:
                record = future.result()
            except distributed.KilledWorker:
                record = {"error": "every worker that took it up died"}
            except CancelledError:
                raise InputError(
                    f"scheduler: lost the connection to {address}; the finished runs are saved, "
                    "and the same command resumes"
                ) from None
            except Exception as error:  # the cluster's fault, so the run stays to be done
                raise InputError(f"scheduler: {address}: {type(error).__name__}: {error}") from None
            yield under_way.pop(future.key), record
            submit(1)
        client.run(_release_idle_processes, on_error="ignore")


def _next_finished(finishing: Any, client: Any, address: str) -> Any:
    """Wait for a run to end. If no worker is there to end it, say so once."""
    next_look = time.monotonic() + _PATIENCE_SECONDS
    while not finishing.has_ready():
        time.sleep(0.02)
        if time.monotonic() > next_look and client.status == "running":
            next_look += _PATIENCE_SECONDS
            with suppress(OSError):  # a lost scheduler cancels the runs
                if not client.nthreads():
                    logging.getLogger("fleetmip").warning(
                        "There is no worker at %s; waiting for one.", address
                    )
                    break
    return next(finishing)


class _Parcel:
    """A wrapper for an order, since Dask would search a plain dict for tasks."""

    def __init__(self, order: dict[str, Any]) -> None:
        self.order = order


def _on_a_worker(parcel: _Parcel) -> Record:
    return _in_an_idle_process(parcel.order, _idle)


def _in_an_idle_process(order: dict[str, Any], idle: queue.Queue[WorkerProcess]) -> Record:
    try:
        process = idle.get_nowait()
    except queue.Empty:
        process = WorkerProcess()
    try:
        return process.run(order)
    finally:
        idle.put(process)


def _release_idle_processes() -> None:
    """A Dask worker outlives the experiment. A process that serves another experiment is not idle."""
    with suppress(queue.Empty):
        while True:
            _idle.get_nowait().release()
