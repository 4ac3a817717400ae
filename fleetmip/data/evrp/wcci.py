"""Reader for the .evrp files of the IEEE WCCI-2020 competition.

The layout resembles VRPLIB, but its sections list different sets of nodes, so it is read by node id.
"""

import re

from fleetmip.data.documents import Document
from fleetmip.data.instance import Reader
from fleetmip.data.lines import Line, lines_of
from fleetmip.support.errors import InputError, quote

_MARK = re.compile(r"^[ \t]*(ENERGY_CAPACITY[ \t]*:|TYPE[ \t]*:[ \t]*EVRP)", re.IGNORECASE | re.MULTILINE)
_NUMBERS = ("DIMENSION", "STATIONS", "CAPACITY", "ENERGY_CAPACITY", "ENERGY_CONSUMPTION")
_METRICS = ("EDGE_WEIGHT_FORMAT", "EDGE_WEIGHT_TYPE")
_REMARKS = ("NAME", "COMMENT", "TYPE", "OPTIMAL_VALUE", "VEHICLES")  # VEHICLES is a minimum, not a limit
_SECTIONS = {
    "NODE_COORD_SECTION": ("id", "x", "y"),
    "DEMAND_SECTION": ("id", "demand"),
    "STATIONS_COORD_SECTION": ("id",),
    "DEPOT_SECTION": ("id",),
}

_Section = dict[str, tuple[Line, list[str]]]


def _split(text: str, source: object) -> tuple[dict[str, float], dict[str, _Section]]:
    """The header's numbers, and each section's lines by node id."""
    numbers: dict[str, float] = {}
    sections: dict[str, _Section] = {name: {} for name in _SECTIONS}
    current = None
    for line in lines_of(text, source):
        key, colon, value = (part.strip() for part in line.text.partition(":"))
        key = key.upper()
        if key == "EOF":
            break
        if key in _SECTIONS:
            current = key
        elif key in _NUMBERS:
            if key in numbers:
                raise line.error(f"{key} appears twice")
            numbers[key] = line.number(value, key, least=0)
        elif key in _METRICS:
            if value.upper() != "EUC_2D":
                raise line.error(f"{key} should be EUC_2D, got {quote(value)}")
        elif key in _REMARKS or (current, key) == ("DEPOT_SECTION", "-1"):
            continue
        elif colon or current is None or key.endswith("_SECTION"):
            raise line.error(f"{quote(key)} is not part of the WCCI format")
        else:
            node, *values = line.words(*_SECTIONS[current])
            if node in sections[current]:
                raise line.error(f"node {quote(node)} appears twice in {current}")
            sections[current][node] = (line, values)
    return numbers, sections


def _parse(text: str, source: object) -> Document:
    numbers, sections = _split(text, source)
    for key in _NUMBERS:
        if key not in numbers:
            raise InputError(f"{source}: {key} is missing")
    points, demands, stations, depots = sections.values()
    if len(depots) != 1:
        raise InputError(f"{source}: DEPOT_SECTION should name one depot, found {len(depots)}")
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
        "depot": sites[next(iter(depots))],
        "customers": [site | {"demand": demand[node]} for node, site in sites.items() if node in demand],
        "stations": [sites[node] for node in stations],
        "capacity": numbers["CAPACITY"],
        "battery": numbers["ENERGY_CAPACITY"],
        "empty_rate": numbers["ENERGY_CONSUMPTION"],
        "load_rate": 0,
        "energy_price": 1 / numbers["ENERGY_CONSUMPTION"],  # so that the objective is the distance
    }


READER = Reader("WCCI .evrp", lambda text: bool(_MARK.search(text, 0, 5000)), _parse)
