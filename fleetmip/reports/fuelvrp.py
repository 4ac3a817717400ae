"""The picture of a plan for fuel and punctuality: the map, and each arrival against its window."""

from matplotlib.figure import Figure

from fleetmip.data.fuelvrp.instance import FuelvrpInstance
from fleetmip.data.verdict import Plan
from fleetmip.reports.axes import is_small, map_above
from fleetmip.reports.day import day_height, draw_day
from fleetmip.reports.maps import draw_map


def draw(instance: FuelvrpInstance, plan: Plan, canvas: Figure) -> None:
    if is_small(instance.ids, len(plan["routes"])):
        area, day = canvas.subplots(1, 2)
    else:
        area, day = (panel.subplots() for panel in map_above(canvas, day_height(plan)))
    draw_map(area, instance, plan)
    draw_day(day, instance, plan)
