import sys
import time
import types
from concurrent.futures import ThreadPoolExecutor

import numba
import pytest

from fleetmip.heuristics.tdvrp import search
from fleetmip.support.clock import Clock
from fleetmip.support.fingerprint import fingerprint
from fleetmip.support.jit import compile_first, is_compiled
from fleetmip.support.workers import Worker


def test_compiling_is_announced_and_stops_the_clock(caplog):
    clock, function, readings = Clock(), numba.njit(lambda: 1), []

    def warm_up():
        function()
        readings.append(clock.elapsed)
        time.sleep(0.01)
        readings.append(clock.elapsed)

    compile_first(warm_up, clock)
    assert caplog.text.count("Compiling") == 1
    assert readings[0] == readings[1]

    compile_first(warm_up, clock)
    assert caplog.text.count("Compiling") == 1
    assert readings[2] < readings[3]


def test_asking_compiles_nothing_even_in_a_worker_of_a_worker():
    """The pricer runs its code in a worker. To compile there would use up the time limit in silence."""
    function = numba.njit(lambda: 1)
    assert not is_compiled(lambda: Worker(lambda: Worker(function).wait(Clock())).wait(Clock()))
    assert not function.signatures
    assert Worker(function).wait(Clock()) == 1


def test_asking_does_not_keep_another_solve_from_compiling():
    function = numba.njit(lambda: 1)
    with ThreadPoolExecutor(1) as other:
        other.submit(int).result()  # its thread is there before the question
        assert is_compiled(lambda: other.submit(function).result())
    assert function.signatures


KERNELS = """
from typing import NamedTuple
import limits
from fleetmip.support.jit import callback, entry, kernel

class Pair(NamedTuple):
    {fields}

def hook(pair): ...
callback(hook, Pair, lambda pair: {hooked})

@entry
def outer(pair: Pair):
    return inner(pair.a) + hook(pair)

@kernel
def inner(x):
    return x * limits.SLACK + {term}

def unrelated():
    return {unrelated}
"""


def key_of(monkeypatch, slack=1.0, **changes):
    monkeypatch.setitem(sys.modules, "limits", limits := types.ModuleType("kernels.limits"))
    limits.SLACK, names = slack, {"__name__": "kernels"}
    exec(
        KERNELS.format(**{"fields": "a: int; b: int", "hooked": 0, "term": 0, "unrelated": 0} | changes),
        names,
    )
    return fingerprint(names["outer"].__wrapped__)


@pytest.mark.parametrize("change", [{"slack": 1.5}, {"term": 1}, {"hooked": 1}, {"fields": "b: int; a: int"}])
def test_the_cache_key_follows_all_that_is_compiled_in_and_nothing_else(monkeypatch, change):
    assert key_of(monkeypatch, unrelated=1) == key_of(monkeypatch) != key_of(monkeypatch, **change)


def test_a_constant_from_another_layer_is_part_of_the_key(monkeypatch):
    before = fingerprint(search._iterate.__wrapped__)
    monkeypatch.setattr(search, "FULL", 1.5)
    assert fingerprint(search._iterate.__wrapped__) != before
