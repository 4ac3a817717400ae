"""Reader for the JSON of Schneider and Löffler, Transportation Science 53, 301-318, 2019.

The files do not state their rounding. As in Prodhon's set, a distance is 100 times the Euclidean, rounded up.
"""

import re
from typing import Annotated

from pydantic import Field

from fleetmip.data import documents
from fleetmip.data.documents import Document
from fleetmip.data.instance import Reader
from fleetmip.data.lrp.classic import classic_document
from fleetmip.support.errors import quote, warn
from fleetmip.support.schema import NonNegative, Number, Positive, Record, Whole, validate

_KEYS = [re.compile(rf'"{key}"\s*:') for key in ("depots", "customers", "vehicle_capacity", "vehicle_costs")]


class _Site(Record):
    index: Whole | None = None
    x: Number
    y: Number


class _Depot(_Site):
    capacity: NonNegative
    costs: NonNegative


class _Customer(_Site):
    demand: NonNegative


class _File(Record):
    name: str | None = None
    type: str = "schneider"
    depots: Annotated[list[_Depot], Field(min_length=1)]
    customers: Annotated[list[_Customer], Field(min_length=1)]
    vehicle_capacity: Positive
    vehicle_costs: NonNegative


def _recognises(text: str) -> bool:
    return documents.looks_like_json(text) and all(key.search(text) for key in _KEYS)


def _parse(text: str, source: object) -> Document:
    given = validate(_File, documents.parse(text, source), f"{source} (read as {READER.name})")
    if given.type != "schneider":
        warn(
            f"{source}: type is {quote(given.type)}, but distances are taken times 100 and rounded up, "
            "as for 'schneider'; --set rounding=none keeps them as they are"
        )
    depots = [
        {"id": f"W{number}", "x": site.x, "y": site.y, "capacity": site.capacity, "opening_cost": site.costs}
        for number, site in enumerate(given.depots, 1)
    ]
    customers = [
        {"id": f"C{number}", "x": site.x, "y": site.y, "demand": [site.demand]}
        for number, site in enumerate(given.customers, 1)
    ]
    document = classic_document(depots, customers, given.vehicle_capacity, given.vehicle_costs, "ceil100")
    return document | ({"name": given.name} if given.name else {})


READER: Reader = Reader("Schneider-Löffler", _recognises, _parse)
