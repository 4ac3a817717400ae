"""The blocks of the table `stops`: the rows from a route's first depot row to its last."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from fleetmip.data.plan_sheets.book import PlanTable
from fleetmip.data.plan_sheets.stops import Label, Stop, figures_follow


@dataclass(frozen=True)
class Block:
    #: With the two depot rows.
    stops: Sequence[Stop]

    @property
    def label(self) -> Label:
        first, last = self.stops[0].label, self.stops[-1].label
        return Label(first.period or last.period, first.route or last.route)

    @cached_property
    def is_as_written(self) -> bool:
        """Whether no row has come, gone or moved, so that whatever is odd in it was typed into a cell."""
        return self.stops[-1].position == len(self.stops) - 1 and figures_follow(self.stops)

    def has_gap_for(self, stop: Stop) -> bool:
        """Whether a row was written in this block: no other row has its position, and its figures fit in."""
        last, position = self.stops[-1], stop.position
        if position is None or last.position is None or last.label != self.label:
            return False
        own = {other.position: other for other in self.stops if other.label == self.label}
        if position in own or not 0 < position < last.position:
            return False
        around = [own.get(position - 1), stop, own.get(position + 1)]
        return figures_follow([other for other in around if other is not None])


def blocks_in(table: PlanTable, stops: Sequence[Stop]) -> list[Block] | None:
    """The blocks; or None if a route's depot rows are apart or reversed, as after sorting the table."""
    depots = [at for at, stop in enumerate(stops) if stop.is_depot]
    counts = Counter[Label]()
    for stop in (stops[at] for at in depots if stops[at].label.route):
        counts[stop.label] += 1
        if counts[stop.label] > 2:
            cause = f"is a third depot row of {stop.label}; give a new route a number of its own"
            raise table.error(cause, stop.row)

    blocks: list[Block] = []
    for start, end in pairwise(depots):
        is_taken = bool(blocks) and blocks[-1].stops[-1] is stops[start]
        if not is_taken and _are_ends(stops[start], stops[end], counts):
            blocks.append(Block(stops[start : end + 1]))
    whole = {block.label for block in blocks}
    return blocks if all(label in whole for label, count in counts.items() if count == 2) else None


def _are_ends(first: Stop, last: Stop, counts: Counter[Label]) -> bool:
    if first.label == last.label:
        return first.position is None or last.position is None or first.position <= last.position
    if counts[first.label] == 2 or counts[last.label] == 2:
        return False
    if first.label.agrees_with(last.label):
        return not first.position and last.position != 0
    return first.position == 0 and bool(last.position)  # the depot rows between two routes were deleted
