"""Reader for VRPLIB .vrp files.

The vrplib package drops node numbers and line numbers, and knows two of the nine matrix layouts.
"""

import re
from contextlib import suppress
from dataclasses import replace
from itertools import groupby

import numpy as np

from fleetmip.data import stated_value
from fleetmip.data.documents import Document
from fleetmip.data.fuelvrp.tsplib import DISTANCES
from fleetmip.data.instance import Reader
from fleetmip.data.keyed_sections import KeyedSections, split
from fleetmip.data.lines import Line
from fleetmip.data.routing import MAX_SITES
from fleetmip.data.stated_value import StatedValue
from fleetmip.support.arrays import Floats
from fleetmip.support.errors import InputError, quote

_MARK = re.compile(r"^[ \t]*(DIMENSION|EDGE_WEIGHT_TYPE)[ \t]*:", re.IGNORECASE | re.MULTILINE)
_TYPES = ("CVRP", "VRP", "ACVRP", "DCVRP", "ADCVRP", "DVRP", "VRPTW", "CVRPTW", "HFVRP", "HVRP")
_ROUNDINGS = {"EUC_2D": "nearest", "EXACT_2D": "none"}
_BY_NODE = {
    "DISPLAY_DATA_SECTION": ("x", "y"),
    "NODE_COORD_SECTION": ("x", "y"),
    "DEMAND_SECTION": ("demand",),
    "SERVICE_TIME_SECTION": ("service",),
    "TIME_WINDOW_SECTION": ("earliest", "latest"),
}
_BY_VEHICLE = {
    "CAPACITY_SECTION": "capacity",
    "VEHICLES_UNIT_DISTANCE_COST_SECTION": "distance_cost",
    "VEHICLES_FIXED_COST_SECTION": "fixed_cost",
}
_KNOWN = {
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "CAPACITY", "VEHICLES", "DISTANCE", "SERVICE_TIME"),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
    *("EDGE_WEIGHT_SECTION", "DEPOT_SECTION", *_BY_NODE, *_BY_VEHICLE),
}
# By columns, a triangle lists what its mirror image lists by rows.
_LOWER = ("LOWER_ROW", "LOWER_DIAG_ROW", "UPPER_COL", "UPPER_DIAG_COL")
_UPPER = ("UPPER_ROW", "UPPER_DIAG_ROW", "LOWER_COL", "LOWER_DIAG_COL")


def _parse(text: str, source: object) -> Document:
    file = split(text, source, _KNOWN, lambda key: f"{key} is not a VRPLIB feature that fleetmip models")
    file.choice("TYPE", _TYPES)
    file.choice("NODE_COORD_TYPE", ("TWOD_COORDS", "NO_COORDS"))
    metric = str(file.choice("EDGE_WEIGHT_TYPE", (*_ROUNDINGS, *DISTANCES, "EXPLICIT")))
    is_explicit = metric == "EXPLICIT"
    file.require("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_SECTION" if is_explicit else "NODE_COORD_SECTION")
    file.require("DEMAND_SECTION", "DEPOT_SECTION")
    if not is_explicit and "EDGE_WEIGHT_SECTION" in file.sections:
        raise InputError(f"{source}: has an EDGE_WEIGHT_SECTION, so EDGE_WEIGHT_TYPE should be EXPLICIT")

    sites = _sites(file)
    depot = sites.pop(at := _node(*file.depot(), len(sites)) - 1)
    for name in ("demand", "service"):
        if depot.pop(name, 0):
            raise InputError(f"{source}: the depot's {name} should be 0; fleetmip models no other")
    if "SERVICE_TIME" in file.keys:
        if "SERVICE_TIME_SECTION" in file.sections:
            raise InputError(f"{source}: has both SERVICE_TIME and SERVICE_TIME_SECTION")
        sites = [site | {"service": file.number("SERVICE_TIME")} for site in sites]
    document = {
        "depot": depot,
        "customers": sites,
        "vehicles": _vehicles(file, len(sites)),
        "max_duration": file.number("DISTANCE") if "DISTANCE" in file.keys else None,
        "windows": "start" if "TIME_WINDOW_SECTION" in file.sections else "soft",
        stated_value.KEY: _stated_value(file),
    }
    if metric in _ROUNDINGS:
        is_mixed = bool(_BY_VEHICLE.keys() & file.sections.keys())  # that benchmark is not rounded
        return document | {"rounding": "none" if is_mixed else _ROUNDINGS[metric]}
    if not is_explicit:
        points = np.array([(site["x"], site["y"]) for site in (depot, *sites)])
        return document | {"distances": DISTANCES[metric](points)}
    order = [at, *range(at), *range(at + 1, len(sites) + 1)]
    return document | {"distances": _matrix(file, len(order))[np.ix_(order, order)]}


def _vehicles(file: KeyedSections, customers: int) -> list[Document]:
    """Equal vehicles that follow each other become one entry, so that a solution's numbers still hold."""
    if not (sections := [section for section in _BY_VEHICLE if section in file.sections]):
        count = file.whole("VEHICLES") if "VEHICLES" in file.keys else customers
        return [{"id": "V", "capacity": file.number("CAPACITY"), "count": count}]
    count = file.whole("VEHICLES") if "VEHICLES" in file.keys else len(file.sections[sections[0]])
    columns = {}
    for section in sections:
        rows = file.table(section, name := _BY_VEHICLE[section])
        if len(rows) != count or list(rows) != [str(number) for number in range(1, count + 1)]:
            raise InputError(
                f"{file.source}: {section} should have a line for each of the vehicles 1 to {count}"
            )
        columns[name] = [line.number(value, name, least=0) for line, (value,) in rows.values()]
    shared = {} if "capacity" in columns else {"capacity": file.number("CAPACITY")}
    return [
        {"id": f"V{number}", **shared, **dict(zip(columns, traits, strict=True)), "count": len(list(alike))}
        for number, (traits, alike) in enumerate(groupby(zip(*columns.values(), strict=True)), 1)
    ]


def _stated_value(file: KeyedSections) -> StatedValue | None:
    """A comment may be the value alone, or name it and the size of the fleet."""
    comment = file.keys["COMMENT"][1].strip('"') if "COMMENT" in file.keys else ""
    named = re.search(
        r"(?:optimal|best)(?: known)? (?:value|solution|cost)\s*[:=]?(.*)", comment, re.IGNORECASE
    )
    stated = StatedValue.at_start_of(named[1] if named else comment if len(comment.split()) == 1 else "")
    trucks = re.search(r"no\.? of trucks\s*:\s*(\d{1,6})", comment, re.IGNORECASE)
    if stated is None or trucks is None or "VEHICLES" in file.keys:
        return stated
    return replace(
        stated, likely_cause=f"that value is probably for {trucks[1]} trucks: --set vehicles={trucks[1]}"
    )


def _node(line: Line, word: str, count: int) -> int:
    if not 1 <= (node := line.whole(word, "a node")) <= count:
        raise line.error(f"node {quote(word)} is not between 1 and DIMENSION, which is {count}")
    return node


def _sites(file: KeyedSections) -> list[Document]:
    if not 2 <= (count := file.whole("DIMENSION")) <= MAX_SITES:
        raise file.keys["DIMENSION"][0].error(f"DIMENSION should be from 2 to the limit of {MAX_SITES}")
    sites: list[Document] = [{"id": str(node)} for node in range(1, count + 1)]
    for section, columns in _BY_NODE.items():
        missing = set(range(1, count + 1) if section in file.sections else ())
        for word, (line, values) in file.table(section, *columns).items():
            if (node := _node(line, word, count)) not in missing:
                raise line.error(f"node {quote(word)} appears twice in {section}")
            missing.remove(node)
            for name, value in zip(columns, values, strict=True):
                sites[node - 1][name] = line.number(value, name, least=-np.inf if name in ("x", "y") else 0)
        if missing:
            raise InputError(f"{file.source}: {section} has no line for node {min(missing)} of {count}")
    return sites


def _matrix(file: KeyedSections, count: int) -> Floats:
    file.require("EDGE_WEIGHT_FORMAT")
    layout = str(file.choice("EDGE_WEIGHT_FORMAT", ("FULL_MATRIX", *_LOWER, *_UPPER)))
    listed = np.ones((count, count), dtype=bool)
    if layout != "FULL_MATRIX":
        listed = np.tri(count, k=0 if "DIAG" in layout else -1, dtype=bool)
        listed = listed if layout in _LOWER else listed.T
    weights = np.concatenate([[], *map(_weights, file.sections["EDGE_WEIGHT_SECTION"])])
    if len(weights) != listed.sum():
        raise InputError(
            f"{file.source}: EDGE_WEIGHT_SECTION has {len(weights)} values, "
            f"but {layout} with DIMENSION {count} needs {listed.sum()}"
        )
    matrix = np.zeros((count, count))
    matrix[listed] = weights
    np.fill_diagonal(matrix, 0.0)
    return np.where(listed, matrix, matrix.T)


def _weights(line: Line) -> Floats:
    words = line.text.split()
    with suppress(ValueError):  # the slow way names the word that is wrong
        weights = np.array(words, dtype=float)
        if "_" not in line.text and np.isfinite(weights).all() and weights.min() >= 0:
            return weights
    return np.array([line.number(word, "an edge weight", least=0) for word in words])


READER = Reader("VRPLIB", lambda text: bool(_MARK.search(text, 0, 5000)), _parse)
