"""The three comparisons that the benchmarks of the routing problems make."""

import math
from collections.abc import Iterable, Sequence
from statistics import mean
from typing import Any

import fleetmip
from fleetmip.data.instance import Instance
from fleetmip.instances import problem_of

SEEDS = range(1, 6)


def _excess(instance: Instance, objective: float | None, reference: float | None) -> float:
    """By what share an objective is worse than another; infinite where there is no plan."""
    if objective is None or reference is None:
        return math.inf if objective is None else -math.inf
    worse_by = reference - objective if problem_of(instance).maximises else objective - reference
    return round(worse_by / abs(reference), 12) + 0.0


def proofs(title: str, instances: Sequence[Instance], **options: Any) -> float:
    """Returns the seconds in all, in which an unproven run counts its limit."""
    briefly: dict[str, Any] = options | {"time_limit": 2}
    fleetmip.solve(instances[0], **briefly)  # loads the libraries and the compiled code
    results = [fleetmip.solve(instance, **options) for instance in instances]
    proven, seconds = sum(r.status == "optimal" for r in results), [r.runtime or 0.0 for r in results]
    line = f"{title}: {proven} of {len(results)} proven"
    print(f"{line}, {sum(seconds):.1f} s in all, slowest {max(seconds):.1f} s", flush=True)
    return sum(seconds)


def report_gaps(with_best_known: Iterable[tuple[Instance, float]], **options: Any) -> None:
    gaps, proven = [], 0
    for instance, known in with_best_known:
        result = fleetmip.solve(instance, **options)
        gaps.append(_excess(instance, result.objective, known))
        proven += result.status == "optimal"
        print(f"{instance.name} {gaps[-1]:+.2%} {result.status} {result.runtime} s", flush=True)
    print(f"{sum(map(math.isfinite, gaps))} of {len(gaps)} valid, {proven} proven, mean gap {mean(gaps):.2%}")
    print(f"from {min(gaps):+.2%} to {max(gaps):+.2%}; {sum(gap < 1e-4 for gap in gaps)} match or beat it")


def against_others(instance: Instance, names: Iterable[str], time_limit: float) -> dict[str, float]:
    """How much worse each heuristic is than `search`. They use all the time, whatever their own rule says."""
    ours, excess = fleetmip.solve(instance, method="heuristic", time_limit=time_limit).objective, {}
    for name in names:
        other = fleetmip.solve(
            instance, method="heuristic", heuristic=name, time_limit=time_limit, iterations=10**12
        )
        excess[name] = _excess(instance, other.objective, ours)
    others = "".join(f"  {name} {share:+.2%}" for name, share in excess.items())
    print(f"{instance.name:32} search {ours or math.nan:.1f}{others}", flush=True)
    return excess
