"""Reader for the 2L-CVRP files of Iori, Salazar-González and Vigo, and of Gendreau and others."""

import re
from collections.abc import Iterator

from fleetmip.data.documents import Document
from fleetmip.data.instance import Reader
from fleetmip.data.lines import Line, lines_of
from fleetmip.support.errors import InputError, quote

_MARK = re.compile(r"Capacity\W+height\W+width", re.IGNORECASE)
_COUNT = re.compile(r"(\S+)\s*-+\s*number of (customers|vehicles|items).*", re.IGNORECASE)


def _parse(text: str, source: object) -> Document:
    lines, counts = lines_of(text, source), {}
    for line in lines:
        if _MARK.search(line.text):
            break
        if count := _COUNT.fullmatch(line.text):
            counts[count[2].lower()] = line.whole(count[1], f"the number of {count[2]}")
    for name in {"customers", "vehicles"} - counts.keys():
        raise InputError(f"{source}: the line with the number of {name} is missing")

    rows = (line for line in lines if not line.text.lower().startswith("node"))
    line, columns = _next(rows, source, "the size of the vehicles"), ("capacity", "height", "width")
    capacity, length, width = map(line.number, line.words(*columns), columns)
    sites: list[Document] = []
    for node in range(counts["customers"] + 1):
        line, columns = _next(rows, source, f"node {node}"), ("x", "y", "demand")
        name, *words = line.words("node", *columns)
        sites.append({"id": name, **dict(zip(columns, map(line.number, words, columns), strict=True))})
    for site in sites:
        site["items"] = _items(_next(rows, source, f"the items of node {site['id']}"), str(site["id"]))
    for line in rows:
        raise line.error(f"expected the end of the file after {counts['customers']} customers")
    if (found := sum(len(site["items"]) for site in sites)) != counts.get("items", found):
        raise InputError(f"{source}: states {counts['items']} items, but there are {found}")
    return {
        "depot": {name: sites[0][name] for name in ("id", "x", "y")},
        "customers": sites[1:],
        "vehicles": counts["vehicles"],
        "capacity": capacity,
        "floor_width": width,
        "floor_length": length,
        "use_all_vehicles": False,
    }


def _next(rows: Iterator[Line], source: object, what: str) -> Line:
    for line in rows:
        return line
    raise InputError(f"{source}: the file ends before {what}")


def _items(line: Line, node: str) -> list[Document]:
    name, count, *sides = [*line.text.split(), ""][: max(2, len(line.text.split()))]
    if name != node:
        raise line.error(f"expected the items of node {quote(node)}, found {quote(name)}")
    if len(sides) != 2 * line.whole(count, "the number of items"):
        raise line.error(f"{count} items need two sides each, but there are {len(sides)} values")
    sizes = [line.number(side, "a side", least=0) for side in sides]
    return [{"width": width, "length": length} for length, width in zip(sizes[::2], sizes[1::2], strict=True)]


READER = Reader("2L-CVRP", lambda text: bool(_MARK.search(text[:10_000])), _parse)
