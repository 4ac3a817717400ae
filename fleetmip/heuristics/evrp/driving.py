"""The cost of a route whose charging stops are given, as the paper's heuristics need it."""

from fleetmip.heuristics.engine.pricing import Ints
from fleetmip.heuristics.evrp.network import Network
from fleetmip.heuristics.jit import kernel


@kernel
def drive(net: Network, sites: Ints, first: int, end: int) -> tuple[float, float, float]:
    """For the route `sites[first:end]`: its cost, the energy that it lacks, and its load."""
    load, energy, stretch, shortfall, charges, ahead = 0.0, 0.0, 0.0, 0.0, 0, 0
    for position in range(end - 1, first - 2, -1):  # backwards, so that the load is known
        site = sites[position] if position >= first else 0
        stretch += net.distance[site, ahead] * (net.empty_rate + net.load_rate * load)
        if site == 0 or site >= net.first_station:
            energy += stretch
            shortfall += max(0.0, stretch - net.battery)
            stretch = 0.0
            charges += site != 0
        load, ahead = load + net.demand[site], site
    return net.vehicle_cost + net.energy_price * energy + net.charge_cost * charges, shortfall, load
