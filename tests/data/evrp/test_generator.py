import pytest

import fleetmip


def test_the_seed_decides():
    assert fleetmip.generate("evrp", seed=3) == fleetmip.generate("evrp", seed=3)
    assert fleetmip.generate("evrp", seed=3).customers != fleetmip.generate("evrp", seed=4).customers


@pytest.mark.parametrize("stations", [0, 1, 4])
@pytest.mark.parametrize("seed", range(5))
def test_every_instance_has_a_plan(seed, stations):
    instance = fleetmip.generate("evrp", seed=seed, customers=30, stations=stations)
    assert (len(instance.customers), len(instance.stations)) == (30, stations)
    assert fleetmip.solve(instance, method="heuristic", iterations=1).status == "feasible"


def test_the_bundled_example_comes_from_the_generator():
    made = fleetmip.generate("evrp", seed=7, customers=9, stations=4)
    assert fleetmip.read("example:evrp") == made.replace(name="example")


@pytest.mark.parametrize(
    ("sizes", "message"),
    [({"customers": 0}, "customers"), ({"customers": 10**9}, "customers"), ({"depots": 2}, "depots")],
)
def test_bad_sizes(sizes, message):
    with pytest.raises(fleetmip.InputError, match=message):
        fleetmip.generate("evrp", **sizes)
