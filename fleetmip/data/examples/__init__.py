"""Bundled instances, made by the package's own generators and read as `example:NAME`."""

from pathlib import Path

from fleetmip.support.errors import InputError, quote, suggest

PREFIX = "example:"

_FOLDER = Path(__file__).parent


def names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.json"))


def locate(name: str) -> Path:
    if name not in names():
        raise InputError(f"there is no bundled example {quote(name)}; {suggest(name, names())}")
    return _FOLDER / f"{name}.json"
