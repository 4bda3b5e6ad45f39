"""The streets and water in a part of the map, in no more detail than a page can carry."""

import numpy as np

from pillion.engine.graphs import entries_of
from pillion.model.arrays import Floats, Ints, Mask, ints
from pillion.model.travel import Backdrop
from pillion.travel.streets.network import CLASSES, PER_DEGREE, Lines, StreetNetwork

_DRAWN_AS = {"motorway": "motorway", "ferry": "ferry"}
_DRAWN_AS |= dict.fromkeys(["trunk", "primary", "secondary", "tertiary"], "major")
CELLS = 4000
"""Across the box. Of the points of a line that fall in one cell, one is kept."""


def backdrop(network: StreetNetwork, box: Floats, most: int) -> Backdrop:
    box = np.asarray(box) * PER_DEGREE
    water = _largest(network.water, box, most // 5, 4)
    waterways = _largest(network.waterways, box, most // 10, 2)
    left = most - sum(map(len, water + waterways))
    seen = np.flatnonzero(_in_view(network.shapes, box))
    kinds = network.links.kinds[seen]
    streets: dict[str, list[Floats]] = {
        name: [] for name in ("minor", "major", "motorway", "ferry")
    }
    for kind, name in enumerate(CLASSES):
        links = seen[kinds == kind]
        if len(links) > 20 * most:
            break
        # Before a class is given up, and the smaller ones with it, it is tried coarser.
        for cells in (CELLS, CELLS // 4):
            points, breaks = _thinned(network.shapes, links, box, cells, joins=True)
            if len(points) <= left:
                break
        else:
            break
        left -= len(points)
        streets[_DRAWN_AS.get(name, "minor")] += _split(points, breaks)
    return Backdrop(streets, water, waterways)


def _in_view(lines: Lines, box: Floats) -> Mask:
    west, south, east, north = lines.boxes.T
    return np.asarray(
        (east >= box[0, 0]) & (west <= box[1, 0]) & (north >= box[0, 1]) & (south <= box[1, 1])
    )


def _largest(lines: Lines, box: Floats, most: int, fewest: int) -> list[Floats]:
    seen = np.flatnonzero(_in_view(lines, box))
    sizes = (lines.boxes[seen, 2:].astype(np.float64) - lines.boxes[seen, :2]).sum(axis=1)
    seen = seen[np.argsort(-sizes, kind="stable")][: most // fewest]
    for cells in (CELLS, CELLS // 4, CELLS // 16):
        points, breaks = _thinned(lines, seen, box, cells, joins=False)
        if len(points) <= most:
            break
    kept = _split(points, breaks)[: np.searchsorted(np.append(breaks, len(points)), most, "right")]
    return [line for line in kept if len(line) >= fewest]


def _thinned(
    lines: Lines, chosen: Ints, box: Floats, cells: int, *, joins: bool
) -> tuple[Floats, Ints]:
    """The points of all the lines, and where each after the first begins."""
    owners, rows = entries_of(lines.starts, chosen)
    span = np.maximum(box[1] - box[0], 1)
    # Far outside the box a line is pressed flat, which leaves a lake filled where it shows.
    points = np.clip(lines.points[rows], box[0] - span, box[1] + span)
    is_first = np.diff(owners, prepend=-1) > 0
    if joins:
        is_first[1:] &= (points[1:] != points[:-1]).any(axis=1)
    is_outside = ((points < box[0]) | (points > box[1])).any(axis=1, keepdims=True)
    grid = ints(points // (span / cells * np.where(is_outside, 16, 1)))
    is_kept = is_first | np.roll(is_first, -1) | (grid != np.roll(grid, 1, axis=0)).any(axis=1)
    return points[is_kept] / PER_DEGREE, np.flatnonzero(is_first[is_kept])[1:]


def _split(points: Floats, breaks: Ints) -> list[Floats]:
    return np.split(points, breaks) if len(points) else []
