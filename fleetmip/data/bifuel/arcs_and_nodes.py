"""Reader for networks in two files without headings, as the California network is published.

`ARCS.txt` has an arc's number, its length, and its two ends; `NODES.txt` a node, its weight, x and y.
"""

import re
from pathlib import Path

from fleetmip.data.documents import Document
from fleetmip.data.instance import Reader
from fleetmip.data.lines import Rows, lines_of
from fleetmip.support.errors import InputError, warn
from fleetmip.support.files import files_in, read_text

_FOUR_NUMBERS = re.compile(r"\s*(?:\d+(?:[ \t]+[-+.\deE]+){3}[ \t]*\n){2}")
_COLUMNS = {"nodes": ("id", "weight", "x", "y"), "arcs": ("arc", "length", "from", "to")}


def _parse(text: str, source: object) -> Document:
    path = Path(str(source))
    files = files_in(path.parent, ".txt")
    if path.stem.lower() not in _COLUMNS or not _COLUMNS.keys() <= files.keys():
        raise InputError(
            f"{source}: rows of four numbers are read as ARCS.txt beside NODES.txt; a table needs headings"
        )
    tables = {name: Rows(files[name]) for name in _COLUMNS}
    for name, columns in _COLUMNS.items():
        for line in lines_of(read_text(files[name]), files[name]):
            words = zip(columns, line.words(*columns), strict=True)
            row = {
                key: word if key in ("id", "from", "to") else line.number(word, key) for key, word in words
            }
            tables[name].add(line.position, {key: value for key, value in row.items() if key != "arc"})
    arcs = {(arc["from"], arc["to"]) for arc in tables["arcs"] if arc["from"] != arc["to"]}
    is_directed = any((head, tail) in arcs for tail, head in arcs)
    if not is_directed:
        warn(f"{files['arcs']}: no arc has a reverse, so each is read as a road in both directions")
    return {
        "name": path.resolve().parent.name,
        "nodes": tables["nodes"],
        "edges": tables["arcs"],
        "directed": is_directed,
    }


READER = Reader(
    "ARCS.txt", lambda text: bool(_FOUR_NUMBERS.match(text, 0, 1000)), _parse, main_file="ARCS.txt"
)
