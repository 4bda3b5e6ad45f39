"""The travel and the driving times between stops on streets."""

from collections.abc import Hashable, Iterator
from fractions import Fraction
from functools import cached_property, partial

import numpy as np

from pillion.model.arrays import Arcs, Floats, Ints
from pillion.model.timing import Measures, Timing
from pillion.model.travel import OSM_CREDIT, Geography, Located, Travel
from pillion.travel.roads import Roads
from pillion.travel.streets.backdrop import backdrop
from pillion.travel.streets.graph import make_graph
from pillion.travel.streets.network import PER_DEGREE
from pillion.travel.streets.steps import OnDemand, Steps
from pillion.travel.streets.stops import Stopping
from pillion.travel.timed_roads import TimedRoads


class BetweenStops(Travel):
    """Asks a graph in which a leg leaves stop s from node s, and reaches it at `arrivals[s]`."""

    def __init__(self, graph: Travel, places: list[Hashable], stops: dict[Hashable, int]) -> None:
        self.graph, self.scale, self.places, self.positions = graph, graph.scale, places, stops
        self.arrivals = len(stops) + np.arange(len(stops))

    def lengths(self, sources: Ints, targets: Ints) -> Ints:
        return self.graph.lengths(sources, self.arrivals[targets])

    def table(self, sources: Ints, targets: Ints) -> Ints:
        return self.graph.table(sources, self.arrivals[targets])

    def cheapest(
        self, sources: Ints, targets: Ints, bonus: Ints, limits: Ints, count: int
    ) -> Iterator[Arcs]:
        return self.graph.cheapest(sources, self.arrivals[targets], bonus, limits, count)


class Streets(BetweenStops):
    """The places are the stops, and then the junctions, which only paths name.

    A vehicle may turn round only where it stops, so a way by another stop can be the shorter.
    """

    graph: Roads

    def __init__(self, stopping: Stopping, states: Ints, located: list[Located]) -> None:
        self.stopping, network, size = stopping, stopping.network, stopping.size
        self._arcs, self._times, at = make_graph(stopping, states)
        junctions, which = np.unique(at[at >= 0], return_inverse=True)
        self._place_of, self._junction_of = np.full(len(at), -1), at
        self._place_of[at >= 0] = size + which
        self.positions = {each.name: position for position, each in enumerate(located)}
        places = [*self.positions, *map(self.label, network.ids[junctions].tolist())]
        tails, heads, ticks = self._arcs
        oneway = np.ones(len(tails), dtype=bool)
        graph = Roads.from_arrays(list(range(len(at))), tails, heads, ticks / 100, oneway, 2)
        super().__init__(graph, places, self.positions)
        self.unit = "m"

        courses = network.turns.courses[states]
        steps = Steps(stopping, junctions, np.append(courses, stopping.touches.courses) >> 1)
        corners: Floats = np.empty((len(junctions), 2))
        rows = network.shapes.starts[(courses >> 1) + 1 - (courses & 1)] - 1 + (courses & 1)
        corners[which] = network.shapes.points[rows] / PER_DEGREE
        self.geography = Geography(
            np.vstack([stopping.spots.lonlat, corners]),
            is_lonlat=True,
            shapes=OnDemand(steps.shape),
            credit=OSM_CREDIT,
            streets=OnDemand(steps.name),
            backdrop=partial(backdrop, network),
            located=located,
        )

    def __repr__(self) -> str:
        return f"<Streets between {self.stopping.size:,} stops>"

    def label(self, node: int) -> str:
        label = f"node/{node}"
        while label in self.positions:
            label += "'"
        return label

    def timed_graph(self, *, minimizes_time: bool) -> TimedRoads:
        pace = Fraction(1, 1000)
        return TimedRoads(self.graph, self._arcs, self._times, pace, minimizes_time=minimizes_time)

    def paths(self, sources: Ints, targets: Ints) -> list[list[int]]:
        return self.as_places(self.graph.paths(sources, self.arrivals[targets]))

    def as_places(self, paths: list[list[int]]) -> list[list[int]]:
        """From paths on the graph."""
        found = []
        for nodes in paths:
            source, target = nodes[0], nodes[-1] - self.stopping.size
            states = [node for node in nodes if self._place_of.item(node) >= 0]
            # A stop at a junction takes its place.
            for end, stop in ((0, source), (-1, target)):
                if states and self._junction_of[states[end]] == self.stopping.junctions[stop]:
                    del states[end]
            passed = self._place_of[states].tolist()
            found.append([source] if source == target else [source, *passed, target])
        return found


class TimedStreets(Timing):
    def __init__(self, streets: Streets, *, minimizes_time: bool) -> None:
        super().__init__(streets, minimizes_time=minimizes_time)
        self._streets, self._timed = streets, streets.timed_graph(minimizes_time=minimizes_time)

    @cached_property
    def costs(self) -> Travel:
        return BetweenStops(self._timed.costs, self.travel.places, self.travel.positions)

    def measure(self, sources: Ints, targets: Ints) -> Measures:
        return self._timed.measure(sources, self._streets.arrivals[targets])

    def tables(self, sources: Ints, targets: Ints) -> Measures:
        return self._timed.tables(sources, self._streets.arrivals[targets])

    def paths(self, sources: Ints, targets: Ints) -> list[list[int]]:
        return self._streets.as_places(self._timed.paths(sources, self._streets.arrivals[targets]))
