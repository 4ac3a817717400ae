"""Threads for native code, so that the caller stays free to keep the time limit and hear Ctrl-C."""

import atexit
import signal
import threading
import time
from collections.abc import Callable
from contextvars import copy_context
from typing import Generic, TypeVar

from fleetmip.support.clock import Clock, OutOfTime

T = TypeVar("T")

GRACE_SECONDS = 1.0
_POLL_SECONDS = 0.05
_EXIT_SECONDS = 30.0

_running: set[threading.Thread] = set()


class Worker(Generic[T]):
    """Runs a job in a thread of its own, starting at once. The job sees its caller's context variables."""

    def __init__(self, job: Callable[[], T]) -> None:
        self._error: BaseException | None = None
        self._thread = threading.Thread(target=copy_context().run, args=(self._run, job), daemon=True)
        _running.add(self._thread)
        self._thread.start()

    def _run(self, job: Callable[[], T]) -> None:
        try:
            self._value = job()
        except BaseException as error:  # raised again in the thread that waits
            self._error = error
        finally:
            _running.discard(self._thread)

    def wait(self, clock: Clock, cancel: Callable[[], None] = lambda: None) -> T:
        """The job's value.

        Once the clock has run out, `cancel` is called and the job has a moment to end. Solvers can be
        deaf for many seconds inside one LP, so a job that overstays is left to end in the background,
        and `OutOfTime` is raised.
        """
        while self._thread.is_alive() and not clock.expired:
            self._thread.join(_POLL_SECONDS)
            _reclaim_ctrl_c()
        give_up = time.monotonic() + GRACE_SECONDS
        while self._thread.is_alive():
            if time.monotonic() > give_up:
                raise OutOfTime
            cancel()
            self._thread.join(_POLL_SECONDS)
            _reclaim_ctrl_c()
        if isinstance(self._error, KeyboardInterrupt):  # some solvers catch the signal themselves
            clock.interrupt()
            raise OutOfTime
        if self._error is not None:
            raise self._error
        return self._value


def _reclaim_ctrl_c() -> None:
    """Put Python's handler of Ctrl-C back.

    Some solvers replace it unseen, and that of Xpress ends the process.
    """
    handler = signal.getsignal(signal.SIGINT)
    if callable(handler) and threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGINT, handler)


def any_running() -> bool:
    return bool(_running)


@atexit.register
def _join_all() -> None:
    # Native code that calls back into a finalised interpreter aborts the process.
    for thread in list(_running):
        thread.join(_EXIT_SECONDS)
