"""Reader for the time-window files of Solomon, and of Gehring and Homberger."""

import math
import re

from fleetmip.data.documents import Document
from fleetmip.data.instance import Reader
from fleetmip.data.lines import Rows, lines_of
from fleetmip.support.errors import InputError

_MARK = re.compile(r"^[ \t]*NUMBER[ \t]+CAPACITY[ \t]*$", re.IGNORECASE | re.MULTILINE)
_COLUMNS = ("x", "y", "demand", "earliest", "latest", "service")


def _parse(text: str, source: object) -> Document:
    lines = lines_of(text, source)
    any(_MARK.search(line.text) for line in lines)  # up to the fleet's heading
    rows = [line for line in lines if not line.text.upper().startswith("CUST")]
    if len(rows) < 3:
        raise InputError(f"{source}: the file ends before the first customer")
    count, capacity = rows[0].words("number", "capacity")
    vehicle = {
        "id": "V",
        "capacity": rows[0].number(capacity, "CAPACITY"),
        "count": rows[0].whole(count, "NUMBER"),
    }
    sites = []
    for line in rows[1:]:
        name, *words = line.words("id", *_COLUMNS)
        values = {
            column: line.number(word, column, least=-math.inf if column in ("x", "y") else 0)
            for column, word in zip(_COLUMNS, words, strict=True)
        }
        sites.append({"id": name, **values})
    depot, customers = sites[0], Rows(source)
    for name in ("demand", "service"):
        if depot.pop(name):
            raise rows[1].error(f"the depot's {name} should be 0; fleetmip models no other")
    for line, site in zip(rows[2:], sites[1:], strict=True):
        customers.add(line.position, site)
    return {"depot": depot, "customers": customers, "vehicles": [vehicle], "windows": "start"}


READER = Reader("Solomon", lambda text: bool(_MARK.search(text, 0, 5000)), _parse)
