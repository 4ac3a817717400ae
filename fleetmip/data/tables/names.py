"""What people call tables, columns and kinds of site."""

import difflib
import re
import unicodedata
from collections.abc import Collection
from functools import lru_cache

from fleetmip.data.tables.unit_names import is_known, split_off

# Where two columns could be one field, the one that stands earlier here is taken.
_FIELDS = {
    "id": "node nodes node_id site site_id customer customer_id cust_no customer_no string_id depot_id "
    "station_id stop_id order_id vehicle vehicle_id code no nr number label name "
    "stop order location van truck شناسه کد نام",
    "type": "kind role site_type node_type category نوع",
    "x": "x_coord x_coordinate coord_x pos_x easting",
    "y": "y_coord y_coordinate coord_y pos_y northing",
    "lat": "latitude lattitude عرض_جغرافیایی",
    "lon": "longitude lng long longtitude طول_جغرافیایی",
    "demand": "quantity qty load weight amount تقاضا",
    "service": "service_time service_duration stop_time unloading_time unloading",
    "window": "time_window opening_hours opening_times delivery_window time_slot slot hours",
    "penalty": "unserved_penalty",
    "speed": "average_speed avg_speed",
    "fixed_cost": "cost_per_day daily_cost day_rate cost_per_route vehicle_cost",
    "earliest": "ready ready_time earliest_time opens open window_start tw_start start from",
    "latest": "due due_date due_time latest_time closes close deadline window_end tw_end end to",
    "early_cost": "waiting_cost wait_cost earliness_cost",
    "late_cost": "lateness_cost",
    "capacity": "cap max_load payload ظرفیت",
    "count": "quantity qty available number",
    "distance_cost": "cost_per_distance cost_per_km cost_per_mile",
    "opening_cost": "fixed_cost open_cost cost",
    "station_cost": "building_cost fixed_cost",
    "weight": "population pop جمعیت",
    "from": "origin source from_id from_node start tail مبدا مبدأ",
    "to": "destination dest target to_id to_node end head مقصد",
    "origin": "from source from_id from_node مبدا مبدأ",
    "destination": "to dest target to_id to_node مقصد",
    "length": "distance dist edge_length km weight طول فاصله",
    "flow": "trips traffic volume demand count value",
    "customer": "customer_id client site id",
    "duration": "durations travel_time driving_time time seconds minutes value",
    "value": "distance dist length km travel_time time duration minutes cost فاصله",
}
_TABLES = {
    "settings": "parameters params",
    "sites": "locations places points stops addresses",
    "depot": "depots warehouse",
    "depots": "depot warehouses",
    "customers": "customer clients orders deliveries",
    "stations": "chargers charging_stations",
    "vehicles": "fleet trucks vans lorries",
    "items": "boxes parcels",
    "nodes": "vertices",
    "edges": "links arcs roads",
    "trips": "flows flow traffic_flow traffic_flows od od_matrix",
    "distances": "distance distance_matrix matrix",
    "durations": "duration duration_matrix travel_times travel_time driving_times times time_matrix",
    "travel_times": "travel_time times time_matrix durations",
}
_ROLES = {
    "depot": "depots warehouse hub d انبار دپو",
    "customer": "customers client c مشتری",
    "station": "stations charger charging_station s f ایستگاه",
}
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_NUMBERED = re.compile(r"(.+?)(period|t|p)?(\d{1,4})")
_ARABIC_FORMS = str.maketrans("يك", "یک")


@lru_cache(maxsize=4096)
def key_of(text: str) -> str:
    """A name without letter case, spaces, punctuation, or a unit in brackets. A bracketed number stays."""
    text = unicodedata.normalize("NFKC", text[:200]).casefold().translate(_ARABIC_FORMS)
    text = _BRACKETS.sub(lambda found: found[1] if re.fullmatch(r"(period|t)?\s*\d+", found[1]) else "", text)
    return "".join(str(unicodedata.decimal(c, c)) for c in text if c.isalnum())


def unit_of(heading: str) -> str:
    """The unit in brackets, or else the one with which the heading ends."""
    bracketed = (
        unit.strip().casefold() for unit in _BRACKETS.findall(heading[:200]) if not re.search(r"\d$", unit)
    )
    trailing, inside = split_off(_BRACKETS.sub("", heading[:200]))[1], "".join(bracketed)
    if key_of(heading) in ("openinghours", "hours"):  # these name a window
        return inside
    return trailing if not inside or (trailing.startswith("per") and not is_known(inside)) else inside


def _rank(text: str, name: str, synonyms: dict[str, str]) -> int | None:
    keys = [key_of(word) for word in (name, *synonyms.get(name, "").split())]
    return keys.index(key_of(text)) if key_of(text) in keys else None


def _called(text: str, names: Collection[str], synonyms: dict[str, str]) -> tuple[int, str] | None:
    """The text is tried as it is, and then without a unit at its end."""
    for spelling in dict.fromkeys((text, split_off(text[:200])[0])):
        if found := [(rank, name) for name in names if (rank := _rank(spelling, name, synonyms)) is not None]:
            return min(found)
    return None


def field_called(text: str, fields: Collection[str]) -> tuple[int, str] | None:
    """The field, after a rank that is 0 for its own name and higher for a less usual one."""
    return _called(text, fields, _FIELDS)


def table_called(text: str, tables: Collection[str]) -> tuple[int, str] | None:
    return _called(text, tables, _TABLES)


def role_called(text: str) -> str | None:
    return None if (found := _called(text, _ROLES, _ROLES)) is None else found[1]


def is_depot_name(name: str) -> bool:
    """Whether a site is called the depot, as in "Depot" or "Main warehouse"."""
    words = re.findall(r"[^\W\d_]+", name[:200].casefold())
    return any(len(word) > 1 and role_called(word) == "depot" for word in words)


def numbered(text: str, names: Collection[str], among_tables: bool = False) -> tuple[int, str, int] | None:
    """Split a heading such as `Demand 2` or `demand t2` into the rank, the name and the number."""
    if parts := _NUMBERED.fullmatch(key_of(text)):
        for stem in (parts[1] + (parts[2] or ""), parts[1]):
            if found := _called(stem, names, _TABLES if among_tables else _FIELDS):
                return *found, int(parts[3])
    return None


def misspelling_of(text: str, names: Collection[str], among_tables: bool = False) -> str | None:
    synonyms = _TABLES if among_tables else _FIELDS
    spellings = {key_of(word): name for name in names for word in (name, *synonyms.get(name, "").split()[:1])}
    key = key_of(text)
    # `max_demand` and `height` are other words, and no slips for `demand` and `weight`.
    alike = [own for own in spellings if len(own) > 3 and abs(len(own) - len(key)) <= 1 and own[0] == key[:1]]
    return next((spellings[close] for close in difflib.get_close_matches(key, alike, n=1, cutoff=0.8)), None)
