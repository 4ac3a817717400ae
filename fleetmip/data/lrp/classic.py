"""The classic location-routing problem of the benchmark sets, as an instance of `lrp`."""

from collections.abc import Sequence

from fleetmip.data.documents import Document
from fleetmip.data.geometry import Rounding


def classic_document(
    depots: Sequence[Document],
    customers: Sequence[Document],
    capacity: float,
    route_cost: float,
    rounding: Rounding,
) -> Document:
    """One period, fixed demand and a vehicle for each customer, so that the profit is minus the cost."""
    return {
        "depots": depots,
        "customers": customers,
        "vehicles": [{"id": "V", "capacity": capacity, "count": len(customers)}],
        "vehicle_cost": [route_cost],
        "demand_model": "fixed",
        "rounding": rounding,
    }
