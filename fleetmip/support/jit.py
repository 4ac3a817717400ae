"""Compiling with Numba: decorators, callbacks, and a clock that stops while the compiler runs."""

import logging
from collections.abc import Callable
from functools import cache, wraps
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import overload

from fleetmip.support.clock import Clock, OutOfTime
from fleetmip.support.fingerprint import CALLBACKS, fingerprint
from fleetmip.support.workers import Worker

F = TypeVar("F", bound=Callable[..., Any])

# Without Numba's runtime nothing may allocate, and no array's reference count is touched. The counting
# would otherwise cost more than the work, since every call passes tuples of many arrays.
KERNEL_OPTIONS = {"_nrt": False, "error_model": "numpy"}

#: Numba compiles a function once more for each literal integer that it is called with; this hides one.
whole: Any = np.int64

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
    """Compile a function that only Python calls; it is cached on disk and releases the interpreter lock."""

    @cache
    def compiled() -> Any:
        # Numba notices a change in the function's own file alone, but names the cache after the function.
        # The name is settled at the first call, when everything that the function uses has been defined.
        function.__qualname__ = f"{function.__name__}_{fingerprint(function, KERNEL_OPTIONS)}"
        try:
            return numba.njit(cache=True, nogil=True, **KERNEL_OPTIONS)(function)
        except RuntimeError:  # no folder can be written, so every run compiles
            return numba.njit(nogil=True, **KERNEL_OPTIONS)(function)

    @wraps(function)
    def call(*arguments: Any) -> Any:
        return compiled()(*arguments)

    return cast(F, call)


def callback(signature: F, data_type: type, implementation: Callable[..., Any], inline: bool = True) -> None:
    """Let compiled calls of `signature` run `implementation` when their first argument is a `data_type`.

    Numba picks the implementation by that type when it compiles, so it costs no more than a direct call.
    """

    @wraps(signature)
    def choose(data: Any, *others: Any) -> Any:
        return implementation if data.instance_class is data_type else None

    overload(signature, jit_options=KERNEL_OPTIONS | {"forceinline": inline}, strict=False)(choose)
    CALLBACKS.setdefault(data_type, []).append(implementation)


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
