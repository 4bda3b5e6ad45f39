"""Cuts ways into links between junctions."""

from typing import NamedTuple

import numpy as np

from pillion.engine.graphs import distinct
from pillion.model.arrays import Floats, Ints, Mask, ints
from pillion.model.travel import BATCH
from pillion.read.osm.elements import MISSING
from pillion.read.osm.gather import Chains, RoadNodes
from pillion.travel.streets.network import PER_DEGREE, PIECE, Array, Lines, Links, metres_between


class CutWays(NamedTuple):
    shapes: Lines
    links: Links
    ways: Ints
    """The id of each link's way. A way's links are together, and in order."""
    junctions: Ints
    """Positions in the gathered nodes."""
    is_local: Mask
    """Of each course."""


def cut_ways(roads: Chains, nodes: RoadNodes) -> CutWays:
    """A way is cut, never bridged, where a node is missing from the extract."""
    rows = _rows(nodes.ids, roads.refs)
    way_of = np.repeat(np.arange(len(roads.ids), dtype=np.int32), roads.sizes)
    is_new = np.append(True, (rows[1:] != rows[:-1]) | (way_of[1:] != way_of[:-1]))
    rows, way_of = rows[is_new], way_of[is_new]
    is_known = (nodes.points[:, 0] != MISSING)[rows]
    goes_on = np.append((way_of[1:] == way_of[:-1]) & is_known[1:] & is_known[:-1], False)
    comes_in = np.roll(goes_on, 1)

    is_junction = np.bincount(rows, minlength=len(nodes.ids)) > 1
    is_junction |= nodes.is_barred | (nodes.delays[:, 0] | nodes.delays[:, 1] > 0)
    is_cut = is_junction[rows] | (goes_on != comes_in)
    points = nodes.points.take(rows, axis=0)
    steps = _steps(points, goes_on)
    for _ in range(2):  # once for rings, which then are two links side by side, and once for those
        firsts, lasts = np.flatnonzero(is_cut & goes_on), np.flatnonzero(is_cut & comes_in)
        doubled = _doubled(rows[firsts], rows[lasts], np.add.reduceat(steps, firsts))
        is_cut[(firsts[doubled] + lasts[doubled]) // 2] = True
    firsts, lasts = np.flatnonzero(is_cut & goes_on), np.flatnonzero(is_cut & comes_in)

    ends = ints(np.column_stack([rows[firsts], rows[lasts]]))
    junctions = distinct(ends.flatten())
    metres, ways = np.add.reduceat(steps, firsts), way_of[firsts]
    del rows, way_of, steps
    facts = roads.facts.take(ways)
    speeds = np.column_stack([facts["forward"], facts["backward"]]) / 3.6
    timed = np.flatnonzero(facts["duration"])
    whole = np.bincount(ways[timed], metres[timed], len(roads.ids))[ways[timed]]
    by_timetable = np.maximum(whole / facts["duration"][timed], 0.01)[:, None]
    speeds[timed] = np.where(speeds[timed] > 0, by_timetable, 0)
    links = Links(
        np.searchsorted(junctions, ends).astype(np.int32),
        ints(np.rint(metres * 100)),
        speeds,
        facts["kind"].astype(np.uint8),
        facts["is_stoppable"] > 0,
        facts["name"].copy(),
    )
    copies = (goes_on | comes_in).astype(np.int8) + (is_cut & goes_on & comes_in)
    starts = np.append(0, np.cumsum(lasts - firsts + 1))
    shapes = Lines.of(np.repeat(points, copies, axis=0), starts)
    is_local = np.column_stack([facts["is_local_forward"], facts["is_local_backward"]]).ravel() > 0
    return CutWays(shapes, links, roads.ids[ways], junctions, is_local)


def _rows(ids: Ints, refs: Ints) -> Array:
    rows = np.empty(len(refs), np.int32)
    for start in range(0, len(refs), BATCH):
        order = np.argsort(refs[start : start + BATCH]) + start  # sorted, they are found faster
        rows[order] = np.searchsorted(ids, refs[order])
    return rows


def _steps(points: Array, goes_on: Mask) -> Floats:
    """Metres from each point to the next."""
    steps = np.zeros(len(points))
    for start in range(0, len(points) - 1, PIECE):
        some = points[start : start + PIECE + 1] / PER_DEGREE
        steps[start : start + len(some) - 1] = metres_between(some[:-1], some[1:])
    steps[~goes_on] = 0
    return steps


def _doubled(tails: Array, heads: Array, metres: Floats) -> Ints:
    """Rings, and all but the shortest link between two junctions: a path could not name them."""
    pairs = ints(np.minimum(tails, heads)) << 32 | np.maximum(tails, heads)
    ranked = np.sort(pairs)
    shared = np.flatnonzero(np.isin(pairs, ranked[1:][ranked[1:] == ranked[:-1]]))
    shared = shared[np.lexsort((metres[shared], pairs[shared]))]
    longer = shared[1:][pairs[shared[1:]] == pairs[shared[:-1]]]
    return np.append(longer, np.flatnonzero(tails == heads))
