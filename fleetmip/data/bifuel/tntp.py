"""Reader for the TNTP files of the Transportation Networks for Research collection."""

import math
import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from fleetmip.data.bifuel.instance import MAX_NODES
from fleetmip.data.documents import Document
from fleetmip.data.instance import Reader
from fleetmip.data.lines import Line, Rows, lines_of
from fleetmip.support.errors import InputError, quote, warn
from fleetmip.support.files import read_text

_END = re.compile("<END OF METADATA>", re.IGNORECASE)
_SETTING = re.compile(r"<([^>]*)>(.*)")
_NET_NAME = re.compile(r"(.*?)[_.-]?net", re.IGNORECASE)


class _File:
    """The settings at the top of a file, and the lines below them."""

    def __init__(self, text: str, source: object) -> None:
        self.source = source
        self.settings: dict[str, tuple[Line, str]] = {}
        self.lines: list[Line] = []
        for line in lines_of(text, source):
            if setting := _SETTING.match(line.text):
                self.settings[" ".join(setting[1].upper().split())] = line, setting[2].strip()
            elif not line.text.startswith("~"):
                self.lines.append(line)

    def number(self, name: str, default: float | None = None) -> float:
        if name in self.settings:
            line, word = self.settings[name]
            return line.number(word, f"<{name}>", least=0)
        if default is None:
            raise InputError(f"{self.source}: the line <{name}> is missing")
        return default


def _parse(text: str, source: object) -> Document:
    net, path = _File(text, source), Path(str(source))
    if any(line.text.lower().startswith("origin") for line in net.lines[:1]):
        raise InputError(f"{source}: this is the table of trips; name the _net.tntp file beside it")
    count, first_through = int(net.number("NUMBER OF NODES")), net.number("FIRST THRU NODE", 0)
    if count > MAX_NODES:
        raise net.settings["NUMBER OF NODES"][0].error(f"more than the limit of {MAX_NODES:,} nodes")
    edges = _links(net)
    nodes: dict[str, Document] = {
        str(k): {"id": str(k), "through": k >= first_through} for k in _node_numbers(net, edges, count)
    }
    name = named[1] if (named := _NET_NAME.fullmatch(path.stem)) else path.stem

    document = {"name": name or path.stem, "directed": True, "nodes": list(nodes.values()), "edges": edges}
    if (places := _beside(path, name, "nodes?")) is not None:
        for node, x, y in _places(_File(read_text(places), places)):
            nodes.get(node, {}).update(x=x, y=y)
    if (trips := _beside(path, name, "trips")) is None:
        raise InputError(f"{source}: the trips are missing; they belong in {name}_trips.tntp beside it")
    return document | {"trips": _trips(_File(read_text(trips), trips), nodes)}


def _beside(path: Path, name: str, part: str) -> Path | None:
    wanted = re.compile(rf"{re.escape(name)}[_.-]?{part}(\.tntp|{re.escape(path.suffix)})", re.IGNORECASE)
    return next((other for other in sorted(path.parent.glob("*")) if wanted.fullmatch(other.name)), None)


def _node(line: Line, word: str, known: Collection[str] | None = None) -> str:
    node = str(line.whole(word.strip(), "a node"))
    if known is not None and node not in known:
        raise line.error(f"node {quote(word.strip())} is not in the network")
    return node


def _node_numbers(net: _File, edges: Rows, count: int) -> Sequence[int]:
    """The nodes are 1 to the stated count if the links keep to those, and else the numbers that the links
    use.
    """
    used = {int(edge[end]) for edge in edges for end in ("from", "to")}
    if all(1 <= number <= count for number in used):
        return range(1, count + 1)
    if len(used) > count:
        stray = min(number for number in used if not 1 <= number <= count)
        line = next(line for line, edge in zip(net.lines, edges, strict=True) if str(stray) in edge.values())
        raise line.error(f"with node {stray}, the links join {len(used)} nodes, but the file states {count}")
    return sorted(used)


def _words(line: Line, *columns: str) -> list[str]:
    """The first words of a row, which may have more."""
    words = line.text.rstrip(";").split()
    if len(words) < len(columns):
        raise line.error(
            f"expected at least {len(columns)} values ({', '.join(columns)}), found {len(words)}"
        )
    return words[: len(columns)]


def _links(net: _File) -> Rows:
    edges = Rows(net.source)
    for line in net.lines:
        tail, head, _, length = _words(line, "init_node", "term_node", "capacity", "length")
        ends = {"from": _node(line, tail), "to": _node(line, head)}
        edges.add(line.position, ends | {"length": line.number(length, "length", least=0)})
    if (stated := net.number("NUMBER OF LINKS", len(edges))) != len(edges):
        raise net.settings["NUMBER OF LINKS"][0].error(f"states {stated:g} links, but there are {len(edges)}")
    return edges


def _places(table: _File) -> Iterator[tuple[str, float, float]]:
    for line in table.lines:
        if not (line is table.lines[0] and line.text[0].isalpha()):
            node, x, y = _words(line, "node", "X", "Y")
            yield _node(line, node), line.number(x, "X"), line.number(y, "Y")


def _trips(table: _File, nodes: Collection[str]) -> Rows:
    trips, origin = Rows(table.source), None
    for line in table.lines:
        if line.text.lower().startswith("origin"):
            origin = _node(line, line.text[len("origin") :], nodes)
            continue
        for entry in filter(str.strip, line.text.split(";")):
            end, colon, amount = entry.partition(":")
            if origin is None or not colon:
                raise line.error(f"expected 'Origin N', or below it 'N : flow;', got {quote(entry.strip())}")
            destination, flow = _node(line, end, nodes), line.number(amount.strip(), "a flow", least=0)
            if flow:
                trips.add(line.position, {"origin": origin, "destination": destination, "flow": flow})
    total = math.fsum(trip["flow"] for trip in trips)
    if not math.isclose(stated := table.number("TOTAL OD FLOW", total), total, rel_tol=1e-4):
        warn(f"{table.source}: the flows add up to {total:.10g}, not {stated:.10g}; is the file cut short?")
    return trips


READER = Reader("TNTP", lambda text: bool(_END.search(text[:100_000])), _parse, main_file="*_net.tntp")
