"""Large arrays of which a small instance uses little."""

import math
import mmap
import sys
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

_MAPPED_BYTES = 2**20  # a smaller array is not worth a system call
_HUGE_PAGE_BYTES = 2**22  # from this size on NumPy too asks for huge pages, which are quicker to look up


def lazy_zeros(shape: int | tuple[int, ...], dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """An array of zeros that takes memory only where it is used, and returns all of it when it is freed.

    `np.zeros` does so only at first. Once glibc has freed a block of up to 32 MB, it takes blocks of that
    size from a heap for each thread. There it clears them by writing, and keeps them after they are freed.
    """
    size = math.prod(shape if isinstance(shape, tuple) else (shape,)) * np.dtype(dtype).itemsize
    if sys.platform != "linux" or size < _MAPPED_BYTES:
        return np.zeros(shape, dtype)
    try:
        pages = mmap.mmap(-1, size, flags=mmap.MAP_PRIVATE)
    except OSError as error:
        raise MemoryError(f"cannot allocate {size >> 20} MB") from error
    if size >= _HUGE_PAGE_BYTES:
        with suppress(OSError, AttributeError):  # not every kernel, or build of Python, has them
            pages.madvise(mmap.MADV_HUGEPAGE)
    return np.frombuffer(pages, dtype).reshape(shape)
