"""From the values that tables and overrides gave to the fields of an instance.

Times and units are settled, settings that hold for every row are spread, and then all is checked.
"""

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from fleetmip.data import units
from fleetmip.data.dimensions import PURE_NUMBER
from fleetmip.data.instance import Instance
from fleetmip.data.lines import Located
from fleetmip.data.plan_tables import SECONDS
from fleetmip.data.tables import sanity
from fleetmip.data.tables.contents import FLEET, site_tables
from fleetmip.data.tables.conversion import Conversion
from fleetmip.data.tables.overrides import read_overrides
from fleetmip.data.tables.reading import Reading
from fleetmip.data.tables.records import Table
from fleetmip.data.tables.settings import DEPOT, SANITY_CHECKS, UNIT_SETTINGS, Settings
from fleetmip.data.tables.shapes import shapes_of, shared_fields
from fleetmip.support.errors import quote
from fleetmip.support.schema import Record, faults_in

_MOST_VETTED = 10_000  # rows that are validated one by one, and not only with the instance


class Completion:
    """`plain` are fields that need no reading. `overrides` are changed in place into what an instance takes."""

    def __init__(
        self, kind: type[Instance], plain: Mapping[str, Any], overrides: dict[str, Any], reading: Reading
    ) -> None:
        self._kind, self._plain, self._overrides, self._reading = kind, plain, overrides, reading
        self._shapes = shapes_of(kind)
        #: What the tables give, and the settings that the table of the fleet gives.
        self.document, self.common = Settings(), Settings()
        self.overridden = set(overrides)
        #: The name of the site that is the depot.
        self.depot: str | None = None
        if site_tables(kind) and isinstance(overrides.get(DEPOT), str | int) and DEPOT not in plain:
            self.depot = str(overrides.pop(DEPOT))
        self._written = read_overrides(kind, overrides, reading)
        self._to_vet: list[tuple[Table, Located, type[Record]]] = []
        #: By the `id` of a record and a field, the place of the setting that filled it.
        self._spread_from: dict[tuple[int, str], str] = {}

    @property
    def fields(self) -> dict[str, Any]:
        """All that is known so far."""
        counts = {FLEET} if isinstance(self._overrides.get(FLEET), int) and self._has_mixed_fleet else set()
        overrides = {name: value for name, value in self._overrides.items() if name not in counts}
        return {**self._plain, **self.common, **self.document, **overrides, **self._written}

    @property
    def given_tables(self) -> set[str]:
        """The tables that are given as plain data, in place of any sheet."""
        given = (self._plain.keys() | self._overrides.keys()) & self.fields.keys()
        return {
            name
            for name in given
            if name in self._shapes
            and self._shapes[name].is_table
            and not isinstance((self._plain | self._overrides)[name], int)
        }

    def sites(self) -> list[Mapping[str, Any]]:
        """The sites in the order of the instance: depots, customers, stations."""
        fields, sites = self.fields, []
        for name in (name for name, shape in self._shapes.items() if shape.is_site):
            own = fields.get(name) or []
            sites += [
                site for site in (own if isinstance(own, list | tuple) else [own]) if isinstance(site, dict)
            ]
        return sites

    def vet_later(self, table: Table, record: Located, schema: type[Record]) -> None:
        if len(self._to_vet) < _MOST_VETTED:
            self._to_vet.append((table, record, schema))

    def finish(
        self,
        afterwards: Iterable[Callable[[], None]] = (),
        tried: Collection[str] = (),
        sheets: str | None = None,
    ) -> None:
        """Complete `document`, or raise an error that names every fault.

        `afterwards` runs once the units are converted. The tables in `tried` may be absent only because of
        another fault. `sheets` lists the book, and is None if there are only overrides.
        """
        reading = self._reading
        is_checked = (
            self.document.pop(SANITY_CHECKS, True) and reading.hints.sanity_checks and sheets is not None
        )
        conversion = self._converted()
        for step in afterwards:
            step()
        self._kind._after_conversion(self.fields, conversion.factors)
        self._take_common()
        self._spread()
        self._vet()
        if sheets is not None:
            self._require_fields(tried, sheets)
        if "load" in conversion.held and not any("demand" in site for site in self.sites()):
            for doubt in reading.doubts_of_load:
                reading.refuse(doubt)
        if is_checked:
            self._check_sanity(conversion)
        reading.raise_faults()

    @property
    def _has_mixed_fleet(self) -> bool:
        return FLEET in self._shapes and self._shapes[FLEET].is_record

    def _converted(self) -> Conversion:
        document, fields, sites = self.document, self.fields, self.sites()
        labels = {
            name: dict(own) if isinstance(own := fields.get(name), Mapping) else {}
            for name in ("units", "shown_units")
        }
        for name in [name for name in document if name in UNIT_SETTINGS]:
            field, quantity = UNIT_SETTINGS[name]
            try:
                labels[field][quantity] = units.named(document.pop(name), quantity)
            except ValueError as error:
                self._reading.refuse(f"{document.place(name)}: {error}")
        declared = {quantity: name for quantity, name in labels["units"].items() if isinstance(name, str)}
        clock = fields.get("clock")
        is_fixed = self._reading.is_native or not any(
            not column.is_override for column in self._reading.columns
        )
        if isinstance(clock, str) and clock in SECONDS and is_fixed:
            declared.setdefault("time", clock)
        has_roads = not site_tables(self._kind) or "distances" in fields.keys() | self._reading.sources.keys()
        is_geographic = any("lat" in site for site in sites)
        is_geographic &= not ("distance" in declared and (has_roads or any("x" in site for site in sites)))
        conversion = Conversion(self._reading, declared, is_geographic)
        depot = fields.get(DEPOT)
        has_clock = conversion.settle_times(
            [self._written, document, self.common, *([depot] if isinstance(depot, Located) else [])]
        )
        bare = [
            name
            for name in self._overrides
            if name in self._shapes
            and not isinstance(self._overrides[name], np.ndarray)
            and self._overrides[name]
            and (own := self._shapes[name].dimension)
            and own.powers.keys() & units.SIZES.keys()
        ]
        conversion.convert(bare)
        held = conversion.held
        if "clock" in self._shapes and (has_clock or "clock" in document) and "clock" not in self._overrides:
            if held.get("time") in SECONDS or has_clock:
                document["clock"] = held["time"] if held.get("time") in SECONDS else "min"
        if self._kind.LABELS:
            implied = (
                {} if labels["units"] or any(column.stated for column in self._reading.columns) else held
            )
            stated = {
                quantity: name
                for quantity, name in held.items()
                if quantity not in implied and name != "money"
            }
            for name, own in (("units", stated), ("shown_units", conversion.shown | labels["shown_units"])):
                if own and isinstance(self._overrides.get(name, {}), Mapping):
                    (self._overrides if name in self._overrides else document)[name] = own
        return conversion

    def _take_common(self) -> None:
        for name, value in self.common.items():
            if name in self.document and self.document[name] != value and name not in self.overridden:
                self._reading.refuse(
                    f"{self.common.place(name)}: differs from {self.document.place(name)}; keep one"
                )
            self.document[name], self.document.places[name] = value, self.common.place(name)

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
            table, source = shared[name][0], written if name in written else document
            place, value = source.place(name), source[name]
            document.pop(name, None)
            own = self.fields.get(table)
            is_list = isinstance(own, list | tuple)
            records = [
                record if isinstance(record, Located) or not isinstance(record, Mapping) else dict(record)
                for record in (own if is_list else [own])
            ]
            for record in (record for record in records if isinstance(record, dict)):
                if source is written or name not in record:
                    record[name] = value
                    self._spread_from[id(record), name] = place
            if own is not None:
                (self._overrides if table in self.given_tables & self._overrides.keys() else document)[
                    table
                ] = records if is_list else records[0]
        self._overrides.update({name: value for name, value in written.items() if name not in shared})
        written.clear()

    def _vet(self) -> None:
        """Note what is wrong with the values of the settings, and of the rows whose cells could all be read."""
        reading, document = self._reading, self.document
        for table, record, schema in self._to_vet:
            owner = f" (id {quote(record['id'])})" if "id" in record else ""
            for steps, cause in (
                faults_in(schema, record) if record and id(record.row) not in table.refused else ()
            ):
                place = record.place(
                    *(step for step in steps[:2] if isinstance(step, int) or step == steps[0])
                )
                spread_from = self._spread_from.get((id(record), steps[0])) if steps else None
                reading.refuse(f"{spread_from or place + owner}: {cause}")
        single = {
            name: value
            for name, value in document.items()
            if name in self._shapes and not self._shapes[name].is_table
        }
        single = {
            name: value
            for name, value in single.items()
            if name not in (*self.overridden, "format", "problem")
        }
        for steps, cause in faults_in(self._kind, single):
            if steps and steps[0] in single:
                reading.refuse(f"{document.place(steps[0])}: {cause}")

    def _require_fields(self, tried: Collection[str], sheets: str) -> None:
        reading, known = self._reading, self.fields.keys() | self.document.faulty | self.overridden - {FLEET}
        known |= {name for group in self._kind._ALTERNATIVES if group & known for name in group}
        known |= {FLEET} if FLEET in self.overridden and not self._has_mixed_fleet else set()
        roles, tried, absent = site_tables(self._kind).values(), set(tried), []
        for name, shape in self._shapes.items():
            default = getattr(self._kind.model_fields.get(name), "default", None)
            if name in known or not (
                shape.is_required or (isinstance(default, float) and math.isnan(default))
            ):
                continue
            if not shape.is_table:
                absent.append(name)
            elif name not in tried:
                role = f", nor a site of the type {name.removesuffix('s')!r}" * (name in roles)
                reading.refuse(
                    f"has no table named {name!r}{role}; found {sheets}; --sheet NAME={name} names it"
                )
                tried.update(roles)
        if absent:
            reading.refuse(self._requiring(absent))

    def _requiring(self, absent: Sequence[str]) -> str:
        """The fault of settings that are missing, with an example of each in a fitting unit."""
        causes, examples = [], []
        for name in absent:
            others = [
                own for group in self._kind._ALTERNATIVES if name in group for own in sorted(group - {name})
            ]
            causes.append(f"{name}: is required" + "".join(f", unless {own} is given" for own in others))
            dimension = self._shapes[name].dimension or PURE_NUMBER
            examples.append(f"--set {name}=...{units.name_of(dimension, units.STANDARD)}")
        return f"{'; '.join(causes)}; add a row to the table named settings, or give it with {' '.join(examples)}"

    def _check_sanity(self, conversion: Conversion) -> None:
        """A workbook from a release that had no such checks still opens, with a warning."""
        fields, sites, reading = Settings(), self.sites(), self._reading
        fields.update(self.fields)
        fields.places = {
            name: place for name, place in self.document.places.items() if name not in self.overridden
        }
        odd = list(sanity.oddities(self._kind, fields, sites, conversion.held))
        if not reading.is_native:
            ratio = sanity.detour(fields, sites) if "time" in conversion.held or "units" in fields else None
            odd += sanity.odd_assumptions(conversion.assumed, conversion.held, ratio)
        if fields.get("distances") is not None:  # the coordinates then serve only the map
            reading.note(None, *sanity.misplaced_sites(sites))
        for message in odd:
            if reading.is_verbatim:
                reading.note(None, message)
            else:
                reading.refuse(f"{message}; if it is right, give --no-sanity-checks")
