"""Puts places on the nearest street where the vehicle can stop."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from pillion.engine.graphs import entries_of
from pillion.model.arrays import Floats, Ints, Mask, ints, spread, sum_by
from pillion.read.osm.request import Stops
from pillion.read.tables.reading import Reading, quoted
from pillion.travel.points import EARTH_RADIUS, in_space
from pillion.travel.streets.network import (
    ENTERED,
    LEFT,
    PER_DEGREE,
    Array,
    Lines,
    StreetNetwork,
    metres_between,
    unpack,
)
from pillion.travel.streets.stops import Spots

FAR = 100
"""Metres from a street beyond which a snap is worth a warning."""
MOVED = 250
"""How many metres farther than its own street a place may be put, if that cannot be used."""
MARGIN = 300
"""Metres beyond the outermost streets that still count as on the map."""
SPACING = 10
"""Metres between the marks along a street, the nearest few of which lead to the nearest street."""
CELLS = 1000
"""Across the grid that tells which streets are near any place."""


class _Nearest(NamedTuple):
    links: Ints
    rows: Ints
    """Of the point that begins the segment."""
    shares: Floats
    metres: Floats


def _check_on_map(shapes: Lines, lonlat: Floats, stops: Stops, reading: Reading) -> None:
    west, south, east, north = shapes.boxes.T
    low = np.array([west.min(), south.min()]) / PER_DEGREE
    high = np.array([east.max(), north.max()]) / PER_DEGREE
    margin = np.degrees(MARGIN / EARTH_RADIUS) / np.array([np.cos(np.radians(high[1])), 1])

    def is_inside(points: Floats) -> Mask:
        return np.asarray(((low - margin <= points) & (points <= high + margin)).all(axis=-1))

    for at in np.flatnonzero(~is_inside(lonlat)).tolist():
        point = lonlat[at]
        hint = "; are latitude and longitude swapped?" if is_inside(point[::-1]) else ""
        reading.fault(
            stops.where(at),
            f"{stops.name(at)} at lat {point[1]:.5f}, lon {point[0]:.5f} is outside the map, "
            f"which covers lat {low[1]:.4f} to {high[1]:.4f}, "
            f"lon {low[0]:.4f} to {high[0]:.4f}{hint}",
        )
    reading.stop_at_faults()


def snap(
    network: StreetNetwork, lonlat: Floats, vehicle: str, stops: Stops, reading: Reading
) -> Spots:
    """Where the places are put, and why some cannot be."""
    _check_on_map(network.shapes, lonlat, stops, reading)
    own = _nearest(network.shapes, network.links.is_stoppable, lonlat)
    put = _nearest_usable(network, network.reach, own, lonlat)
    if (stranded := put.metres > own.metres + MOVED).any():
        # The whole job may lie on an island.
        other = _busiest_part(network, own.links[stranded])
        there = _nearest_usable(network, other, own, lonlat)
        if np.count_nonzero(there.metres > own.metres + MOVED) < np.count_nonzero(stranded):
            put = there

    is_stranded = np.isinf(put.metres) | (put.metres > own.metres + MOVED)
    why = dict(_why_stranded(network, own, put, np.flatnonzero(is_stranded), vehicle))
    far = np.flatnonzero((put.metres > FAR) & ~is_stranded)
    remarks = {
        at: f"{stops.name(at)} is {put.metres[at]:,.0f} m from the nearest usable road"
        for at in far[np.argsort(-put.metres[far])].tolist()
    }
    stops.warn_of(remarks, f"places are over {FAR} m from a usable road")
    _report_stranded(why, stops, reading)
    spots = _spots(network, put)
    spots.lonlat[is_stranded] = lonlat[is_stranded]
    return spots._replace(stranded=why)


def _report_stranded(stranded: dict[int, str], stops: Stops, reading: Reading) -> None:
    remarks = {}
    for at, why in stranded.items():
        unreached = f"{stops.name(at)} cannot be reached"
        remarks[at] = f"{unreached}, so its loads are left behind: {why}"
        if stops.is_optional is None or not stops.is_optional[at]:
            advice = "give it coordinates on a road that can be used, or leave it out"
            reading.fault(stops.where(at), f"{unreached}: {why}; {advice}")
    reading.stop_at_faults()
    stops.warn_of(remarks, "places cannot be reached")


def _why_stranded(
    network: StreetNetwork, own: _Nearest, put: _Nearest, stranded: Ints, vehicle: str
) -> Iterator[tuple[int, str]]:
    names = unpack(network.names) if len(stranded) else []
    for at in stranded.tolist():
        name = names[network.links.names[own.links[at]]]
        street = f"its street, {quoted(name)}," if name else "its street"
        why = f"{street} is closed to a {vehicle}"
        if np.isinf(own.metres[at]):
            why = "it has no road to stop on, but only motorways, tunnels and ferries"
        elif network.links.speeds[own.links[at]].any():
            why = f"{street} is cut off from the other roads for a {vehicle}"
            why += ", in one direction or both"
        if np.isfinite(put.metres[at]):
            why += f"; the nearest usable road is {put.metres[at]:,.0f} m away"
        yield at, why


def _nearest_usable(
    network: StreetNetwork, reach: Array, own: _Nearest, lonlat: Floats
) -> _Nearest:
    is_usable, put = _usable(network, reach), _Nearest._make(map(np.copy, own))
    moved = np.flatnonzero(~is_usable[own.links])
    for whole, part in zip(put, _nearest(network.shapes, is_usable, lonlat[moved]), strict=True):
        whole[moved] = part
    return put


def _usable(network: StreetNetwork, reach: Array) -> Mask:
    """The links that can be driven to and from, given that a vehicle may turn round at a stop."""
    size = 2 * len(network.links.lengths)
    bits = reach[:size:2] | reach[1:size:2]
    copies = network.turns.courses[size:] >> 1
    np.bitwise_or.at(bits, copies, reach[size:] & ENTERED)
    return np.asarray((bits == ENTERED | LEFT) & network.links.is_stoppable)


def _busiest_part(network: StreetNetwork, links: Ints) -> Array:
    parts, states = network.turns.parts(), np.append(2 * links, 2 * links + 1)
    votes = np.bincount(parts[states])[parts[states]]
    votes[np.bincount(parts)[parts[states]] == 1] = 0
    return network.turns.reach(int(states[votes.argmax()])) if votes.any() else network.reach


def _spots(network: StreetNetwork, put: _Nearest) -> Spots:
    shapes = network.shapes
    owners, steps = spread(put.rows - shapes.starts[put.links] + 1)
    rows = shapes.starts[put.links][owners] + steps
    metres = metres_between(shapes.points[rows] / PER_DEGREE, shapes.points[rows + 1] / PER_DEGREE)
    metres[rows == put.rows[owners]] *= put.shares
    lengths = network.links.lengths[put.links]
    offsets = np.minimum(ints(np.rint(100 * np.bincount(owners, metres))), lengths)
    is_last = (put.shares == 1) & (put.rows + 2 == shapes.starts[put.links + 1])
    start, end = shapes.points[put.rows] / PER_DEGREE, shapes.points[put.rows + 1] / PER_DEGREE
    lonlat = start + put.shares[:, None] * (end - start)
    return Spots(put.links, np.where(is_last, lengths, offsets), lonlat, {})


def _nearest(shapes: Lines, is_wanted: Mask, lonlat: Floats) -> _Nearest:
    """Looks close by first, so that the size of the extract hardly matters."""
    size, radius = len(lonlat), float(FAR)
    links, rows = np.zeros((2, size), np.int64)
    found = _Nearest(links, rows, np.zeros(size), np.full(size, np.inf))
    left = np.arange(size)
    while len(left) and radius < 100 * EARTH_RADIUS:
        if len(near := _around(shapes.boxes, is_wanted, lonlat[left], radius)):
            for whole, part in zip(found, _nearest_of(shapes, near, lonlat[left]), strict=True):
                whole[left] = part
        left, radius = left[found.metres[left] > radius], 5 * radius
    return found


def _around(boxes: Array, is_wanted: Mask, lonlat: Floats, metres: float) -> Ints:
    """The wanted lines within so many metres of any point, and some more."""
    degrees = np.degrees(metres / EARTH_RADIUS)
    squeeze = np.cos(np.radians(min(np.abs(lonlat[:, 1]).max() + degrees, 89.9)))
    points, reach = lonlat * PER_DEGREE, np.array([degrees / squeeze, degrees]) * PER_DEGREE
    low, high = points.min(axis=0) - reach, points.max(axis=0) + reach
    west, south, east, north = boxes.T
    near = np.flatnonzero(
        is_wanted & (east >= low[0]) & (west <= high[0]) & (north >= low[1]) & (south <= high[1])
    )
    # On a grid whose cells are at least that wide, count the points in and around each box.
    cell = np.maximum(reach, (high - low) / CELLS)
    x, y = ints((points - low) // cell).T + 1
    width = int(((high - low) / cell).max()) + 4
    sums = sum_by(x * width + y, np.ones_like(x), width**2).reshape(width, -1).cumsum(0).cumsum(1)
    a, b, c, d = (
        np.clip((side[near] - low[axis]) / cell[axis] + shift, 0, width - 1).astype(np.int32)
        for side, axis, shift in ((west, 0, -1), (south, 1, -1), (east, 0, 2), (north, 1, 2))
    )
    return ints(near[sums[c, d] - sums[a, d] - sums[c, b] + sums[a, b] > 0])


def _nearest_of(shapes: Lines, links: Ints, lonlat: Floats) -> _Nearest:
    link_of, rows = entries_of(shapes.starts, links)
    is_segment = link_of[:-1] == link_of[1:]
    link_of, rows = links[link_of[:-1][is_segment]], rows[:-1][is_segment]
    starts, points = in_space(shapes.points[rows] / PER_DEGREE), in_space(lonlat)
    spans = in_space(shapes.points[rows + 1] / PER_DEGREE) - starts
    lengths = np.maximum(np.linalg.norm(spans, axis=1), 1e-9)
    pieces = ints(np.ceil(lengths / max(SPACING, lengths.sum() / 1e7)))
    owners, steps = spread(pieces)
    marks = starts[owners] + spans[owners] * ((steps + 0.5) / pieces[owners])[:, None]
    tree = KDTree(marks, balanced_tree=False, compact_nodes=False)
    near = owners[tree.query(points, list(range(1, min(16, len(marks)) + 1)))[1]]

    offsets = points[:, None] - starts[near]
    along = np.clip((offsets * spans[near]).sum(axis=2) / lengths[near], 0, lengths[near])
    # Within a few centimetres of a node, a place is at that node.
    shares = np.where(
        lengths[near] - along < 0.05, 1, np.where(along < 0.05, 0, along / lengths[near])
    )
    distances = np.linalg.norm(offsets - shares[..., None] * spans[near], axis=2)
    best = np.arange(len(points)), distances.argmin(axis=1)
    return _Nearest(link_of[near[best]], rows[near[best]], shares[best], distances[best])
