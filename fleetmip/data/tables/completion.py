"""From the values that tables and overrides gave to the fields of an instance.

Times and units are settled, settings that hold for every row are spread, and then all is checked.
"""

import math
import warnings
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

from fleetmip.data import units
from fleetmip.data.dimensions import PURE_NUMBER
from fleetmip.data.instance import Instance
from fleetmip.data.lines import Located, with_lines
from fleetmip.data.plan_tables import SECONDS
from fleetmip.data.tables import sanity
from fleetmip.data.tables.contents import FLEET, site_tables
from fleetmip.data.tables.conversion import Conversion
from fleetmip.data.tables.overrides import bare_numbers, read_overrides
from fleetmip.data.tables.reading import Reading, flag
from fleetmip.data.tables.records import Table
from fleetmip.data.tables.settings import DEPOT, SANITY_CHECKS, UNIT_SETTINGS, Settings
from fleetmip.data.tables.shapes import ENDS, TEXT, records_in, shapes_of, shared_fields, sites_in
from fleetmip.data.tables.timetable import settle_times
from fleetmip.support.errors import InputError, quote
from fleetmip.support.schema import Record, faults_in

_MOST_VETTED = 10_000  # rows that are validated one by one, and not only with the instance


class Completion:
    """`plain` are fields that need no reading. `overrides` are changed in place, for an instance to take."""

    def __init__(
        self, kind: type[Instance], plain: Mapping[str, Any], overrides: dict[str, Any], reading: Reading
    ) -> None:
        self._kind, self._plain, self._overrides, self._reading = kind, dict(plain), overrides, reading
        self._shapes = shapes_of(kind)
        self._has_mixed_fleet = self._shapes.get(FLEET, TEXT).is_record
        #: What the tables give, and apart from that the settings that the fleet and the traffic give.
        self.document, self.common = Settings(), Settings()
        self.overridden = set(overrides)
        #: The name of the site that is the depot.
        self.depot: str | None = None
        #: What must wait until the units are converted.
        self.after_conversion: list[Callable[[], object]] = []
        if site_tables(kind) and isinstance(overrides.get(DEPOT), str | int) and DEPOT not in plain:
            self.depot = str(overrides.pop(DEPOT))
        self._bare = bare_numbers(kind, overrides)
        self._written = read_overrides(kind, overrides, reading)
        self._to_vet: list[tuple[Table, Located, type[Record]]] = []

    @property
    def fields(self) -> dict[str, Any]:
        """All that is known so far. A number of vehicles changes a table, and does not replace it."""
        overrides = dict(self._overrides)
        if self._has_mixed_fleet and isinstance(overrides.get(FLEET), int):
            del overrides[FLEET]
        return {**self._plain, **self.common, **self.document, **overrides, **self._written}

    @property
    def given_tables(self) -> set[str]:
        """The tables that are given as plain data, in place of any sheet."""
        given = (self._plain | self._overrides).items()
        return {
            name
            for name, value in given
            if self._shapes.get(name, TEXT).is_table and not isinstance(value, int)
        }

    def sites(self) -> list[Mapping[str, Any]]:
        return sites_in(self._kind, self.fields)

    def vet_later(self, table: Table, record: Located, schema: type[Record]) -> None:
        if len(self._to_vet) < _MOST_VETTED:
            self._to_vet.append((table, record, schema))

    def finish(self, tried: Collection[str] = (), sheets: str | None = None) -> None:
        """Complete `document`, or raise an error that names every fault.

        The tables in `tried` may be absent only because of another fault. `sheets` lists the book, and is
        None if there are only overrides.
        """
        reading = self._reading
        is_checked = self.document.pop(SANITY_CHECKS, True) and reading.hints.sanity_checks
        conversion = self._convert()
        for step in self.after_conversion:
            step()
        self._kind._after_conversion(self.fields, conversion.factors)
        self._take_common()
        self._spread()
        self._count_periods()
        self._vet()
        if sheets is not None:
            self._require_fields(tried, sheets, conversion.held)
        self._question_spare_columns(has_load_unit="load" in conversion.held)
        if is_checked:
            self._check_sanity(conversion, has_tables=sheets is not None)
        if reading.faults and not reading.is_incomplete:
            self._validate()
        reading.raise_faults()

    def _convert(self) -> Conversion:
        """Settle the times and the units, and note in the document which clock and units those are."""
        document, reading, labels = self.document, self._reading, self._unit_labels()
        arguments = (reading, declared := self._declared(labels["units"]), self._is_geographic(declared))
        before = Conversion(*arguments)
        stated = {quantity for column in reading.columns for quantity in column.parts} | before.held.keys()
        is_real = {"distance", "time"} <= stated and not reading.is_native
        depot = [own for own in [self.fields.get(DEPOT)] if isinstance(own, Located)]
        shifts = [self._written, self.common, document, *depot]
        has_clock = settle_times(reading, shifts, before.held.get("time", "min") if is_real else None)
        conversion = Conversion(*arguments)
        conversion.convert(self._bare, is_always_said=bool(labels["shown_units"]))
        held = conversion.held
        if "clock" in self._shapes and (has_clock or ("clock" in document and "time" in held)):
            document["clock"] = held["time"] if held.get("time") in SECONDS else "min"
        # Latitudes and clock times alone imply their units, which then need no record.
        if self._kind.LABELS and (labels["units"] or any(column.stated for column in reading.columns)):
            labels["units"] = {quantity: name for quantity, name in held.items() if name != "money"}
            labels["shown_units"] = conversion.shown | labels["shown_units"]
            for name in (name for name in labels if labels[name]):
                (self._overrides if name in self._overrides else document)[name] = labels[name]
        return conversion

    def _unit_labels(self) -> dict[str, dict[str, str]]:
        """The fields `units` and `shown_units`, as far as plain data or settings give them."""
        labels: dict[str, dict[str, str]] = {"units": {}, "shown_units": {}}
        for name in (
            name for name in labels if isinstance(self.fields.get(name), Mapping) and self._kind.LABELS
        ):
            labels[name] = {quantity: str(unit) for quantity, unit in self.fields[name].items()}
        for name in [name for name in self.document if name in UNIT_SETTINGS]:
            field, quantity = UNIT_SETTINGS[name]
            try:
                labels[field][quantity] = units.named(self.document.pop(name), quantity)
            except ValueError as error:
                self._reading.refuse(f"{self.document.place(name)}: {error}")
        return labels

    def _declared(self, stated: Mapping[str, str]) -> dict[str, str]:
        """The units of the numbers that state none. In a native file, `clock` gives that of the times."""
        clock, reading = self.fields.get("clock"), self._reading
        is_native = reading.is_native or all(column.is_override for column in reading.columns)
        return {
            **({"time": clock} if is_native and isinstance(clock, str) and clock in SECONDS else {}),
            **stated,
        }

    def _is_geographic(self, declared: Collection[str]) -> bool:
        """Whether latitudes imply kilometres. They do not where other distances have a declared unit."""
        sites = self.sites()
        has_roads = not site_tables(self._kind) or "distances" in (*self.fields, *self._reading.sources)
        is_overruled = "distance" in declared and (has_roads or any("x" in site for site in sites))
        return any("lat" in site for site in sites) and not is_overruled

    def _take_common(self) -> None:
        document = self.document
        for name, value in self.common.items():
            if name in document and document[name] != value and name not in self.overridden:
                self._reading.refuse(
                    f"{self.common.place(name)}: differs from {document.place(name)}; keep one"
                )
            document[name], document.places[name] = value, self.common.place(name)
        self.common.clear()

    def _spread(self) -> None:
        """A setting fills the empty cells of its column, and an override replaces the whole column."""
        document, written, shared = self.document, self._written, shared_fields(self._kind)
        if self._has_mixed_fleet and FLEET not in self.fields and "capacity" in self.fields:
            document[FLEET] = [{"id": "vehicle"}]
            if "count" not in self.fields and FLEET not in self._overrides:
                document["count"] = max(len(self.sites()), 1)
                self._reading.note(
                    None, "there is no table of vehicles, so there are as many as the plan needs"
                )
        for name in (name for name in shared if name in document or name in written):
            records, setting = self._own_records(shared[name][0]), document.pop(name, None)
            if name in written:
                self._fill(records, name, written.pop(name), name)
            elif name in ENDS and any(name in record for record in records):
                self._narrow_hours(records[0], name, setting)
            elif blank := [record for record in records if name not in record]:
                self._fill(blank, name, setting, document.place(name))
            elif records and any(record[name] != setting for record in records):
                self._reading.leave_unused(
                    None, f"{document.place(name)} is not used, since every row has its own"
                )
        self._overrides.update(written)
        written.clear()

    def _own_records(self, table: str) -> list[dict[str, Any]]:
        """A table's records, to be changed. Those that the caller gave as plain data are copied first."""
        given = self.fields.get(table)
        if table in self.given_tables:
            copies = [dict(record) for record in records_in(given)]
            if len(copies) == (len(given) if isinstance(given, list | tuple) else 1):
                given = copies if isinstance(given, list | tuple) else copies[0]
                (self._overrides if table in self._overrides else self.document)[table] = given
        return records_in(given)

    def _fill(self, records: Sequence[dict[str, Any]], name: str, value: Any, place: str) -> None:
        for record in records:
            record[name] = value
            self._reading.filled_from[id(record), name] = place

    def _narrow_hours(self, depot: dict[str, Any], end: str, value: float) -> None:
        """A shift beside the depot's own hours: vehicles keep both."""
        if (value > depot[end]) == (end == "earliest") and value != depot[end]:
            self._reading.note(
                None, f"{self.document.place(end)} is taken in place of the depot's own, being tighter"
            )
            self._fill([depot], end, value, self.document.place(end))
        elif value != depot[end]:
            self._reading.leave_unused(
                None, f"{self.document.place(end)} is not used, since the depot's own is tighter"
            )

    def _count_periods(self) -> None:
        """Numbered columns of demand say how many periods there are."""
        counts = {len(site["demand"]) for site in self.sites() if isinstance(site.get("demand"), list)}
        if (
            "periods" in self._shapes.keys() - self.fields.keys()
            and len(counts) == 1
            and self._reading.sources
        ):
            self.document["periods"] = counts.pop()

    def _vet(self) -> None:
        """Note what is wrong with the settings, and with the rows whose cells could all be read."""
        reading, document = self._reading, self.document
        for table, record, schema in self._to_vet:
            if not record or id(record.row) in table.refused:
                continue
            owner = f" (id {quote(record['id'])})" if "id" in record else ""
            for steps, cause in faults_in(schema, record):
                place = (
                    record.place(*steps[:1], *(step for step in steps[1:2] if isinstance(step, int))) + owner
                )
                reading.refuse(f"{reading.filled_from.get((id(record), *steps[:1]), place)}: {cause}")
        own = {name for name, shape in self._shapes.items() if not shape.is_table} - {"format", "problem"}
        single = {name: value for name, value in document.items() if name in own - self.overridden}
        for steps, cause in faults_in(self._kind, single):
            if steps and steps[0] in single:
                reading.refuse(f"{document.place(steps[0])}: {cause}")

    def _require_fields(self, tried: Collection[str], sheets: str, held: Mapping[str, str]) -> None:
        known = (
            self.fields.keys()
            | self.document.faulty
            | self.overridden - ({FLEET} if self._has_mixed_fleet else set())
        )
        known |= {name for group in self._kind._ALTERNATIVES if group & known for name in group}
        roles, tried, absent = site_tables(self._kind).values(), set(tried), []
        for name, shape in self._shapes.items():
            default = getattr(self._kind.model_fields.get(name), "default", None)
            is_derived = isinstance(default, float) and math.isnan(default)  # from one of its alternatives
            if name in known or not (shape.is_required or is_derived):
                continue
            if not shape.is_table:
                absent.append(name)
            elif name not in tried:
                role = f", nor a site of the type {name.removesuffix('s')!r}" * (name in roles)
                how = f"--sheet NAME={name} names it" + ", or --set capacity=... gives like vehicles" * (
                    name == FLEET
                )
                self._reading.refuse(f"has no table named {name!r}{role}; found {sheets}; {how}")
                tried.update(roles)
        if absent:
            self._reading.refuse(self._requiring(absent, held))

    def _requiring(self, absent: Sequence[str], held: Mapping[str, str]) -> str:
        """The fault of settings that are missing, with an example of each in a fitting unit."""
        causes, examples = [], []
        for name in absent:
            others = [
                own for group in self._kind._ALTERNATIVES if name in group for own in sorted(group - {name})
            ]
            causes.append(f"{name}: is required" + "".join(f", unless {own} is given" for own in others))
            unit = units.name_of(self._shapes[name].dimension or PURE_NUMBER, {**units.STANDARD, **held})
            examples.append(f"--set {name}=...{unit}")
        return f"{'; '.join(causes)}; add a row to the settings, or give it with {' '.join(examples)}"

    def _question_spare_columns(self, has_load_unit: bool) -> None:
        """Refuse a column that may be a rate which is left at its default, or the only load of the sites."""
        lacks_loads = has_load_unit and not any("demand" in site for site in self.sites())
        absent = self._shapes.keys() - self.fields.keys() - self.document.faulty
        rates = {
            name: s.dimension
            for name, s in self._shapes.items()
            if name in absent and s.if_absent and len(s.powers) > 1
        }
        for place, heading, unit, example in self._reading.spare_columns:
            field, how = "demand", flag("column", heading, "demand") if lacks_loads and not unit else ""
            for name in (name for name, own in rates.items() if own and units.is_unit_of(unit, own)):
                field, how = f"{name}, which is one value for all", flag("set", name, f"{example} {unit}")
            if how:
                cause = f"is not used, but may be the {field}; if so, give {how}"
                self._reading.refuse(
                    f"{place}: {cause}; if not, {flag('column', heading)} leaves it out", is_a_question=True
                )

    def _check_sanity(self, conversion: Conversion, has_tables: bool) -> None:
        """Without tables, only a speed that is set beside stated units is checked."""
        fields, sites, reading, held = Settings(), self.sites(), self._reading, conversion.held
        fields.update(self.fields)
        fields.places = {
            name: own for name, own in self.document.places.items() if name not in self.overridden
        }
        odd: list[str] = []
        if has_tables or ("units" in self._plain and self.overridden & {"speed", "period_factors"}):
            odd += sanity.odd_speeds(self._kind, fields, sites, held, reading.filled_from)
        if has_tables:
            odd += sanity.odd_geography(self._kind, fields, sites)
        if has_tables and fields.get("distances") is not None:  # the coordinates then serve only the map
            reading.note(None, *sanity.misplaced_sites(sites))
        if has_tables and not reading.is_native:
            ratio = sanity.detour(fields, sites) if "time" in held or "units" in fields else None
            odd += sanity.odd_columns(reading.columns, conversion.assumed, held, ratio)
        for message in odd:
            if reading.is_verbatim:  # a workbook from a release that had no such checks must still open
                reading.note(None, message)
            else:
                reading.refuse(f"{message}; if it is right, give --no-sanity-checks", is_a_question=True)

    def _validate(self) -> None:
        """Add the faults that only the whole instance shows, which would else come up in the next run."""
        document = Settings()
        document.update(self._plain | self.document)
        document.places = self.document.places
        try:
            with warnings.catch_warnings(action="ignore"):
                self._kind.from_dict(document, self._overrides, "")
        except InputError as error:
            self._reading.refuse(with_lines(str(error), document, self._overrides).partition(": ")[2])
