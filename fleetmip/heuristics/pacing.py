"""Cutting a compiled loop into slices short enough to keep the time limit and hear Ctrl-C."""

import builtins
import time
from collections.abc import Iterator
from contextlib import contextmanager

from fleetmip.support.clock import Clock

_SLICE_SECONDS = 0.02


class Pace:
    """Learns how many steps fit into one slice."""

    def __init__(self) -> None:
        self._steps = 4

    @contextmanager
    def slice(self, at_most: int) -> Iterator[int]:
        steps = min(self._steps, at_most)
        began = time.perf_counter()
        yield steps
        seconds = time.perf_counter() - began
        self._steps = max(1, min(2 * self._steps, int(steps * _SLICE_SECONDS / max(seconds, 1e-9))))

    def rows(self, count: int, clock: Clock) -> Iterator[builtins.slice]:
        """Yield slices of so many rows, until the clock runs out; but at least one."""
        done = 0
        while done < count and not (done and clock.expired):
            with self.slice(count - done) as steps:
                yield builtins.slice(done, done + steps)
            done += steps
