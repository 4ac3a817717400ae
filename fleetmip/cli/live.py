"""The line of live progress on a terminal."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from fleetmip.reports.text import figure, percent
from fleetmip.support.clock import Clock
from fleetmip.support.progress import Progress

_QUIET_SECONDS = 0.5  # a shorter solve shows nothing


@contextmanager
def live_progress(clock: Clock, time_limit: float) -> Iterator[Callable[[Progress], None] | None]:
    """Yield the watcher for a solve, or None where standard error is not a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    latest, began = [Progress("starting", 0.0)], time.monotonic() - clock.elapsed

    def line() -> Text:
        now = latest[0]
        if now.stage == "compiling" and (paused := time.monotonic() - began - clock.elapsed) > _QUIET_SECONDS:
            return Text(f"compiling, {paused:.0f} s so far")
        if clock.elapsed < _QUIET_SECONDS:
            return Text()
        stage = "stopping" if clock.interrupted else now.stage
        figures = f"best {figure(now.best)}  bound {figure(now.bound)}  gap {percent(now.gap)}"
        return Text(f"{clock.elapsed:.1f}/{time_limit:g} s  {figures}  {stage}", no_wrap=True)

    with Live(get_renderable=line, console=Console(stderr=True), transient=True, redirect_stdout=False):
        yield lambda progress: latest.__setitem__(0, progress)
