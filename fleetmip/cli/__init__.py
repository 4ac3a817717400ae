"""The command line. Whatever is slow to import is imported inside the commands."""

import gc
import os
import sys
import warnings
from typing import Any

from fleetmip.support import workers
from fleetmip.support.errors import EXIT_BAD_INPUT, EXIT_INTERRUPTED, FleetmipError, FleetmipWarning


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    warnings.simplefilter("always", FleetmipWarning)
    warnings.showwarning = _show_warning
    gc.disable()  # the process is short, and a pass over a large model takes seconds
    code = _run()
    try:
        sys.stdout.flush()
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    if workers.any_running():
        # A solver or the compiler has not yet heard that time is up, and everything has been written.
        sys.stderr.flush()
        os._exit(code)
    gc.freeze()  # spares the interpreter half a second of collecting what Numba and Pyomo hold
    sys.exit(code)


def _run() -> int:
    try:
        from fleetmip.cli.commands import app

        app(prog_name="fleetmip")
    except SystemExit as ending:
        return int(ending.code or 0)
    except KeyboardInterrupt:
        return EXIT_INTERRUPTED
    except FleetmipError as error:
        print(f"error: {error}", file=sys.stderr)
        return EXIT_BAD_INPUT
    except MemoryError:
        print("error: out of memory; --method heuristic needs the least", file=sys.stderr)
        return EXIT_BAD_INPUT
    return 0


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"warning: {message}", file=sys.stderr)
