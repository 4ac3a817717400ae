"""The log of a solve, which solvers and decompositions write to from any thread."""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from fleetmip.support.errors import InputError
from fleetmip.support.files import PathLike

#: Takes text, with its own line ends.
Log = Callable[[str], None]

STANDARD_ERROR = "-"
_POLL_SECONDS = 0.1


@contextmanager
def opened_log(path: PathLike | None) -> Iterator[Log | None]:
    """Yield the log, or None if there is no path. It is written as it comes, so that it can be watched."""
    if path is None:
        yield None
        return
    with ExitStack() as stack:
        try:
            is_file = os.fspath(path) != STANDARD_ERROR
            file = (
                stack.enter_context(Path(path).open("w", encoding="utf-8", errors="replace"))
                if is_file
                else None
            )
        except OSError as error:
            raise InputError(f"{path}: cannot write it: {error.strerror}") from None

        def write(text: str) -> None:
            # Neither a full disk, nor a solver that outlives the log, may cost the plan.
            with suppress(OSError, ValueError):
                print(text, end="", file=file or sys.stderr, flush=True)

        yield write
        with suppress(OSError):
            stack.close()


@contextmanager
def following(path: Path, log: Log | None) -> Iterator[None]:
    """Copy what a solver writes to its own file into the log, while the block lasts."""
    if log is None:
        yield
        return
    has_ended = threading.Event()

    def copy() -> None:
        copied, is_last = 0, False
        while not is_last:
            is_last = has_ended.wait(_POLL_SECONDS)
            with suppress(OSError), path.open("rb") as file:
                file.seek(copied)
                text = file.read()
                text = text if is_last else text[: text.rfind(b"\n") + 1]
                copied += len(text)
                log(text.decode(errors="replace"))

    thread = threading.Thread(target=copy, daemon=True)
    thread.start()
    try:
        yield
    finally:
        has_ended.set()
        thread.join()
