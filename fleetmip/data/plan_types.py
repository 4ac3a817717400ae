"""The keys of each problem's checked plans. A plan is plain JSON data, and these types describe it."""

from typing import Literal, NotRequired, TypedDict


class PlanUnit(TypedDict):
    """The plan's numbers of this quantity are in `unit`. Times `factor`, they are in the unit `shown`."""

    quantity: str
    unit: str
    shown: str
    factor: float


class UnitsByQuantity(TypedDict):
    """A quantity is there if its unit is known."""

    objective: PlanUnit
    distance: NotRequired[PlanUnit]
    time: NotRequired[PlanUnit]
    load: NotRequired[PlanUnit]
    energy: NotRequired[PlanUnit]
    size: NotRequired[PlanUnit]
    money: NotRequired[PlanUnit]
    fuel: NotRequired[PlanUnit]
    emission: NotRequired[PlanUnit]


class _WithUnits(TypedDict):
    units: NotRequired[UnitsByQuantity]


class _WithDetails(_WithUnits):
    #: By site, what the instance says of it that no model uses.
    details: NotRequired[dict[str, dict[str, str]]]


class _WithClock(_WithDetails):
    #: The unit of the times, if they are shown as clock times.
    clock: NotRequired[Literal["min", "h", "s"]]


class _DayPlan(_WithClock):
    #: The customers that are left out, if any may be.
    unserved: NotRequired[list[str]]


class EvrpVisit(TypedDict):
    stop: str
    kind: Literal["depot", "customer", "station"]
    distance: float
    delivered: float
    load: float
    charge_on_arrival: float
    charge_on_leaving: float
    # These come where the instance has times.
    charged: NotRequired[float]
    arrival: NotRequired[float | None]
    start: NotRequired[float | None]
    departure: NotRequired[float | None]
    wait: NotRequired[float]


class EvrpRoute(TypedDict):
    stops: list[str]
    load: float
    distance: float
    energy: float
    charges: int
    cost: float
    # These come where the instance has times.
    return_time: NotRequired[float]
    time_out: NotRequired[float]
    driving_time: NotRequired[float]
    service_time: NotRequired[float]
    charging_time: NotRequired[float]
    waiting_time: NotRequired[float]
    visits: list[EvrpVisit]


class EvrpPlan(_DayPlan):
    """A checked plan of `evrp`, as `Result.plan` and `Verdict.plan` hold it."""

    routes: list[EvrpRoute]


class TdvrpVisit(TypedDict):
    stop: str
    arrival: float | None
    departure: float | None
    period: int | None
    load: float


class PlacedItem(TypedDict):
    customer: str
    item: int
    x: float
    y: float
    width: float
    length: float


class TdvrpRoute(TypedDict):
    stops: list[str]
    load: float
    travel: float
    service: float
    return_time: float
    time_out: float
    floor_used_percent: float
    visits: list[TdvrpVisit]
    loading: list[PlacedItem]


class TdvrpPlan(_WithClock):
    """A checked plan of `tdvrp`, as `Result.plan` and `Verdict.plan` hold it."""

    routes: list[TdvrpRoute]


class FuelvrpVisit(TypedDict):
    stop: str
    arrival: float | None
    start: float | None
    departure: float | None
    wait: float
    late: float
    delivered: float
    load: float


class FuelvrpRoute(TypedDict):
    vehicle: str
    stops: list[str]
    load: float
    distance: float
    #: From leaving the depot to coming back: the sum of the next three.
    time_out: float
    driving_time: float
    service_time: float
    waiting_time: float
    #: Driving and service without waiting, which is what `max_duration` limits.
    duration: float
    return_time: float
    cost: float
    transport: float
    fuel: float
    waiting: float
    lateness: float
    vehicles: NotRequired[float]
    visits: list[FuelvrpVisit]


class FuelvrpPlan(_DayPlan):
    """A checked plan of `fuelvrp`, as `Result.plan` and `Verdict.plan` hold it."""

    routes: list[FuelvrpRoute]


class OpenStation(TypedDict):
    station: str
    existing: bool
    cost: float
    visits: float
    fuel_sold: float


class DrivenTrip(TypedDict):
    origin: str
    destination: str
    flow: float
    distance: float
    clean_distance: float
    fills: int
    emissions: float
    covered: bool


class BifuelPlan(_WithUnits):
    """A checked plan of `bifuel`, as `Result.plan` and `Verdict.plan` hold it."""

    stations: list[str]
    emissions: float
    all_fossil_emissions: float
    emission_cut_percent: float
    covered_flow_percent: float
    sites: list[OpenStation]
    trips: list[DrivenTrip]


class LrpVisit(TypedDict):
    stop: str
    price: float | None
    quantity: float
    load: float


class LrpRoute(TypedDict):
    vehicle: str
    stops: list[str]
    load: float
    distance: float
    visits: list[LrpVisit]


class LrpPeriod(TypedDict):
    revenue: float
    purchase_cost: float
    travel_cost: float
    vehicle_cost: float
    profit: float
    prices: dict[str, float]
    quantities: dict[str, float]
    routes: list[LrpRoute]


class LrpPlan(_WithDetails):
    """A checked plan of `lrp`, as `Result.plan` and `Verdict.plan` hold it."""

    depots: list[str]
    periods: list[LrpPeriod]
