"""What people call tables, columns and kinds of site. All of the reader's vocabulary is here."""

import difflib
import re
import unicodedata
from collections.abc import Collection
from functools import cache, lru_cache

from fleetmip.data.units import BRACKETED, split_off

# These names are read without a word. Of two columns that could be the id, the earlier one here is taken.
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
    "distance_unit": "distance_units",
    "time_unit": "time_units",
    "load_unit": "load_units weight_unit weight_units",
    "money_unit": "currency",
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
    "nodes": "vertices towns cities junctions",
    "traffic": "periods",
    "candidates": "candidate candidate_sites candidate_nodes",
    "existing": "existing_stations",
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
# A heading that has such words is taken for a field that no other column gives, if its unit and its cells
# suit that field. A warning says so. The first field that suits is taken.
_COST = r"(cost|rate|price|charge|hire|fee|pence)s?"
_VEHICLES = r"(van|vehicle|truck|lorry|lorrie)s?"
_PIECES = r"pallet|cage|case|boxe?|parcel|crate|carton|keg"
_LOAD = r"weights?|wt|mass|load|payload|qty|quantity|demand|volume|units|(" + _PIECES + ")s"
_PER_ROUTE = (
    rf"(fixed|day|daily|route|shift|{_VEHICLES}).* {_COST}|{_COST}.* (day|route|trip|shift|{_VEHICLES})|hire"
)
_FLEET_SIZE = rf"(number|no|num) of {_VEHICLES}|^(max\w* )?{_VEHICLES}( available)?$|fleet size|how many"
_WORDS_OF_FIELDS = {
    "lat": r"lat|latitude",
    "lon": r"lon|lng|longitude",
    "x": r"^east(ing)?$",
    "y": r"^north(ing)?$",
    "window": r"windows?|hours|slots?|shift|times?|day",
    "start_time": r"start\w*|depart\w*|leaves?|dispatch\w*|sets? (out|off)",
    "period_ends": r"(period|peak|rush)s?.* (ends?|until)|period\w* (boundar|break|change)\w*",
    "earliest": r"earliest|(from|(?<!not )after|not before)( time)?$|^from time|open(s|ing)?|start\w*"
    r"|ready|begins?|leaves?",
    "latest": r"latest|(by|before|until|till|to|later than|not after)( time)?$|clos(es?|ing)|due|ends?"
    r"|finish\w*|deadline|cut ?off",
    "max_duration": r"(max\w*|longest|limit).* (duration|route|shift|day|time|hours|driving)"
    r"|shift (length|limit)",
    "service": r"service|unload\w*|dwell|handling|on ?site|duration|(per|at|each) (stop|drop|door|site|call)"
    r"|(stop|drop|visit|delivery|tip)\w* (time|min\w*|duration)",
    "late_cost": r"late\w*|tardiness",
    "early_cost": r"earl(y|iness)|wait\w*",
    "penalty": r"penalty",
    "unserved_penalty": r"penalty|unserved",
    "battery": r"battery|pack|usable",
    "charge_cost": rf"{_COST} (per|of a|for each) (charge|session)|(charging|connection|session) fee",
    "charge_time": r"(re)?charg\w* (time|power|rate|speed)|charger|charging$",
    "full_rate": r"full\w*|loaded|laden",
    "load_rate": r"(load|weight) (factor|rate|effect)|per (kg|t|tonne)",
    "empty_rate": r"empty|unladen|consumption|efficiency|economy|fuel|energy use",
    "energy_price": r"electricity|tariff|energy",
    "items": r"items|sizes?|dimensions",
    "floor_width": r"width|wide",
    "floor_length": r"length|long",
    "width": r"width|wide|w",
    "length": r"length|long|l|distance|depth",
    "range": r"range|autonomy",
    "slope": r"slope|lost|sensitivity",
    "item_weight": r"weights?|wt|mass|kg",
    "capacity": rf"capacity|payload|carr(y|ies)|max\w* ({_LOAD})|(load|weight) limit|throughput"
    r"|spaces|per load",
    "count": rf"count|how many|(number|no|num) (of|off)|^{_VEHICLES}$|fleet size|pieces|pallets|qty|^units$",
    "demand": _LOAD,
    "speed": r"speeds?",
    "period_factors": r"speeds?|pace",
    "min_price": r"(min\w*|lowest) .*price|price (floor|min\w*)",
    "max_price": r"(max\w*|highest) .*price|price (cap|ceiling|max\w*)",
    "unit_cost": r"(unit|production|purchase|goods) (cost|price)|cost (of goods|price)|cogs",
    "fixed_cost": _PER_ROUTE,
    "vehicle_cost": _PER_ROUTE,
    "opening_cost": r"costs?|rent\w*|lease|set ?up",
    "station_cost": r"(build\w*|construction|capital|station|site|set ?up) costs?|^cost$|cost to build|capex",
    "clean_emission": r"clean|cng|lpg|gas|hydrogen|alternative",
    "fossil_emission": r"fossil|petrol|gasoline|diesel",
    "initial_fuel": r"(initial|start\w*) (fuel|tank)",
    "periods": r"^(number of )?(quarters|months|weeks|years)$",
    "stations": r"stations?",
    "vehicles": _FLEET_SIZE,
    "max_vehicles": _FLEET_SIZE,
    "weight": r"population|inhabitants|residents|households|people",
    "flow": r"trips|journeys|cars|vehicles|flow|traffic|daily|per day",
    "existing": r"existing|already|has (a )?station|built",
    "candidate": r"candidate|(in)?eligible|(un)?suitable|possible|allowed|(un)?available|excluded"
    r"|shortlist\w*|can (build|host)",
    "use_all_vehicles": r"use (all|every)",
    "directed": r"one ?way",
    "windows": r"windows",
    "charging": r"charging",
    "from": r"from|origin|start",
    "to": r"to|destination|end",
    "origin": r"from|origin|start|home",
    "destination": r"to|destination|end|work",
    "id": r"id|name|job|consign\w*|ref|reference|no|number|reg|registration|town|city|shop|store|client"
    r"|acc(oun)?t|model|type",
}
# A heading that has such words is never guessed to be the field.
_NOT_A_WINDOW = (
    r"closed|lunch|breaks?|except|avoid|no(?! later)|not(?! before| after)|since|dates?|years?|last"
)
_NEGATION = r"not?|never|(in|un)\w+ble|excluded"
_WORDS_AGAINST = {
    **dict.fromkeys(("window", "earliest", "latest", "start_time"), _NOT_A_WINDOW),
    **dict.fromkeys(("candidate", "existing"), _NEGATION),
    **dict.fromkeys(("speed", "period_factors"), r"max\w*|top|limit|factors?|index|reduction|loss"),
    "demand": r"each|unit|per|max\w*|limit|last|returns?",
    "service": r"per (?!stop|drop|door|site|call|visit|delivery|customer|order)\w+|level",
    "capacity": r"gvw|gross|kerb|curb|tare|unladen|empty|tank",
    "length": r"height|width|elevation",
    "charge_time": r"motor|engine",
    "distance_cost": r"loaded|laden|full|empty",
    "stations": r"new|additional|extra|more|existing|to (build|add)",
}
_WORDS_OF_ROLES = {
    "station": r"charg\w*",
    "depot": r"depot|warehouse|hub|yard|base|dc|hq|distribution cent(re|er)|انبار|دپو",
    "customer": r"customers?|deliver(y|ies)|drops?|stops?|orders?|shops?|stores?",
}
#: Words that leave a name such as "Main warehouse" the name of the user's own depot.
_OWN = r"main|central|our|the|home base"
#: Other words for the values of settings.
VALUES = {"hard": "start", "strict": "start"}
TOTALS = ("total", "totals", "grandtotal", "sum", "جمع")
_NUMBERED = re.compile(r"(.+?)(period|quarter|week|month|year|t|p|q)?(\d{1,4})")
_ARABIC_FORMS = str.maketrans("يك", "یک")


@lru_cache(maxsize=4096)
def key_of(text: str) -> str:
    """A name without letter case, spaces, punctuation, or a unit in brackets. A bracketed number stays."""
    text = unicodedata.normalize("NFKC", text[:200]).casefold().translate(_ARABIC_FORMS)
    text = BRACKETED.sub(lambda found: found[1] if re.fullmatch(r"(period|t)?\s*\d+", found[1]) else "", text)
    return "".join(str(unicodedata.decimal(c, c)) for c in text if c.isalnum())


@lru_cache(maxsize=4096)
def _words_of(text: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", BRACKETED.sub(" ", text[:200]))
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def _has_words(text: str, pattern: str) -> bool:
    return re.search(rf"\b({pattern})\b", _words_of(text)) is not None


def fields_hinted(text: str, fields: Collection[str]) -> list[str]:
    """The fields at which the words of a heading hint, the likeliest first."""
    return [name for name, words in _WORDS_OF_FIELDS.items() if name in fields and _has_words(text, words)]


def speaks_against(text: str, field: str) -> bool:
    """Whether a heading's words rule a field out, as those of "Closed from" do the start of a window."""
    return field in _WORDS_AGAINST and _has_words(text, _WORDS_AGAINST[field])


def is_for_each(heading: str) -> bool | None:
    """Whether a weight is that of one item or of all in its row; None if the heading does not say."""
    return True if is_per_piece(heading) else False if _has_words(heading, "total") else None


def speaks_of_money(text: str) -> bool:
    return _has_words(text, f"{_COST}|tolls?|fares?")


def has_length_first(heading: str) -> bool:
    """Whether a heading says that sizes are written as length x width."""
    return re.search(r"\bl(en\w*)? ?[x*\u00d7] ?w", heading[:200].casefold()) is not None


def has_destinations_down(text: str) -> bool:
    """Whether the corner or the title of a matrix says that its rows are the destinations."""
    to, origin = r"\b(to|destinations?)\b", r"\b(from|origins?)\b"
    down, across = r"[ (]*(↓|down|(in )?rows)", r"[ (]*(→|->|across|along|(in )?columns)"
    return re.search(rf"^{to} *\\ *{origin}$|{to}{down}|{origin}{across}", text[:200].casefold()) is not None


def coordinates_named(heading: str) -> tuple[str, str] | None:
    """The two fields of a column that has both coordinates, in its order."""
    if _has_words(heading, r"(lon\w*|lng) lat\w*"):
        return "lon", "lat"
    return (
        ("lat", "lon")
        if _has_words(heading, r"gps|coord\w*|lat\w* ?(lon\w*|lng)|position|location")
        else None
    )


def counted_in(heading: str) -> str:
    """What a heading such as "Pallets" or "Max parcels" counts, or ""."""
    found = re.search(rf"\b({_PIECES})s?\b", _words_of(heading))
    return "" if found is None else f"{found[1]}s"


def is_per_piece(heading: str) -> bool:
    """Whether a weight or a time is for each piece, as under "kg/pallet" and "Weight each"."""
    return (
        re.search(
            rf"(/ ?|\bper )({_PIECES}|item|piece|unit)\b|\beach\b(?! (stop|drop))|^unit w",
            heading[:200].casefold(),
        )
        is not None
    )


def counts_pieces(heading: str) -> bool:
    return _has_words(heading, rf"({_PIECES})s|qty|quantity|count|pieces|items|units") and not is_per_piece(
        heading
    )


def tables_hinted(text: str, tables: Collection[str]) -> list[str]:
    """The tables whose name is a word of this one, as in "Old distances"."""
    found = (table_called(word, tables) for word in reversed(_words_of(text).split()))
    return [own[1] for own in found if own]


@cache
def _ranks(name: str, synonyms: str) -> dict[str, int]:
    keys = [key_of(word) for word in (name, *synonyms.split())]
    return {key: keys.index(key) for key in keys}


def _called(text: str, names: Collection[str], synonyms: dict[str, str]) -> tuple[int, str] | None:
    """The text is tried as it is, and then without a unit at its end."""
    for spelling in dict.fromkeys((text, split_off(text[:200])[0])):
        ranks = ((_ranks(name, synonyms.get(name, "")).get(key_of(spelling)), name) for name in names)
        if found := [(rank, name) for rank, name in ranks if rank is not None]:
            return min(found)
    return None


def field_called(text: str, fields: Collection[str]) -> tuple[int, str] | None:
    """The field, after a rank that is 0 for its own name and higher for a less usual one."""
    return _called(text, fields, _FIELDS)


def table_called(text: str, tables: Collection[str]) -> tuple[int, str] | None:
    return _called(text, tables, _TABLES)


def role_called(text: str) -> str | None:
    return None if (found := _called(text, _ROLES, _ROLES)) is None else found[1]


def role_hinted(text: str) -> str | None:
    """The role at which the words of a name or a type hint, as "Leeds depot" and "Charge point" do."""
    return next((role for role, words in _WORDS_OF_ROLES.items() if _has_words(text, words)), None)


def names_own_depot(name: str) -> bool:
    """Whether a name says nothing but that its site is the depot, as "Yard" and "Main warehouse" do."""
    return re.fullmatch(rf"(({_OWN}) )?({_WORDS_OF_ROLES['depot']})( ?\d+)?", _words_of(name)) is not None


def speaks_of_miles(title: str) -> bool:
    return _has_words(title, r"mileages?")


def names_a_code(heading: str) -> bool:
    """Whether a column of numbers counts nothing, as "Phone" and "Zone" do not."""
    return _has_words(
        heading,
        r"\w*phone|tel|mobile|\w*code|zip|zone|id|no|number|ref|priority|floor|year|since|route|seq\w*",
    )


def names_an_order(heading: str) -> bool:
    """Whether a column tells apart the rows of one customer, as "Order no" does."""
    return _has_words(heading, r"order|job|ref|reference|consignment|delivery|drop|stop|line|invoice|ticket")


def is_a_pickup(text: str) -> bool:
    return _has_words(text, r"pick ?ups?|collect\w*|returns?|suppliers?")


def numbered(text: str, names: Collection[str], among_tables: bool = False) -> tuple[int, str, int] | None:
    """Split a heading such as `Demand 2` or `demand t2` into the rank, the name and the number."""
    if first := re.fullmatch(r"(?:[qpt]|period|quarter|week|month|year) ?(\d\d?) (.+)", _words_of(text)):
        text = f"{first[2]} {first[1]}"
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
