"""Every packer against packing cell by cell. Sizes are in units that binary fractions cannot hold."""

import random
from itertools import combinations

import numpy as np
import pytest

import fleetmip
from fleetmip.data.tdvrp.scales import FULL, floor_shares
from fleetmip.heuristics.packing.corner_rules import RULES, place_by_rule
from fleetmip.heuristics.packing.exact import search_exactly
from fleetmip.heuristics.packing.load import FITS, IMPOSSIBLE, UNDECIDED, allocate
from fleetmip.heuristics.packing.skyline import search_skyline
from fleetmip.support.jit import entry
from tests.enumeration.tdvrp import fits
from tests.helpers import lane_document

PINWHEEL = ((2, 3), (2, 3), (3, 2), (3, 2), (1, 1))


@entry
def pack(load, packer, setting, effort):
    count = load.size.shape[1]
    if packer == 0:
        return search_exactly(load, count, setting, effort)
    if packer == 1:
        return int(search_skyline(load, count, effort, setting == 0))
    return int(place_by_rule(load, count, setting))


def packed(items, floor, packer, setting, effort=10**9, unit=1 / 3):
    """The outcome, and the corners in whole units, which must be a true packing if it claims one."""
    load = allocate(unit * np.array(floor, dtype=float), len(items))
    load.size[:] = unit * np.array(items).T
    outcome, corners = pack(load, packer, setting, effort), np.round(load.corner.T / unit, 6)
    if outcome == FITS:
        ends = corners + items
        assert (corners >= 0).all()
        assert (ends <= floor).all()
        for a, b in combinations(range(len(items)), 2):
            assert ((ends[a] <= corners[b]) | (ends[b] <= corners[a])).any()
    return outcome, corners.tolist()


def tight_load(seed):
    draw = random.Random(seed)
    floor, items = (draw.randint(4, 7), draw.randint(4, 7)), []
    spare = floor[0] * floor[1] - draw.choice([0, 0, 2, 4])
    for _ in range(12):
        width, length = draw.randint(1, floor[0] - 1), draw.randint(1, floor[1] - 1)
        if 1 < width * length <= spare:
            items, spare = [*items, (width, length)], spare - width * length
    return tuple(sorted(items, key=lambda size: (-size[0] * size[1], size))), floor


@pytest.mark.slow
def test_the_exact_search_decides_and_no_other_packer_errs():
    truths = []
    for seed in range(1500):
        items, floor = tight_load(seed)
        truths.append(fits(items, *floor))
        for across in range(2):
            assert packed(items, floor, 0, across)[0] == (FITS if truths[-1] else IMPOSSIBLE), seed
            assert packed(items, floor, 0, across, effort=seed % 40)[0] != (
                IMPOSSIBLE if truths[-1] else FITS
            )
            packed(items, floor, 1, across, effort=30)
        for rule in RULES:
            packed(items, floor, 2, rule)
    assert 400 < sum(truths) < 1100


def test_no_measure_of_the_floor_refuses_a_load_that_fits():
    refused = 0
    for seed in range(400):
        items, floor = tight_load(seed)
        goods = [{"width": width / 3, "length": length / 3} for width, length in items]
        customers = [{"id": "A", "x": 1, "y": 1, "items": goods}]
        document = lane_document(customers=customers, floor_width=floor[0] / 3, floor_length=floor[1] / 3)
        if floor_shares(fleetmip.read(document)).max() > FULL:
            assert not fits(items, *floor)
            refused += 1
    assert refused > 50


def test_the_pinwheel_is_found_or_left_undecided():
    assert packed(PINWHEEL, (5, 5), 0, 0)[0] == FITS
    assert packed(PINWHEEL, (5, 5), 0, 0, effort=3)[0] == UNDECIDED


@pytest.mark.parametrize(
    ("rule", "corners"),
    [
        (0, [[0, 0], [4, 0], [7, 0]]),
        (1, [[0, 0], [0, 2], [0, 7]]),
        (2, [[0, 0], [0, 2], [0, 7]]),
        (3, [[0, 0], [0, 2], [3, 2]]),
        (4, [[0, 0], [4, 0], [7, 0]]),
    ],
)
def test_the_five_rules(rule, corners):
    assert packed(((4, 2), (3, 5), (1, 3)), (10, 10), 2, rule, unit=1) == (FITS, corners)


def test_only_the_third_rule_counts_the_walls():
    items = ((2, 3), (4, 3))
    assert packed(items, (4, 6), 2, 2, unit=1)[1] == [[0, 0], [0, 3]]
    assert [packed(((2, 3), (4, 2)), (7, 5), 2, rule, unit=1)[1][1] for rule in (2, 3)] == [[0, 3], [2, 0]]
