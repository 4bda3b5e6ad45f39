"""The prepared streets of an extract, for one kind of vehicle: plain arrays, fit to be cached.

A link runs between two junctions. Course 2 * link drives along it, and course 2 * link + 1
against it. A state is having driven a course, and turns lead from state to state. The first
states are the courses themselves. Those after them are copies, for where the way that the vehicle
came by matters: inside a restriction over ways, and on roads for local traffic.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from pillion.engine.graphs import entries_of, row_starts
from pillion.model.arrays import Floats, Ints, Mask
from pillion.travel.points import EARTH_RADIUS

Array = NDArray[Any]
"""Of the narrowest type that serves, since a country has tens of millions of rows."""

PIECE = 2**15
"""So many rows at a time stay in the processor's cache."""
PER_DEGREE = 10**7
"""OpenStreetMap's own precision, about a centimetre."""
CLASSES = "motorway trunk ferry primary secondary tertiary street service path".split()
FERRY = CLASSES.index("ferry")
ENTERED, LEFT = 1, 2
"""Bits: a state can be reached from the main part of the network, or leads to it."""


class Lines(NamedTuple):
    points: Array
    """Longitude and latitude in units of 1 / PER_DEGREE."""
    starts: Ints
    boxes: Array
    """West, south, east and north."""

    @classmethod
    def of(cls, points: Array, starts: Ints) -> "Lines":
        low, high = (f.reduceat(points, starts[:-1]) for f in (np.minimum, np.maximum))
        return cls(points, starts, np.hstack([low, high]))

    def line(self, at: int) -> Floats:
        return np.asarray(self.points[self.starts[at] : self.starts[at + 1]] / PER_DEGREE)

    def take(self, chosen: Ints) -> "Lines":
        owners, rows = entries_of(self.starts, chosen)
        return Lines(self.points[rows], row_starts(owners, len(chosen)), self.boxes[chosen])


class Links(NamedTuple):
    ends: Array
    """The two junctions, so that flattened it gives each course's tail."""
    lengths: Ints
    """Centimetres."""
    speeds: Array
    """Metres a second, along and against; 0 where closed."""
    kinds: Array
    is_stoppable: Mask
    names: Array


class TurnGraph(NamedTuple):
    courses: Array
    """Of each state."""
    starts: Array
    """Where each state's turns begin in the next two."""
    heads: Array
    delays: Array
    """Milliseconds."""

    def graph(self) -> csr_array:
        size = len(self.courses)
        return csr_array((np.ones(len(self.heads)), self.heads, self.starts), shape=(size, size))

    def parts(self) -> Array:
        """Each state's strongly connected part."""
        return connected_components(self.graph(), connection="strong")[1]

    def main_state(self, lengths: Ints) -> int | None:
        """One in the part with the most road, by the links' lengths; None if nothing leads back."""
        parts = self.parts()
        sizes = np.bincount(parts, lengths[self.courses >> 1] + 1)
        sizes[np.bincount(parts) == 1] = 0
        return int((parts == sizes.argmax()).argmax()) if sizes.any() else None

    def reach(self, state: int) -> Array:
        """For each state, ENTERED and LEFT with respect to this one."""
        graph, bits = self.graph(), np.zeros(len(self.courses), np.uint8)
        bits[breadth_first_order(graph, state, return_predecessors=False)] = ENTERED
        bits[breadth_first_order(graph.T.tocsr(), state, return_predecessors=False)] |= LEFT
        return bits


class StreetNetwork(NamedTuple):
    shapes: Lines
    links: Links
    ids: Ints
    """Each junction's node in OpenStreetMap."""
    is_barred: Mask
    turns: TurnGraph
    reach: Array
    """With respect to the largest strongly connected part."""
    names: Array
    """See `pack`."""
    water: Lines
    waterways: Lines
    restrictions: Ints
    """How many are obeyed, are broken, and hold only at certain times."""
    unread: Array
    """The commonest limits that are not understood, packed."""
    unread_count: Ints

    def heads(self, courses: Array) -> Array:
        return np.asarray(self.links.ends.ravel()[courses ^ 1])

    def take(self, links: Ints) -> "StreetNetwork":
        """Only these links, which are sorted, with their junctions and the turns between them."""
        courses, starts, heads, delays = self.turns
        is_kept = np.isin(courses >> 1, links, kind="table")
        states = np.flatnonzero(is_kept)
        tails, rows = entries_of(starts, states)
        tails, rows = tails[is_kept[heads[rows]]], rows[is_kept[heads[rows]]]
        turns = TurnGraph(
            2 * np.searchsorted(links, courses[states] >> 1) + (courses[states] & 1),
            row_starts(tails, len(states)),
            np.searchsorted(states, heads[rows]),
            delays[rows],
        )
        kept = Links._make(column[links] for column in self.links)
        junctions = np.unique(kept.ends)
        return self._replace(
            shapes=self.shapes.take(links),
            links=kept._replace(ends=np.searchsorted(junctions, kept.ends)),
            ids=self.ids[junctions],
            is_barred=self.is_barred[junctions],
            turns=turns,
            reach=self.reach[states],
        )


def pack(texts: list[str]) -> Array:
    return np.frombuffer("\0".join(text.replace("\0", " ") for text in texts).encode(), np.uint8)


def unpack(packed: Array) -> list[str]:
    return packed.tobytes().decode().split("\0")


def metres_between(starts: Floats, ends: Floats) -> Floats:
    """On the great circle, between rows of longitude and latitude."""
    lon, lat = np.radians(ends - starts).T / 2
    across = np.cos(np.radians(starts[..., 1])) * np.cos(np.radians(ends[..., 1]))
    chord = np.sqrt(np.sin(lat) ** 2 + across * np.sin(lon) ** 2)
    return np.asarray(2 * EARTH_RADIUS * np.arcsin(np.minimum(chord, 1)))
