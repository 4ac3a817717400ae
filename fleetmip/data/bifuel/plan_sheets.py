"""A plan for station siting from its workbook."""

from fleetmip.data.bifuel.instance import BifuelInstance
from fleetmip.data.plan_sheets.book import PlanBook
from fleetmip.data.plan_sheets.ids import required_ids_in
from fleetmip.data.verdict import Plan
from fleetmip.support.errors import InputError


def plan_in(instance: BifuelInstance, book: PlanBook) -> Plan:
    """The stations are the ids in the column `station`, in any order."""
    if book.holds_only("origin"):
        raise InputError(
            f"{book.source}: lists the trips, and not the stations that make the plan; "
            "give the plan's workbook (--out plan.xlsx), its JSON, or a table with a column 'station'"
        )
    return {
        "stations": required_ids_in(book.main_table("stations", "station"), "station", instance.ids, "node")
    }
