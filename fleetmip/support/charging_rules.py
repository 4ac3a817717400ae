"""The resource extension functions of an electric route against the clock, from its end backwards.

The rest of a route can be driven from a place by a vehicle that arrives at the time t with the charge b if

    b >= energy,   t + time <= 0,   t - g b + span <= 0,

where g is the time to charge one unit. So less of each resource is better. The third says that a vehicle with
less charge must come sooner, since it has to stay longer at the next station. The three are the mirror image
of those of Desaulniers, Errico, Irnich and Schneider, "Exact algorithms for electric vehicle-routing problems
with time windows" (2016). Going backwards, the load on each leg is known.
"""

from typing import NamedTuple

from fleetmip.support.jit import inlined

Resources = tuple[float, float, float]


class Charger(NamedTuple):
    battery: float
    charge_time: float
    is_partial: bool


@inlined
def before_drive(charger: Charger, needs: Resources, energy: float, time: float) -> Resources:
    return needs[0] + energy, needs[1] + time, needs[2] + time + charger.charge_time * energy


@inlined
def before_charge(charger: Charger, needs: Resources) -> Resources:
    """The needs on reaching a station, from those on leaving it."""
    energy, time, span = needs
    span = max(span, time + charger.charge_time * (energy if charger.is_partial else charger.battery))
    return 0.0, max(time, span - charger.charge_time * charger.battery), span


@inlined
def before_service(
    charger: Charger, needs: Resources, service: float, opens: float, closes: float
) -> Resources:
    """The needs on reaching a customer. Their energy is above the battery if the window cannot be kept."""
    energy, time, span, rate = (
        needs[0],
        max(needs[1] + service, -closes),
        needs[2] + service,
        charger.charge_time,
    )
    if opens + span > rate * energy:  # even a vehicle that starts as the window opens must bring more
        energy = (opens + span) / rate
    if opens + time > 0:
        energy = 2 * charger.battery
    return energy, max(time, span - rate * charger.battery), max(span, time + rate * energy)
