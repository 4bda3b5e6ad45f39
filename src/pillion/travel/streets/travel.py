"""The travel and the driving times between stops on streets."""

from collections.abc import Callable, Iterator, Mapping
from copy import copy
from fractions import Fraction
from functools import cached_property, partial
from typing import TYPE_CHECKING, TypeVar

import numpy as np
from scipy.sparse.csgraph import dijkstra

from pillion.model.arrays import Arcs, Floats, Ints, ints
from pillion.model.scale import Scale
from pillion.model.travel import OSM_CREDIT, Geography, Located, Measures, Travel
from pillion.model.units import centimetre_decimals
from pillion.travel.roads import RoadNetwork
from pillion.travel.routing.dijkstra import sparse_graph
from pillion.travel.routing.router import Router
from pillion.travel.streets.backdrop import backdrop
from pillion.travel.streets.network import PER_DEGREE, metres_between, unpack
from pillion.travel.streets.stops import StopGraph, Stopping
from pillion.travel.times import Costs, rounded_up

if TYPE_CHECKING:
    from pillion.travel.streets.labels import MapRouter

MILLISECOND = Fraction(1, 1000)


class Streets(Travel):
    """The places are the stops, and then the junctions, which only paths name.

    A vehicle may turn round only where it stops, so a way by another stop can be the shorter.
    A leg leaves stop s from node s, and reaches it at node `arrivals[s]`.
    """

    def __init__(
        self, stopping: Stopping, part: Stopping, located: list[Located], router: "MapRouter | None"
    ) -> None:
        """`part` has the streets that legs can use. Unless they are many, it needs no `router`."""
        self.stopping, self._part, network, size = stopping, part, part.network, part.size
        self.positions = {each.name: position for position, each in enumerate(located)}
        names = [f"node/{node}" for node in network.ids.tolist()]
        if any(str(name).startswith("node/") for name in self.positions):
            names = list(map(self._unlike_stops, names))
        self.places = [*self.positions, *names]
        _, unit, self.has_road_times, self.minimizes_time = stopping.measuring
        self.scale, self.unit = Scale(centimetre_decimals(unit)), unit
        self.arrivals, self.unreachable = size + np.arange(size), stopping.spots.stranded
        self.is_contracted, self._router = router is not None, router or _PlainRouter(part)
        self._layer = 0
        """Of the router's answers, the one that has the lengths."""
        if self.minimizes_time:
            self.cost_view, self._layer = Costs(self, copy(self), MILLISECOND), 1

        steps, corners = Steps(part), np.empty((len(network.ids), 2))
        for side, rows in enumerate((network.shapes.starts[:-1], network.shapes.starts[1:] - 1)):
            corners[network.links.ends[:, side]] = network.shapes.points[rows] / PER_DEGREE
        self.geography = Geography(
            np.vstack([stopping.spots.lonlat, corners]),
            is_lonlat=True,
            shapes=OnDemand(steps.shape),
            credit=OSM_CREDIT,
            streets=OnDemand(steps.name),
            backdrop=partial(backdrop, stopping.network),
            located=located,
        )

    def __repr__(self) -> str:
        return f"<Streets between {self.stopping.size:,} stops>"

    def _unlike_stops(self, label: str) -> str:
        while label in self.positions:
            label += "'"
        return label

    def lengths(self, sources: Ints, targets: Ints) -> Ints:
        return ints(self._router.pairs(sources, self.arrivals[targets], self._layer + 1)[-1])

    def table(self, sources: Ints, targets: Ints) -> Ints:
        return ints(self._router.table(sources, self.arrivals[targets], self._layer + 1)[-1])

    def by_road_times(self, sources: Ints, targets: Ints, *, all_pairs: bool) -> Measures:
        ask = self._router.table if all_pairs else self._router.pairs
        both = ask(sources, self.arrivals[targets], 2)
        return Measures(both[self._layer], rounded_up(both[1 - self._layer], MILLISECOND))

    def cheapest(
        self, sources: Ints, targets: Ints, bonus: Ints, limits: Ints, count: int
    ) -> Iterator[Arcs]:
        if self._layer:
            return super().cheapest(sources, targets, bonus, limits, count)
        return self._graph.cheapest(sources, self.arrivals[targets], bonus, limits, count)

    def graph(self) -> RoadNetwork:
        """The nodes as places, with what is minimised as the lengths of their roads."""
        return self._graph

    def paths(self, sources: Ints, targets: Ints) -> list[list[int]]:
        network, size, found = self._part.network, self._part.size, list[list[int]]()
        ways = self._router.states(sources, self.arrivals[targets])
        for source, target, states in zip(sources.tolist(), targets.tolist(), ways, strict=True):
            if states is None:
                found.append([])
                continue
            passed = (size + network.heads(network.turns.courses[states])).tolist()
            # A stop at a junction takes its place.
            for end, stop in ((0, source), (-1, target)):
                if passed and passed[end] == size + self._part.junctions[stop]:
                    del passed[end]
            found.append([source] if source == target else [source, *passed, target])
        return found

    @cached_property
    def _graph(self) -> RoadNetwork:
        graph = self._part.graph()
        arcs = self._near_stops(graph) if self.is_contracted else graph.arcs
        return RoadNetwork.from_arcs(graph.size, arcs)

    def _near_stops(self, graph: StopGraph) -> Arcs:
        """No leg costs more than the worst way by a state amid the stops, so none dearer stays."""
        (stops, courses, _), lonlat = self.stopping.touches, self.stopping.spots.lonlat
        off_centre = np.abs(lonlat - np.median(lonlat, axis=0)).sum(axis=1)
        hub = [graph.first_state + courses[off_centre[stops].argmin()]]
        arcs, departures = graph.arcs, np.arange(self.stopping.size)
        forward = sparse_graph(graph.size, arcs)
        backward, search = forward.T.tocsr(), partial(dijkstra, min_only=True)
        most = search(backward, indices=hub)[departures].max()
        most += search(forward, indices=hub)[self.arrivals].max()
        through = search(forward, indices=departures, limit=most)
        through += search(backward, indices=self.arrivals, limit=most)
        return arcs.take(np.maximum(through[arcs.tails], through[arcs.heads]) <= most)


class _PlainRouter(Router):
    """Routes on the graph of a small map as it is."""

    def __init__(self, stopping: Stopping) -> None:
        size, self._first_state, arcs, ties = stopping.graph()
        super().__init__(size, arcs, ties if stopping.measuring.is_timed else None)

    def states(self, sources: Ints, targets: Ints) -> list[Ints | None]:
        """Those that each leg drives to their end; None if there is no way."""
        ways = (ints(nodes) - self._first_state for nodes in self.paths(sources, targets))
        return [way[way >= 0] if len(way) else None for way in ways]


Step = tuple[int, int]
Value = TypeVar("Value")


class Steps:
    """The shape and name of the street between two places that follow each other in a path.

    Places are the stops, and then the junctions.
    """

    def __init__(self, stopping: Stopping) -> None:
        self._network, self._spots = stopping.network, stopping.spots
        self._junctions = np.append(stopping.junctions, np.arange(len(stopping.network.ids)))

    def name(self, step: Step) -> str:
        return self._names[int(self._network.links.names[self._link(step)])]

    def shape(self, step: Step) -> Floats:
        link = self._link(step)
        line = self._network.shapes.line(link)
        start, end = (self._offset(place, link) for place in step)
        bends = line[1:-1]
        if min(self._junctions[step[0]], self._junctions[step[1]]) < 0:
            offsets = 100 * np.cumsum(metres_between(line[:-2], bends))
            bends = bends[(min(start, end) + 1 < offsets) & (offsets < max(start, end) - 1)]
        return bends if start <= end else bends[::-1]

    def _link(self, step: Step) -> int:
        for place in step:
            if self._junctions[place] < 0:
                return int(self._spots.links[place])
        low, high = sorted(self._junctions.item(place) for place in step)
        keys, links = self._between
        if (at := keys.searchsorted(key := low << 32 | high)) == len(keys) or keys[at] != key:
            raise KeyError(step)
        return int(links[at])

    def _offset(self, place: int, link: int) -> int:
        if (junction := self._junctions[place]) < 0:
            return int(self._spots.offsets[place])
        links = self._network.links
        return 0 if junction == links.ends[link, 0] else int(links.lengths[link])

    @cached_property
    def _between(self) -> tuple[Ints, Ints]:
        links = np.flatnonzero(self._network.links.speeds.any(axis=1))
        ends = ints(self._network.links.ends[links])
        keys, firsts = np.unique(ends.min(axis=1) << 32 | ends.max(axis=1), return_index=True)
        return keys, links[firsts]

    @cached_property
    def _names(self) -> list[str]:
        return unpack(self._network.names)


class OnDemand(Mapping[Step, Value]):
    """Works each value out when it is first asked for, and lists only those."""

    def __init__(self, find: Callable[[Step], Value]) -> None:
        self._find, self._found = find, dict[Step, Value]()

    def __getitem__(self, step: Step) -> Value:
        if step not in self._found:
            self._found[step] = self._find(step)
        return self._found[step]

    def __iter__(self) -> Iterator[Step]:
        return iter(self._found)

    def __len__(self) -> int:
        return len(self._found)

    def __bool__(self) -> bool:
        return True
