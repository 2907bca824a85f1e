"""Routes as GeoJSON (RFC 7946), for a geographic information system."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

from mmopt.problem.errors import InputError
from mmopt.problem.network import Nodes
from mmopt.report.files.rows import Row, leg_rows, route_rows, tidy
from mmopt.results.plan import Plan
from mmopt.results.result import Result

Point = tuple[float, float]


def feature_collection(results: Iterable[Result]) -> dict[str, Any]:
    """A line for each leg, with its route's totals. An order with no route has no geometry."""
    features = [feature for result in results for feature in _features(result)]
    return {"type": "FeatureCollection", "features": features}


def plan_collection(plan: Plan) -> dict[str, Any]:
    """The same for a plan: each feature also has its part's share, and what its order leaves."""
    collection = feature_collection(plan.results)
    for feature in collection["features"]:
        known = feature["properties"]
        known |= tidy(plan.cells(known["order"], known.get("route", 1) - 1))
    return collection


def check_coordinates(nodes: Nodes, needed: Iterable[str]) -> None:
    lacking = [node for node in dict.fromkeys(needed) if math.isnan(sum(_point(nodes, node)))]
    if lacking:
        shown = ", ".join(f'"{node}"' for node in lacking[:5]) + ", …" * (len(lacking) > 5)
        raise InputError(
            f"GeoJSON needs coordinates, and there are none for node {shown}. "
            "Give lat and lon in the nodes table, or write .json, .csv or .xlsx instead."
        )


def _features(result: Result) -> Iterator[dict[str, Any]]:
    nodes, routes = result.problem.network.nodes, list(route_rows(result))
    check_coordinates(nodes, (node for route in result.routes for node in route.nodes))
    if not result.routes:
        yield _feature(None, {key: routes[0][key] for key in ("order", "status", "explanation")})
    for leg in leg_rows(result):
        route = routes[leg["route"] - 1]
        totals = {f"route_{key}": route[key] for key in ("cost", "time_h", "co2_kg", "marks")}
        line = _line(_point(nodes, leg["from_node"]), _point(nodes, leg["to_node"]))
        yield _feature(line, {**leg, "status": route["status"], **totals})


def _feature(geometry: dict[str, Any] | None, properties: Row) -> dict[str, Any]:
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _point(nodes: Nodes, node: str) -> Point:
    lon, lat = float(nodes.lon[nodes.position(node)]), float(nodes.lat[nodes.position(node)])
    return lon - 360 if lon > 180 else lon, lat


def _line(start: Point, end: Point) -> dict[str, Any]:
    """The short way between two points, cut in two where it crosses 180°."""
    if abs(end[0] - start[0]) <= 180:
        return {"type": "LineString", "coordinates": [start, end]}
    edge = math.copysign(180, start[0])
    share = (edge - start[0]) / (end[0] + 2 * edge - start[0] or 1)
    lat = start[1] + share * (end[1] - start[1])
    return {"type": "MultiLineString", "coordinates": [[start, (edge, lat)], [(-edge, lat), end]]}
