"""Quick proofs that an instance of electric routing has no plan, each with its cause."""

import numpy as np

from fleetmip.data.evrp.instance import EvrpInstance
from fleetmip.data.evrp.reach import charge_points
from fleetmip.data.reach import settle, shortest_from
from fleetmip.data.verdict import SLACK
from fleetmip.support.arrays import Floats
from fleetmip.support.errors import quote


def infeasibility_reasons(instance: EvrpInstance) -> list[str]:
    """Each entry alone proves infeasibility; an empty list proves nothing."""
    heavy = [
        f"customer {quote(customer.id)} has demand {customer.demand:.12g}, "
        f"more than the vehicle capacity {instance.capacity:.12g}"
        for customer in instance.customers
        if customer.demand > instance.capacity * SLACK
    ]
    return heavy or _fleet_too_small(instance) or _out_of_range(instance)


def _fleet_too_small(instance: EvrpInstance) -> list[str]:
    if instance.fewest_vehicles <= instance.most_vehicles:
        return []
    return [
        f"the total demand {instance.demands.sum():.12g} needs {instance.fewest_vehicles} vehicles of "
        f"capacity {instance.capacity:.12g}, but max_vehicles is {instance.max_vehicles}"
    ]


def _out_of_range(instance: EvrpInstance) -> list[str]:
    """Name the customers that no vehicle can reach with just their load, and then leave empty."""
    points = charge_points(instance)
    distance = instance.distance_matrix
    need = _least_energy(instance, distance[points], distance.T[points])
    if not instance.is_metric and (need > instance.battery * SLACK).any():
        # A way past other customers may be shorter than the direct one.
        there = np.array([shortest_from(instance, [point]) for point in points])
        back = np.array([shortest_from(instance, [point], backwards=True) for point in points])
        need = _least_energy(instance, there, back)
    return [
        f"customer {quote(customer.id)} is out of range: getting there from a usable charging point and on "
        f"to the next takes at least {energy:.6g} of energy, but the battery holds {instance.battery:.12g}"
        for customer, energy in zip(instance.customers, need, strict=True)
        if energy > instance.battery * SLACK
    ]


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
