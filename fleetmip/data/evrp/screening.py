"""Quick proofs that an instance of electric routing has no plan, each with its cause."""

from collections.abc import Iterable
from functools import partial

import numpy as np

from fleetmip.data import day_causes
from fleetmip.data.day_causes import Cause
from fleetmip.data.evrp.day import Day
from fleetmip.data.evrp.instance import EvrpInstance
from fleetmip.data.evrp.reach import charge_points
from fleetmip.data.reach import cut_off, settle, shortest_from, unjoined
from fleetmip.data.verdict import SLACK
from fleetmip.support.arrays import Floats

_MORE_CAPACITY = "a greater capacity"
_MORE_VEHICLES = "a greater max_vehicles"
_MORE_RANGE = "a greater battery or more stations"
_NO_WINDOWS = "--set windows=none"
_DOUBT = 1e-6  # the share by which the time for charging must exceed a limit, to be a proof


def infeasibility_reasons(instance: EvrpInstance) -> list[str]:
    """Each entry alone proves infeasibility; an empty list proves nothing."""
    required = np.flatnonzero(instance.is_required).tolist()
    return (
        cut_off(instance, [0], required)
        or day_causes.sentences(instance, _causes(instance, required))
        or _fleet_too_small(instance)
    )


def why_left_out(instance: EvrpInstance, names: Iterable[str]) -> dict[str, str]:
    """The cause for each of these customers that no vehicle could serve, even alone."""
    return day_causes.texts_by_id(instance, names, partial(_causes, instance))


def relaxations(instance: EvrpInstance) -> list[str]:
    """The remedies for the causes that are known; or else the limits that could rule out a plan."""
    required = np.flatnonzero(instance.is_required).tolist()
    if causes := _causes(instance, required):
        return day_causes.remedies_of(causes.values())
    if _fleet_too_small(instance):
        return [_MORE_VEHICLES, _MORE_CAPACITY]
    is_fleet_limited = instance.most_vehicles < len(required)
    full_rate = instance.empty_rate + instance.load_rate * instance.capacity
    may_run_flat = full_rate * instance.distance_matrix.max(axis=1).sum() > instance.battery
    is_slow_to_fill = instance.charge_time and instance.charging == "full" and instance.stations
    limits = {
        _MORE_VEHICLES: is_fleet_limited,
        _MORE_CAPACITY: is_fleet_limited and instance.required_demand > instance.capacity,
        "--set charging=partial": instance.has_deadlines and is_slow_to_fill and may_run_flat,
        _NO_WINDOWS: instance.has_deadlines,
        _MORE_RANGE: may_run_flat,
        day_causes.MORE_ROADS: instance.missing_roads is not None,
    }
    return [way for way, applies in limits.items() if applies]


def _causes(instance: EvrpInstance, sites: list[int]) -> dict[int, Cause]:
    """Why no vehicle can serve a customer, for those of the sites of which that is plain."""
    causes = dict.fromkeys(unjoined(instance, [0], sites), day_causes.NO_ROADS)
    too_heavy = {
        site: Cause(
            f"has demand {instance.demands[site]:.12g}, "
            f"more than the vehicle capacity {instance.capacity:.12g}",
            (_MORE_CAPACITY,),
        )
        for site in sites
        if instance.demands[site] > instance.capacity * SLACK
    }
    for others in (too_heavy, _out_of_range(instance)):
        causes |= {site: others[site] for site in sites if site in others and site not in causes}
    return causes | _out_of_time(instance, [site for site in sites if site not in causes])


def _out_of_time(instance: EvrpInstance, sites: list[int]) -> dict[int, Cause]:
    """The causes in the windows and the shift, for sites that the roads join to the depot."""
    if not instance.has_deadlines:
        return {}
    day, causes = Day(instance, SLACK - 1), {}
    out, home = (settle(travel, travel[0], np.add) for travel in (day.travel, day.travel.T))
    limits = instance.closes + instance.leeway(instance.closes, _DOUBT)
    charging_out, charging_in_all = _least_charging(instance)
    for site in sites:
        start, rest = max(out[site], instance.opens[site]), instance.services[site] + home[site]
        if day.first_start[site] > day.last_start[site]:
            cause = (
                day_causes.closes_before_the_day(instance, site)
                or day_causes.opens_after_the_day(instance, site)
                or (
                    _reached_late(instance, site, start)
                    if start > instance.closes[site]
                    else day_causes.too_late_back(instance, start + rest)
                )
            )
        elif (arrival := out[site] + charging_out[site]) > limits[site]:
            cause = _reached_late(instance, site, arrival, ", since it must charge on the way")
            cause = cause.with_remedies("a greater battery", "a smaller charge_time")
        elif (back := out[site] + rest + charging_in_all[site]) > limits[0]:
            cause = day_causes.too_late_back(instance, back, ", since it must charge on the way")
            cause = cause.with_remedies("a greater battery", "a smaller charge_time")
        else:
            continue
        causes[site] = cause.with_remedies(_NO_WINDOWS)
    return causes


def _reached_late(instance: EvrpInstance, site: int, arrival: float, remark: str = "") -> Cause:
    due, soonest = day_causes.readings(instance, instance.closes[site], arrival)
    return day_causes.too_late_there(
        instance, f"cannot be reached by {due}: no vehicle arrives before {soonest}{remark}"
    )


def _least_charging(instance: EvrpInstance) -> tuple[Floats, Floats]:
    """By site, the least time that a route spends charging before it gets there, and in all."""
    out = shortest_from(instance, [0]) * (instance.empty_rate + instance.load_rate * instance.demands)
    home = shortest_from(instance, [0], backwards=True) * instance.empty_rate
    at_hand = instance.battery * SLACK
    return (
        instance.charge_time * np.maximum(out - at_hand, 0.0),
        instance.charge_time * np.maximum(out + home - at_hand, 0.0),
    )


def _fleet_too_small(instance: EvrpInstance) -> list[str]:
    if instance.fewest_vehicles <= instance.most_vehicles:
        return []
    return [
        f"the total demand {instance.required_demand:.12g} needs {instance.fewest_vehicles} vehicles of "
        f"capacity {instance.capacity:.12g}, but max_vehicles is {instance.max_vehicles}"
    ]


def _out_of_range(instance: EvrpInstance) -> dict[int, Cause]:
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
        site: Cause(
            "is out of range: getting there from a usable charging point and on to the next "
            f"takes at least {energy:.6g} of energy, but the battery holds {instance.battery:.12g}",
            (_MORE_RANGE,),
        )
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
