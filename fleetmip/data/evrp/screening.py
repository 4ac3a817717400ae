"""Quick proofs that an instance of electric routing has no plan, each with its cause."""

from collections.abc import Iterable

import numpy as np

from fleetmip.data.evrp.day import Day
from fleetmip.data.evrp.instance import EvrpInstance
from fleetmip.data.evrp.reach import charge_points
from fleetmip.data.plan_tables import time_text
from fleetmip.data.reach import cut_off, settle, shortest_from
from fleetmip.data.verdict import SLACK
from fleetmip.support.arrays import Floats
from fleetmip.support.errors import quote


def infeasibility_reasons(instance: EvrpInstance) -> list[str]:
    """Each entry alone proves infeasibility; an empty list proves nothing."""
    required = np.flatnonzero(instance.is_required).tolist()
    causes = _causes(instance, required)
    found = [f"customer {quote(instance.ids[site])} {cause}" for site, cause in causes.items()]
    return cut_off(instance, [0], required) or found or _fleet_too_small(instance)


def why_left_out(instance: EvrpInstance, names: Iterable[str]) -> dict[str, str]:
    """The cause for each of these customers that no vehicle could serve, even alone."""
    site = {name: number for number, name in enumerate(instance.ids)}
    return {
        instance.ids[at]: cause for at, cause in _causes(instance, [site[name] for name in names]).items()
    }


def relaxations(instance: EvrpInstance) -> list[str]:
    """The limits that could stand in the way of a plan, as ways to ease them."""
    is_too_heavy = bool((instance.demands[instance.is_required] > instance.capacity * SLACK).any())
    limits = {
        "a greater capacity": is_too_heavy,
        "a greater max_vehicles": not is_too_heavy and instance.most_vehicles < len(instance.customers),
        "--set charging=partial": instance.has_deadlines
        and instance.charge_time
        and instance.charging == "full",
        "--set windows=none": instance.has_deadlines,
        "a greater battery or more stations": not is_too_heavy,
    }
    return [way for way, applies in limits.items() if applies]


def _causes(instance: EvrpInstance, sites: list[int]) -> dict[int, str]:
    """Why no vehicle can serve a customer, for those of the sites of which that is plain."""
    causes = {
        site: f"has demand {instance.demands[site]:.12g}, "
        f"more than the vehicle capacity {instance.capacity:.12g}"
        for site in sites
        if instance.demands[site] > instance.capacity * SLACK
    }
    for others in (_out_of_range(instance), _out_of_time(instance)):
        causes |= {site: others[site] for site in sites if site in others and site not in causes}
    return causes


def _out_of_time(instance: EvrpInstance) -> dict[int, str]:
    if not instance.has_deadlines:
        return {}
    day, causes = Day(instance, SLACK - 1), {}
    for site in np.flatnonzero(day.first_start > day.last_start).tolist():
        is_due = day.first_start[site] > day.deadline[site] and instance.closes[site] < instance.closes[0]
        limit = time_text(instance.depot.earliest + instance.closes[site if is_due else 0], instance.clock)
        causes[site] = (
            f"cannot be reached by {limit}"
            if is_due
            else f"cannot be served in time to be back at the depot by {limit}"
        )
    return causes


def _fleet_too_small(instance: EvrpInstance) -> list[str]:
    if instance.fewest_vehicles <= instance.most_vehicles:
        return []
    return [
        f"the total demand {instance.required_demand:.12g} needs {instance.fewest_vehicles} vehicles of "
        f"capacity {instance.capacity:.12g}, but max_vehicles is {instance.max_vehicles}"
    ]


def _out_of_range(instance: EvrpInstance) -> dict[int, str]:
    """Name the customers that no vehicle can reach with just their load, and then leave empty."""
    points = charge_points(instance)
    distance = instance.distance_matrix
    need = _least_energy(instance, distance[points], distance.T[points])
    if not instance.is_metric and (need > instance.battery * SLACK).any():
        # A way past other customers may be shorter than the direct one.
        there = np.array([shortest_from(instance, [point]) for point in points])
        back = np.array([shortest_from(instance, [point], backwards=True) for point in points])
        need = _least_energy(instance, there, back)
    return {
        site: "is out of range: getting there from a usable charging point and on to the next "
        f"takes at least {energy:.6g} of energy, but the battery holds {instance.battery:.12g}"
        for site, energy in enumerate(need, 1)
        if energy > instance.battery * SLACK
    }


def _least_energy(instance: EvrpInstance, there: Floats, back: Floats) -> Floats:
    """The least energy to serve each customer, from distances out of (`there`) and into (`back`) every charge
    point.
    """
    customers = slice(1, instance.first_station)

    def nearest_usable(distance: Floats, rate: Floats | float) -> Floats:
        between = distance[:, charge_points(instance)]
        longest_hop = settle(between, between[0], np.maximum)
        usable = longest_hop[:, None] * rate <= instance.battery * SLACK
        return np.where(usable, distance[:, customers], np.inf).min(axis=0) * rate

    loaded = instance.empty_rate + instance.load_rate * instance.demands[customers]
    return nearest_usable(there, loaded) + nearest_usable(back, instance.empty_rate)
