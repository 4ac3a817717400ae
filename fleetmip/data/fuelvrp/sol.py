"""VRPLIB .sol files: a line of customers' numbers for each route, and the cost."""

import re
from bisect import bisect_left
from collections.abc import Iterable
from decimal import Decimal
from itertools import accumulate, count

from fleetmip.data.fuelvrp.instance import FuelvrpInstance
from fleetmip.data.lines import lines_of
from fleetmip.data.plan_format import PlanFormat, StatedPlan
from fleetmip.data.verdict import Plan
from fleetmip.support.errors import quote

_MARK = re.compile(r"^[ \t]*Route[ \t]*(?:#[ \t]*)?(\d{1,9})[ \t]*:", re.IGNORECASE | re.MULTILINE)
_MOST_LINES = 10_000  # up to so many, an idle vehicle gets an empty line
_COST = re.compile(r"Cost[ \t:]+(\S+)", re.IGNORECASE)


def _numbers(instance: FuelvrpInstance, used: Iterable[int] = ()) -> dict[int, str]:
    """The id for each number: nodes count from 0, in the order of the ids if these are a file's node numbers.

    Where the depot is not the first node, some programs count the customers alone. Their numbers are told by
    having the depot's among them, and no 0.
    """
    by_position, ids, used = dict(enumerate(instance.ids)), set(instance.ids), set(used)
    for first in (0, 1):
        by_node = {number: str(number + first) for number in by_position}
        if set(by_node.values()) == ids:
            return by_position if 0 not in used and int(instance.depot.id) - first in used else by_node
    return by_position


def _parse(instance: FuelvrpInstance, text: str, source: object) -> StatedPlan:
    found, cost, precision = [], None, 0.0
    for line in lines_of(text, source):
        if route := _MARK.match(line.text):
            numbers = [line.whole(word, "a customer") for word in line.text[route.end() :].split()]
            found.append((line, int(route[1]), numbers))
        elif stated := _COST.fullmatch(line.text):
            cost = line.number(stated[1], "the cost")
            precision = 10.0 ** min(0, int(Decimal(stated[1]).as_tuple().exponent))
        elif line.text.lower().startswith("route") or not line.text[0].isalpha():
            raise line.error(f"expected a line such as 'Route #1: 4 2 7', got {quote(line.text)}")

    name = _numbers(instance, (number for _, _, numbers in found for number in numbers))
    ends, depot, routes = (
        list(accumulate(vehicle.count for vehicle in instance.vehicles)),
        instance.depot.id,
        [],
    )
    for line, position, numbers in found:
        for number in set(numbers) - name.keys():
            raise line.error(f"there is no customer {number}; the instance has {len(instance.customers)}")
        is_mixed = len(instance.vehicles) > 1
        if is_mixed and numbers and not 1 <= position <= ends[-1]:
            raise line.error(f"in a mixed fleet a route's number is its vehicle's, from 1 to {ends[-1]}")
        vehicle = instance.vehicles[bisect_left(ends, position) if is_mixed and numbers else 0].id
        routes.append({"vehicle": vehicle, "stops": [depot, *map(name.get, numbers), depot]})
    return StatedPlan({"routes": routes}, cost, precision)


def _render(instance: FuelvrpInstance, plan: Plan, objective: float) -> str:
    number = {name: str(number) for number, name in _numbers(instance).items()}
    firsts = accumulate((vehicle.count for vehicle in instance.vehicles), initial=1)
    unused = {vehicle.id: count(first) for vehicle, first in zip(instance.vehicles, firsts, strict=False)}
    stops = {next(unused[route["vehicle"]]): route["stops"][1:-1] for route in plan["routes"]}
    last = max(stops, default=1)
    lines = [
        " ".join([f"Route #{position}:", *(number[name] for name in stops.get(position, ()))])
        for position in (range(1, last + 1) if last <= _MOST_LINES else sorted(stops))
    ]
    return "\n".join([*lines, f"Cost {objective:.12g}", ""])


FORMAT = PlanFormat(
    "VRPLIB solution", ".sol", lambda text: bool(_MARK.search(text, 0, 5000)), _parse, _render
)
