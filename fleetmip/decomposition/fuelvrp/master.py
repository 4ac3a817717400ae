"""The formulation `routes` of `fuelvrp`."""

from fleetmip.decomposition.columns.formulation import RouteFormulation
from fleetmip.decomposition.fuelvrp.space import Space
from fleetmip.heuristics.fuelvrp.search import HEURISTIC


class Routes(RouteFormulation):
    space_type = Space
    search = HEURISTIC
