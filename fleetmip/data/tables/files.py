"""Sheets from CSV files, workbooks and folders of them."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from functools import cache, partial
from itertools import islice
from pathlib import Path
from typing import Any

from fleetmip.data.tables.sheet import Cell, Sheet
from fleetmip.support.errors import InputError, quote
from fleetmip.support.files import MAX_FILE_BYTES, PathLike, files_in, read_text

#: By name; each is read only when it is asked for.
Book = dict[str, Callable[[], Sheet]]

_DELIMITERS = "\t;,|"
_SAMPLE_LINES = 200
_MAX_UNPACKED = 2 * MAX_FILE_BYTES
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def is_workbook(path: PathLike) -> bool:
    with suppress(OSError):  # reading it as text will name the cause
        if Path(path).is_file():
            with Path(path).open("rb") as stream:
                return stream.read(4) in (b"PK\x03\x04", _OLD_EXCEL)
    return False


def sheet_of_text(text: str, label: str = "") -> Sheet:
    if stated := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        delimiter, text = stated[1], text[stated.end() - 1 :]
    else:
        sample = "\n".join(islice(filter(str.strip, text[:1_000_000].split("\n")), _SAMPLE_LINES))
        delimiter = max(_DELIMITERS, key=partial(_regularity, sample))
    sheet = Sheet(label, "line", leans_to_commas=delimiter == ";")
    try:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    except (TypeError, ValueError):
        raise sheet.error(f"line 1: {quote(delimiter)} cannot separate values") from None

    def rows() -> Iterator[tuple[int, list[str]]]:
        line = 1
        try:
            for cells in reader:
                # A quote that is never closed takes in the rest of the file.
                if (
                    cells
                    and cells[-1].count("\n") > 1
                    and delimiter in cells[-1]
                    and cells[-1].endswith("\n")
                ):
                    raise csv.Error("a quotation mark is not closed")
                yield line, cells
                line = reader.line_num + 1
        except csv.Error as error:
            raise sheet.error(f"line {line}: not valid CSV: {error}") from None

    return sheet.filled(rows())


def _regularity(sample: str, delimiter: str) -> tuple[int, int]:
    """The lines that it cuts at all, and those that it cuts into the commonest number of values."""
    with suppress(csv.Error):
        widths = Counter(
            map(len, csv.reader(io.StringIO(sample), delimiter=delimiter, skipinitialspace=True))
        )
        counts = [count for width, count in widths.items() if width > 1]
        return sum(counts), max(counts, default=0)
    return 0, 0


def book_of_file(path: PathLike, prefix: str = "") -> Book:
    """Open a workbook or a CSV file as a book of sheets. `prefix` goes before the label of each sheet."""
    if not is_workbook(path):
        return {Path(path).stem: cache(lambda: sheet_of_text(read_text(path), prefix))}
    prefix += ": " * bool(prefix)
    with closing(_opened(path, prefix, values=True)) as book:
        names = [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"]
    return {name: cache(partial(_worksheet, path, name, prefix)) for name in names}


def book_of_folder(folder: PathLike) -> Book:
    """A workbook in it counts as its first sheet."""
    paths = files_in(folder, ".csv", ".tsv", ".xlsx").values()
    return {
        path.stem: cache(partial(first_sheet, path))
        for path in paths
        if not path.name.startswith((".", "~$"))
    }


def first_sheet(path: PathLike) -> Sheet:
    for load in book_of_file(path, Path(path).name).values():
        return load()
    raise InputError(f"{Path(path).name}: has no sheet")


def _opened(path: PathLike, prefix: str, values: bool) -> Any:
    import openpyxl

    try:
        with zipfile.ZipFile(path) as archive:
            unpacked = sum(entry.file_size for entry in archive.infolist())
        if unpacked <= _MAX_UNPACKED:
            with warnings.catch_warnings(action="ignore"):  # of styles and extensions, which do not matter
                content = io.BytesIO(Path(path).read_bytes())
                return openpyxl.load_workbook(content, read_only=True, data_only=values, keep_links=False)
    except Exception:  # a damaged archive or XML raises all kinds
        raise InputError(f"{prefix}not a readable workbook; save it as .xlsx, without a password") from None
    raise InputError(f"{prefix}unpacked, the workbook is larger than the limit of {_MAX_UNPACKED >> 20} MB")


def _worksheet(path: PathLike, name: str, prefix: str) -> Sheet:
    sheet = Sheet(f"{prefix}sheet {quote(name)}")
    values, formulas = (_opened(path, prefix, values)[name] for values in (True, False))

    def rows() -> Iterator[tuple[int, list[Cell]]]:
        for own in (values, formulas):
            own.reset_dimensions()  # some programs state them wrongly
        for position, (cells, sources) in enumerate(zip(values.rows, formulas.rows, strict=True), 1):
            for cell, source in zip(cells, sources, strict=True):
                if source.data_type == "f" and cell.value is None and cell.data_type != "str":
                    cause = "its formula was never worked out; open the workbook in a spreadsheet and save it"
                    raise sheet.error(f"cell {source.coordinate}: {cause}")
            yield position, [_value(cell) for cell in cells]

    try:
        with warnings.catch_warnings(action="ignore"):
            return sheet.filled(rows())
    except InputError:
        raise
    except Exception:
        raise sheet.error("is damaged") from None


def _value(cell: Any) -> Cell:
    """A cell's value as it is shown, where a format pads a whole number with zeros: the id 007."""
    if type(cell.value) is int and re.fullmatch("00+", cell.number_format or ""):
        return f"{cell.value:0{len(cell.number_format)}}"
    return cell.value
