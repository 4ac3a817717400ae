"""A process of its own for runs, so that one that crashes or hangs takes nothing else with it."""

import json
import subprocess
import threading
from contextlib import suppress
from typing import Any

from fleetmip.solving.options import Options
from fleetmip.support.processes import Child

Record = dict[str, Any]

_PATIENCE = 600.0  # seconds beyond twice the time limit, which leaves room for compiling
_DYING_SECONDS = 5.0


class WorkerProcess:
    """Carries out one order at a time. Its process starts when it is needed, and again after a crash."""

    def __init__(self) -> None:
        self._process: Child | None = None
        self._lock, self._is_closed = threading.Lock(), False

    def run(self, order: dict[str, Any]) -> Record:
        process = self._started()
        assert process.stdin is not None and process.stdout is not None
        seconds = 2 * float(order["options"].get("time_limit", Options().time_limit)) + _PATIENCE
        watchdog = threading.Timer(min(seconds, threading.TIMEOUT_MAX), process.kill)
        watchdog.daemon = True
        watchdog.start()
        with suppress(OSError):  # it has died, and its silence says so
            process.stdin.write(json.dumps(order) + "\n")
            process.stdin.flush()
        line = process.stdout.readline()
        has_hung = watchdog.finished.is_set() or not watchdog.is_alive()
        watchdog.cancel()
        if line.endswith("\n"):
            answer = json.loads(line)
            if answer["is_spent"]:
                self._discard(process)
            return answer["record"]
        with suppress(subprocess.TimeoutExpired):  # its output closes a moment before it has an exit code
            process.wait(_DYING_SECONDS)
        self._discard(process)
        if has_hung:
            return {"error": f"its process was stopped after {seconds:g} s without an answer"}
        return {"error": f"its process died with {process.failure()}"}

    def close(self) -> None:
        """Stop the process, from any thread. A run that is under way ends at once."""
        with self._lock:
            self._is_closed = True
            if self._process is not None:
                self._process.kill()

    def release(self) -> None:
        """Free the process, once no run is under way."""
        if self._process is not None:
            self._discard(self._process)

    def _started(self) -> Child:
        with self._lock:
            if self._is_closed:
                raise RuntimeError("the runner is closed")
            if self._process is not None and self._process.poll() is not None:
                self._discard(self._process)
            if self._process is None:
                self._process = Child(
                    f"{__package__}.worker",
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    start_new_session=True,  # Ctrl-C is for the parent alone
                )
            return self._process

    def _discard(self, process: Child) -> None:
        self._process = None
        process.kill()
        with suppress(OSError):
            process.communicate()
        process.wait()
