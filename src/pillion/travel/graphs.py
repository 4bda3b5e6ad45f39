"""Roads from a NetworkX graph, without importing NetworkX."""

from typing import Any

import numpy as np

from pillion.model.arrays import Floats
from pillion.model.errors import InputError
from pillion.model.travel import OSM_CREDIT, Geography
from pillion.travel.roads import Roads


def roads_from_networkx(graph: Any, weight: str | None, decimals: int | None) -> Roads:
    try:
        edges, nodes = list(graph.edges(data=True)), dict(graph.nodes(data=True))
        is_directed, crs = graph.is_directed(), str(graph.graph.get("crs", "")).lower()
    except (AttributeError, TypeError):
        raise InputError(f"expected a NetworkX graph, not {type(graph).__name__}") from None
    if weight is None:
        weight = "length" if any("length" in data for *_, data in edges) else "weight"
    for tail, head, data in edges:
        if weight not in data:
            raise InputError(f"the edge from {tail!r} to {head!r} has no {weight!r}")
    # OSMnx marks its graphs with a CRS. Its metres have a dozen decimals, all but three noise.
    is_metres = bool(crs) and weight == "length"
    roads = Roads(
        [(tail, head, data[weight], is_directed) for tail, head, data in edges],
        places=nodes,
        decimals=3 if is_metres and decimals is None else decimals,
    )
    roads.unit = "m" if is_metres else ""
    coordinates = np.array([_position(nodes[place]) for place in roads.places]).reshape(-1, 2)
    if np.isfinite(coordinates).any():
        shapes = _shapes(
            roads, coordinates, sorted(edges, key=lambda e: -e[2][weight]), is_directed
        )
        is_lonlat = any(mark in crs for mark in ("4326", "longlat"))
        is_osm = any("osmid" in data for *_, data in edges)
        roads.geography = Geography(coordinates, is_lonlat, shapes, OSM_CREDIT * is_osm)
    return roads


def _position(data: dict[str, Any]) -> tuple[float, float]:
    try:
        x, y = data["pos"] if "pos" in data else (data["x"], data["y"])
        return float(x), float(y)
    except (KeyError, TypeError, ValueError):
        return np.nan, np.nan


def _shapes(
    roads: Roads, coordinates: Floats, longest_first: list[Any], is_directed: bool
) -> dict[tuple[int, int], Floats]:
    shapes = {}
    for tail, head, data in longest_first:
        pair = roads.positions[tail], roads.positions[head]
        line = np.array(getattr(data.get("geometry"), "coords", np.empty((0, 2))))[:, :2]
        # An undirected edge may hold its line either way round.
        if len(line) and np.abs(line[[0, -1]] - coordinates[pair[0]]).sum(axis=1).argmin():
            line = line[::-1]
        shapes[pair] = line[1:-1]
        if not is_directed:
            shapes[pair[::-1]] = line[-2:0:-1]
    return shapes
