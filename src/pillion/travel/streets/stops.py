"""Where the stops lie on the network, and the plain directed graph on which legs are routed."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from pillion.engine.graphs import matching_pairs
from pillion.model.arrays import Arcs, Floats, Ints, ints
from pillion.model.units import METRES, centimetre_decimals
from pillion.travel.routing.router import best_arcs
from pillion.travel.streets.network import FERRY, Array, StreetNetwork

BITS = 30
"""A weight is what is minimised, shifted by so many bits, plus the other measure."""
LONGEST = 2 ** (BITS - 1)
"""On a large map no leg may reach this, in ticks or milliseconds, so that neither runs over."""
TOO_LONG = LONGEST << BITS | LONGEST
"""The bits of a weight that say that it does."""


class Spots(NamedTuple):
    links: Ints
    offsets: Ints
    """Centimetres from the start of the link."""
    lonlat: Floats
    stranded: dict[int, str]
    """The stops that no way leads to or from, each with the reason."""


class Touches(NamedTuple):
    """Each open course that passes a stop, and how far along it the stop is. Sorted by stop."""

    stops: Ints
    courses: Ints
    offsets: Ints


class Measuring(NamedTuple):
    """How a vehicle's ways are measured."""

    top_speed: float | None
    """Metres a second."""
    unit: str
    is_timed: bool
    minimizes_time: bool


class TimedArcs(NamedTuple):
    tails: Ints
    heads: Ints
    lengths: Ints
    times: Ints
    """Milliseconds."""


class StopGraph(NamedTuple):
    """Arcs with what is minimised as their lengths. State s is node `first_state` + s."""

    size: int
    first_state: int
    arcs: Arcs
    ties: Ints
    """The other measure."""


class Stopping:
    """A vehicle may reach a stop from either side, and leave to either side."""

    def __init__(self, network: StreetNetwork, spots: Spots, measuring: Measuring) -> None:
        self.network, self.spots, self.measuring = network, spots, measuring
        self.size = len(spots.links)
        self.centimetres = METRES[measuring.unit] * 100 / 10 ** centimetre_decimals(measuring.unit)
        """In a tick. The network's own lengths are centimetres."""
        self.per_millisecond = 1 << BITS if measuring.minimizes_time else 1
        """The weight of waiting."""
        ends = ints(network.links.ends[spots.links, ints(spots.offsets > 0)])
        is_at_end = (spots.offsets == 0) | (spots.offsets == network.links.lengths[spots.links])
        self.junctions = np.where(is_at_end & ~network.is_barred[ends], ends, -1)
        """The junction that each stop is at, or -1. Beside a barrier, it stays on its own side."""
        self.touches = self._touches()

    def take(self, links: Ints) -> "Stopping":
        """The same stops on only these links, which are sorted and hold all that they touch."""
        spots = self.spots._replace(links=np.searchsorted(links, self.spots.links))
        return Stopping(self.network.take(links), spots, self.measuring)

    def ticks(self, centimetres: Ints) -> Ints:
        return ints(np.rint(centimetres / float(self.centimetres)))

    def lengths(self, courses: Array) -> Ints:
        return ints(self.network.links.lengths[courses >> 1])

    def times(self, courses: Array, offsets: Ints) -> Ints:
        """Milliseconds from the start of each course."""
        links = self.network.links
        speeds = links.speeds.ravel()[courses].astype(np.float64)
        if self.measuring.top_speed:
            is_ferry = links.kinds[courses >> 1] == FERRY
            speeds = np.where(is_ferry, speeds, np.minimum(speeds, self.measuring.top_speed))
        return ints(np.rint(10 * offsets / np.where(speeds > 0, speeds, np.inf)))

    def weights(self, courses: Array, offsets: Ints) -> Ints:
        """From the start of each course."""
        return self.packed(self.ticks(offsets), self.times(courses, offsets))

    def packed(self, lengths: Ints, times: Ints) -> Ints:
        """Weights, cut down to LONGEST: a leg with such a part is refused, and others are right."""
        first, second = (times, lengths) if self.measuring.minimizes_time else (lengths, times)
        return ints(np.minimum(first, LONGEST) << BITS | np.minimum(second, LONGEST))

    def turns(self, first_state: int = 0) -> TimedArcs:
        """Each turn together with the course after it. State s is node `first_state` + s."""
        courses, starts, heads, delays = self.network.turns
        lengths = self.lengths(courses)
        tails = np.repeat(np.arange(len(courses)), np.diff(starts))
        times = self.times(courses, lengths)[heads] + delays
        return TimedArcs(
            first_state + tails, first_state + ints(heads), self.ticks(lengths)[heads], times
        )

    @cached_property
    def entries(self) -> tuple[Ints, Ints, Ints]:
        """The turns into courses that pass a stop: the state before, the course, and the delay."""
        courses, starts, heads, delays = self.network.turns
        rows = np.flatnonzero(np.isin(courses, self.touches.courses)[heads])
        tails = np.searchsorted(starts, rows.astype(starts.dtype), "right") - 1
        return tails, ints(courses[heads[rows]]), ints(delays[rows])

    def graph(self) -> StopGraph:
        """The turns, and the arcs that tie the stops to them.

        Each stop has one node that legs leave from, and after all those one that they arrive at,
        so a leg that only passes a stop cannot turn round there. Then come the spots where stops
        lie on courses, and last the states.
        """
        (stops, courses, offsets), size = self.touches, self.size
        spots, spot_of = np.unique(np.column_stack([courses, offsets]), axis=0, return_inverse=True)
        (on, along), first_state = spots.T, 2 * size + len(spots)
        times, nodes = self.times(on, along), 2 * size + np.arange(len(spots))
        lengths, along = self.lengths(courses), self.ticks(along)
        rest = self.ticks(lengths) - along[spot_of], self.times(courses, lengths) - times[spot_of]
        tails, entered, delays = self.entries
        first = np.searchsorted(on, entered)
        chained, free = np.flatnonzero(on[1:] == on[:-1]), np.zeros((2, len(stops)), np.int64)
        staying = ints(list(self.spots.stranded))
        parts = (
            (stops, first_state + courses, *rest),
            (stops, nodes[spot_of], *free),
            (first_state + tails, nodes[first], along[first], times[first] + delays),
            (nodes[chained], nodes[chained + 1], np.diff(along)[chained], np.diff(times)[chained]),
            (nodes[spot_of], size + stops, *free),
            (staying, size + staying, np.zeros_like(staying), np.zeros_like(staying)),
            self.turns(first_state),
        )
        tails, heads, lengths, times = (
            ints(np.concatenate(each)) for each in zip(*parts, strict=True)
        )
        least, ties = (times, lengths) if self.measuring.minimizes_time else (lengths, times)
        size = first_state + len(self.network.turns.courses)
        return StopGraph(size, first_state, *best_arcs(Arcs(tails, heads, least), ties))

    def _touches(self) -> Touches:
        links, between = self.network.links, np.flatnonzero(self.junctions < 0)
        tails, is_stop = links.ends.ravel(), np.zeros(len(self.network.ids) + 1, dtype=bool)
        is_stop[self.junctions] = True
        leaving = np.flatnonzero(is_stop[tails])
        owners, exits = matching_pairs(self.junctions, tails[leaving])
        stops = np.tile(np.append(between, owners), 2)
        courses = np.append(2 * self.spots.links[between], leaving[exits])
        offsets = np.append(self.spots.offsets[between], np.zeros_like(owners))
        offsets = np.append(offsets, self.lengths(courses) - offsets)
        courses = np.append(courses, courses ^ 1)
        order = np.argsort(stops, kind="stable")
        order = order[links.speeds.ravel()[courses[order]] > 0]
        order = order[~np.isin(stops[order], list(self.spots.stranded))]
        return Touches(stops[order], courses[order], offsets[order])
