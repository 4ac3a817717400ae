import math
import random

import pytest

import fleetmip
from fleetmip.data.lrp.market import Market
from fleetmip.data.lrp.plan import Tour, plan_from
from fleetmip.data.lrp.pricing import best_quantities
from tests.enumeration import lrp as enumeration


@pytest.mark.parametrize("seed", range(150))
def test_the_prices_of_fixed_routes_agree_with_a_general_optimiser(seed):
    document, draw = enumeration.awkward_document(seed, most=9), random.Random(seed)
    document["vehicles"] = [{"id": f"V{n}", "capacity": draw.uniform(2, 20)} for n in range(4)]
    for depot in document["depots"]:
        depot["capacity"] = draw.uniform(4, 30)
    riding = [draw.randrange(4) for _ in document["customers"]]
    tours = [
        Tour(
            draw.randrange(len(document["depots"])),
            vehicle_type,
            [c for c, own in enumerate(riding) if own == vehicle_type],
        )
        for vehicle_type in sorted(set(riding))
    ]
    limits = [(tour.customers, document["vehicles"][tour.vehicle_type]["capacity"]) for tour in tours]
    for number, depot in enumerate(document["depots"]):
        limits.append(
            ([c for tour in tours if tour.depot == number for c in tour.customers], depot["capacity"])
        )
    expected = sum(enumeration.best_margin(document, period, limits) for period in range(document["periods"]))

    market, schedule = Market(fleetmip.read(document)), [tours] * document["periods"]
    verdict = fleetmip.check(market.instance, plan_from(market, schedule, best_quantities(market, schedule)))
    margin = verdict.breakdown["revenue"] + verdict.breakdown["purchases"] if verdict else -math.inf
    assert margin == pytest.approx(expected, abs=1e-5)
