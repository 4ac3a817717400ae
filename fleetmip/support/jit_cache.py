"""Numba's disk cache, extended to folders that can only be read, such as those of a container image.

Numba tries `NUMBA_CACHE_DIR`, then the package's own folders, then the user's cache folder. It uses the first
that it can write, and does not even read the others.
"""

import logging
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import CompileResultCacheImpl, FunctionCache, NullCache

_log = logging.getLogger("fleetmip")


class LayeredCache(NullCache):
    """Saves a function in the folder that Numba chooses, and loads it from there or any read-only folder."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._writable = list(_opened([FunctionCache], function))
        self._read_only = list(_opened(_READ_ONLY_CACHES, function))

    def load_overload(self, signature: Any, context: Any) -> Any:
        for layer in self._writable + self._read_only:
            with suppress(OSError):  # another user's files may be closed to this one
                if (compiled := layer.load_overload(signature, context)) is not None:
                    return compiled
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        for layer in self._writable:
            with suppress(OSError):  # the disk may be full
                layer.save_overload(signature, compiled)
                return
        _warn_once()


def only_cache(folder: Path) -> dict[str, str]:
    """The environment variables with which a process uses this cache, and no read-only one beside it."""
    return {"NUMBA_CACHE_DIR": str(folder), "NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator"}


def _opened(kinds: list[Any], function: Callable[..., Any]) -> Iterator[Any]:
    for kind in kinds:
        with suppress(RuntimeError):  # Numba found no folder of this kind
            yield kind(function)


def _read_only(locator: Any) -> Any:
    """A kind of cache that takes the folder of this locator only if it exists and cannot be written."""

    class Locator(locator):
        def ensure_cache_path(self) -> None:
            if Path(self.get_cache_path()).is_dir():
                try:
                    super().ensure_cache_path()
                except OSError:
                    return
            raise OSError("not a read-only folder")

    class Implementation(CompileResultCacheImpl):
        _locator_classes = (Locator,)

    class Cache(FunctionCache):
        _impl_class = Implementation

    return Cache


_READ_ONLY_CACHES = [_read_only(locator) for locator in CompileResultCacheImpl._locator_classes]


@cache
def _warn_once() -> None:
    _log.warning(
        "The compiled code cannot be saved, so the next run compiles again."
        " Set NUMBA_CACHE_DIR to a folder that can be written."
    )
