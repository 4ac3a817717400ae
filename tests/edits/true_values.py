"""The true values of a model's variables under a checked plan, once for each way to label the plan.

They come from the checker's figures. NaN stands for a value that the plan leaves open.
"""

import math
from collections import defaultdict
from itertools import pairwise, permutations

from fleetmip.models.origin import origin_of


def _table():
    return defaultdict(lambda: defaultdict(float))


def _labellings(routes, labels):
    """Labels such as V.2 for the routes of the vehicle V."""
    for chosen in permutations(labels, len(routes)):
        pairs = list(zip(chosen, routes, strict=True))
        if all(label.startswith(route.get("vehicle", "")) for label, route in pairs):
            yield pairs


def _with_written(values, model, plan, *names):
    """For variables that are counted from a figure of the formulation's own."""
    written = origin_of(model).formulation.write(plan)
    return values | {name: defaultdict(float, written.get(name, {})) for name in names}


def evrp_strong(instance, model, plan):
    values = _table()
    for route in plan["routes"]:
        visits = route["visits"]
        ends = [at for at, visit in enumerate(visits) if visit["kind"] != "station"]
        for a, b in pairwise(ends):
            i, j, stations = visits[a]["stop"], visits[b]["stop"], route["stops"][a + 1 : b]
            link = i, j, ".".join(["via", *stations]) if stations else "direct"
            values["drive"][link], values["surplus"][link], values["used"][i, j] = 1, visits[b]["load"], 1
            values["charge"][i, j] = 0 if stations else visits[a]["charge_on_leaving"]
            values["charge_on_arrival"][j,] = visits[b]["charge_on_arrival"]
    values["vehicles"][None,] = len(plan["routes"])
    yield values


def evrp_paper(instance, model, plan):
    for copies in permutations(model.stations, sum(route["charges"] for route in plan["routes"])):
        values, unused = _table(), iter(copies)
        values["y"] |= {(node,): instance.battery for node in model.nodes}
        values["q"] |= {(node,): math.nan for node in model.stations}
        for route in plan["routes"]:
            nodes = [next(unused) if v["kind"] == "station" else v["stop"] for v in route["visits"]]
            for (i, j), (left, reached) in zip(pairwise(nodes), pairwise(route["visits"]), strict=True):
                values["x"][i, j], values["w"][i, j] = 1, left["load"]
                if j != "D":
                    values["q" if j in model.stations else "y"][j,] = reached["charge_on_arrival"]
        yield values


def fuelvrp_strong(instance, model, plan):
    values = _table()
    for route in plan["routes"]:
        for left, reached in pairwise(route["visits"]):
            arc = left["stop"], reached["stop"], route["vehicle"]
            values["drive"][arc], values["surplus"][arc], values["wait"][arc] = (
                1,
                reached["load"],
                reached["wait"],
            )
            values["start"][arc[1],], values["is_early"][arc[1],] = reached["start"], reached["wait"] > 0
    yield _with_written(values, model, plan, "delay", "late", "detour")


def fuelvrp_paper(instance, model, plan):
    for labelled in _labellings(plan["routes"], model.vehicles):
        values = _table()
        for k, route in labelled:
            for left, reached in pairwise(route["visits"]):
                i, j = left["stop"], reached["stop"]
                values["x"][i, j, k], values["w"][i, j, k] = 1, left["load"]
                if j != "D":
                    values["A"][j,], values["B"][j,] = reached["arrival"], reached["start"]
                    values["wait"][j, k], values["late"][j, k] = reached["wait"], reached["late"]
                    values["is_early"][j,] = reached["wait"] > 0
        yield values


def tdvrp_strong(instance, model, plan):
    floors = model.vehicles if hasattr(model, "on_floor") else "012"
    for labelled in _labellings(plan["routes"], floors):
        values = _table()
        for k, route in labelled:
            for left, reached in pairwise(route["visits"]):
                arc = left["stop"], reached["stop"], str(left["period"])
                values["drive"][arc], values["on_floor"][arc[1], k] = 1, 1
                values["departure"][arc] = left["departure"] - instance.start_time
        yield _with_written(values, model, plan, "on_board")


def tdvrp_paper(instance, model, plan):
    for labelled in _labellings(plan["routes"], model.vehicles):
        values, routes = _table(), dict(labelled)
        for k in model.vehicles:
            stay = [{"stop": "D", "period": 0}, {"stop": "D", "arrival": instance.start_time}]
            for left, reached in pairwise(routes[k]["visits"] if k in routes else stay):
                i, j = left["stop"], reached["stop"].replace("D", f"D.{k}")
                values["x"][i, j, k, str(left["period"])] = 1
                values["z"][i, k] = values["z"][j, k] = values["zz"][j, "0", k] = 1
                values["t"][j,] = (reached.get("departure") or reached["arrival"]) - instance.start_time
        yield values


def _lrp_revenue(values, period):
    for j, sold in period["quantities"].items():
        values["revenue"][j, "1"] = sold * period["prices"][j]


def lrp_strong(instance, model, plan):
    values, [period] = _table(), plan["periods"]
    values["is_open"] |= {(depot,): 1 for depot in plan["depots"]}
    values["sold"] |= {(j, "1"): sold for j, sold in period["quantities"].items()}
    _lrp_revenue(values, period)
    for route in period["routes"]:
        values["routes"][route["stops"][0], "V", "1"] += 1
        for at, (i, j) in enumerate(pairwise(route["stops"])):
            values["drive"][i, j, "V", "1"], values["position"][j, "1"] = 1, at
            values["serves"][route["stops"][0], j, "1"] = 1
    yield _with_written(values, model, plan, "surplus")


def lrp_paper(instance, model, plan):
    [period] = plan["periods"]
    lever = "P" if hasattr(model, "P") else "q"
    level = period["prices" if lever == "P" else "quantities"]
    for labelled in _labellings(period["routes"], model.vehicles):
        values = _table()
        values["Z"] |= {(depot,): 1 for depot in plan["depots"]}
        values[lever] |= {(j, "1"): value for j, value in level.items()}
        _lrp_revenue(values, period)
        for k, route in labelled:
            for i, j in pairwise(route["stops"]):
                values["X"][i, j, k, "1"] = 1
                if j in level:
                    values["Y"][route["stops"][0], j, "1"] = 1
                    values["G"][route["stops"][0], j, "1"] = values["L"][i, j, k, "1"] = level[j]
        yield values


def bifuel_strong(instance, model, plan):
    yield _with_written(_table(), model, plan, "z", "u", "x", "y", "recourse")


READERS = {
    ("evrp", "strong"): evrp_strong,
    ("evrp", "paper"): evrp_paper,
    ("fuelvrp", "strong"): fuelvrp_strong,
    ("fuelvrp", "paper"): fuelvrp_paper,
    ("tdvrp", "strong"): tdvrp_strong,
    ("tdvrp", "paper"): tdvrp_paper,
    ("lrp", "strong"): lrp_strong,
    ("lrp", "paper"): lrp_paper,
    ("bifuel", "strong"): bifuel_strong,
    ("bifuel", "paper"): bifuel_strong,
}
