"""The formulation `routes` of `evrp`."""

from fleetmip.decomposition.columns.formulation import RouteFormulation
from fleetmip.decomposition.evrp.space import Space
from fleetmip.heuristics.evrp.search import HEURISTIC


class Routes(RouteFormulation):
    space_type = Space
    search = HEURISTIC
