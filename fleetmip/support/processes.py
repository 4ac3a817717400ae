"""Child processes: running a module of this package in one, and saying why one failed."""

import re
import subprocess
import sys
import threading
from collections import deque
from contextlib import suppress
from pathlib import Path
from typing import Any

# `python -m` would search the working directory first, which may hold another copy of the package.
_START = """\
import sys
sys.path[:] = {path!a}
import fleetmip, runpy
del sys.path[0]
runpy.run_module({module!a}, run_name="__main__", alter_sys=True)
"""
_HOME = str(Path(__file__).absolute().parents[2])
_KEPT_LINES = 500
_READING_SECONDS = 5.0  # a program that the child has started may hold its standard error open


def cause_of_failure(code: int, output: str) -> str:
    """Say how a process ended, such as "signal 9" or "exit code 1: MemoryError".

    The cause is the error of the last traceback in its output, or else the last line.
    """
    if code < 0:
        return f"signal {-code}"
    lines = re.findall(r"^Traceback .*\n(?: .*\n)+(.+)", output, re.MULTILINE) or output.strip().splitlines()
    return f"exit code {code}: {lines[-1].strip()}" if lines else f"exit code {code}"


class Child(subprocess.Popen[str]):
    """Like `python -m MODULE ARGUMENTS`, but with this very copy of the package and this process's path.

    With `echo`, what the child writes to standard error is passed on. The other keywords are Popen's.
    """

    def __init__(self, module: str, *arguments: str, echo: bool = True, **keywords: Any) -> None:
        start = _START.format(path=[_HOME, *map(str, sys.path)], module=module)
        command = [sys.executable, "-c", start, *arguments]
        super().__init__(command, stderr=subprocess.PIPE, text=True, errors="replace", **keywords)
        self._errors: deque[str] = deque(maxlen=_KEPT_LINES)
        self._reader = threading.Thread(target=self._read, args=(self.stderr, echo), daemon=True)
        self.stderr = None  # the reader alone reads and closes it
        self._reader.start()

    def failure(self) -> str:
        """Wait for the child, and say how it ended."""
        code = self.wait()
        self._reader.join(_READING_SECONDS)
        return cause_of_failure(code, "".join(self._errors))

    def _read(self, errors: Any, echo: bool) -> None:
        with errors:
            for line in errors:
                self._errors.append(line)
                if echo:
                    with suppress(OSError, ValueError):  # the pipe must be emptied, or the child would block
                        print(line, end="", file=sys.stderr, flush=True)
