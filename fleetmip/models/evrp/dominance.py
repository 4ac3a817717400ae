"""Dominance among chains of stations, and which rows of a user's still hold under it.

The dominating link joins the same two sites with the same load, and leaves no less charge. Between two
customers it is a chain too, unless the model has no chains at all.
"""

from collections.abc import Mapping, Sequence

from fleetmip.models.evrp.links import DIRECT
from fleetmip.models.formulation import Index
from fleetmip.models.reductions import Terms, mentions, pushes_down

_CHARGES = ("charge", "charge_on_arrival")
TIMES = ("start", "start_on_arc", "span_on_arc", "unfilled")


def may_need_another_chain(
    terms: Terms, parallel: Mapping[Index, Sequence[Index]], depot: str, has_chains: bool
) -> bool:
    """Whether a row could make a dominated chain the best.

    `parallel` has the model's links by their two ends.
    """
    if mentions(*TIMES)(terms) or (pushes_down if has_chains else mentions)(*_CHARGES)(terms):
        return True
    rows = []
    for name in ("drive", "surplus"):
        coefficients = terms.get(name, {})
        for arc in dict.fromkeys(link[:2] for link in coefficients):
            by_way = {link[2]: coefficients.get(link, 0.0) for link in parallel[arc]}
            rows.append((arc, by_way.pop(DIRECT, None), set(by_way.values())))
    # A row that treats a direct arc and its chains alike is a sum over the ways, and would take in any other.
    is_summed = any(chains == {direct} for _, direct, chains in rows)
    for arc, direct, chains in rows:
        is_about_the_arc = is_summed and len((chains | {direct}) - {None}) == 1
        is_about_the_direct_way = direct is not None and chains <= {0.0}
        may_replace_a_chain = depot in arc or not has_chains
        if not (
            is_about_the_arc or (is_about_the_direct_way and not (may_replace_a_chain and (direct or 0) > 0))
        ):
            return True
    return False
