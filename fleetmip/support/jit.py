"""Compiling with Numba: decorators, callbacks, and a clock that stops while the compiler runs."""

import logging
import time
from collections.abc import Callable
from contextvars import ContextVar
from functools import cache, singledispatch, wraps
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.cpython.unsafe import numbers
from numba.extending import overload

from fleetmip.support.clock import Clock, OutOfTime
from fleetmip.support.fingerprint import CALLBACKS, fingerprint
from fleetmip.support.jit_cache import LayeredCache
from fleetmip.support.workers import Worker

F = TypeVar("F", bound=Callable[..., Any])

# Without Numba's runtime nothing may allocate, and no array's reference count is touched. The counting
# would otherwise cost more than the work, since every call passes tuples of many arrays.
KERNEL_OPTIONS = {"_nrt": False, "error_model": "numpy"}

#: Numba compiles a function once more for each literal integer that it is called with; this hides one.
whole: Any = np.int64

#: With `NUMBA_DISABLE_JIT=1` everything runs as plain Python, for a debugger or for coverage.
IS_DISABLED = bool(numba.config.DISABLE_JIT)

#: The number of zeros below the lowest bit that is set. Numba's own exists only in compiled code.
trailing_zeros: Any = (
    (lambda bits: (int(bits) & -int(bits)).bit_length() - 1) if IS_DISABLED else numbers.trailing_zeros
)

_REPORT_SECONDS = 10.0
_log = logging.getLogger("fleetmip")
#: False within `is_compiled`, and in every `Worker` that is started from there. Other threads may compile.
_may_compile = ContextVar("may_compile", default=True)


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
    if IS_DISABLED:
        return _as_quiet_as_compiled(function)

    @cache
    def compiled() -> Any:
        # Numba notices a change in the function's own file alone, but names the cache after the function.
        # The name is settled at the first call, when everything that the function uses has been defined.
        function.__qualname__ = f"{function.__name__}_{fingerprint(function, KERNEL_OPTIONS)}"
        dispatcher = numba.njit(nogil=True, **KERNEL_OPTIONS)(function)
        dispatcher._cache = LayeredCache(function)  # where `cache=True` puts Numba's own
        return dispatcher

    @wraps(function)
    def call(*arguments: Any) -> Any:
        return compiled()(*arguments)

    return cast(F, call)


def _as_quiet_as_compiled(function: F) -> F:
    """Compiled code gives no warning when a hash wraps round or a division is by zero."""

    @wraps(function)
    def call(*arguments: Any) -> Any:
        with np.errstate(all="ignore"):
            return function(*arguments)

    return cast(F, call)


@cache
def uncompiled(function: F) -> F:
    """A kernel as plain Python, with the kernels that it calls by name. Callbacks are not followed."""
    if IS_DISABLED:
        return function
    python, names = cast(Any, function).py_func, {}
    for name, value in python.__globals__.items():
        is_called = name in python.__code__.co_names and hasattr(value, "py_func")
        names[name] = uncompiled(value) if is_called else value
    return cast(F, FunctionType(python.__code__, names, python.__name__, python.__defaults__))


def overloadable(signature: F) -> F:
    """Declare a function that `callback` implements. Without the compiler, Python dispatches its calls."""
    return cast(F, singledispatch(signature)) if IS_DISABLED else signature


def callback(signature: F, data_type: type, implementation: Callable[..., Any], inline: bool = True) -> None:
    """Let compiled calls of `signature` run `implementation` when their first argument is a `data_type`.

    Numba picks the implementation by that type when it compiles, so it costs no more than a direct call.
    """
    if IS_DISABLED:
        cast(Any, signature).register(data_type, implementation)
        return

    @wraps(signature)
    def choose(data: Any, *others: Any) -> Any:
        return implementation if data.instance_class is data_type else None

    overload(signature, jit_options=KERNEL_OPTIONS | {"forceinline": inline}, strict=False)(choose)
    CALLBACKS.setdefault(data_type, []).append(implementation)


class _PauseWhileCompiling(event.Listener):
    def __init__(self, clock: Clock, what: str) -> None:
        self._clock, self._what = clock, what
        self._began: float | None = None
        self._functions = self._reports = 0

    def on_start(self, _: Any) -> None:
        if self._began is None:
            self._began = time.monotonic()
            self._clock.pause()
            _log.warning(
                f"Compiling {self._what}. This happens once and does not count against the time limit."
            )

    def on_end(self, _: Any) -> None:
        self._functions += 1
        if (
            self._began is not None
            and (seconds := time.monotonic() - self._began) > (self._reports + 1) * _REPORT_SECONDS
        ):
            self._reports = int(seconds / _REPORT_SECONDS)
            _log.warning(f"  {self._functions} functions after {seconds:.0f} s")


class _NotCompiled(BaseException):
    """Leaves Numba as it is about to compile."""


class _RefuseToCompile(event.Listener):
    def on_start(self, _: Any) -> None:
        if not _may_compile.get():
            raise _NotCompiled

    def on_end(self, _: Any) -> None:
        pass


def is_compiled(warm_up: Callable[[], object]) -> bool:
    """Load compiled code, and tell whether all of it was there. Nothing is compiled."""
    token = _may_compile.set(False)
    try:
        with event.install_listener("numba:compile", _RefuseToCompile()):
            warm_up()
    except _NotCompiled:
        return False
    finally:
        _may_compile.reset(token)
    return True


def compile_first(warm_up: Callable[[], object], clock: Clock, what: str = "the heuristic") -> None:
    """Load compiled code, or else compile it with the clock stopped. Only Ctrl-C cuts this short."""
    if clock.interrupted:
        raise OutOfTime
    with event.install_listener("numba:compile", _PauseWhileCompiling(clock, what)):
        try:
            Worker(warm_up).wait(clock.part(float("inf")))
        finally:
            clock.resume()
