"""The message for a document that names no problem."""

from fleetmip.data.documents import Document
from fleetmip.problems.registry import all_problems
from fleetmip.support.errors import listing, quote

_LEAST_SHARE = 0.75  # of the keys that are fields of one problem, in a document that is meant for fleetmip


def why_no_problem(document: Document) -> str:
    """Ask for `problem` only where the other keys are those of an instance."""
    keys = [key for key in document if key not in ("name", "problem")]
    known = (problem.instance_type().model_fields for problem in all_problems().values())
    if any(sum(key in fields for key in keys) >= _LEAST_SHARE * len(keys) for fields in known):
        return "problem: is required; give it in the file or with --problem"
    return (
        f"not in a known format: its keys ({listing(map(quote, keys), 12)}) are neither those of "
        f"a benchmark file nor the fields of any problem ({', '.join(all_problems())})"
    )
