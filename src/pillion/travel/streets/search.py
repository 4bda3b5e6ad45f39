"""Finds the streets that a job's best ways use, by Dijkstra's search from each stop.

A search ends once it has reached all stops. So few or nearby stops need no hierarchy of the map.
"""

import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pillion.engine.graphs import matching_pairs
from pillion.engine.kernels import clear_heap, heap_size, kernel, least_key, new_heap, pop, push
from pillion.engine.supervise import on_all_cores
from pillion.model.arrays import NO_WAY, Ints, Mask, Records, ints
from pillion.travel.routing.router import HIERARCHY_COST
from pillion.travel.streets.network import PIECE, Array
from pillion.travel.streets.stops import TOO_LONG, Stopping

LABEL = np.dtype([("weight", np.int64), ("before", np.int32), ("search", np.int32)])
"""A state's weight and the state before it, as the search with that number has found them."""
FIRST_SLICE = 1000
"""States that are settled before the first look at the stops, which costs about as much."""


class _WeightedTurns(NamedTuple):
    """A turn weighs its delay times `per_millisecond`, and then the weight of its head."""

    starts: Array
    heads: Array
    delays: Array
    per_millisecond: int
    weights: Ints


def needed_links(stopping: Stopping, show: Callable[[float], None]) -> Ints:
    """Those of a best way between every two stops; none if a hierarchy would be quicker."""
    searches = _Searches(stopping)
    try:
        for done, is_finished in enumerate(on_all_cores(searches.run, range(stopping.size))):
            if not is_finished:
                return ints([])
            show(done / stopping.size)
    finally:
        show(1)
    driven = np.append(stopping.network.turns.courses[searches.is_used], stopping.touches.courses)
    return np.union1d(driven >> 1, stopping.spots.links)


class _Searches:
    """Marks the states on the best ways to the `ends`, from which a turn leads to a stop."""

    def __init__(self, stopping: Stopping) -> None:
        (courses, starts, heads, delays), touches = stopping.network.turns, stopping.touches
        pieces = np.split(courses, range(PIECE, len(courses), PIECE))
        weights = np.concatenate(
            [stopping.weights(each, stopping.lengths(each)) for each in pieces]
        )
        self._turns = _WeightedTurns(starts, heads, delays, stopping.per_millisecond, weights)
        self._touches = touches
        self._rests = weights[touches.courses] - stopping.weights(touches.courses, touches.offsets)
        tails, entered, delays = stopping.entries
        touch, entry = matching_pairs(touches.courses, entered)
        self._ends = tails[entry]
        self._last_steps = weights[entered[entry]] + stopping.per_millisecond * delays[entry]
        self._stop_starts = np.unique(touches.stops[touch], return_index=True)[1]
        self._budget = HIERARCHY_COST * len(courses) // stopping.size
        self._own = threading.local()
        self.is_used = np.zeros(len(courses), dtype=bool)

    def run(self, stop: int) -> bool:
        """False if it takes more than its share of a hierarchy's work, or a way is too long."""
        if not hasattr(self._own, "labels"):
            self._own.labels = np.zeros(len(self.is_used), LABEL)
            self._own.heap = new_heap(len(self._turns.heads) + len(self._rests))
        labels, heap, search = self._own.labels, self._own.heap, stop + 1
        leaving = slice(*self._touches.stops.searchsorted([stop, stop + 1]))
        _set_off(labels, heap, search, self._touches.courses[leaving], self._rests[leaving])
        work = 0
        while heap_size(heap) and least_key(heap) <= self._farthest_stop(labels, search):
            # Slices grow with the work done, so a search goes at most an eighth too far.
            count = max(FIRST_SLICE, work // 8)
            if work > self._budget or not _settle(self._turns, labels, heap, search, count):
                return False
            work += count + len(self._ends)
        _mark_ways(labels, search, self._ends, self.is_used)
        return True

    def _farthest_stop(self, labels: Records, search: int) -> int:
        """A weight within which every stop has been reached."""
        ends = labels[self._ends]
        weights = np.where(ends["search"] == search, ends["weight"] + self._last_steps, NO_WAY)
        return int(np.minimum.reduceat(weights, self._stop_starts).max(initial=0))


@kernel
def _set_off(labels: Records, heap: Ints, search: int, states: Ints, weights: Ints) -> None:
    clear_heap(heap)
    for at, state in enumerate(states):
        labels[state].weight, labels[state].before, labels[state].search = weights[at], -1, search
        push(heap, weights[at], state)


@kernel
def _settle(turns: _WeightedTurns, labels: Records, heap: Ints, search: int, count: int) -> bool:
    """Settle up to so many states. False if a weight could run over."""
    starts, heads, delays, per_millisecond, weights = turns
    while count and heap_size(heap):
        weight, state = pop(heap)
        if weight > labels[state].weight:
            continue
        count -= 1
        for turn in range(starts[state], starts[state + 1]):
            head, turned = labels[heads[turn]], weight + per_millisecond * delays[turn]
            if (weight | turned | weights[heads[turn]]) & TOO_LONG:
                return False
            reached = turned + weights[heads[turn]]
            if head.search != search or reached < head.weight:
                head.weight, head.before, head.search = reached, state, search
                push(heap, reached, int(heads[turn]))
    return True


@kernel
def _mark_ways(labels: Records, search: int, ends: Ints, is_used: Mask) -> None:
    for state in ends:
        while state >= 0 and labels[state].search == search:
            is_used[state], labels[state].search = True, 0
            state = labels[state].before
