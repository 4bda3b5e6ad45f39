"""Finds the part of a large network that the best ways between the stops can use."""

import os
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from pillion.model.arrays import NO_WAY, Floats, Ints, Mask, ints
from pillion.travel.streets.network import ENTERED, LEFT, Array
from pillion.travel.streets.stops import Stopping

SMALL = 50_000
"""A network of up to so many states is used whole."""
LARGE = 300_000
"""From so many states on, a search from each stop is worth compiling."""


class Needed(NamedTuple):
    states: Ints


class _Costs(NamedTuple):
    """What is minimised, times `scale`, plus the other measure."""

    states: Ints
    """Of driving each state's course."""
    per_delay: int
    departures: Ints
    """From each touch to the end of its course."""
    scale: int


def needed_states(
    stopping: Stopping, reach: Array, minimizes_time: bool, show: Callable[[float], None]
) -> Needed:
    """Nothing is left out that a best way could use, so every bound stays a proof."""
    network = stopping.network
    turns = network.turns
    if len(turns.courses) <= SMALL:
        return Needed(np.flatnonzero(network.links.speeds.ravel()[turns.courses]))
    scale = 2**31
    per_length, per_time = (1, scale) if minimizes_time else (scale, 1)
    lengths, (rest, rest_times) = stopping.lengths(turns.courses), stopping.rest()
    costs = _Costs(
        per_length * lengths + per_time * stopping.times(turns.courses, lengths),
        per_time,
        per_length * rest + per_time * rest_times,
        scale,
    )
    is_touched = np.zeros(len(turns.courses), dtype=bool)
    is_touched[stopping.touches.courses] = True
    rows = np.flatnonzero(is_touched[turns.courses][turns.heads])
    # A leg ends with one of these turns, which costs at most `slack` with the course after it.
    lasts = ints(np.searchsorted(turns.starts, rows.astype(np.int32), side="right") - 1)
    slack = int((costs.states[turns.heads[rows]] + per_time * ints(turns.delays[rows])).max())
    ends = np.unique(lasts)
    # A router's hierarchy costs about as much as a search for each state across the network.
    if len(turns.courses) >= max(LARGE, stopping.size**2):
        return Needed(np.flatnonzero(_on_best_ways(stopping, costs, reach, ends, slack, show)))
    return Needed(np.flatnonzero(_within_reach(stopping, costs, reach, ends, slack)))


def _on_best_ways(
    stopping: Stopping,
    costs: _Costs,
    reach: Array,
    ends: Ints,
    slack: int,
    show: Callable[[float], None],
) -> Mask:
    from pillion.travel.streets.search import mark_best_ways

    turns, touches, own = stopping.network.turns, stopping.touches, threading.local()
    size = len(turns.courses)
    is_used, is_awaited = np.zeros((2, size), dtype=bool)
    is_awaited[ends] = reach[ends] & ENTERED

    def search(stop: int) -> None:
        if not hasattr(own, "room"):
            heap = np.zeros((len(turns.heads) + len(touches.stops) + 2, 2), np.int64)
            own.room = np.full(size, NO_WAY), np.empty((2, size), np.int32), heap
        mine = touches.stops == stop
        mark_best_ways(
            *turns[1:], costs.states, costs.per_delay, touches.courses[mine],
            costs.departures[mine], ends, is_awaited, slack, is_used, *own.room,
        )  # fmt: skip

    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, 8))
    try:
        for done, _ in enumerate(pool.map(search, range(stopping.size))):
            show(done / stopping.size)
    finally:
        pool.shutdown(cancel_futures=True)
        show(1)
    return np.asarray(is_used)


def _within_reach(stopping: Stopping, costs: _Costs, reach: Array, ends: Ints, slack: int) -> Mask:
    """No leg costs more than the worst way by a state amid the stops, so no dearer way is kept."""
    turns, touches = stopping.network.turns, stopping.touches
    size, central = len(turns.courses), ends[reach[ends] == ENTERED | LEFT]
    if not len(central):
        return np.ones(size, dtype=bool)
    weights = (costs.states[turns.heads] + costs.per_delay * ints(turns.delays)) // costs.scale
    forward = csr_array((weights.astype(np.float64), turns.heads, turns.starts), (size, size))
    backward = forward.T.tocsr()
    boxes = stopping.network.shapes.boxes[turns.courses[central] >> 1, :2].astype(np.float64)
    hub = central[np.abs(boxes - (boxes.min(axis=0) + boxes.max(axis=0)) / 2).sum(axis=1).argmin()]

    def nearest(graph: csr_array, states: Ints, limit: float = np.inf) -> Floats:
        return np.asarray(dijkstra(graph, indices=states, min_only=True, limit=limit))

    inward = nearest(backward, ints([hub]))[touches.courses] + costs.departures // costs.scale
    outward = nearest(forward, ints([hub]))[ends]
    firsts = np.searchsorted(touches.stops, np.arange(stopping.size))
    most = np.minimum.reduceat(inward, firsts).max() + outward[np.isfinite(outward)].max()
    most += slack // costs.scale
    through = nearest(forward, np.unique(touches.courses), most) + nearest(backward, ends, most)
    return np.asarray(through <= most)
