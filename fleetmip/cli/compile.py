"""`fleetmip compile`."""

import os
import time
from contextlib import ExitStack
from typing import Annotated, Any

from fleetmip.cli.arguments import argument, option
from fleetmip.problems.registry import BUILT_IN
from fleetmip.support.errors import FleetmipError, InputError

_MOST_WORKERS = 4  # by default, since each takes up to 1 GB
_POLL_SECONDS = 0.1


def compile_code(
    problems: Annotated[
        list[str] | None, argument("The problems whose code is compiled (default: all).", "[KEY]...")
    ] = None,
    workers: Annotated[int | None, option("Processes (default: one a core, up to 4).", "N")] = None,
) -> None:
    """Compile the heuristics and the pricing now, so that no solve has to wait for that."""
    from fleetmip.solving.compiling import compiling, parts_of
    from fleetmip.support.jit import IS_DISABLED, is_compiled

    if workers is not None and workers < 1:
        raise InputError(f"--workers: should be at least 1, got {workers}")
    parts, began = parts_of(problems or BUILT_IN), time.monotonic()
    if IS_DISABLED:
        print("nothing is compiled while NUMBA_DISABLE_JIT is set")
        return
    waiting = [part for part in parts if not is_compiled(part.warm_up)]
    running: dict[Any, Any] = {}
    total, done = len(waiting), 0
    with ExitStack() as processes:
        while waiting or running:
            if waiting and len(running) < (workers or min(os.cpu_count() or 1, _MOST_WORKERS)):
                part = waiting.pop(0)
                running[part] = processes.enter_context(compiling(part))
            time.sleep(_POLL_SECONDS)
            for part in [part for part, process in running.items() if process.poll() is not None]:
                if (process := running.pop(part)).returncode:
                    advice = "; if memory ran out, try --workers 1" if process.returncode < 0 else ""
                    raise FleetmipError(f"{part}: its process died with {process.failure()}{advice}")
                if not is_compiled(part.warm_up):
                    advice = "set NUMBA_CACHE_DIR to a folder that can be written"
                    raise FleetmipError(f"{part}: no compiled code was saved; {advice}")
                done += 1
                print(f"{done}/{total} {part} ({time.monotonic() - began:.0f} s)", flush=True)
    print(f"{total} compiled, {len(parts) - total} up to date")
