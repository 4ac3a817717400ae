"""Numbers that are each valid, but make no sense together. Each function yields a message for each."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from fleetmip.data import geometry
from fleetmip.data.dimensions import DURATION, SPEED
from fleetmip.data.instance import Instance
from fleetmip.data.lines import Located
from fleetmip.data.plan_tables import time_text
from fleetmip.data.tables.columns import Column, leaves
from fleetmip.data.tables.reading import flag
from fleetmip.data.tables.shapes import shapes_of
from fleetmip.data.units import SIZES
from fleetmip.support.arrays import Floats
from fleetmip.support.errors import quote
from fleetmip.support.schema import Record

SLOWEST, FASTEST = 1, 400  # km/h
#: A site is far from the others if it is so many kilometres away, and so many times their usual distance.
_FAR, _TIMES_AS_FAR = 100, 20
_SAMPLED_SITES = 100
_HOUR, _WEEK = 60, 7 * 24 * 60  # minutes

Fields = Mapping[str, Any]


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


def odd_geography(kind: type[Instance], fields: Fields, sites: Sequence[Fields]) -> Iterator[str]:
    """A matrix with a triangle of zeros, or misplaced sites. `sites` are in the order of the matrices."""
    for name in (name for name, shape in shapes_of(kind).items() if shape.is_table and shape.is_number):
        matrices = _matrix(fields, name, sites)
        for matrix in () if matrices is None or len(sites) < 3 else matrices:
            first, second = (quote(site.get("id")) for site in sites[:2])
            for side, half, start, end in (
                ("below", matrix, second, first),
                ("above", matrix.T, first, second),
            ):
                if not np.tril(half, -1).any() and np.nan_to_num(np.triu(half, 1)).any():
                    cause = f"every value {side} the diagonal is 0, as from {start} to {end}"
                    yield f"{_place(fields, name)}: {cause}; blanks there would repeat the other half"
    if _matrix(fields, "distances", sites) is None:
        yield from misplaced_sites(sites)


def misplaced_sites(sites: Sequence[Fields]) -> Iterator[str]:
    """Sites that lie far from all others, and at 0, 0 or where a slip would bring them back among those."""
    sites = [site for site in sites if _points([site], "lon", "lat") is not None and abs(site["lat"]) <= 90]
    points = _points(sites, "lon", "lat")
    if points is None or len(sites) < 3 or not (placed := points[points.any(axis=1)]).size:
        return
    some = placed[:: 1 + len(placed) // _SAMPLED_SITES]
    apart = geometry.great_circle(some)
    centre = int(np.argmin(apart.sum(axis=1)))
    usual = np.sort(apart[centre])[len(some) // 2]  # the lower median, without the centre itself
    limit = max(_FAR, _TIMES_AS_FAR * float(usual))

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
        causes = [cause for cause, place in slips.items() if away(*place) < limit / 4]
        for cause in causes[:1] if lon or lat else ["it was not found on the map"]:
            where = f"is at {lat:g}, {lon:g}, {distance:,.0f} km from the other sites"
            yield f"{_place(site, 'lat')}: {quote(site.get('id'))} {where}; perhaps {cause}"


def odd_speeds(
    kind: type[Instance],
    fields: Fields,
    sites: Sequence[Fields],
    held: Mapping[str, str],
    places: Mapping[Any, str],
) -> Iterator[str]:
    """`held` are the units. `places` has, by the `id` of a record and a field, where another value stood."""
    is_ignored = fields.get("windows") == "none" or any(
        fields.get(own) is not None for own in ("durations", "travel_times")
    )
    if is_ignored or (minutes := SIZES["time"].get(held.get("time", ""))) is None:
        return
    is_in_metres = (detour(fields, sites) or 1) > 100  # of which a warning speaks
    kilometres = None if is_in_metres else SIZES["distance"].get(held.get("distance", ""))
    for record, name, power in _speeds_in(kind, fields):
        for value in (own for own in leaves(record[name]) if isinstance(own, int | float) and own > 0):
            hourly = _HOUR * value**power / minutes
            if kilometres is not None and not SLOWEST <= round(hourly * kilometres, 9) <= FASTEST:
                meaning = f"a speed of {float(f'{hourly * kilometres:.4g}'):,g} km/h"
            elif (
                kilometres is None
                and fields.get("clock")
                and hourly > FASTEST
                and 0 < _extent(fields, sites) < hourly / 12
            ):
                meaning = "that no trip takes five minutes"
            else:
                continue
            how = f"if it is in km/h, give that unit, as in {flag('set', name, f'{value:g}km/h')}"
            place = places.get((id(record), name)) or _place(record, name)
            yield f"{place}: {value:g} means {meaning}; {how}"
            break


def _speeds_in(kind: type[Instance], fields: Fields) -> Iterator[tuple[Fields, str, int]]:
    """The speeds of the instance and of its vehicles, each with the power 1, or -1 for its inverse."""
    tables: list[tuple[type[Record], Any]] = [(kind, [fields])]
    tables += [
        (s.base, fields.get(name)) for name, s in shapes_of(kind).items() if s.is_record and not s.is_site
    ]
    for schema, records in tables:
        for name, shape in shapes_of(schema).items():
            if shape.powers.keys() == SPEED.powers.keys() and isinstance(records, list | tuple):
                given = (own for own in records if isinstance(own, Mapping) and own.get(name) is not None)
                yield from ((record, name, shape.powers["distance"]) for record in given)


def _extent(fields: Fields, sites: Sequence[Fields]) -> float:
    """About the longest distance between two sites, or 0 if that is not known."""
    if (matrix := _matrix(fields, "distances", sites)) is not None:
        return float(np.nanmax(matrix))
    return 0.0 if (points := _points(sites, "x", "y")) is None else float(np.ptp(points, axis=0).max())


def odd_columns(
    columns: Sequence[Column],
    assumed: Sequence[tuple[Column, str]],
    held: Mapping[str, str],
    ratio: float | None,
) -> Iterator[str]:
    """Columns whose numbers make no sense in the unit that was assumed. `ratio` is the `detour`."""
    plane = {
        own.field: list(own.values())
        for own in columns
        if (own, "distance") in assumed and own.field in ("x", "y")
    }
    if len(plane) == 2 and _look_like_degrees(plane["x"], plane["y"]):
        how = "give --column X=lon --column Y=lat"
        yield f"x and y are taken to be in {held['distance']}, but look like degrees; if they are, {how}"
    for column in columns:
        is_short = held.get("distance") == "km" and 0.55 < (ratio or 1) < 0.95
        if column.is_matrix and is_short and (column, "distance") in assumed:
            cause = "as kilometres, these roads are shorter than straight lines"
            yield f"{column.place}: {cause}; if they are miles, give --sheet 'NAME={column.field} (mi)'"
        elif not column.is_matrix and column.powers == DURATION.powers and column.has_numbers():
            yield from _odd_times(column, held.get("time", ""), (column, "time") in assumed)


def _look_like_degrees(xs: Sequence[float], ys: Sequence[float]) -> bool:
    """Whether points lie close together, far from the origin, and within the range of the globe."""
    extent, far = max(np.ptp(xs), np.ptp(ys)), max(map(abs, [*xs, *ys]))
    return bool(0 < extent < 3 and 10 * extent < far <= 180)


def _odd_times(column: Column, unit: str, is_assumed: bool) -> Iterator[str]:
    values = [own for own in column.values() if own]
    least, greatest = (end(values) * SIZES["time"].get(unit, 1) for end in (min, max))
    if column.field == "service":
        if column.has_clock_cells and greatest >= 8 * _HOUR:
            cause = f"a stop would take {time_text(greatest, 'min')} hours"
            yield f"{column.place}: {cause}; if that is minutes and seconds, end the heading in (mm:ss)"
        is_too_long, is_too_short = least >= 5 * _HOUR, greatest <= 2 and least < 1
    else:
        is_too_long, is_too_short = (
            unit == "h" and greatest > _WEEK,
            column.field == "max_duration" and greatest <= 24,
        )
    if is_assumed and (is_too_long or is_too_short):
        how = flag("column", column.heading, f"{column.field} ({'min' if is_too_long else 'h'})")
        cause = f"{quote(column.heading)} has no unit, and would be {max(values):g} {unit}"
        yield f"{column.place}: {cause}; state it in the heading, or as in {how}"
