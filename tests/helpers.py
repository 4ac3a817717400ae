"""Cases and small aids that many tests share."""

import csv
import json
import math
import os
import re
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import highspy
import pytest

import fleetmip
from fleetmip.models.building import build_model
from fleetmip.models.matrix import compile_model
from fleetmip.models.solvers.base import Limits
from fleetmip.models.solvers.highs import Highs
from fleetmip.support.clock import Clock

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
COMMAND = [sys.executable, "-m", "fleetmip"]

with (CASES / "optima.csv").open() as table:
    OPTIMA = {
        row["case"]: float(row["optimum"]) for row in csv.DictReader(table) if row["optimum"] != "infeasible"
    }
EVRP_CASES = [name for name in OPTIMA if name.startswith("evrp")]
BIFUEL_CASES = [name for name in OPTIMA if name.startswith("bifuel")]
TDVRP_CASES = [name for name in OPTIMA if name.startswith("tdvrp")]
FUELVRP_CASES = [name for name in OPTIMA if name.startswith("fuelvrp")]
LRP_CASES = [name for name in OPTIMA if name.startswith("lrp")]
CUTS = ["single", "multi", "pareto"]

PATIENT_SECONDS = 900
IN_PROCESS = ["highs", "scip"]


def needs(program, *values):
    missing = pytest.mark.skipif(shutil.which(program) is None, reason=f"{program} is not installed")
    return pytest.param(*values, marks=missing)


EXTERNAL = [needs("cbc", "cbc"), needs("glpsol", "glpk")]
VENDORS = [
    pytest.param(name, marks=pytest.mark.filterwarnings("ignore:Using the Community license"))
    for name, package in [("gurobi", "gurobipy"), ("cplex", "cplex"), ("xpress", "xpress")]
    if find_spec(package)
]
EVERY_SOLVER = IN_PROCESS + EXTERNAL + VENDORS


def case(name, **overrides):
    return fleetmip.read(CASES / f"{name}.json", **overrides)


def case_document(name):
    return json.loads((CASES / f"{name}.json").read_text())


def optimum_of(name):
    """The table gives four decimals."""
    return pytest.approx(OPTIMA[name], abs=1e-4)


def plan(*routes):
    return {"routes": [{"stops": route.split()} for route in routes]}


def stops_of(result):
    return [route["stops"] for route in result.plan["routes"]]


def line_document(**fields):
    """D at 0, C1 at 30, S1 at 50 and C2 at 70 on a line: small enough to work out on paper."""
    return {
        "problem": "evrp",
        "name": "line",
        "depot": {"id": "D", "x": 0, "y": 0},
        "customers": [
            {"id": "C1", "x": 30, "y": 0, "demand": 10},
            {"id": "C2", "x": 70, "y": 0, "demand": 20},
        ],
        "stations": [{"id": "S1", "x": 50, "y": 0}],
        "capacity": 30,
        "battery": 90,
        "empty_rate": 1,
        "load_rate": 0.01,
        "energy_price": 2,
        "vehicle_cost": 100,
        "charge_cost": 7,
    } | fields


def line(**fields):
    return fleetmip.read(line_document(**fields))


def road_document(**fields):
    """A - 4 - B - 6 - C - 10 - D, and ten cars from A to D: small enough to work out on paper."""
    return {
        "problem": "bifuel",
        "name": "road",
        "nodes": [{"id": name} for name in "ABCD"],
        "edges": edges("A B 4", "B C 6", "C D 10"),
        "trips": [{"origin": "A", "destination": "D", "flow": 10}],
        "range": 8,
        "stations": 1,
    } | fields


def road(**fields):
    return fleetmip.read(road_document(**fields))


def lane_document(**fields):
    """D at 0, A at 10 and B at 30 on a line, and traffic twice as slow from time 12 on."""
    return {
        "problem": "tdvrp",
        "name": "lane",
        "depot": {"id": "D", "x": 0, "y": 0},
        "customers": [
            {"id": "A", "x": 10, "y": 0, "demand": 1, "service": 2, "items": [{"width": 1.5, "length": 4}]},
            {"id": "B", "x": 30, "y": 0, "demand": 2, "items": [{"width": 0.5, "length": 2}] * 2},
        ],
        "vehicles": 1,
        "capacity": 3,
        "floor_width": 2,
        "floor_length": 4,
        "period_ends": [12],
        "period_factors": [1, 2],
    } | fields


def lane(**fields):
    return fleetmip.read(lane_document(**fields))


def street_document(**fields):
    """D at 0, A at 10 and B at 30 on a line. A van that serves A first waits 5 there, and is 7 late at B."""
    return {
        "problem": "fuelvrp",
        "name": "street",
        "depot": {"id": "D", "x": 0, "y": 0},
        "customers": [
            {"id": "A", "x": 10, "y": 0, "demand": 1, "service": 2, "earliest": 15, "early_cost": [2, 1]},
            {"id": "B", "x": 30, "y": 0, "demand": 2, "service": 1, "latest": 30, "late_cost": 3},
        ],
        "vehicles": [
            {"id": "van", "capacity": 3},
            {"id": "car", "capacity": 2, "speed": 2, "distance_cost": 4},
        ],
        "empty_rate": 0.5,
        "load_rate": 0.1,
    } | fields


def street(**fields):
    return fleetmip.read(street_document(**fields))


def shops_document(**fields):
    """W at 0, A at 5, B at 10 and X at 20 on a line. The best is one route from W, at the prices 11 and 7."""
    return {
        "problem": "lrp",
        "name": "shops",
        "depots": [
            {"id": "W", "x": 0, "y": 0, "capacity": 18, "opening_cost": 7},
            {"id": "X", "x": 20, "y": 0, "capacity": 40, "opening_cost": 100},
        ],
        "customers": [
            {"id": "A", "x": 5, "y": 0, "demand": 20, "slope": 1},
            {"id": "B", "x": 10, "y": 0, "demand": 12, "slope": 1},
        ],
        "vehicles": [{"id": "V", "capacity": 15, "count": 2}],
        "vehicle_cost": 3,
        "unit_cost": 2,
    } | fields


def shops(**fields):
    return fleetmip.read(shops_document(), **fields)


def driven(*routes):
    """Each as its vehicle, and then its stops."""
    return {"routes": [{"vehicle": words[0], "stops": words[1:]} for words in map(str.split, routes)]}


def edges(*rows):
    return [{"from": i, "to": j, "length": float(length)} for i, j, length in map(str.split, rows)]


def is_at_most(bound, optimum):
    return bound <= optimum + 1e-7 * abs(optimum) or math.isinf(optimum)


def equation_numbers(model):
    """Those in the docs of a paper's model. Each row must carry its own in its name, or be named a fix."""
    found = set()
    for part in model.component_objects():
        number = re.match(r"\((\d+)[a-z]?\) ", part.doc or "")
        found |= {int(number[1])} if number else set()
        if part.ctype.__name__ in ("Constraint", "Objective"):
            assert re.match(rf"eq{int(number[1]):02}[a-z]?_" if number else "fix_", part.name)
    return found


def relaxed_optimum(builder):
    compiled = compile_model(build_model(builder, Clock()), Clock())
    return compiled.sign * Highs().solve(compiled.matrix.relaxed(), Limits(), Clock()).bound


def solved_elsewhere(model_file, solution_file):
    """The optimum that HiGHS finds for an exported model, whose solution it writes."""
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(model_file))
    highs.run()
    highs.writeSolution(str(solution_file), 0)
    return highs.getObjectiveValue()


def public_data(*parts):
    if "FLEETMIP_DATA" not in os.environ:
        pytest.skip("FLEETMIP_DATA is not set")
    return Path(os.environ["FLEETMIP_DATA"], *parts)


def run(*arguments, **keywords):
    """The command, in a process of its own."""
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, text=True, check=False, **keywords
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done
