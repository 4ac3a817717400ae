"""The ways from one customer to the next: the direct arc, and every chain of stations worth keeping.

The load does not change along a link, so its energy and cost are linear in that load.
"""

from typing import NamedTuple

import numpy as np

from fleetmip.data.evrp.day import Day
from fleetmip.data.evrp.instance import EvrpInstance
from fleetmip.data.evrp.reach import charge_points
from fleetmip.data.reach import shortest_from
from fleetmip.data.verdict import SLACK
from fleetmip.models.evrp.chains import station_chains
from fleetmip.support.arrays import Floats
from fleetmip.support.clock import Clock

DIRECT = "direct"


class Link(NamedTuple):
    stations: tuple[int, ...]
    first_leg: float  # for a direct arc, both legs are the arc
    last_leg: float
    length: float
    most_load: float
    time: float  # of the driving


class Linker:
    def __init__(self, instance: EvrpInstance, clock: Clock, dominated_too: bool = False) -> None:
        self.instance, self._dominated_too = instance, dominated_too
        self.capacity = min(instance.capacity * SLACK, float(instance.demands.sum()) * SLACK)
        self.battery, self.day = instance.battery * SLACK, Day(instance, 1e-12)
        #: The shortest drive from a charge point to each site, and from each site to one.
        self.since_charge = shortest_from(instance, charge_points(instance))
        self.until_charge = shortest_from(instance, charge_points(instance), backwards=True)
        self._chains = (
            station_chains(self.day, self.battery, self.capacity, clock, dominated_too)
            if dominated_too or self._may_charge()
            else None
        )

    @property
    def has_chains(self) -> bool:
        return self._chains is not None

    def _may_charge(self) -> bool:
        """Whether a station may be of use: it can be a short cut, or some route can empty the battery."""
        instance = self.instance
        if not instance.is_metric:
            return True
        sites = slice(instance.first_station)
        # The longest arc out of each site, paired with the most that can be left after each delivery.
        arcs = np.sort(instance.distance_matrix[sites, sites].max(axis=1))[::-1]
        loads = self.capacity - np.cumsum(np.sort(instance.demands[sites]))
        return (
            float(arcs @ ((instance.empty_rate + instance.load_rate * loads) * (loads >= 0)))
            > instance.battery
        )

    def between(self, i: int, j: int) -> list[Link]:
        """The links from site i to site j that some vehicle can drive and no other link beats."""
        instance, chains = self.instance, self._chains
        distance = instance.distance_matrix
        least_load = instance.demands[j]
        arc = distance[i, j : j + 1]
        direct = self._most_load(i, j, arc, arc, np.zeros(1), joined=True)[0]
        travel = self.day.travel
        is_open = direct >= least_load and travel[i, j] <= self._most_time(i, j)
        links = [
            Link((), float(arc[0]), float(arc[0]), float(arc[0]), float(direct), float(travel[i, j]))
        ] * bool(is_open)
        if chains is None:
            return links

        first, last = distance[i, chains.first], distance[chains.last, j]
        most_load = self._most_load(i, j, first, last, chains.longest_hop, joined=False)
        length, time = (
            first + chains.length + last,
            travel[i, chains.first] + chains.time + travel[chains.last, j],
        )

        def link(chain: int) -> Link:
            legs = float(first[chain]), float(last[chain]), float(length[chain]), float(most_load[chain])
            return Link(chains.stations[chain], *legs, float(time[chain]))

        open_ = np.flatnonzero((most_load >= least_load) & (time <= self._most_time(i, j)))
        if self._dominated_too:
            return links + [link(chain) for chain in open_.tolist()]
        # What is compared, each the less the better. A vehicle leaves the depot full, so from there the first
        # leg matters only for the load that it allows; and no charge is needed after coming home.
        marks = np.array(
            [
                first * (i != 0),
                last * (j != 0),
                -most_load,
                *self._costs(length, chains.stops, j),
                *self._times(time, length, last, j),
            ]
        )
        if links and (i == 0 or j == 0):
            own = np.array(
                [
                    arc * (i != 0),
                    arc * (j != 0),
                    [-direct],
                    *self._costs(arc, np.zeros(1), j),
                    *self._times(travel[i, j : j + 1], 0 * arc, 0 * arc, j),
                ]
            )
            open_ = open_[~(marks[:, open_] >= own).all(axis=0)]
        open_ = open_[np.lexsort((chains.stops[open_], *marks[:, open_]))]
        while len(open_):
            best = open_[0]
            links.append(link(best))
            open_ = open_[~(marks[:, open_] >= marks[:, [best]]).all(axis=0)]
        return links

    def delays(self, link: Link, j: int) -> Floats:
        """What `between` compares of a link's time."""
        length, last_leg = np.array([[link.length], [link.last_leg]]) * bool(link.stations)
        return np.ravel(self._times(np.array([link.time]), length, last_leg, j))

    def _most_time(self, i: int, j: int) -> float:
        day = self.day
        return float(day.last_start[j] - day.first_start[i] - day.services[i])

    def _times(self, time: Floats, length: Floats, last_leg: Floats, j: int) -> list[Floats]:
        """A link's driving time, and that with the charging that it causes under the least and the greatest
        load.

        A full charge does not make up for the last leg, whose energy is missing on arrival instead.
        """
        instance = self.instance
        if not instance.has_deadlines:
            return []
        charged = self.day.charge_time * (length if instance.charges_partly else length - last_leg)
        loads = (instance.demands[j], self.capacity if j else 0.0)
        return [time, *(time + charged * (instance.empty_rate + instance.load_rate * load) for load in loads)]

    def _costs(self, length: Floats, stops: Floats, j: int) -> tuple[Floats, Floats]:
        """A link's cost with the least and the greatest load.

        One that is no dearer at both is no dearer between.
        """
        instance = self.instance
        light, heavy = (
            instance.energy_price * (instance.empty_rate + instance.load_rate * load) * length
            for load in (instance.demands[j], self.capacity if j else 0.0)
        )
        return light + instance.charge_cost * stops, heavy + instance.charge_cost * stops

    def _most_load(self, i: int, j: int, first: Floats, last: Floats, hop: Floats, joined: bool) -> Floats:
        """The greatest load that each link can carry, or a negative number if it cannot be driven."""
        instance = self.instance
        dropped, before = instance.demands[i], self.since_charge[i]
        # Energy that is needed besides: for carrying i's demand to i, and for reaching a charge after j.
        opening = before * instance.load_rate * dropped
        closing = self.until_charge[j] * instance.empty_rate
        if joined:
            stretches = [(before + first, opening + closing)]
        else:
            stretches = [(before + first, opening), (hop, 0.0), (last, closing)]
        most = np.full(len(first), self.capacity - dropped if j else 0.0)
        for length, besides in stretches:
            spare, slope = self.battery - besides - instance.empty_rate * length, instance.load_rate * length
            unlimited = np.where(spare >= 0, np.inf, -1.0)
            most = np.minimum(most, np.divide(spare, slope, out=unlimited, where=slope > 0))
        return most
