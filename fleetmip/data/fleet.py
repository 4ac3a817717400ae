"""A mixed fleet: its entries, the types that they fall into, and a name for each single vehicle."""

from collections.abc import Hashable, Iterable, Sequence
from itertools import chain, repeat
from typing import Annotated

import numpy as np
from pydantic import Field

from fleetmip.data.dimensions import LOAD, PURE_NUMBER, IfAbsent
from fleetmip.data.instance import Id
from fleetmip.data.verdict import SLACK
from fleetmip.support.schema import Count, Positive, Record

MAX_ENTRIES = 5000

#: For the field that lists a fleet.
SOME_VEHICLES = Field(min_length=1, max_length=MAX_ENTRIES)


class Vehicle(Record):
    id: Id
    capacity: Annotated[Positive, LOAD]
    count: Annotated[Count, PURE_NUMBER, IfAbsent("each row is one vehicle")] = 1


class Fleet:
    """A fleet by vehicle types.

    Entries that differ only in name and count are one type, named after the first.

    No type counts more vehicles than there can be routes.
    """

    def __init__(self, entries: Sequence[Vehicle], traits: Iterable[Hashable], most_routes: int) -> None:
        vehicle_types: dict[Hashable, list[int]] = {}
        for number, trait in enumerate(traits):
            vehicle_types.setdefault(trait, []).append(number)
        self._entries, self._members = entries, list(vehicle_types.values())
        self._most_routes = most_routes
        #: By type, the number of its first entry.
        self.first = [members[0] for members in self._members]
        self.names = [entries[number].id for number in self.first]
        self.capacity = np.array([entries[number].capacity for number in self.first])
        self.available = [min(most_routes, sum(entries[n].count for n in own)) for own in self._members]
        #: By the id of an entry.
        self.type_of = {
            entries[n].id: vehicle_type for vehicle_type, own in enumerate(self._members) for n in own
        }

    def assign(self, vehicle_types: Iterable[int]) -> list[str]:
        """An entry's id for each of some routes. Past the end of a type the last id is used again."""
        unused = [
            chain(
                *(repeat(self._entries[n].id, self._entries[n].count) for n in own),
                repeat(self._entries[own[-1]].id),
            )
            for own in self._members
        ]
        return [next(unused[vehicle_type]) for vehicle_type in vehicle_types]

    def singly(self) -> dict[str, str]:
        """Map a label for each vehicle to its entry's id: `V`, or with a count `V.1`, `V.2` and so on."""
        labels: dict[str, str] = {}
        taken = set(self.type_of)
        for entry in self._entries:
            for copy in range(1, min(entry.count, self._most_routes) + 1):
                label = entry.id
                while entry.count > 1 and label in taken:
                    label += f".{copy}"
                taken.add(label)
                labels[label] = entry.id
        return labels

    @property
    def single_count(self) -> int:
        return sum(min(entry.count, self._most_routes) for entry in self._entries)

    def fewest_for(self, load: float) -> int:
        """The fewest vehicles that can take the load; one more than there are, if all cannot."""
        order = np.argsort(-self.capacity, kind="stable")
        room = np.cumsum(np.repeat(self.capacity[order], np.array(self.available)[order])) * SLACK
        return int(np.searchsorted(room, load)) + 1


def labelled(labels: dict[str, str], vehicles: Iterable[str]) -> list[str]:
    """Give each of the routes that name these entries a label of its own from `Fleet.singly`."""
    unused: dict[str, list[str]] = {}
    for label, entry in reversed(labels.items()):
        unused.setdefault(entry, []).append(label)
    return [unused[entry].pop() for entry in vehicles]
