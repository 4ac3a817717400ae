"""The default method on generated instances, with rows that cut off the best plan without them.

python -m fleetmip.experiments.own_rows_benchmark
"""

import time
from itertools import pairwise, product
from typing import Any

import pyomo.environ as pyo
import typer

import fleetmip
from fleetmip.models.formulation import Model

_FREE_SECONDS = 15
_SHORTER = 0.995  # of the direct distances of the free plan


def forbid_three_arcs(model: Model, instance: Any, arcs: list[tuple[str, str]]) -> None:
    model.own = pyo.Constraint(arcs[1 :: len(arcs) // 3][:3], rule=lambda m, i, j: m.used[i, j] == 0)


def limit_the_distance(model: Model, instance: Any, arcs: list[tuple[str, str]]) -> None:
    site = {name: number for number, name in enumerate(instance.ids)}
    distance = {(i, j): float(instance.distance_matrix[site[i], site[j]]) for i, j in model.used}
    total = sum(length * model.used[arc] for arc, length in distance.items())
    model.own = pyo.Constraint(expr=total <= _SHORTER * sum(distance[arc] for arc in arcs))


def main(seeds: int = 1, time_limit: float = 60) -> None:
    print("problem,customers,seed,formulation,rows,build_s,method,status,free,objective,gap_%,solve_s")
    sizes = (50, "strong"), (100, "routes")
    for (customers, formulation), problem, seed in product(sizes, ("evrp", "fuelvrp"), range(1, seeds + 1)):
        instance: Any = fleetmip.generate(problem, seed, customers=customers)
        free, sites = fleetmip.solve(instance, time_limit=_FREE_SECONDS), instance.ids[: customers + 1]
        assert free.plan is not None
        routes = ([stop for stop in route["stops"] if stop in sites] for route in free.plan["routes"])
        arcs = [arc for route in routes for arc in pairwise(route)]
        for add_rows in (forbid_three_arcs, limit_the_distance):
            began = time.monotonic()
            model = fleetmip.build(instance, formulation)
            built = f"{time.monotonic() - began:.1f}"
            add_rows(model, instance, arcs)
            result = fleetmip.solve(instance, model=model, time_limit=time_limit)
            gap = "" if result.gap is None else f"{100 * result.gap:.2f}"
            case = problem, customers, seed, formulation, add_rows.__name__, built
            outcome = result.method, result.status, free.objective, result.objective, gap, result.runtime
            print(*case, *outcome, sep=",", flush=True)


if __name__ == "__main__":
    typer.run(main)
