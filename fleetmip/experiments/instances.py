"""The instances that an experiment's sources name, and the same with fields set or scaled."""

import glob
import math
import os
import re
from collections.abc import Iterator, Mapping
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from fleetmip.api.generate import generate
from fleetmip.api.read import read
from fleetmip.data.documents import value_from
from fleetmip.data.instance import Instance
from fleetmip.data.tables.files import first_sheet
from fleetmip.data.tables.sheet import text_of
from fleetmip.experiments.spec import Source
from fleetmip.problems.registry import problem_of
from fleetmip.support.errors import InputError, quote, suggest
from fleetmip.support.files import read_text

MAX_RUNS = 100_000

_BRACES = re.compile(r"\{([^{}]*)\}")


class ListedInstance(NamedTuple):
    instance: Instance
    best_known: float | None


def combinations(axes: Mapping[str, list[Any]]) -> Iterator[dict[str, Any]]:
    count = 1
    for values in axes.values():
        if (count := count * len(values)) > MAX_RUNS:
            raise InputError(f"the grid has more than the limit of {MAX_RUNS:,} runs")
    return (dict(zip(axes, values, strict=True)) for values in product(*axes.values()))


class InstanceFinder:
    """Finds files from the plan's folder, with `{data}` for the folder of public files."""

    def __init__(self, folder: str, data: str | None) -> None:
        data = data or os.environ.get("FLEETMIP_DATA")
        self._folder, self._data = Path(folder), data and str(Path(data).resolve())

    def subjects(self, source: Source) -> Iterator[ListedInstance]:
        if (source.file is None) == (source.generate is None):
            raise InputError("instances: give each entry either a 'file' or a problem to 'generate'")
        for row in self._rows(source):
            fields = {name: self._value(value, row) for name, value in source.set.items()}
            for instance, path in self._instances(source, row, fields):
                yield ListedInstance(instance, self._best_known(source, row, instance, path))

    def _instances(
        self, source: Source, row: Mapping[str, str], fields: dict[str, Any]
    ) -> Iterator[tuple[Instance, str]]:
        if source.generate is not None:
            for sizes in combinations(source.sizes):
                if "base" in sizes:
                    sizes["base"] = self._path(str(sizes["base"]), row)
                made = generate(source.generate, **sizes)
                yield made.replace(**fields) if fields else made, ""
            return
        for path in self._matches(source.file or "", row):
            yield (
                read(path, source.problem, **source.table_keywords(), **fields),
                path,
            )

    def _rows(self, source: Source) -> list[dict[str, str]]:
        if source.table is None:
            if source.where:
                raise InputError("where: needs a 'table'")
            return [{}]
        lines = first_sheet(self._path(source.table, {})).rows
        names = [text_of(cell) for heading in lines[:1] for cell in heading.cells]
        rows = [{name: text_of(row.at(at)) for at, name in enumerate(names)} for row in lines[1:]]
        for name, pattern in source.where.items():
            if name not in names:
                raise InputError(f"{source.table}: has no column {quote(name)}; {suggest(name, names)}")
            try:
                rows = [row for row in rows if re.search(pattern, row[name])]
            except re.error as error:
                raise InputError(f"where: {quote(pattern)} is no regular expression: {error}") from None
        if not rows:
            raise InputError(f"{source.table}: has no row" + " that 'where' allows" * bool(source.where))
        return rows

    def _filled(self, text: str, row: Mapping[str, str], is_pattern: bool = False) -> str:
        def value(found: re.Match[str]) -> str:
            if found[1] in row:
                return row[found[1]]
            if found[1] != "data":
                raise InputError(f"{text}: there is no column {quote(found[1])}; {suggest(found[1], row)}")
            if not self._data:
                raise InputError(f"{text}: give the folder of public files with --data")
            return glob.escape(self._data) if is_pattern else self._data

        return _BRACES.sub(value, text)

    def _value(self, value: Any, row: Mapping[str, str]) -> Any:
        if not isinstance(value, str):
            return value
        if value.lower().endswith((".csv", ".tsv", ".xlsx")):
            return self._path(value, row)
        return value_from(self._filled(value, row)) if _BRACES.search(value) else value

    def _path(self, text: str, row: Mapping[str, str]) -> str:
        return str(self._folder / self._filled(text, row))

    def _matches(self, text: str, row: Mapping[str, str]) -> list[str]:
        if text.startswith("example:"):
            return [text]
        if not re.search(r"[*?[]", text) or Path(self._path(text, row)).exists():
            return [self._path(text, row)]
        pattern = self._filled(text, row, is_pattern=True)
        if not (found := sorted(glob.glob(pattern, root_dir=self._folder))):  # noqa: PTH207, as it may be absolute
            raise InputError(f"{self._path(text, row)}: no file matches")
        return [str(self._folder / path) for path in found]

    def _best_known(
        self, source: Source, row: Mapping[str, str], instance: Instance, path: str
    ) -> float | None:
        """A number, or the suffix of a solution file beside the instance that states it."""
        known, form = source.best_known, problem_of(instance).plan_format()
        if isinstance(known, str) and form is not None and path and known == form.suffix:
            solution = Path(path).with_suffix(known)
            stated = form.parse(instance, read_text(solution), solution)
            priced = problem_of(instance).check(instance, stated.plan).objective
            # The mixed-fleet files state their costs in another power of ten than their instances have.
            ratio = math.log10(priced / stated.objective) if priced and stated.objective else 0.0
            return priced if round(ratio) and abs(ratio - round(ratio)) < 1e-4 else stated.objective
        if isinstance(value := self._value(known, row), int | float | None):
            return value
        raise InputError(f"best_known: should be a number, a column in braces or '.sol', got {quote(value)}")


def changed(instance: Instance, fields: Mapping[str, Any], factors: Mapping[str, float]) -> Instance:
    """A factor's name is a field, or a list and the field of its records, as `customers.demand`."""
    instance = instance.replace(**fields) if fields else instance
    for name, factor in factors.items():
        document, (field, _, inner) = instance.to_dict(), name.partition(".")
        if field not in document:
            raise InputError(f"scale: {instance.name} has no {quote(field)}; {suggest(field, document)}")
        if factor != 1:
            instance = instance.replace(**{field: _scaled(document[field], inner, factor, name)})
    return instance


def _scaled(value: Any, inner: str, factor: float, name: str) -> Any:
    if isinstance(value, list):
        return [_scaled(entry, inner, factor, name) for entry in value]
    if isinstance(value, dict) and inner in value:
        return value | {inner: _scaled(value[inner], "", factor, name)}
    if inner or isinstance(value, bool) or not isinstance(value, int | float):
        raise InputError(f"scale: {quote(name)} is not a number everywhere")
    return value * factor
