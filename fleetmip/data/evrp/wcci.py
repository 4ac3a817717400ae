"""Reader for the .evrp files of the IEEE WCCI-2020 competition.

The layout resembles VRPLIB, but its sections list different sets of nodes, so it is read by node id.
"""

import re
from dataclasses import replace

from fleetmip.data import stated_value
from fleetmip.data.documents import Document
from fleetmip.data.instance import Reader
from fleetmip.data.keyed_sections import KeyedSections, Table, split
from fleetmip.data.stated_value import StatedValue
from fleetmip.support.errors import InputError, quote

_MARK = re.compile(r"^[ \t]*(ENERGY_CAPACITY[ \t]*:|TYPE[ \t]*:[ \t]*EVRP)", re.IGNORECASE | re.MULTILINE)
_NUMBERS = ("DIMENSION", "STATIONS", "CAPACITY", "ENERGY_CAPACITY", "ENERGY_CONSUMPTION")
_METRICS = ("EDGE_WEIGHT_FORMAT", "EDGE_WEIGHT_TYPE")
_REMARKS = ("NAME", "COMMENT", "TYPE", "OPTIMAL_VALUE", "VEHICLES")  # VEHICLES is a minimum, not a limit
_TABLES = {"NODE_COORD_SECTION": ("x", "y"), "DEMAND_SECTION": ("demand",), "STATIONS_COORD_SECTION": ()}
_KNOWN = {*_NUMBERS, *_METRICS, *_REMARKS, *_TABLES, "DEPOT_SECTION"}


def _parse(text: str, source: object) -> Document:
    file = split(text, source, _KNOWN, lambda key: f"{key} is not part of the WCCI format")
    for key in _METRICS:
        file.choice(key, ["EUC_2D"])
    numbers = {key: file.number(key) for key in _NUMBERS}
    points, demands, stations = (file.table(name, *columns) for name, columns in _TABLES.items())
    line, depot = file.depot()
    depots: Table = {depot: (line, [])}
    for node, (line, _) in (demands | stations | depots).items():
        if node not in points:
            raise line.error(f"node {quote(node)} is not in NODE_COORD_SECTION")
    if len(stations) != numbers["STATIONS"]:
        raise InputError(f"{source}: STATIONS is {numbers['STATIONS']:g}, but {len(stations)} are listed")
    # Published sets disagree on whether DIMENSION counts the stations.
    if numbers["DIMENSION"] not in (len(points), len(points) - len(stations)):
        raise InputError(
            f"{source}: DIMENSION is {numbers['DIMENSION']:g}, but {len(points)} nodes are listed"
        )
    if numbers["ENERGY_CONSUMPTION"] == 0:
        raise InputError(f"{source}: ENERGY_CONSUMPTION should be greater than 0")

    demand = {node: line.number(values[0], "demand", least=0) for node, (line, values) in demands.items()}
    sites = {}
    for node, (line, (x, y)) in points.items():
        sites[node] = {"id": node, "x": line.number(x, "x"), "y": line.number(y, "y")}
        if node in stations or node in depots:
            if demand.pop(node, 0):
                raise demands[node][0].error(f"node {quote(node)} has a demand, but is not a customer")
        elif node not in demand:
            raise line.error(f"node {quote(node)} is not a station and has no line in DEMAND_SECTION")
    return {
        "depot": sites[depot],
        "customers": [site | {"demand": demand[node]} for node, site in sites.items() if node in demand],
        "stations": [sites[node] for node in stations],
        "capacity": numbers["CAPACITY"],
        "battery": numbers["ENERGY_CAPACITY"],
        "empty_rate": numbers["ENERGY_CONSUMPTION"],
        "load_rate": 0,
        "energy_price": 1 / numbers["ENERGY_CONSUMPTION"],  # so that the objective is the distance
        stated_value.KEY: _stated_value(file, numbers["CAPACITY"]),
    }


def _stated_value(file: KeyedSections, capacity: float) -> StatedValue | None:
    stated = StatedValue.at_start_of(file.keys["OPTIMAL_VALUE"][1]) if "OPTIMAL_VALUE" in file.keys else None
    if stated is None or not capacity:
        return None
    cause = (
        "the likely cause is that consumption grows with the load, as in the CEC-2020 set: "
        f"--set load_rate={1 / capacity:.6g}, under which the objective also counts the load's energy"
    )
    return replace(stated, likely_cause=cause)


READER = Reader("WCCI .evrp", lambda text: bool(_MARK.search(text, 0, 5000)), _parse)
