"""The picture of an electric routing plan: the map, and the battery along each route."""

from matplotlib.figure import Figure

from fleetmip.data.evrp.instance import EvrpInstance
from fleetmip.data.verdict import Plan
from fleetmip.reports.axes import draw_routes, draw_sites, finish_map, legend_above, route_colour

_MOST_IN_LEGEND = 10


def draw(instance: EvrpInstance, plan: Plan, canvas: Figure) -> None:
    area, battery = canvas.subplots(1, 2, width_ratios=(1.1, 1))
    draw_routes(area, instance, plan)
    draw_sites(area, instance, instance.first_station)
    if instance.stations:
        x, y = instance.positions[instance.first_station :].T
        area.scatter(x, y, marker="^", s=80, color="gold", edgecolor="black", zorder=3, label="station")
    finish_map(area)

    for number, route in enumerate(plan["routes"]):
        levels = [
            (visit["distance"], visit[moment])
            for visit in route["visits"]
            for moment in ("charge_on_arrival", "charge_on_leaving")
        ]
        battery.plot(
            *zip(*levels, strict=True), color=route_colour(number), marker=".", label=f"route {number + 1}"
        )
    battery.set(xlabel="distance driven", ylabel="charge", ylim=(0, 1.05 * instance.battery), xlim=(0, None))
    battery.grid(alpha=0.3)
    if len(plan["routes"]) <= _MOST_IN_LEGEND:
        legend_above(battery)
