"""The items of one vehicle, with the room to work on them. Side 0 is the width, and side 1 the length."""

from typing import NamedTuple

import numpy as np

from fleetmip.support import jit_random
from fleetmip.support.arrays import Floats, Ints

#: What a packer has found out.
FITS, UNDECIDED, IMPOSSIBLE = 1, 0, -1

_ROOM = 4e-10  # of a side of the floor: within the checker's tolerance, and well above rounding


class Load(NamedTuple):
    """The items to pack.

    Arrays over the items hold as many as the largest load; a packer is told how many count.
    """

    floor: Floats
    margin: Floats  # by side, the lengths that count as nothing
    size: Floats  # by side and item
    corner: Floats  # by side and item: the answer
    rng: jit_random.Rng
    whole: Ints  # rows for the packers to work in
    real: Floats


def allocate(floor: Floats, most_items: int) -> Load:
    work = (8, 4 * most_items + 8)
    size, corner = np.zeros((2, 2, most_items))
    return Load(
        floor,
        _ROOM * floor,
        size,
        corner,
        jit_random.seeded(0),
        np.zeros(work, dtype=np.int64),
        np.zeros(work),
    )
