"""The units of a checked plan's figures, and those figures as people read them.

A plan's numbers are in the instance's units. Its key `units` names those units and the ones to show, so that
a result can be shown without its instance.
"""

import unicodedata
from collections.abc import Mapping
from typing import Any, NamedTuple, get_args

from pydantic import TypeAdapter, ValidationError

from fleetmip.data.dimensions import BaseQuantity
from fleetmip.data.measured import MeasuredInstance
from fleetmip.data.plan_tables import MOMENTS, SECONDS, time_text
from fleetmip.data.plan_types import PlanUnit
from fleetmip.data.verdict import Plan

_FIGURES = {
    "objective": "objective cost transport fuel waiting lateness vehicles "
    "revenue purchase_cost travel_cost vehicle_cost profit",
    "distance": "distance clean_distance fuel_sold",
    "time": "wait late duration travel service driving_time service_time charging_time waiting_time time_out "
    + " ".join(MOMENTS),
    "load": "load delivered quantity",
    "energy": "energy charged charge_on_arrival charge_on_leaving",
    "size": "x y width length",
    "emission": "emissions all_fossil_emissions",
}
#: By the key of a figure in a plan, what it measures. A cost is in the unit of the objective.
QUANTITY_OF = {key: quantity for quantity, keys in _FIGURES.items() for key in keys.split()}

_STATED = TypeAdapter(dict[str, tuple[str, str, str, float]])


def units_for(instance: MeasuredInstance, objective: BaseQuantity) -> Plan:
    """The key `units` for a plan whose objective is this quantity; nothing if the instance has no units."""

    def unit(quantity: BaseQuantity) -> PlanUnit:
        shown, factor = instance.shown_unit(quantity)
        return {"quantity": quantity, "unit": instance.unit_of(quantity), "shown": shown, "factor": factor}

    known = {quantity: unit(quantity) for quantity in get_args(BaseQuantity) if instance.unit_of(quantity)}
    return {"units": {"objective": unit(objective), **known}} if known else {}


class Unit(NamedTuple):
    """The unit in which a figure is shown: the plan's number times `factor` is in the unit `name`."""

    #: Empty if the unit is not known.
    name: str = ""
    factor: float = 1.0
    #: The unit of the plan's own number.
    held: str = ""
    is_money: bool = False
    #: A price is money for each unit of load, and can need more than two decimals.
    is_price: bool = False

    @property
    def affixes(self) -> tuple[str, str]:
        """The text before and after a number. A currency sign comes first, as in £3.50 and £3.50/kg."""
        if self.name and unicodedata.category(self.name[0]) == "Sc" and self.name[1:2] in ("", "/"):
            return self.name[0], self.name[1:]
        return "", f" {self.name}" if self.name else ""

    def heading(self, title: str) -> str:
        return f"{title} ({self.name})" if self.name else title

    def number(self, value: float) -> str:
        """The value in this unit, rounded for reading."""
        value *= self.factor
        if self.is_money or (self.is_price and abs(value) >= 1):
            return f"{round(value, 2) + 0:,.2f}"
        if abs(value) < 1:
            return f"{round(value, 9) + 0:.3g}"
        return f"{value:,.{2 if abs(value) < 10 else 1}f}".rstrip("0").removesuffix(".")

    def text(self, value: float, plain: str | None = None) -> str:
        """The value with its unit. `plain` is the format for a number of which nothing is known."""
        if plain is not None and not (self.name or self.is_money):
            return format(value, plain)
        number, (before, after) = self.number(value), self.affixes
        return "-" * number.startswith("-") + before + number.removeprefix("-") + after


class PlanUnits:
    """The unit of each figure of a plan, by its key. It is false if the plan has no units."""

    def __init__(self, plan: Plan | None) -> None:
        plan = plan or {}
        #: The unit of the times, if they are shown as clock times.
        self.clock: str | None = plan["clock"] if plan.get("clock") in tuple(SECONDS) else None
        self._units = {
            key: Unit(shown, factor, held, is_money=quantity == "money")
            for key, (quantity, held, shown, factor) in _stated(plan.get("units")).items()
        }

    def __bool__(self) -> bool:
        return bool(self._units)

    def __getitem__(self, key: str) -> Unit:
        if key == "price":
            return self._price()
        if key == "fuel" and key in self._units:
            fuel = self._units[key]
            return fuel._replace(is_money=bool(fuel.affixes[0]) or fuel.name == self["objective"].name)
        return self._units.get(QUANTITY_OF.get(key, ""), Unit())

    def phrase(self, figures: Mapping[str, Any], key: str, plain: str = ".6g") -> str:
        """One of the figures with its name, as in "load 200 kg"."""
        return f"{key.replace('_', ' ')} {self[key].text(figures[key], plain)}"

    def moment(self, value: float) -> str:
        """A time of day: as the clock shows it, or else as a number."""
        unit = self["arrival"]
        return time_text(value, self.clock) if self.clock or not unit.name else unit.text(value)

    def span(self, value: float) -> str:
        """A length of time. Beside clock times it is in hours and minutes, as in "7 h 16 min"."""
        if self.clock is None or (seconds := value * SECONDS[self.clock]) < 60:
            return self["time_out"].text(value)
        hours, minutes = divmod(round(seconds / 60), 60)
        return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"

    def return_phrase(self, route: Mapping[str, Any]) -> str:
        """When a route ends; and where the unit of time is known, how long the vehicle is out and waits."""
        text = f"back at {self.moment(route['return_time'])}"
        if self["time_out"].name and "time_out" in route:
            text += f", out for {self.span(route['time_out'])}"
            if route.get("waiting_time"):
                text += f" of which {self.span(route['waiting_time'])} waiting"
        return text

    def _price(self) -> Unit:
        money, load = self["objective"], self["load"]
        if not (money.name or load.name):
            return Unit(is_price=bool(self))
        name = f"{money.name}/{load.name or 'unit'}" if money.name else f"per {load.name}"
        held = f"{money.held}/{load.held or 'unit'}" if money.held else f"per {load.held}"
        return Unit(name, money.factor / load.factor, held, is_price=True)


def _stated(units: Any) -> dict[str, tuple[str, str, str, float]]:
    """A plan of someone's own problem may use the key `units` for something else, and then has no units."""
    try:
        rows = {key: [own[field] for field in PlanUnit.__annotations__] for key, own in units.items()}
        return _STATED.validate_python(rows)
    except (AttributeError, KeyError, TypeError, ValidationError):
        return {}
