"""Compiling with Numba: three decorators, and a clock that stops while the compiler runs."""

import hashlib
import logging
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import event

from fleetmip.support.clock import Clock, OutOfTime
from fleetmip.support.workers import Worker

F = TypeVar("F", bound=Callable[..., Any])

# Without Numba's runtime nothing may allocate, and no array's reference count is touched. The counting
# would otherwise cost more than the work, since every call passes tuples of many arrays.
KERNEL_OPTIONS = {"_nrt": False, "error_model": "numpy"}

#: Numba compiles a function once more for each literal integer that it is called with; this hides one.
whole: Any = np.int64

_HEURISTICS = Path(__file__).parent
_log = logging.getLogger("fleetmip")


def kernel(function: F) -> F:
    """Compile a function that only compiled code calls."""
    return numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **KERNEL_OPTIONS)(function)


def inlined(function: F) -> F:
    """A kernel for inner loops. A call copies every field of the tuples that it passes; inlining saves that.

    It takes longer to compile, the more so the more places call it.
    """
    return numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True, **KERNEL_OPTIONS)(
        function
    )


def entry(function: F) -> F:
    """Compile a function that Python calls; it is cached on disk and releases the interpreter lock."""
    # Numba notices a change in the function's own file alone, but names the cache after the function.
    folder = Path(function.__code__.co_filename).parent
    function.__qualname__ += (
        f"_{_source_digest(_HEURISTICS if folder.is_relative_to(_HEURISTICS) else folder)}"
    )
    try:
        return numba.njit(cache=True, nogil=True, **KERNEL_OPTIONS)(function)
    except RuntimeError:  # no folder can be written, so every run compiles
        return numba.njit(nogil=True, **KERNEL_OPTIONS)(function)


@cache
def _source_digest(folder: Path) -> str:
    paths = {*folder.rglob("*.py"), _HEURISTICS / "jit.py", _HEURISTICS / "chance.py"}
    sources = (path.read_bytes() for path in sorted(paths))
    return hashlib.sha256(b"".join(sources)).hexdigest()[:12]


class _PauseWhileCompiling(event.Listener):
    def __init__(self, clock: Clock, what: str) -> None:
        self._clock, self._what = clock, what
        self._told = False

    def on_start(self, _: Any) -> None:
        if not self._told:
            self._told = True
            self._clock.pause()
            _log.warning(
                f"Compiling {self._what}. This happens once and does not count against the time limit."
            )

    def on_end(self, _: Any) -> None:
        pass


def compile_first(warm_up: Callable[[], object], clock: Clock, what: str = "the heuristic") -> None:
    """Load compiled code, or else compile it with the clock stopped. Only Ctrl-C cuts this short."""
    if clock.interrupted:
        raise OutOfTime
    with event.install_listener("numba:compile", _PauseWhileCompiling(clock, what)):
        try:
            Worker(warm_up).wait(clock.part(float("inf")))
        finally:
            clock.resume()
