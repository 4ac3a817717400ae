"""The sheets of an xlsx workbook, with what their layout says: merged cells, hidden rows and units."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any

from fleetmip.data import units
from fleetmip.data.tables.sheet import MAX_CELLS, MAX_COLUMNS, Book, Cell, Formatted, Sheet, SheetSource
from fleetmip.support.errors import InputError, quote
from fleetmip.support.files import MAX_FILE_BYTES, PathLike

_MAX_UNPACKED = 2 * MAX_FILE_BYTES
_MERGED = re.compile(rb"<(?:\w+:)?mergeCell [^<>]*?ref=[\"']([A-Z]+\d+:[A-Z]+\d+)")
_HIDDEN = re.compile(rb"<(?:\w+:)?(row|col)( [^<>]*?\bhidden=[\"'](?:1|true)[^<>]*)>")
_ATTRIBUTE = re.compile(rb"(\w+)=[\"'](\d+)")
_LITERAL = re.compile(r'"([^"]+)"|\[\$([^]-]+)|([$£€¥%])(?!-)')


def book_of_workbook(path: PathLike, prefix: str) -> Book:
    opened = cache(partial(_opened, path, prefix))
    return {
        own.title: SheetSource(
            label := f"{prefix}sheet {quote(own.title)}",
            partial(_worksheet, opened, own.title, label),
            "" if own.sheet_state == "visible" else "hidden",
        )
        for own in opened(True).worksheets
    }


def _opened(path: PathLike, prefix: str, with_values: bool) -> Any:
    import openpyxl

    try:
        with zipfile.ZipFile(path) as archive:
            unpacked = sum(entry.file_size for entry in archive.infolist())
        if unpacked <= _MAX_UNPACKED:
            with warnings.catch_warnings(action="ignore"):  # of styles and extensions, which do not matter
                content = io.BytesIO(Path(path).read_bytes())
                return openpyxl.load_workbook(
                    content, read_only=True, data_only=with_values, keep_links=False
                )
    except Exception:  # a damaged archive or XML raises all kinds
        raise InputError(f"{prefix}not a readable workbook; save it as .xlsx, without a password") from None
    raise InputError(f"{prefix}unpacked, the workbook is larger than the limit of {_MAX_UNPACKED >> 20} MB")


def _worksheet(opened: Callable[[bool], Any], name: str, label: str) -> Sheet:
    sheet = Sheet(label, leans_to_commas=True)  # a number stays text if its marks are foreign to the program
    values, formulas = opened(True)[name], opened(False)[name]

    def rows() -> Iterator[tuple[int, list[Cell]]]:
        for own in (values, formulas):
            own.reset_dimensions()  # some programs state them wrongly
        for position, (cells, sources) in enumerate(zip(values.rows, formulas.rows, strict=True), 1):
            for cell, source in zip(cells, sources, strict=True):
                if source.data_type == "f" and cell.value is None and cell.data_type != "str":
                    cause = "its formula was never worked out; open the workbook in a spreadsheet and save it"
                    raise sheet.error(f"cell {source.coordinate}: {cause}")
            if any(cell.font.strike for cell in cells[:3] if cell.value is not None):
                sheet.marked_rows.setdefault("struck through", set()).add(position)
            yield position, [_value(cell) for cell in cells]

    try:
        with warnings.catch_warnings(action="ignore"):
            sheet.filled(rows())
        # openpyxl tells of merged and hidden cells only if it loads a whole workbook, which takes far longer.
        with values._get_source() as stream:
            _add_layout(sheet, stream.read())
    except InputError:
        raise
    except Exception:
        raise sheet.error("is damaged") from None
    return sheet


def _add_layout(sheet: Sheet, xml: bytes) -> None:
    """Note what is hidden, and copy each merged cell into the rows that it reaches."""
    from openpyxl.utils import range_boundaries

    for kind, text in _HIDDEN.findall(xml) if b"hidden=" in xml else ():
        own = {name: int(value) for name, value in _ATTRIBUTE.findall(text)}
        if kind == b"row":
            sheet.marked_rows.setdefault("hidden", set()).add(own.get(b"r"))
        else:
            sheet.hidden_columns.update(range(own[b"min"] - 1, min(own[b"max"], MAX_COLUMNS)))
    rows, filled = {row.position: row for row in sheet.rows}, 0
    for reference in _MERGED.findall(xml):
        left, top, right, bottom = range_boundaries(reference.decode())
        if (filled := filled + (bottom - top + 1) * left) > MAX_CELLS:
            raise sheet.error(f"its merged cells reach over more than the limit of {MAX_CELLS:,} cells")
        if top in rows and (value := rows[top].at(left - 1)) != "":
            for row in (rows[position] for position in range(top, bottom + 1) if position in rows):
                row.cells.extend([""] * (left - len(row.cells)))
                row.cells[left - 1] = value
                sheet.merged.setdefault(row.position, []).append((left - 1, right - 1))


def _value(cell: Any) -> Cell:
    """A cell's value as it is shown, where its format pads it with zeros, as the id 007, or adds a unit."""
    value = cell.value
    if type(value) not in (int, float) or (form := cell.number_format) in (None, "General"):
        return value
    if type(value) is int and re.fullmatch("00+", form):
        return f"{value:0{len(form)}}"
    if unit := _unit_in_format(form):
        value = Formatted(value)
        value.unit = unit
    return value


@lru_cache(maxsize=256)
def _unit_in_format(form: str) -> str:
    shown = re.sub(r"(?:\\.)+", lambda found: f'"{found[0][1::2]}"', form.partition(";")[0])
    text = " ".join("".join(groups).strip() for groups in _LITERAL.findall(shown)).strip()
    return text if text == "%" or units.is_known(text) else ""
