import time

import numba

from fleetmip.heuristics.jit import compile_first
from fleetmip.support.clock import Clock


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
