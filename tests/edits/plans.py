"""Tiny random instances of each problem, and all their plans, valid or not. Prices are taken from a grid."""

from itertools import combinations, pairwise, permutations, product

import fleetmip


def _sites(draw, names, **fields):
    return [
        {"id": name, "x": draw.randrange(40), "y": draw.randrange(40)}
        | {field: draw.choice(choices) for field, choices in fields.items()}
        for name in names
    ]


def groupings(names):
    """Every way to deal the names into routes, each in every order."""
    found = set()
    for order, cuts in product(permutations(names), product((0, 1), repeat=len(names) - 1)):
        ends = [0, *(at + 1 for at, cut in enumerate(cuts) if cut), len(names)]
        found.add(tuple(sorted(order[a:b] for a, b in pairwise(ends))))
    return sorted(found)


def evrp(draw, formulation):
    customers, stations = ("AB", "S") if formulation == "paper" else draw.choice([("AB", "ST"), ("ABC", "S")])
    instance = fleetmip.read(
        {
            "problem": "evrp",
            "depot": _sites(draw, "D")[0],
            "customers": _sites(draw, customers, demand=[0, 2, 3, 5]),
            "stations": _sites(draw, stations),
            "capacity": draw.choice([6, 15]),
            "battery": draw.choice([45, 60, 80, 500]),
            "empty_rate": 1,
            "load_rate": draw.choice([0, 0.04]),
            "vehicle_cost": draw.choice([0, 20]),
            "charge_cost": draw.choice([0, 3]),
        }
    )
    chains = [chain for count in range(len(stations) + 1) for chain in permutations(stations, count)]

    def ways(route):
        for between in product(chains, repeat=len(route) + 1):
            yield [
                "D",
                *(s for chain, stop in zip(between, (*route, "D"), strict=True) for s in (*chain, stop)),
            ]

    plans = [list(routes) for group in groupings(customers) for routes in product(*map(ways, group))]
    if formulation == "paper":  # its vehicles may also go out just to charge
        plans = [routes + [["D", "S", "D"]] * idle for routes in plans for idle in range(5)]
    return instance, [{"routes": [{"stops": stops} for stops in routes]} for routes in plans]


def fuelvrp(draw, formulation):
    origin = draw.choice([0, 0, 0, 1_800_000_000])
    costs = {"early_cost": [0] if origin else draw.choice([[0], [1], [0, 1, 3]]), "late_cost": [0, 2]}
    customers = _sites(draw, "ABC", demand=[0, 2, 3, 5], service=[0, 5], earliest=[0, 30, 60], **costs)
    for customer in customers:
        customer["earliest"] += origin
        customer["latest"] = customer["earliest"] + draw.choice([20, 50, 200])
    instance = fleetmip.read(
        {
            "problem": "fuelvrp",
            "depot": _sites(draw, "D")[0],
            "customers": customers,
            "vehicles": [
                {"id": "V", "capacity": 8, "count": 2},
                {"id": "W", "capacity": 5, "speed": 2, "distance_cost": 1.5},
            ],
            "load_rate": draw.choice([0, 0.1]),
            "windows": draw.choice(["soft", "start", "finish"]),
            "max_duration": draw.choice([None, 90]),
        }
    )
    return instance, [
        {"routes": [{"vehicle": k, "stops": ["D", *r, "D"]} for k, r in zip(kinds, group, strict=True)]}
        for group in groupings("ABC")
        for kinds in product("VW", repeat=len(group))
    ]


def tdvrp(draw, formulation):
    """Each item is as long as the floor, so the items fit if they fit side by side."""
    items = [[{"width": width, "length": 4}] for width in (1, 2, 3)]
    customers = _sites(draw, "ABC", demand=[1, 2, 3], service=[0, 4], items=items)
    width = {customer["id"]: customer["items"][0]["width"] for customer in customers}
    origin = draw.choice([0, 0, 1_800_000_000])
    instance = fleetmip.read(
        {
            "problem": "tdvrp",
            "depot": _sites(draw, "D")[0],
            "customers": customers,
            "vehicles": draw.choice([2, 3]),
            "use_all_vehicles": draw.random() < 0.2,
            "capacity": 6,
            "floor_width": 5,
            "floor_length": 4,
            "start_time": origin,
            "period_ends": [origin + 20, origin + 45],
            "period_factors": draw.sample([1, 1.5, 2], 3),
            "rounding": draw.choice(["none", "nearest"]),
        }
    )

    def loaded(route):
        corners = [sum(width[name] for name in route[:at]) for at in range(len(route))]
        loading = [{"customer": c, "item": 0, "x": x, "y": 0} for c, x in zip(route, corners, strict=True)]
        return {"stops": ["D", *route, "D"], "loading": loading}

    return instance, [{"routes": list(map(loaded, group))} for group in groupings("ABC")]


def lrp(draw, formulation):
    demand, sizes = draw.choice(
        [
            ({"demand_model": "linear"}, {"demand": [12, 20], "slope": [1, 1, 0.5, 0]}),
            ({"demand_model": "elastic", "elasticity": 2}, {"demand": [100, 200]}),
            ({"demand_model": "elastic", "elasticity": 0.5}, {"demand": [10, 20]}),
        ]
    )
    instance = fleetmip.read(
        {
            "problem": "lrp",
            "depots": _sites(draw, "DE", capacity=[12, 40], opening_cost=[0, 10, 30]),
            "customers": _sites(draw, "AB", **sizes),
            "vehicles": [{"id": "V", "capacity": draw.choice([10, 25]), "count": 2}],
            "vehicle_cost": 3,
            "unit_cost": 2,
            "min_price": 1,
            "max_price": 12,
            **demand,
        }
    )
    return instance, [
        {
            "depots": list(opened),
            "periods": [
                {
                    "prices": dict(zip("AB", prices, strict=True)),
                    "routes": [
                        {"vehicle": "V", "stops": [d, *r, d]} for d, r in zip(homes, group, strict=True)
                    ],
                }
            ],
        }
        for opened in ("D", "E", "DE")
        for group in groupings("AB")
        for homes in product(opened, repeat=len(group))
        for prices in product([3, 4, 7, 9, 11, 12], repeat=2)
    ]


def bifuel(draw, formulation):
    names = "ABCDEF"
    roads = [(names[at], draw.choice(names[:at])) for at in range(1, len(names))]
    instance = fleetmip.read(
        {
            "problem": "bifuel",
            "nodes": [{"id": name} for name in names],
            "edges": [{"from": i, "to": j, "length": draw.randrange(2, 9)} for i, j in roads],
            "trips": [
                {"origin": i, "destination": j, "flow": draw.randrange(1, 9)}
                for i, j in draw.sample(list(combinations(names, 2)), 3)
            ],
            "range": draw.choice([5, 9]),
            "stations": draw.choice([1, 2, 3]),
            "initial_fuel": draw.choice([None, 0, 0.5]),
        }
    )
    return instance, [{"stations": list(opened)} for opened in combinations(names, instance.stations)]


MAKERS = {maker.__name__: maker for maker in (evrp, fuelvrp, tdvrp, lrp, bifuel)}
