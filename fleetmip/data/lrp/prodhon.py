"""Reader for location-routing files in the format of Prins, Prodhon and Wolfler Calvo."""

import math
import re
from collections.abc import Iterator

from fleetmip.data.documents import Document
from fleetmip.data.instance import Reader
from fleetmip.data.lines import Line, lines_of
from fleetmip.data.lrp.classic import classic_document
from fleetmip.data.routing import MAX_SITES
from fleetmip.support.errors import InputError

# Two counts on lines of their own, and then a pair of coordinates.
_MARK = re.compile(r"\s*\d+[ \t]*\n\s*\d+[ \t]*\n\s*[-+.\d]+[ \t]+[-+.\d]+")


class _Numbers:
    def __init__(self, text: str, source: object) -> None:
        self._source = source
        self.lines: Iterator[Line] = lines_of(text, source)

    def line(self, what: str) -> Line:
        for line in self.lines:
            return line
        raise InputError(f"{self._source}: the file ends before {what}")

    def count(self, what: str) -> int:
        line = self.line(what)
        if not 1 <= (count := line.whole(line.text, what)) <= MAX_SITES:
            raise line.error(f"{what} should be from 1 to the limit of {MAX_SITES}")
        return count

    def place(self, name: str) -> Document:
        line = self.line(f"the place of {name}")
        values = [line.number(word, f"a coordinate of {name}", -math.inf) for word in line.text.split()]
        if len(values) < 2 or any(values[2:]):  # one published file pads its depots with zeros
            raise line.error(f"expected x and y of {name}, found {len(values)} values")
        return {"id": name, "x": values[0], "y": values[1]}

    def several(self, count: int, what: str) -> list[float]:
        """Read several numbers, which may stand on one line or on many."""
        values: list[float] = []
        while len(values) < count:
            line = self.line(what)
            values += [line.number(word, what, least=0) for word in line.text.split()]
            if len(values) > count:
                raise line.error(f"expected {count} for {what}, found {len(values)} values")
        return values


def _parse(text: str, source: object) -> Document:
    numbers = _Numbers(text, source)
    counts = numbers.count("the number of customers"), numbers.count("the number of depots")
    depots = [numbers.place(f"W{number + 1}") for number in range(counts[1])]
    customers = [numbers.place(f"C{number + 1}") for number in range(counts[0])]
    [capacity] = numbers.several(1, "the vehicles' capacity")
    for sites, name in ((depots, "capacity"), (customers, "demand"), (depots, "opening_cost")):
        for site, value in zip(sites, numbers.several(len(sites), f"each {name}"), strict=True):
            site[name] = [value] if name == "demand" else value
    [route_cost] = numbers.several(1, "the cost of a route")
    line = numbers.line("the flag for real costs")
    if (flag := line.whole(line.text, "the flag for real costs")) > 1:
        raise line.error("the flag for real costs should be 0 or 1")
    for line in numbers.lines:
        raise line.error("expected the end of the file")
    return classic_document(depots, customers, capacity, route_cost, "none" if flag else "ceil100")


READER = Reader("Prodhon", lambda text: bool(_MARK.match(text, 0, 1000)), _parse)
