"""Numbers that are each valid, but make no sense together. They are checked after the units are converted."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from fleetmip.data import geometry
from fleetmip.data.dimensions import DURATION, SPEED
from fleetmip.data.instance import Instance
from fleetmip.data.lines import Located
from fleetmip.data.tables.columns import Column, leaves
from fleetmip.data.tables.reading import flag
from fleetmip.data.tables.shapes import Shape, shapes_of
from fleetmip.data.units import SIZES
from fleetmip.support.arrays import Floats
from fleetmip.support.errors import quote

SLOWEST, FASTEST = 1, 400  # km/h
#: A site is far from the others if it is so many kilometres away, and so many times their usual distance.
_FAR, _TIMES_AS_FAR = 100, 20
_SAMPLED_SITES = 100

Fields = Mapping[str, Any]


def oddities(
    kind: type[Instance], fields: Fields, sites: Sequence[Fields], held: Mapping[str, str]
) -> Iterator[str]:
    """Yield a message for each. `sites` are in the order of the matrices, and `held` are the units."""
    yield from _odd_matrices(kind, fields, sites)
    if _matrix(fields, "distances", sites) is None:
        yield from misplaced_sites(sites)
    if not any(fields.get(name) is not None for name in ("durations", "travel_times")):
        yield from _odd_speeds(kind, fields, sites, held)


def _place(record: Fields, name: str) -> str:
    return record.place(name) if isinstance(record, Located) else name


def _matrix(fields: Fields, name: str, sites: Sequence[Fields]) -> Floats | None:
    """A field as an array of one or more square matrices, if it is that."""
    try:
        values = np.array(fields.get(name), dtype=float)
    except (TypeError, ValueError):
        return None
    return (
        values.reshape(-1, len(sites), len(sites))
        if sites and values.shape[-2:] == (len(sites),) * 2
        else None
    )


def _points(sites: Sequence[Fields], first: str, second: str) -> Floats | None:
    pairs = [(site.get(first), site.get(second)) for site in sites]
    is_whole = all(isinstance(value, int | float) for pair in pairs for value in pair)
    return np.array(pairs, dtype=float) if pairs and is_whole else None


def detour(fields: Fields, sites: Sequence[Fields]) -> float | None:
    """How many times the straight line in kilometres a road usually is, by the matrix of distances."""
    matrix, points = _matrix(fields, "distances", sites), _points(sites, "lon", "lat")
    if matrix is None or points is None:
        return None
    some = slice(None, None, 1 + len(sites) // _SAMPLED_SITES)
    straight, given = geometry.great_circle(points[some]), matrix[0][some, some]
    is_pair = (straight > 0) & (given > 0)
    return float(np.median(given[is_pair] / straight[is_pair])) if is_pair.any() else None


def _odd_matrices(kind: type[Instance], fields: Fields, sites: Sequence[Fields]) -> Iterator[str]:
    for name in (name for name, shape in shapes_of(kind).items() if shape.is_table and shape.is_number):
        matrices = _matrix(fields, name, sites)
        for matrix in () if matrices is None or len(sites) < 3 else matrices:
            for side, half in (("below", matrix), ("above", matrix.T)):
                if not np.tril(half, -1).any() and np.nan_to_num(np.triu(half, 1)).any():
                    start, end = (
                        quote(site.get("id")) for site in sites[:2][:: -1 if side == "below" else 1]
                    )
                    yield (
                        f"{_place(fields, name)}: every value {side} the diagonal is 0, as from {start} to {end}; "
                        "leave those cells blank if the other half holds both ways"
                    )


def misplaced_sites(sites: Sequence[Fields]) -> Iterator[str]:
    """Sites that lie far from all others, and at 0, 0 or where a slip would bring them back among those."""
    sites = [site for site in sites if _points([site], "lon", "lat") is not None and abs(site["lat"]) <= 90]
    points = _points(sites, "lon", "lat")
    if points is None or len(sites) < 3 or not (placed := points[points.any(axis=1)]).size:
        return
    some = placed[:: 1 + len(placed) // _SAMPLED_SITES]
    apart = geometry.great_circle(some)
    centre = int(np.argmin(apart.sum(axis=1)))
    others = np.delete(apart[centre], centre)
    limit = max(_FAR, _TIMES_AS_FAR * float(np.sort(others)[(len(others) - 1) // 2])) if len(others) else _FAR

    def away(lon: float, lat: float) -> float:
        return float(geometry.great_circle(np.array([some[centre], (lon, lat)]))[0, 1])

    for site, (lon, lat) in zip(sites, points, strict=True):
        if (distance := away(lon, lat)) <= limit:
            continue
        slips = {
            "its lat and lon are swapped": (lat, lon),
            "its lon lacks the right sign": (-lon, lat),
            "its lat lacks the right sign": (lon, -lat),
        }
        near = max(_FAR / 4, limit / 4)
        causes = (
            ["it was not found on the map"]
            if not (lon or lat)
            else [c for c, own in slips.items() if away(*own) < near]
        )
        for cause in causes[:1]:
            yield f"{_place(site, 'lat')}: {quote(site.get('id'))} is at {lat:g}, {lon:g}, {distance:,.0f} km from the other sites; perhaps {cause}"


def _odd_speeds(
    kind: type[Instance], fields: Fields, sites: Sequence[Fields], held: Mapping[str, str]
) -> Iterator[str]:
    if (minutes := SIZES["time"].get(held.get("time", ""))) is None or fields.get("windows") == "none":
        return
    kilometres = SIZES["distance"].get(held.get("distance", ""))
    if (detour(fields, sites) or 1) > 100:  # a matrix in metres, of which a warning speaks
        kilometres = None
    matrix, points = _matrix(fields, "distances", sites), _points(sites, "x", "y")
    longest = (
        np.nanmax(matrix)
        if matrix is not None
        else 0.0
        if points is None
        else float(np.ptp(points, axis=0).max())
    )
    for record, name, shape in _numbers_in(kind, fields):
        assert shape.dimension is not None
        power = shape.dimension.distance
        if {quantity: power * own for quantity, own in shape.dimension.powers.items()} != SPEED.powers:
            continue
        for value in (own for own in leaves(record[name]) if isinstance(own, int | float) and own > 0):
            speed, how = (
                value**power,
                f"if it is in km/h, say so in the heading or with {flag('set', name, f'{value:g}km/h')}",
            )
            if (
                kilometres is not None
                and not SLOWEST <= round(60 * speed * kilometres / minutes, 9) <= FASTEST
            ):
                yield f"{_place(record, name)}: {value:g} means a speed of {60 * speed * kilometres / minutes:,.4g} km/h; {how}".replace(
                    "e+0", "e"
                )
                break
            if (
                kilometres is None
                and fields.get("clock")
                and 60 * speed / minutes > FASTEST
                and 0 < longest / speed * minutes < 5
            ):
                yield f"{_place(record, name)}: {value:g} means that no trip takes five minutes; {how}"
                break


def _numbers_in(kind: type[Instance], fields: Fields) -> Iterator[tuple[Fields, str, Shape]]:
    """The numeric fields of the instance and of its vehicles."""
    for name, shape in shapes_of(kind).items():
        if shape.is_number and shape.dimension is not None and fields.get(name) is not None:
            yield fields, name, shape
        elif shape.is_record and not shape.is_site and isinstance(records := fields.get(name), list):
            own = {field: s for field, s in shapes_of(shape.base).items() if s.dimension and s.dimension.time}
            yield from (
                (r, field, s)
                for field, s in own.items()
                for r in records
                if isinstance(r, Mapping) and field in r
            )


def odd_assumptions(
    assumed: Sequence[tuple[Column, str]], held: Mapping[str, str], ratio: float | None
) -> Iterator[str]:
    """Columns without a unit whose numbers make no sense in the unit that was assumed. `ratio` is the `detour`."""
    for column, quantity in assumed:
        if (
            quantity == "distance"
            and column.is_matrix
            and held["distance"] == "km"
            and 0.55 < (ratio or 1) < 0.95
        ):
            yield (
                f"{column.place}: as kilometres, these roads are shorter than straight lines; if they are miles, "
                f"end the table's name in (mi), or give --sheet 'NAME={column.field} (mi)'"
            )
        values = [own for own in column.values() if own] if not column.is_matrix else []
        if (
            quantity != "time"
            or not values
            or not column.dimension
            or column.dimension.powers != DURATION.powers
        ):
            continue
        least, greatest = (own(values) * SIZES["time"].get(held["time"], 1) for own in (min, max))
        is_too_long = (
            least >= 5 * 60 if column.field == "service" else greatest > 7 * 24 * 60 and held["time"] == "h"
        )
        is_too_short = (
            greatest < 1 if column.field == "service" else column.field == "max_duration" and greatest <= 24
        )
        if is_too_long or is_too_short:
            meant = "min" if is_too_long else "h"
            yield (
                f"{column.place}: {quote(column.heading)} has no unit, and would be {max(values):g} {held['time']}; state it "
                f"in the heading, or as in {flag('column', column.heading, f'{column.field} ({meant})')}"
            )
