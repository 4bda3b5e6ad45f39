"""Routes a job's legs in the hierarchy of a large map, by hub labels (Abraham and others).

Every best way climbs to an ancestor of both its ends, and descends from there. A label has the
weights of the climbs between one end and all its ancestors, the highest first. So a leg's weight is
the least sum over the stretch with which two labels begin, and a table needs no search at all.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pillion.engine.graphs import distinct, matching_pairs, row_starts
from pillion.engine.kernels import kernel
from pillion.engine.supervise import on_all_cores
from pillion.model.arrays import NO_WAY, Arcs, Ints, Records, ints, records
from pillion.model.errors import InputError
from pillion.travel.streets.contraction import MapHierarchy
from pillion.travel.streets.network import Array
from pillion.travel.streets.stops import BITS, TOO_LONG, Stopping
from pillion.travel.streets.unpacking import Below, unpack_links

LANES = 32
"""Labels that climb together, and rows of a table that are filled together."""
UP, DOWN = 0, 1


class _Labels(NamedTuple):
    """Stop s has the labels from `firsts[s]` on, and each label the entries from its start on."""

    firsts: Ints
    starts: Ints
    ranks: Array
    weights: Ints


class _Stops(NamedTuple):
    """A stop's touches have its courses and the weight along each. Arrivals weigh `lift` more."""

    leaving: _Labels
    arriving: _Labels
    touch_starts: Ints
    touches: Records
    lift: int


class MapRouter:
    """Answers as `Router` does, from the nodes that legs leave to those that they arrive at."""

    def __init__(self, whole: MapHierarchy, stopping: Stopping) -> None:
        self._whole, self._size = whole, stopping.size
        self._depths = np.zeros(len(whole.parents) + 1, np.int32)
        _find_depths(whole.parents, self._depths)
        turns, (stops, courses, offsets) = stopping.network.turns, stopping.touches
        self._rank_of = np.empty(len(turns.courses), np.int32)
        self._rank_of[whole.states] = np.arange(len(whole.states))
        touches, along = records(len(stops), "course along"), stopping.weights(courses, offsets)
        rest = stopping.weights(courses, stopping.lengths(courses)) - along
        touches["course"], touches["along"] = courses, along
        leaving = self._labels(UP, np.arange(self._size), Arcs(stops, courses, rest))

        # To arrive is to drive the stop's course, less the rest of it. But a leg may begin on a
        # course with another stop, so each such course has a label for the turns into it.
        is_shared = np.bincount(stops, np.bincount(courses)[courses] > 1, self._size) > 0
        opens = is_shared[stops] | (np.diff(stops, prepend=-1) > 0)
        label, lift = np.cumsum(opens) - 1, int(rest.max(initial=0))
        states = np.flatnonzero(np.isin(turns.courses, courses))
        tails, entered, delays = stopping.entries
        lone, which = matching_pairs(np.where(is_shared[stops], -1, courses), turns.courses[states])
        shared, turn = matching_pairs(np.where(is_shared[stops], courses, -1), entered)
        delays = stopping.per_millisecond * delays[turn]
        seeds = Arcs.joined(
            Arcs(label[lone], states[which], lift - rest[lone]),
            Arcs(label[shared], tails[turn], lift + along[shared] + delays),
        )
        arriving = self._labels(DOWN, stops[opens], seeds)
        self._stops = _Stops(leaving, arriving, row_starts(stops, self._size), touches, lift)
        self._is_shared = is_shared

    def pairs(self, sources: Ints, targets: Ints, layers: int = 1) -> Ints:
        found, targets = np.empty_like(sources), targets - self._size
        _in_blocks(
            lambda own: _weigh_pairs(self._stops, sources[own], targets[own], found[own]),
            len(sources),
            LANES**2,
        )
        return _measures(found, layers)

    def table(self, sources: Ints, targets: Ints, layers: int = 1) -> Ints:
        found, targets = np.empty((len(sources), len(targets)), np.int64), targets - self._size
        _in_blocks(
            lambda own: _weigh_table(self._stops, sources[own], targets, found[own]), len(found)
        )
        return _measures(found, layers)

    def states(self, sources: Ints, targets: Ints) -> list[Ints | None]:
        """Those that each leg drives to their end; None if there is no way."""
        whole, (leaving, arriving, *_), found = self._whole, self._stops, list[Ints | None]()
        stack = records(int(self._depths.max()) + 1, "rank weight")
        climbs, passed = np.empty((2, len(stack)), np.int64), np.empty(2**12, np.int64)
        for source, target in zip(sources.tolist(), (targets - self._size).tolist(), strict=True):
            weight, label = _weigh(self._stops, source, target)
            if label < 0:
                found.append(ints([]) if weight < NO_WAY else None)
                continue
            ends = [_label(leaving, source), _label(arriving, label)]
            common = _common(ends[UP][0], ends[DOWN][0])
            summit = int((ends[UP][1][:common] + ends[DOWN][1][:common]).argmin())
            up, down = (
                climb[: _climb_back(whole, self._below, self._depths, side, end, summit, climb)]
                for side, (end, climb) in enumerate(zip(ends, climbs, strict=True))
            )
            ranks = np.append(up[::-1], down[1:])
            while (count := unpack_links(whole, self._below, ranks, stack, passed)) > len(passed):
                passed = np.empty(2 * count, np.int64)
            driven = passed[: count if self._is_shared[target] else count - 1]
            found.append(ints(whole.states[driven]))
        return found

    @cached_property
    def _below(self) -> Below:
        return Below.of(self._whole)

    def _labels(self, side: int, owners: Ints, seeds: Arcs) -> _Labels:
        """`seeds` lead from labels to states. A label's states meet, so they share a branch."""
        whole, seeds = self._whole, seeds._replace(heads=ints(self._rank_of[seeds.heads]))
        anchors = np.full(len(owners), len(whole.parents))
        np.minimum.at(anchors, seeds.tails, seeds.heads)
        starts = np.append(0, np.cumsum(self._depths[anchors], dtype=np.int64))
        ranks, weights = np.empty(starts[-1], np.int32), np.full(starts[-1], NO_WAY)
        np.minimum.at(weights, starts[seeds.tails] + self._depths[seeds.heads] - 1, seeds.lengths)
        labels = _Labels(row_starts(owners, self._size), starts, ranks, weights)
        _list_ancestors(whole.parents, anchors, labels)

        def climb(block: Ints) -> None:
            nodes = distinct(np.concatenate([_label(labels, each)[0] for each in block]))
            slots = np.empty_like(whole.parents)
            _climb(whole, side, labels, block, (nodes, slots, np.full((len(nodes), LANES), NO_WAY)))

        # Labels that are near in rank share most of their ancestors.
        order = np.argsort(anchors)
        _in_blocks(lambda own: climb(order[own]), len(order))
        return labels


def _label(labels: _Labels, at: int) -> tuple[Array, Ints]:
    own = slice(labels.starts[at], labels.starts[at + 1])
    return labels.ranks[own], labels.weights[own]


def _in_blocks(work: Callable[[slice], None], count: int, size: int = LANES) -> None:
    list(on_all_cores(work, [slice(at, at + size) for at in range(0, count, size)]))


def _measures(weights: Ints, layers: int) -> Ints:
    is_way = weights < NO_WAY
    if (weights[is_way] & TOO_LONG).any():
        raise InputError("a leg is over about 5,000 km or 6 days, the limit on a large map")
    return np.where(is_way, [weights >> BITS, weights % 2**BITS][:layers], NO_WAY)


@kernel
def _find_depths(parents: Array, depths: Array) -> None:
    for rank in range(len(parents) - 1, -1, -1):
        depths[rank] = depths[parents[rank]] + 1


@kernel
def _list_ancestors(parents: Array, anchors: Ints, labels: _Labels) -> None:
    for label, rank in enumerate(anchors):
        for at in range(labels.starts[label + 1] - 1, labels.starts[label] - 1, -1):
            labels.ranks[at], rank = rank, parents[rank]


@kernel
def _climb(
    whole: MapHierarchy, side: int, labels: _Labels, block: Ints, room: tuple[Array, Array, Ints]
) -> None:
    """Complete a block of labels, which have their seeds. `nodes` are all their ancestors."""
    nodes, slots, lanes = room
    for slot, rank in enumerate(nodes):
        slots[rank] = slot
    for lane, label in enumerate(block):
        for at in range(labels.starts[label], labels.starts[label + 1]):
            lanes[slots[labels.ranks[at]], lane] = labels.weights[at]
    for slot, rank in enumerate(nodes):
        lower, least = lanes[slot], NO_WAY
        for lane in range(LANES):
            least = min(least, lower[lane])
        if least == NO_WAY:
            continue
        for link in range(whole.starts[2 * rank + side], whole.starts[2 * rank + side + 1]):
            upper = lanes[np.uint64(slots[np.uint64(whole.ends[link])])]
            weight = whole.weights[link]
            for lane in range(LANES):
                upper[lane] = min(upper[lane], lower[lane] + weight)
    for lane, label in enumerate(block):
        for at in range(labels.starts[label], labels.starts[label + 1]):
            labels.weights[at] = lanes[slots[labels.ranks[at]], lane]


@kernel
def _common(one: Array, other: Array) -> int:
    """How many ancestors two labels share, by bisection."""
    low, high = 0, min(len(one), len(other))
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if one[middle] == other[middle] else (low, middle)
    return low


@kernel
def _least_sum(one: Ints, other: Ints) -> int:
    least = NO_WAY
    for at in range(len(one)):
        least = min(least, one[at] + other[at])
    return least


@kernel
def _weigh(stops: _Stops, source: int, target: int) -> tuple[int, int]:
    """A leg's weight, and the label by which it arrives: -1 if it keeps to one course."""
    leaving, arriving, starts, touches, lift = stops
    if source == target:
        return 0, -1
    least, best = NO_WAY, -1
    for one in touches[starts[source] : starts[source + 1]]:
        for other in touches[starts[target] : starts[target + 1]]:
            if one.course == other.course and one.along <= other.along:
                least = min(least, other.along - one.along)
    first, last = leaving.starts[source], leaving.starts[source + 1]
    for label in range(arriving.firsts[target], arriving.firsts[target + 1]):
        start, end = arriving.starts[label], arriving.starts[label + 1]
        common = _common(leaving.ranks[first:last], arriving.ranks[start:end])
        weight = _least_sum(leaving.weights[first : first + common], arriving.weights[start:end])
        if weight < NO_WAY and weight - lift < least:
            least, best = weight - lift, label
    return least, best


@kernel
def _weigh_pairs(stops: _Stops, sources: Ints, targets: Ints, found: Ints) -> None:
    for at in range(len(sources)):
        found[at] = _weigh(stops, sources[at], targets[at])[0]


@kernel
def _weigh_table(stops: _Stops, sources: Ints, targets: Ints, found: Ints) -> None:
    for column in range(len(targets)):
        for row in range(len(sources)):
            found[row, column] = _weigh(stops, sources[row], targets[column])[0]


@kernel
def _climb_back(
    whole: MapHierarchy,
    below: Below,
    depths: Array,
    side: int,
    label: tuple[Array, Ints],
    at: int,
    climb: Ints,
) -> int:
    """List and count the ranks from a label's entry `at` down to the seed that it came from."""
    (ranks, weights), count = label, 0
    while at >= 0:
        own, reached = 2 * ranks[at] + side, weights[at]
        climb[count], count, at = ranks[at], count + 1, -1
        for entry in range(below.starts[own], below.starts[own + 1]):
            lower = depths[below.owners[entry]] - 1
            is_ancestor = lower < len(ranks) and ranks[lower] == below.owners[entry]
            if is_ancestor and weights[lower] + whole.weights[below.links[entry]] == reached:
                at = lower
                break
    return count
