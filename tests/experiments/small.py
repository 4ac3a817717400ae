"""A plan whose runs stop by count, and what the tests do with it."""

import time

import pandas

RUNS = 24
PLAN = """
instances = { generate = "evrp", customers = 30, seed = [1, 2, 3] }
method = "heuristic"
seed = [0, 1]
set.vehicle_cost = [0, 50]
variants.long = { iterations = 12000 }
variants.short = { iterations = 3 }
compare = [["short", "long"]]
"""


def comparable(out):
    return pandas.read_csv(out / "results.csv").drop(columns=["runtime", "memory_mb"])


def saved(out):
    return {path.name: path.read_text() for path in (out / "runs").glob("[!.]*.json")}


def wait_until(condition, seconds=240):
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.01)
