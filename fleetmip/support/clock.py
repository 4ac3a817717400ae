"""The time limit and Ctrl-C, as one object that every long loop consults."""

import gc
import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Literal


class OutOfTime(Exception):
    """Raised by `Clock.check` to leave work that is worth nothing unless it is finished."""


@dataclass
class _Call:
    """What a clock shares with its parts."""

    started: float = field(default_factory=time.monotonic)
    paused_at: float | None = None
    interrupted: bool = False


class Clock:
    """Wall time since the start of a call, less the time spent compiling."""

    def __init__(self, limit: float = math.inf, started: float | None = None) -> None:
        self._call = _Call() if started is None else _Call(started)
        self._own_deadline = limit
        self._whole: Clock | None = None

    @property
    def _deadline(self) -> float:
        return self._own_deadline if self._whole is None else min(self._own_deadline, self._whole._deadline)

    @property
    def elapsed(self) -> float:
        return (self._call.paused_at or time.monotonic()) - self._call.started

    @property
    def remaining(self) -> float:
        return max(0.0, self._deadline - self.elapsed)

    @property
    def interrupted(self) -> bool:
        return self._call.interrupted

    @property
    def expired(self) -> bool:
        return self._call.interrupted or self.elapsed >= self._deadline

    @property
    def stop_reason(self) -> Literal["interrupt", "time_limit"]:
        """Why work that this clock stopped came to an end."""
        return "interrupt" if self.interrupted else "time_limit"

    def check(self) -> None:
        if self.expired:
            raise OutOfTime

    def part(self, seconds: float, within: bool = False) -> "Clock":
        """A clock for one step, which runs out `seconds` from now; or `within` this one, when this does."""
        part = Clock(self.elapsed + seconds)
        part._call, part._whole = self._call, self if within else None
        return part

    def cut_short(self) -> None:
        """Let this clock run out now, though not the call's."""
        self._own_deadline = 0.0

    def interrupt(self) -> None:
        self._call.interrupted = True

    def pause(self) -> None:
        self._call.paused_at = self._call.paused_at or time.monotonic()

    def resume(self) -> None:
        if self._call.paused_at is not None:
            self._call.started += time.monotonic() - self._call.paused_at
            self._call.paused_at = None

    @contextmanager
    def catching_ctrl_c(self) -> Iterator[None]:
        """Let Ctrl-C stop this clock instead of raising. Only the main thread receives signals."""
        previous = signal.getsignal(signal.SIGINT)
        if threading.current_thread() is not threading.main_thread() or previous is None:
            yield
            return
        signal.signal(signal.SIGINT, lambda *_: self.interrupt())
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, previous)


@contextmanager
def collector_paused() -> Iterator[None]:
    """Pause Python's cycle collector, which needs seconds for a large model and cannot be interrupted."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@dataclass
class DeterministicClock:
    """Work counted as time, for choices that must repeat. It reads like a `Clock`, but never runs out."""

    limit: float
    elapsed: float = 0.0

    @property
    def remaining(self) -> float:
        return max(self.limit - self.elapsed, 0.1 * self.limit)
