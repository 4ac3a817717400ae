"""A random edit of the table gives the plan that the same edit of the JSON gives."""

import random

import pytest

import fleetmip
from tests.data.plan_sheets.editing import Edited

SEEDS = 40


def routes_of(plan):
    """Those of the last period."""
    return plan.get("periods", [plan])[-1]["routes"]


def random_plan(instance, draw):
    """Three routes in each period. They need not be valid, since only the reading is compared."""
    depot, vehicles = instance.ids[0], instance.vehicles if instance.problem in ("fuelvrp", "lrp") else None

    def routes():
        names = [site.id for site in (*instance.customers, *getattr(instance, "stations", ())[:2])]
        draw.shuffle(names)
        return [
            {"stops": [depot, *names[at::3], depot], "vehicle": vehicles and draw.choice(vehicles).id}
            for at in range(3)
        ]

    if instance.problem != "lrp":
        return {"routes": routes()}
    periods = [
        {"routes": routes(), "prices": {customer.id: draw.uniform(1, 9) for customer in instance.customers}}
        for _ in range(instance.periods)
    ]
    return {"depots": [depot], "periods": periods}


def row_at(file, routes, route, place):
    """The routes' rows are the last of the table."""
    return len(file.rows) - sum(len(own["stops"]) for own in routes[route:]) + place


def paste(file, routes, draw):
    """No row moves twice: one that came back with another `route` would only have a changed cell."""
    for moved in draw.sample([name for route in routes for name in route["stops"][1:-1]], draw.randint(1, 2)):
        source, target = next(at for at in range(3) if moved in routes[at]["stops"]), draw.randrange(3)
        place = routes[source]["stops"].index(moved)
        row, name = file.rows.pop(row_at(file, routes, source, place)), routes[source]["stops"].pop(place)
        place = draw.randrange(1, len(routes[target]["stops"]))
        cells = draw.choice([{}, {"route": target + 1}, {"route": target + 1, "vehicle": None}])
        bare = {"stop": name, "price": row.get("price")}
        file.rows.insert(row_at(file, routes, target, place), bare if draw.random() < 0.2 else row | cells)
        routes[target]["stops"].insert(place, name)


def change_a_route_cell(file, routes, draw):
    source, target = draw.sample(range(3), 2)
    place = draw.randrange(1, len(routes[source]["stops"]) - 1)
    file.rows[row_at(file, routes, source, place)]["route"] = target + 1
    stops = routes[target]["stops"]
    stops.insert(min(place, len(stops) - 1), routes[source]["stops"].pop(place))


def change_a_position_cell(file, routes, draw):
    stops = routes[route := draw.randrange(3)]["stops"]
    old, new = draw.sample(range(1, len(stops) - 1), 2)
    file.rows[row_at(file, routes, route, old)]["position"] = new
    stops.insert(new, stops.pop(old))


def sort(file, routes, draw):
    column = draw.choice(list(file.rows[0]))

    def key(row):
        try:
            return 0, float(row[column])
        except (TypeError, ValueError):
            return 1, str(row[column])

    file.rows.sort(key=key, reverse=draw.random() < 0.5)


def delete(file, routes, draw):
    place = draw.randrange(1, len(routes[route := draw.randrange(3)]["stops"]) - 1)
    del file.rows[row_at(file, routes, route, place)], routes[route]["stops"][place]


@pytest.mark.parametrize("edit", [paste, change_a_route_cell, change_a_position_cell, sort, delete])
@pytest.mark.parametrize("problem", ["evrp", "fuelvrp", "tdvrp", "lrp"])
def test_the_table_and_the_json_agree(tmp_path, problem, edit):
    instance = fleetmip.generate(problem, 1, customers=10)
    if problem == "tdvrp":  # so that each route's items fit
        instance = instance.replace(floor_width=1e3, floor_length=1e3)
    for seed in range(SEEDS):
        draw = random.Random(seed)
        plan = random_plan(instance, draw)
        file = Edited(instance, plan, tmp_path / ("plan.csv" if seed % 10 else "plan.xlsx"))
        edit(file, routes_of(plan), draw)
        read, meant = file.check(), fleetmip.check(instance, plan)
        if problem == "lrp" and edit is delete:  # the price went with the row
            assert {fault for fault in meant.violations if "not visited" in fault} < set(read.violations)
            continue
        assert [own["stops"] for own in routes_of(read.plan)] == [own["stops"] for own in routes_of(plan)], (
            seed
        )
        assert read.objective == pytest.approx(meant.objective), seed
        assert problem == "tdvrp" or read.violations == meant.violations, seed
        assert file.said or edit not in (change_a_route_cell, change_a_position_cell), seed
