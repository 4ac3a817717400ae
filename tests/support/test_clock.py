import signal
import threading

import pytest

from fleetmip.support.clock import Clock, OutOfTime
from fleetmip.support.workers import Worker


def test_paused_time_does_not_count(monkeypatch):
    now = [100.0]
    monkeypatch.setattr("time.monotonic", lambda: now[0])
    clock = Clock(10, started=100.0)
    part = clock.part(4)
    now[0] += 3
    clock.pause()
    now[0] += 50
    clock.resume()
    assert (clock.remaining, part.remaining) == (7, 1)


def test_ctrl_c_stops_every_part_and_the_handler_is_put_back():
    clock, before = Clock(), signal.getsignal(signal.SIGINT)
    part = clock.part(1000)
    with clock.catching_ctrl_c():
        signal.raise_signal(signal.SIGINT)
    assert (part.expired, part.stop_reason) == (True, "interrupt")
    assert signal.getsignal(signal.SIGINT) is before


def test_a_worker_that_does_not_listen_is_left_behind():
    release = threading.Event()
    with pytest.raises(OutOfTime):
        Worker(release.wait).wait(Clock(0))
    release.set()


def test_a_worker_is_cancelled_and_its_error_reaches_the_caller():
    release = threading.Event()
    assert Worker(release.wait).wait(Clock(0), cancel=release.set)
    with pytest.raises(ZeroDivisionError):
        Worker(lambda: 1 / 0).wait(Clock())
