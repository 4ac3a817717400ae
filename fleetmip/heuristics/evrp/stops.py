"""From orders of customers to plans with their charging stops, and back."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

from fleetmip.data.evrp.instance import EvrpInstance
from fleetmip.data.evrp.plan import plan_from, routes_of
from fleetmip.data.route import Route
from fleetmip.data.verdict import Plan
from fleetmip.heuristics.evrp import charging, timed_charging
from fleetmip.heuristics.evrp.network import Network, network_of
from fleetmip.heuristics.evrp.timed_network import TimedNetwork, needs_timed_network, timed_network_of


class StopPlanner:
    """It has room to work in, and so serves one thread."""

    def __init__(self, instance: EvrpInstance, net: Network | TimedNetwork | None = None) -> None:
        self._instance = instance
        net = net or (timed_network_of(instance) if needs_timed_network(instance) else network_of(instance))
        self._with_best_stops: Callable[[Sequence[int]], tuple[list[int], float]] = (
            partial(timed_charging.with_best_stops, net)
            if isinstance(net, TimedNetwork)
            else partial(charging.with_best_stops, net)
        )

    def without_stations(self, plan: Plan) -> list[Route]:
        """The customers of each route of a valid plan, at their cost under the best charging stops."""
        first = self._instance.first_station
        orders = ([site for site in route if site < first] for route in routes_of(self._instance, plan))
        return [Route(0, order, self._with_best_stops(order)[1]) for order in orders]

    def with_stations(self, routes: Iterable[Route]) -> Plan:
        """The plan that drives these routes with the best charging stops."""
        return plan_from(
            self._instance, sorted(self._with_best_stops(route.customers)[0] for route in routes)
        )
