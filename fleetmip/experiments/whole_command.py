"""Timing the command in a process of its own. It needs a POSIX system, for the signal and the peak memory."""

import os
import signal
import sys
import tempfile
import time

from fleetmip.support.processes import Child


def measure(arguments: list[str], interrupt_after: float | None = None) -> tuple[float, float, str]:
    """Run the command, and return its seconds to the exit, from the start or from the interrupt; peak
    megabytes; standard output.
    """
    with tempfile.TemporaryFile("w+") as output:
        began = time.monotonic()
        with Child("fleetmip", *arguments, stdout=output, preexec_fn=_hear_interrupts) as process:
            if interrupt_after is not None:
                time.sleep(interrupt_after)
                began = time.monotonic()
                os.kill(process.pid, signal.SIGINT)  # unlike send_signal, it leaves an ended process to wait4
            _, status, usage = os.wait4(process.pid, 0)
            seconds, process.returncode = time.monotonic() - began, os.waitstatus_to_exitcode(status)
        output.seek(0)
        printed = output.read()
    # Exit code 1 stands for a result without a plan, but also for a traceback, which prints no result.
    if process.returncode not in (0, 130) and not (process.returncode == 1 and printed):
        raise RuntimeError(f"fleetmip {' '.join(arguments)} ended with {process.failure()}")
    return seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10), printed


def _hear_interrupts() -> None:
    """A background job ignores SIGINT, and so would its children."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
