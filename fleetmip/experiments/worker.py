"""The process that carries out runs: it reads an order on each line, and answers with a line."""

import contextlib
import gc
import json
import os
import platform
import queue
import re
import sys
import threading
import time
import warnings
from importlib import metadata
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, TextIO

import fleetmip
from fleetmip.experiments.peer import PEER, pyvrp_result
from fleetmip.support import workers
from fleetmip.support.progress import Progress

_LIBRARIES = ("pyomo", "highspy", "pyscipopt", "numba", "pyvrp")
_LIGHT_MEGABYTES, _MOST_POINTS = 400, 100
_LOADING = ("method", "formulation", "solver", "heuristic", "cuts")  # options that decide what is imported


def main() -> None:
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # what a solver prints is no answer
    orders: queue.Queue[str] = queue.Queue()
    threading.Thread(target=_listen, args=(_take_standard_input(), orders), daemon=True).start()
    loaded: set[str] = set()
    while True:
        record = carry_out(json.loads(orders.get()), loaded)
        # A solver that was left running would slow the next run, and memory that is held would count for it.
        is_spent = workers.any_running() or (record.get("memory_mb") or 0) > _LIGHT_MEGABYTES
        print(json.dumps({"record": record, "is_spent": is_spent}), file=answers, flush=True)


def _take_standard_input() -> TextIO:
    """Move the pipe of orders away from standard input, and leave the null device there.

    On Windows, loading a library such as SciPy inspects standard input, and so would wait for as long as a
    thread is reading from it.
    """
    lines = os.fdopen(os.dup(0))
    with Path(os.devnull).open() as nothing:
        os.dup2(nothing.fileno(), 0)
    return lines


def _listen(lines: TextIO, orders: queue.Queue[str]) -> None:
    """The end of the input means that whoever gave the orders is gone."""
    for line in lines:
        orders.put(line)
    os._exit(0)


def carry_out(order: dict[str, Any], loaded: set[str]) -> dict[str, Any]:
    record: dict[str, Any] = {"machine": _machine()}
    options = order["options"]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            if order.get("problem") is not None:
                fleetmip.register(resolve_name(order["problem"]))
            instance: Any = fleetmip.read(order["instance"])
            if options.get("method") == PEER:
                record["result"] = pyvrp_result(instance, options)
            else:
                if (kind := str([instance.problem, *map(options.get, _LOADING)])) not in loaded:
                    loaded.add(kind)  # imports and compiling are not to count against the first run
                    fleetmip.solve(fleetmip.read(order["instance"]), **options | {"time_limit": 0})
                    caught.clear()
                _reset_peak_memory()
                steps: list[Progress] = []
                record["result"] = fleetmip.solve(instance, **options, progress=steps.append).to_dict()
                record["progress"] = _improvements(steps)
                record["memory_mb"] = _peak_memory()
                if record["result"]["method"] == "milp" and {"method", "formulation"} & options.keys():
                    record["lp_bound"] = _lp_bound(instance, options)
        except Exception as error:  # whatever it is, it belongs in the table and must not end the others
            is_ours = isinstance(error, fleetmip.FleetmipError)
            record["error"] = str(error) if is_ours else f"{type(error).__name__}: {error}"
    ours = (str(own.message) for own in caught if issubclass(own.category, fleetmip.FleetmipWarning))
    return record | {"warnings": list(dict.fromkeys(ours)), "finished": time.strftime("%Y-%m-%dT%H:%M:%S%z")}


def _improvements(steps: list[Progress]) -> list[tuple[float, float]]:
    """The time and the value of each better plan, thinned out evenly if there are many."""
    first_seen = {step.best: step.elapsed for step in reversed(steps) if step.best is not None}
    points = sorted((round(elapsed, 4), best) for best, elapsed in first_seen.items())
    return points[: -1 : 1 + len(points) // _MOST_POINTS] + points[-1:]


def _lp_bound(instance: Any, options: dict[str, Any]) -> float | None:
    """The optimum of the formulation's own LP, without a solver's cuts. Its time is not the run's."""
    shape = {name: options[name] for name in ("formulation", "station_copies", "without") if name in options}
    with contextlib.suppress(fleetmip.FleetmipError):
        return fleetmip.relax(
            fleetmip.build(instance, **shape), time_limit=options.get("time_limit")
        ).objective
    return None


def _machine() -> dict[str, Any]:
    versions = {"fleetmip": fleetmip.__version__, "python": platform.python_version()}
    for name in _LIBRARIES:
        with contextlib.suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    cpu = _found_in("/proc/cpuinfo", r"model name\s*: (.*)") or platform.processor() or platform.machine()
    return versions | {"cpu": cpu, "cores": os.cpu_count(), "system": sys.platform}


def _found_in(path: str, pattern: str) -> str | None:
    """The first match of a pattern in a system file that only Linux has, or None."""
    with contextlib.suppress(OSError):
        if found := re.search(pattern, Path(path).read_text()):
            return found[1]
    return None


def _reset_peak_memory() -> None:
    gc.collect()
    with contextlib.suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")


def _peak_memory() -> int | None:
    kilobytes = _found_in("/proc/self/status", r"VmHWM:\s*(\d+)")
    return None if kilobytes is None else int(kilobytes) // 1024


if __name__ == "__main__":
    main()
