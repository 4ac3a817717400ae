"""Causes of infeasibility that need no solver."""

from fleetmip.data.reach import cut_off
from fleetmip.data.tdvrp.instance import TdvrpInstance
from fleetmip.data.tdvrp.scales import FULL, fewest_vehicles, floor_shares
from fleetmip.data.verdict import SLACK
from fleetmip.support.errors import quote


def infeasibility_reasons(instance: TdvrpInstance) -> list[str]:
    found, shares = cut_off(instance, [0], range(1, len(instance.sites))), floor_shares(instance)
    floor = f"the floor of {instance.floor_width:g} x {instance.floor_length:g}"
    for site, customer in enumerate(instance.customers, 1):
        name = f"customer {quote(customer.id)}"
        if customer.demand > instance.capacity * SLACK:
            found.append(
                f"{name} has the demand {customer.demand:g}, above the capacity {instance.capacity:g}"
            )
        oversized = [
            f"item {own} of {name} is {item.width:g} x {item.length:g}, larger than {floor}"
            for own, item in enumerate(customer.items)
            if item.width > instance.floor_width * SLACK or item.length > instance.floor_length * SLACK
        ]
        found += oversized
        if not oversized and shares[site].max() > FULL:
            found.append(f"the items of {name} do not fit on {floor} together")
    if instance.use_all_vehicles and len(instance.customers) < instance.vehicles:
        found.append(
            f"there are fewer customers ({len(instance.customers)}) than vehicles ({instance.vehicles}), "
            "and use_all_vehicles is true"
        )
    if not found and (needed := fewest_vehicles(instance)) > instance.vehicles:
        is_weight = instance.demands.sum() > instance.vehicles * instance.capacity * SLACK
        cause = "the total demand is above the fleet's capacity" if is_weight else "the items need more floor"
        found.append(f"{cause}: it takes at least {needed} vehicles, but vehicles is {instance.vehicles}")
    return found
