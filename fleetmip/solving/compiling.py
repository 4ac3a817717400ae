"""Compiling in other processes, since Numba compiles one function at a time. They share its disk cache.

`python -m fleetmip.solving.compiling PROBLEM PART` compiles one part.
"""

import logging
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from fleetmip.decomposition.column_generation import pricer
from fleetmip.decomposition.column_generation.pricing import q_routes
from fleetmip.problems.registry import problem_named
from fleetmip.support.clock import Clock
from fleetmip.support.jit import compile_first, is_compiled
from fleetmip.support.processes import Child

_log = logging.getLogger("fleetmip")


class Part(NamedTuple):
    """Compiled code that belongs together. What the routing problems share has no problem."""

    problem: str
    name: str

    def __str__(self) -> str:
        return f"{self.problem} {self.name}".strip()

    def warm_up(self) -> None:
        (problem_named(self.problem).warm_ups() if self.problem else _SHARED)[self.name]()


_SHARED = {"pricing": pricer.warm_up, "q-routes": q_routes.warm_up}


def parts_of(keys: Iterable[str]) -> list[Part]:
    """All that these problems can need."""
    problems = [problem_named(key) for key in dict.fromkeys(keys)]
    parts = [Part(problem.key, name) for problem in problems for name in problem.warm_ups()]
    has_pricing = any(problem.has_pricing_problem for problem in problems)
    return [Part("", name) for name in _SHARED if has_pricing] + parts


@contextmanager
def compiling(part: Part) -> Iterator[Child]:
    """A process that compiles the part. It is ended on leaving, and does not hear the terminal's Ctrl-C."""
    process = Child(
        __name__,
        *part,
        echo=False,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        start_new_session=True,
    )
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def compile_beside_pricing(search: Callable[[], object], clock: Clock) -> None:
    """If neither is compiled, compile the search here and the pricing in another process."""
    if not sys.executable or is_compiled(pricer.warm_up) or is_compiled(search):
        return
    with compiling(Part("", "pricing")) as process:

        def both() -> None:
            search()
            clock.pause()  # in case another process had just compiled the search, and nothing paused it
            process.wait()

        compile_first(both, clock, "the search and the pricing of routes")
        if process.returncode:
            _log.warning(f"The process that compiled the pricing of routes died with {process.failure()}")


if __name__ == "__main__":
    Part(*sys.argv[1:]).warm_up()
