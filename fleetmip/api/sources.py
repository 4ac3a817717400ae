"""From whatever `read` is given to the document of an instance."""

import os
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from fleetmip.data import documents, examples
from fleetmip.data.dimensions import DISTANCE
from fleetmip.data.documents import Document
from fleetmip.data.tables import contents, files, frames, names
from fleetmip.data.tables.assembly import Assembly
from fleetmip.data.tables.completion import Completion
from fleetmip.data.tables.files import TABLE_FILES
from fleetmip.data.tables.overrides import bare_numbers, need_reading
from fleetmip.data.tables.reading import Reading, TableHints
from fleetmip.data.tables.records import Table
from fleetmip.data.tables.shapes import NUMBER, TEXT
from fleetmip.data.tables.sheet import Book, SheetSource, text_of
from fleetmip.problems.registry import all_problems, problem_named
from fleetmip.support.errors import InputError, quote
from fleetmip.support.files import PathLike, read_text


def label_of(source: object) -> str:
    return os.fspath(source) if isinstance(source, str | os.PathLike) else "instance"


def document_of(source: Any, problem: str | None, overrides: dict[str, Any], reading: Reading) -> Document:
    """Turn any source into the fields of an instance.

    Overrides that are tables, as data frames or as the names of files, move into the document.
    """
    label = label_of(source)
    document, book = _opened(source, label)
    if frames.is_graph(source):
        problem = problem or next(
            key for key, own in all_problems().items() if not contents.site_tables(own.instance_type())
        )
        book = _book_of_graph(source, problem_named(problem).instance_type(), document)
    extra = _frames_among(document) | _frames_among(overrides) | _files_among(overrides)
    problem = document.get("problem", problem)
    try:
        if book is not None or extra:
            return _with_tables(document, book or {}, extra, problem, overrides, reading, source)
        if reading.hints.model_copy(update={"sanity_checks": True}) != TableHints():
            raise InputError("is not a table, so columns, sheets and decimal do not apply")
        known = all_problems().get(problem) if isinstance(problem, str) else None
        if known is None or not overrides:
            return document
        kind = known.instance_type()
        if not need_reading(kind, overrides) and not ("units" in document and bare_numbers(kind, overrides)):
            return document
        (completion := Completion(kind, document, overrides, reading)).finish()
        return document | completion.document
    except InputError as error:
        raise InputError(str(error) if str(error).startswith(label) else f"{label}: {error}") from None


def _with_tables(
    plain: Document,
    book: Book,
    extra: Book,
    problem: str | None,
    overrides: dict[str, Any],
    reading: Reading,
    source: Any,
) -> Document:
    if problem is None:
        kinds = {key: own.instance_type() for key, own in all_problems().items()}
        if (problem := contents.problem_in(book | extra, kinds, plain | overrides, reading)) is None:
            raise InputError(contents.what_is_expected(book | extra, kinds))
    kind = problem_named(problem).instance_type()
    for name in (name for name in extra if not extra[name].set_aside):
        if (table := contents.table_in(name, kind)) is None:
            raise InputError(
                f"{name}: is not a table of {problem}; those are {', '.join(contents.tables_of(kind))}"
            )
        plain.pop(table[1], None)
        for title in contents.sort_out(book, kind, reading.hints.sheets).get(table[1], ()):
            reading.leave_unused(
                None, f"{book.pop(title).label} is not used, since {name} is set", warns=False
            )
    edges = None
    has_distances = "distances" in (*plain, *overrides, *contents.sort_out(extra, kind, {}))
    if frames.is_graph(source) and "edges" not in book and source.number_of_edges() and not has_distances:
        shapes = {"from": TEXT, "to": TEXT, "length": NUMBER._replace(dimension=DISTANCE)}
        edges = Table("distances", frames.edges_of(source), shapes, reading).records()
        reading.sources["distances"] = ["graph"]
    completion = Completion(kind, plain, overrides, reading)
    Assembly(kind, book | extra, completion, reading).read()
    document = completion.document
    if edges is not None:
        for edge in (edge for edge in edges if edge["length"] < 0):
            raise InputError(f"{edge.place('length')}: should not be negative")
        ids = [text_of(site["id"]) for site in completion.sites()]
        document["distances"] = frames.shortest_paths(edges, source.is_directed(), ids)
    for name, value in ({"problem": problem} | plain).items():
        document.setdefault(name, value)
    return document


def _opened(source: Any, label: str) -> tuple[Document, Book | None]:
    if frames.is_frame(source):
        return {}, {contents.SITES: SheetSource("", partial(frames.sheet_of_frame, source, ""))}
    if frames.is_graph(source):
        return {}, None
    if isinstance(source, Mapping):
        return dict(source), None
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"expected the path of an instance, a dict, a data frame or a graph, got {quote(source)}"
        )
    added = all_problems().get(label.removeprefix(examples.PREFIX)) if _is_unknown_example(label) else None
    if added is not None and (generator := added.generator()) is not None:
        return {"problem": added.key} | generator().document(), None
    path = (
        examples.locate(label.removeprefix(examples.PREFIX)) if label.startswith(examples.PREFIX) else label
    )
    if label and _is_folder(path):
        return _folder(label)
    name = {"name": Path(path).stem}
    if files.is_workbook(path):
        try:
            return name, files.book_of_file(path)
        except InputError as error:
            raise InputError(f"{label}: {error}") from None
    text = read_text(path)
    if (document := _parse(text, label)) is not None:
        return name | document, None
    return name, {contents.SITES: SheetSource("", partial(files.sheet_of_text, text))}


def _is_unknown_example(label: str) -> bool:
    """The example of a registered problem is what its generator makes by default."""
    return label.startswith(examples.PREFIX) and label.removeprefix(examples.PREFIX) not in examples.names()


def _is_folder(path: PathLike) -> bool:
    with suppress(OSError):  # reading it as a file will name the cause
        return Path(path).is_dir()
    return False


def _folder(folder: str) -> tuple[Document, Book | None]:
    """Open a folder's tables; or, if none has a known name, the main file of a format of several."""
    book, kinds = (
        files.book_of_folder(folder),
        [problem.instance_type() for problem in all_problems().values()],
    )
    patterns = [
        own
        for problem in all_problems().values()
        for reader in problem.readers()
        if (own := reader.main_file)
    ]
    offered = [title for title, source in book.items() if not source.set_aside]
    if not any(names.table_called(title, contents.tables_of(kind)) for title in offered for kind in kinds):
        for pattern in patterns:
            if len(found := list(Path(folder).glob(pattern))) == 1:
                return _opened(found[0], str(found[0]))
    if not offered:
        others = " or ".join(patterns)
        raise InputError(
            f"{folder}: cannot read it: a folder should hold CSV files, or one file named {others}"
        )
    return {"name": Path(folder).resolve().name}, book


def _parse(text: str, source: str) -> Document | None:
    """Parse JSON or a benchmark format, and return None if the text is a table."""
    document = documents.parse(text, source) if documents.looks_like_json(text) else None
    if document is not None and "problem" in document:
        return document
    formats = ["JSON"]
    for key, problem in all_problems().items():
        for reader in problem.readers():
            if reader.recognises(text):
                return {"problem": key} | reader.parse(text, source)
            formats.append(reader.name)
    if document is not None:
        return document
    top = files.sheet_of_text("\n".join(text[:20_000].replace('"', "").split("\n")[:50])).rows
    is_headed = any(
        len(row.cells) > 2 and names.field_called(cell, ["type"]) for row in top for cell in row.cells
    )
    if is_headed or source.lower().endswith(TABLE_FILES[:2]):
        return None
    raise InputError(f"{source}: not in a known format ({', '.join(formats)}, a table of sites, a workbook)")


def _book_of_graph(graph: Any, kind: Any, document: Document) -> Book:
    """Turn a graph into tables.

    For routing, the nodes with a `type` are the sites, and the edges give their distances.
    """
    if contents.site_tables(kind):
        return {contents.SITES: SheetSource("graph", partial(frames.nodes_of, graph, only_typed=True))}
    document["directed"] = graph.is_directed()
    return {
        name: SheetSource("graph", partial(load, graph))
        for name, load in (("nodes", frames.nodes_of), ("edges", frames.edges_of))
    }


def _frames_among(fields: dict[str, Any]) -> Book:
    """Take the data frames out of the fields, and return them as tables."""
    book: Book = {}
    for name, value in list(fields.items()):
        if frames.is_frame(value):
            book[name] = SheetSource(name, partial(frames.sheet_of_frame, fields.pop(name), name))
    return book


def _files_among(overrides: dict[str, Any]) -> Book:
    """Take out the overrides that name a file of a table. A file's own content never names another file."""
    book: Book = {}
    for name, value in list(overrides.items()):
        if (
            name != "name"
            and isinstance(value, str | os.PathLike)
            and os.fspath(value).lower().endswith(TABLE_FILES)
        ):
            book |= files.book_of_table(overrides.pop(name), name)
    return book
