"""Sheets from pandas data frames and networkx graphs. Neither library is loaded unless the caller did."""

import re
import sys
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from fleetmip.data.tables.names import field_called
from fleetmip.data.tables.sheet import Cell, Sheet, text_of
from fleetmip.support.errors import InputError, quote


def is_frame(value: object) -> bool:
    return "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].DataFrame)


def is_graph(value: object) -> bool:
    return "networkx" in sys.modules and isinstance(value, sys.modules["networkx"].Graph)


def _plain(value: Any) -> Cell:
    if isinstance(value, np.ndarray | tuple):
        return list(np.asarray(value, dtype=object).tolist())
    return value.item() if isinstance(value, np.generic) else value


def _heading(name: Any) -> Cell:
    """A column's heading, unless pandas made it up for a column that has none."""
    is_blank = name is None or name != name or re.fullmatch(r"Unnamed: \d+", str(name))
    return "" if is_blank else _plain(name)


def sheet_of_frame(frame: Any, label: str) -> Sheet:
    """Turn a data frame into a sheet.

    Its index counts as a column if it has a name, holds text, or labels a matrix.
    """
    header, index = [_heading(name) for name in frame.columns], frame.index
    rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    if any(index.names) or index.dtype.kind not in "iu" or set(index) <= set(header):
        has_id = any(field_called(text_of(name), ["id"]) for name in header)
        names = [name or ("" if has_id else "id") for name in index.names]
        header = names + header
        rows = [[*(key if index.nlevels > 1 else [key]), *row] for key, row in zip(index, rows, strict=True)]
    numbered = zip(
        map(quote, map(_plain, index)), ([_plain(cell) for cell in row] for row in rows), strict=True
    )
    return Sheet(label).filled([("of headings", header), *numbered])


def _sheet_of_records(label: str, records: Iterable[tuple[object, Mapping[Any, Any]]]) -> Sheet:
    records = list(records)
    header = list(dict.fromkeys(name for _, record in records for name in record))
    rows = ((quote(key), [_plain(record.get(name)) for name in header]) for key, record in records)
    return Sheet("graph", label).filled([("attributes", header), *rows])


def nodes_of(graph: Any, only_typed: bool = False) -> Sheet:
    """The attribute `pos` gives x and y."""
    records = []
    for node, own in graph.nodes(data=True):
        if not only_typed or any(field_called(str(name), ["type"]) for name in own):
            place = dict(zip("xy", own["pos"], strict=False)) if np.ndim(own.get("pos")) == 1 else {}
            rest = {name: value for name, value in own.items() if name != "pos" or not place}
            records.append((node, place | rest | {"id": text_of(node)}))
    return _sheet_of_records("node", records)


def edges_of(graph: Any) -> Sheet:
    records = (((i, j), own | {"from": text_of(i), "to": text_of(j)}) for i, j, own in graph.edges(data=True))
    sheet = _sheet_of_records("edge", records)
    return (
        sheet
        if graph.number_of_edges()
        else Sheet("graph").filled([("attributes", ["from", "to", "length"])])
    )


def shortest_paths(edges: Iterable[Mapping[str, Any]], is_directed: bool, ids: list[str]) -> Any:
    """The shortest distances between these nodes, by way of any others."""
    import networkx

    roads = networkx.MultiDiGraph() if is_directed else networkx.MultiGraph()
    roads.add_nodes_from(ids)
    roads.add_weighted_edges_from((edge["from"], edge["to"], edge["length"]) for edge in edges)
    matrix = []
    for origin in ids:
        lengths = networkx.single_source_dijkstra_path_length(roads, origin)
        for lost in (name for name in ids if name not in lengths):
            raise InputError(f"graph: no path leads from {quote(origin)} to {quote(lost)}")
        matrix.append([float(lengths[name]) for name in ids])
    return matrix
