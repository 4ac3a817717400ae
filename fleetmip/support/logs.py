"""Keeping a library's log out of the user's way."""

import ctypes
import logging
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_lock = threading.Lock()
#: By logger: how many callers have silenced it, and its level before the first of them.
_silenced: dict[str, tuple[int, int]] = {}


@contextmanager
def silenced(name: str) -> Iterator[None]:
    """Silence a logger.

    Pyomo logs to standard output, where it would spoil `--json`, and repeats what it then raises.

    Calls in several threads may overlap, so the last one to end restores the level.
    """
    logger = logging.getLogger(name)
    with _lock:
        callers, level = _silenced.get(name, (0, logger.level))
        _silenced[name] = callers + 1, level
        logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        with _lock:
            callers, level = _silenced.pop(name)
            if callers > 1:
                _silenced[name] = callers - 1, level
            else:
                logger.setLevel(level)


@contextmanager
def stdout_to_stderr() -> Iterator[None]:
    """Send what libraries print, from Python or from C, to standard error."""
    sys.stdout.flush()
    saved, streams = os.dup(1), (sys.stdout, sys.stderr)
    os.dup2(2, 1)
    try:
        yield
    finally:
        sys.stdout, sys.stderr = streams  # Pyomo holds them for a solver that was left running
        sys.stdout.flush()
        if os.name == "posix":
            ctypes.CDLL(None).fflush(None)
        os.dup2(saved, 1)
        os.close(saved)
