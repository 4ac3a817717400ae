"""A plan as GeoJSON: its sites as points, and its routes or roads as lines."""

import json
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from fleetmip.data.instance import Instance
from fleetmip.data.plan_tables import route_rows
from fleetmip.data.routing import RoutingInstance
from fleetmip.data.sites import Site
from fleetmip.data.verdict import Plan
from fleetmip.support.errors import InputError, quote
from fleetmip.support.files import PathLike, write_text

#: One site for a point or several for a line, and its properties.
Feature = tuple[Sequence[Site], dict[str, Any]]


def sites_by_role(instance: Instance) -> Iterator[tuple[str, Site]]:
    """The role is the field that holds the site, in the singular."""
    for name in type(instance).model_fields:
        value = getattr(instance, name)
        for site in value if isinstance(value, tuple) else (value,):
            if not isinstance(site, Site):
                break
            yield name.removesuffix("s"), site


def require_on_the_globe(instance: Instance, path: PathLike) -> None:
    for role, site in sites_by_role(instance):
        if site.lat is None:
            raise InputError(f"{path}: GeoJSON needs lat and lon, but the {role} {quote(site.id)} has none")


def site_features(instance: Instance) -> Iterator[Feature]:
    return (
        ([site], {**(site.details or {}), "type": role, "id": site.id})
        for role, site in sites_by_role(instance)
    )


def route_lines(instance: RoutingInstance, plan: Plan) -> Iterator[Feature]:
    site = dict(zip(instance.ids, instance.sites, strict=True))
    for route, row in zip(plan["routes"], route_rows(plan), strict=True):
        yield [site[stop] for stop in route["stops"]], {"type": "route", **row, "stops": route["stops"]}


def routing_features(instance: RoutingInstance, plan: Plan) -> Iterator[Feature]:
    """A customer has the figures of its visit, or no route if it is left out."""
    visits = {
        visit["stop"]: {"route": number}
        | {name: value for name, value in visit.items() if name not in ("stop", "kind")}
        for number, route in enumerate(plan["routes"], 1)
        for visit in route["visits"]
    }
    for sites, own in site_features(instance):
        yield sites, own | (visits.get(own["id"], {"route": None}) if own["type"] == "customer" else {})
    yield from route_lines(instance, plan)


def write(instance: Instance, contents: Iterable[Feature], path: PathLike) -> None:
    require_on_the_globe(instance, path)
    features = []
    for sites, properties in contents:
        points = [
            [lon - 360 * (lon > 180), lat] for lon, lat in ((site.lon or 0.0, site.lat) for site in sites)
        ]
        is_line = len(points) > 1
        geometry = {
            "type": "LineString" if is_line else "Point",
            "coordinates": points if is_line else points[0],
        }
        features.append(json.dumps({"type": "Feature", "geometry": geometry, "properties": properties}))
    write_text(path, '{"type": "FeatureCollection", "features": [\n' + ",\n".join(features) + "\n]}\n")
