"""A plan's file, opened for editing as in a spreadsheet."""

import csv
import warnings

import openpyxl

import fleetmip
from fleetmip.api.result import result_for
from fleetmip.data.result import ResultRecord
from fleetmip.data.tables.names import key_of


class Edited:
    """`rows` are those of one table, each from heading to cell. `check` saves them first."""

    def __init__(self, instance, plan, path, sheet="stops"):
        verdict = fleetmip.check(instance, plan)
        self.instance, self.path, self.objective, self.delimiter = instance, path, verdict.objective, ","
        figures = {"objective": verdict.objective, "breakdown": verdict.breakdown, "plan": verdict.plan}
        fixed = {"status": "feasible", "stop_reason": "completed", "method": "check", "instance": "own"}
        result_for(instance, ResultRecord(problem=instance.problem, **fixed, **figures)).write(path)
        if path.suffix == ".csv":
            self.book, cells = None, csv.reader(path.read_text("utf-8-sig").splitlines())
        else:
            self.book = openpyxl.load_workbook(path)
            self.sheet = self.book[sheet]
            cells = self.sheet.values
        self.headings = list(next(cells))
        self.rows = [dict(zip(map(key_of, self.headings), row, strict=True)) for row in cells]

    def at(self, name):
        return next(at for at, row in enumerate(self.rows) if row["stop"] == name)

    def row(self, name):
        return self.rows[self.at(name)]

    def move(self, name, after, **cells):
        row = self.rows.pop(self.at(name))
        self.rows.insert(self.at(after) + 1, row | cells)

    def save(self):
        cells = [self.headings, *([row.get(key_of(name)) for name in self.headings] for row in self.rows)]
        if self.book is None:
            with self.path.open("w", encoding="utf-8-sig", newline="") as stream:
                csv.writer(stream, delimiter=self.delimiter).writerows(cells)
        else:
            self.sheet.delete_rows(1, self.sheet.max_row)
            for row in cells:
                self.sheet.append(row)
            self.book.save(self.path)
        return self.path

    def check(self):
        """The verdict. The warnings are kept in `said`."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", fleetmip.FleetmipWarning)
            verdict = fleetmip.check(self.instance, self.save())
        self.said = "\n".join(str(w.message) for w in caught if w.category is fleetmip.FleetmipWarning)
        return verdict

    def routes(self):
        """Each as its vehicle, if it has one, and then its stops."""
        routes = self.check().plan["routes"]
        return [" ".join([route.get("vehicle", ""), *route["stops"]]).strip() for route in routes]
