"""Sheets from CSV files, workbooks and folders of them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path

from fleetmip.data.tables.sheet import Book, Sheet, SheetSource
from fleetmip.data.tables.xlsx import book_of_workbook
from fleetmip.support.errors import InputError, quote
from fleetmip.support.files import PathLike, files_in, read_text

TABLE_FILES = (".csv", ".tsv", ".xlsx")
NOT_A_TABLE = "not a .csv, .tsv or .xlsx file"

_DELIMITERS = "\t;,|"
_SAMPLE_LINES = 200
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
    if is_workbook(path):
        return book_of_workbook(path, prefix + ": " * bool(prefix))
    return {Path(path).stem: SheetSource(prefix, lambda: sheet_of_text(read_text(path), prefix))}


def book_of_table(path: PathLike, name: str) -> Book:
    """Open a file that holds one table. Of a workbook, all sheets but the first are set aside."""
    book = {name: SheetSource(Path(path).name, partial(first_sheet, path))}
    with suppress(InputError):  # loading the first sheet will name the cause
        sheets = book_of_file(path, Path(path).name)
        first = next((title for title, source in sheets.items() if not source.set_aside), None)
        for title, source in sheets.items():
            if title != first:
                source.set_aside = source.set_aside or "not the first sheet of its file"
                book[f"{name}/{title}"] = source
    return book


def book_of_folder(folder: PathLike) -> Book:
    book: Book = {}
    for path in files_in(folder, *TABLE_FILES).values():
        book |= {} if path.name.startswith((".", "~$")) else book_of_table(path, path.stem)
    for path in sorted(Path(folder).iterdir()):
        if path.suffix.lower() not in TABLE_FILES and not path.name.startswith((".", "~$")):
            book.setdefault(path.name, SheetSource(path.name, partial(first_sheet, path), NOT_A_TABLE))
    return book


def first_sheet(path: PathLike) -> Sheet:
    for source in book_of_file(path, Path(path).name).values():
        if not source.set_aside:
            return source()
    raise InputError(f"{Path(path).name}: has no sheet")
