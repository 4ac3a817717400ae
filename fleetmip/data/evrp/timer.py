"""The checker's clock for one electric route: each stop's times, and how much a partial charge takes."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from fleetmip.data.evrp.instance import EvrpInstance
from fleetmip.data.route_rules import clock_text, is_after
from fleetmip.support.errors import quote


class Timer:
    """It is shown the stops in turn. `uses` is the energy for the leg into each."""

    def __init__(self, instance: EvrpInstance, route: Sequence[int], uses: Sequence[float]) -> None:
        self._instance, self._route, self._uses = instance, route, uses
        self._left_at = 0.0  # the last stop, since the depot's opening

    def stop(self, position: int, charged: float, faults: list[str]) -> dict[str, Any]:
        instance, site, origin = self._instance, self._route[position], self._instance.depot.earliest
        arrival = self._left_at + self._drive(position)
        start = max(arrival, float(instance.opens[site]))
        self._left_at = start + float(instance.services[site]) + instance.charge_time * charged
        if is_after(instance, start, site):
            moment, limit = clock_text(instance, start), clock_text(instance, instance.closes[site])
            faults.append(
                f"the service at {quote(instance.ids[site])} starts at {moment}, "
                f"after its window closes at {limit}"
                if site
                else f"is back at {moment}, after the depot's latest time {limit}"
            )
        return {
            "charged": charged,
            "arrival": origin + arrival if position else None,
            "start": origin + start if site else None,
            "departure": origin + self._left_at if site or not position else None,
            "wait": start - arrival,
        }

    def totals(self, visits: Sequence[Mapping[str, Any]]) -> dict[str, float]:
        """When the route ends, and how the time out divides. Call it after the last stop."""
        return {
            "return_time": visits[-1]["arrival"],
            "time_out": self._left_at,
            "driving_time": math.fsum(map(self._drive, range(len(visits)))),
            "service_time": math.fsum(self._instance.services[list(self._route)]),
            "charging_time": self._instance.charge_time * math.fsum(visit["charged"] for visit in visits),
            "waiting_time": math.fsum(visit["wait"] for visit in visits),
        }

    def partial_charge(self, position: int, charge: float) -> float:
        """The charge with which to leave a station, so that every window is kept if any amounts can do that.

        It is what the way to the next station needs, and whatever more is paid for by waiting on that way.
        Energy beyond that costs the same time at the next station, where it can make no earlier stop late.
        """
        instance, route = self._instance, self._route
        ahead = range(position + 1, len(route))
        end = next((at for at in ahead if route[at] >= instance.first_station), len(route) - 1)
        needed = max(charge, sum(self._uses[position + 1 : end + 1]))
        now = self._left_at + self._drive(position) + instance.charge_time * (needed - charge)
        waiting, slack = 0.0, float("inf")
        for at in range(position + 1, end + 1):
            arrival = now + self._drive(at)
            start = max(arrival, float(instance.opens[route[at]]))
            waiting += start - arrival
            slack = min(slack, waiting + float(instance.closes[route[at]]) - start)
            now = start + float(instance.services[route[at]])
        free = max(0.0, min(waiting, slack)) / instance.charge_time
        return max(charge, min(instance.battery, needed + free, sum(self._uses[position + 1 :])))

    def _drive(self, position: int) -> float:
        instance, arc = self._instance, (self._route[max(position - 1, 0)], self._route[position])
        return float(instance.time_matrix[arc]) * instance.pace_at(instance.speed)
