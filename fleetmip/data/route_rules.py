"""The rules that the checkers of all routing problems have in common."""

from collections import Counter
from collections.abc import Iterable, Sequence

from fleetmip.support.errors import quote


def faults_of_shape(ids: Sequence[str], stops: Sequence[str]) -> list[str]:
    """`ids` are those of all sites, the depot first."""
    depot, known, faults = ids[0], set(ids), []
    if not stops:
        return ["has no stops"]
    if stops[0] != depot:
        faults.append(f"starts at {quote(stops[0])}, not at the depot {quote(depot)}")
    if stops[-1] != depot:
        faults.append(f"ends at {quote(stops[-1])}, not at the depot {quote(depot)}")
    if depot in stops[1:-1]:
        faults.append(f"passes the depot {quote(depot)} between its two ends")
    return faults + [
        f"stop {quote(stop)} is not in the instance" for stop in dict.fromkeys(stops) if stop not in known
    ]


def faults_of_visits(customers: Iterable[str], routes: Iterable[Sequence[str]]) -> list[str]:
    visits = Counter(stop for stops in routes for stop in stops)
    return [
        f"customer {quote(name)} {f'is visited {visits[name]} times' if visits[name] else 'is not visited'}"
        for name in customers
        if visits[name] != 1
    ]
