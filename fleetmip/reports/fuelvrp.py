"""The picture of a plan for fuel and punctuality: the map, and each arrival against its window."""

from matplotlib.figure import Figure

from fleetmip.data.fuelvrp.instance import FuelvrpInstance
from fleetmip.data.verdict import Plan
from fleetmip.reports.axes import draw_routes, draw_sites, finish_map
from fleetmip.reports.day import draw_day


def draw(instance: FuelvrpInstance, plan: Plan, canvas: Figure) -> None:
    area, day = canvas.subplots(1, 2)
    draw_routes(area, instance, plan)
    draw_sites(area, instance, len(instance.sites), plan.get("unserved", ()))
    finish_map(area)
    draw_day(day, instance, plan)
