"""Electric routing without the battery, whose LP optimum bounds instances too large for `strong`."""

from fleetmip.data.evrp.instance import EvrpInstance
from fleetmip.data.evrp.reach import shortest_by_stations
from fleetmip.data.verdict import SLACK
from fleetmip.models.evrp.flows import add_flows
from fleetmip.models.evrp.links import Link
from fleetmip.models.formulation import Blueprint, Model
from fleetmip.support.clock import Clock


class Relaxation(Blueprint):
    """One link joins each pair, as short as any chain of stations and with no cost for charging."""

    name = "relaxation"
    instance: EvrpInstance

    def __init__(self, instance: EvrpInstance) -> None:
        self.instance = instance

    def size(self, limit: int, clock: Clock) -> int:
        return int(3.5 * self.instance.first_station**2)

    def fill(self, m: Model, clock: Clock) -> None:
        instance, nodes = self.instance, range(self.instance.first_station)
        ids, demand = instance.ids, instance.demands.tolist()
        shortest = shortest_by_stations(instance).tolist()
        capacity = min(instance.capacity, sum(demand)) * SLACK
        links = {
            (ids[i], ids[j], "any"): Link((), 0.0, 0.0, shortest[i][j], capacity - demand[i])
            for i in nodes
            for j in nodes
            if i != j and demand[i] + demand[j] <= capacity
        }
        add_flows(m, instance, links, clock)
