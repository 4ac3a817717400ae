"""What the map files of station siting and of location-routing hold. Plain routing is in `geojson`."""

from collections.abc import Iterator

from fleetmip.data.bifuel.instance import BifuelInstance
from fleetmip.data.lrp.instance import LrpInstance
from fleetmip.data.verdict import Plan
from fleetmip.reports.geojson import Feature, route_lines, site_features
from fleetmip.reports.traffic import traffic_of


def of_stations(instance: BifuelInstance, plan: Plan) -> Iterator[Feature]:
    stations = {site["station"]: {k: v for k, v in site.items() if k != "station"} for site in plan["sites"]}
    for sites, own in site_features(instance):
        yield sites, own | ({"type": "station"} | stations[own["id"]] if own["id"] in stations else {})
    traffic = traffic_of(instance, plan)
    for ends, flow, share, used in zip(*(array.tolist() for array in traffic), strict=True):
        first, second = (instance.nodes[end] for end in ends)
        figures = {"flow": flow, "clean_percent": share if used else None}
        yield [first, second], {"type": "road", "from": first.id, "to": second.id, **figures}


def of_location_routing(instance: LrpInstance, plan: Plan) -> Iterator[Feature]:
    for sites, own in site_features(instance):
        if own["type"] == "depot":
            yield sites, own | {"open": own["id"] in plan["depots"]}
        else:
            yield (
                sites,
                own
                | {
                    key: [period[key][own["id"]] for period in plan["periods"]]
                    for key in ("prices", "quantities")
                },
            )
    for number, period in enumerate(plan["periods"], 1):
        yield from ((sites, own | {"period": number}) for sites, own in route_lines(instance, period))
