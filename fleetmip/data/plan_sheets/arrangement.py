"""Which route each row of the table `stops` belongs to, and where in it.

A row's place and its `route` and `position` cells may disagree. Whichever of the two was changed counts, and
a warning says which that is taken to be.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from fleetmip.data.plan_sheets.blocks import Block, blocks_in
from fleetmip.data.plan_sheets.book import PlanTable
from fleetmip.data.plan_sheets.stops import Label, Stop, figures_follow
from fleetmip.support.errors import listing, quote


@dataclass
class ArrangedRoute:
    label: Label
    #: Its depot rows, of which it may have two, one or none.
    ends: list[Stop] = field(default_factory=list)
    #: The other rows, in the order of driving.
    visits: list[Stop] = field(default_factory=list)
    block: Block | None = None


def arranged(table: PlanTable, stops: Sequence[Stop]) -> list[ArrangedRoute]:
    blocks = blocks_in(table, stops)
    if blocks is None or _have_lost_their_rows(blocks, stops):
        return _by_cells(table, stops)
    named = {block.label: block for block in blocks if block.label.route}
    routes = [_of_block(table, block, named) for block in blocks]
    placed = {stop for route in routes for stop in (*route.ends, *route.visits)}
    by_label = {route.label: route for route in routes}
    for label, own in _grouped(table, stops, placed).items():
        if label not in named:
            routes.append(_without_a_block(table, label, own, stops))
            continue
        for stop in own:
            _insert(table, stop, by_label[label])
    return routes


def _have_lost_their_rows(blocks: Sequence[Block], stops: Sequence[Stop]) -> bool:
    """Sorting by name, say, leaves each route's depot rows together, and its other rows elsewhere."""
    labels = {block.label for block in blocks}
    are_empty = all(len(block.stops) == 2 for block in blocks)
    return are_empty and any(not stop.is_depot and stop.label in labels for stop in stops)


def _by_cells(table: PlanTable, stops: Sequence[Stop]) -> list[ArrangedRoute]:
    """The routes of a table whose row order says nothing."""
    why = "the rows are not in the order of the routes"
    groups: dict[Label, dict[float, Stop]] = {}
    for stop in stops:
        if not stop.label.route or stop.position is None:
            raise table.error(
                f"is required, since {why}", stop.row, "position" if stop.label.route else "route"
            )
        own = groups.setdefault(stop.label, {})
        if not stop.is_depot and (other := own.setdefault(stop.position, stop)) is not stop:
            cause = f"{quote(other.name)} has the position {stop.position:g} in {stop.label} too, and {why}"
            raise table.error(cause, stop.row)
    table.warn(f"{why}, as after sorting, so the columns 'route' and 'position' are followed")
    routes = {
        label: ArrangedRoute(label, [], [own[at] for at in sorted(own)]) for label, own in groups.items()
    }
    for stop in sorted((stop for stop in stops if stop.is_depot), key=_position):
        routes[stop.label].ends.append(stop)
    return list(routes.values())


def _of_block(table: PlanTable, block: Block, named: dict[Label, Block]) -> ArrangedRoute:
    """The route of a block, without the rows that their cells send to another route."""
    label, visits = block.label, []
    for stop in block.stops[1:-1]:
        if not stop.label.agrees_with(label):
            if _was_relabelled(stop, block, named.get(stop.label)):
                continue
            table.warn(
                f"{quote(stop.name)} is taken to be in {label}, among whose rows it stands, "
                f"though its cells say {stop.label}",
                stop.row,
            )
        visits.append(stop)
    return ArrangedRoute(label, [block.stops[0], block.stops[-1]], _ordered(table, block, visits), block)


def _was_relabelled(stop: Stop, block: Block, named: Block | None) -> bool:
    """Whether a row was written where it stands, and not in the block that its cells name."""
    is_at_home = block.is_as_written or block.has_gap_for(stop)
    return is_at_home and not (named is not None and named.has_gap_for(stop))


def _ordered(table: PlanTable, block: Block, visits: list[Stop]) -> list[Stop]:
    own = [stop for stop in visits if stop.label.agrees_with(block.label) and stop.position is not None]
    if _are_in_order(own):
        return visits
    if len(own) == len(visits):
        place = {stop: at for at, stop in enumerate(block.stops)}
        # Of two rows with one position, the row whose cell was changed gets that place.
        by_cells = sorted(visits, key=lambda stop: (_position(stop), _position(stop) - place[stop]))
        has_fractions = not all(_position(stop).is_integer() for stop in visits)
        if has_fractions or (block.is_as_written and not figures_follow([block.stops[0], *by_cells])):
            table.warn(f"{block.label} follows its changed 'position' cells, not its rows: {_way(by_cells)}")
            return by_cells
    _say_that_rows_count(table, block.label, visits)
    return visits


def _grouped(table: PlanTable, stops: Sequence[Stop], placed: set[Stop]) -> dict[Label, list[Stop]]:
    """The rows that are in no route yet, by their cells. A blank cell means the route of the row above."""
    groups: dict[Label, list[Stop]] = {}
    above: Label | None = None
    for stop in stops:
        if stop in placed:
            above = None
            continue
        if above is None or not stop.label.agrees_with(above):
            above = stop.label
        if not above.route:
            cause = f"{quote(stop.name)} has no route, and does not stand between a route's two depot rows"
            raise table.error(cause, stop.row)
        if not stop.label.route:
            table.warn(f"{quote(stop.name)} is taken to be in {above}, like the row above", stop.row)
        groups.setdefault(above, []).append(stop)
    return groups


def _insert(table: PlanTable, stop: Stop, route: ArrangedRoute) -> None:
    """Put a row that stands elsewhere before the first with its position or a higher one, or else last."""
    if stop.is_depot:
        raise table.error(f"is a third depot row of {route.label}", stop.row)
    later = (
        at
        for at, other in enumerate(route.visits)
        if stop.position is not None and other.label == route.label and _position(other) >= stop.position
    )
    at = next(later, len(route.visits))
    after = quote((route.visits[at - 1] if at else route.ends[0]).name)
    route.visits.insert(at, stop)
    table.warn(
        f"{quote(stop.name)} is taken to be in {route.label} after {after}, as its cells say, "
        "though it does not stand among that route's rows",
        stop.row,
    )


def _without_a_block(table: PlanTable, label: Label, own: list[Stop], stops: Sequence[Stop]) -> ArrangedRoute:
    """A route that lacks a depot row. Its row order counts if its rows stand together."""
    visits = [stop for stop in own if not stop.is_depot]
    numbered = [stop for stop in visits if stop.position is not None]
    if not _are_in_order(numbered):
        are_together = stops.index(own[-1]) - stops.index(own[0]) == len(own) - 1
        if not are_together and len({stop.position for stop in numbered}) == len(visits):
            visits.sort(key=_position)
            table.warn(f"{label} follows its 'position' cells, since its rows are apart: {_way(visits)}")
        else:
            _say_that_rows_count(table, label, visits)
    return ArrangedRoute(label, [stop for stop in own if stop.is_depot], visits)


def _say_that_rows_count(table: PlanTable, label: Label, visits: Sequence[Stop]) -> None:
    table.warn(f"{label} follows the order of its rows, not its 'position' cells: {_way(visits)}")


def _are_in_order(stops: Sequence[Stop]) -> bool:
    return all(before < after for before, after in pairwise(map(_position, stops)))


def _position(stop: Stop) -> float:
    return stop.position or 0.0


def _way(stops: Sequence[Stop]) -> str:
    return listing((quote(stop.name) for stop in stops), 30, " > ")
