"""Travel by the shortest way on a road network."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from copy import copy
from fractions import Fraction
from typing import Any, Self

import numpy as np

from pillion.model.arrays import Arcs, Floats, Ints, Mask, best_of_each, ints
from pillion.model.errors import InputError
from pillion.model.limits import MAX_ROAD_TOTAL
from pillion.model.scale import Scale, as_floats, to_ticks
from pillion.model.travel import Geography, Measures, Travel, coordinate_rows, listed, number_places
from pillion.travel.networkx import NetworkxGraph
from pillion.travel.routing.router import Router, best_arcs
from pillion.travel.times import Costs, rounded_up


class RoadNetwork(Travel):
    """The public `Roads`, but for reading DataFrames."""

    arcs: Arcs
    """The road that is taken from each place to each neighbour, sorted by tail and head."""
    _pace: Fraction
    """Seconds in one unit of the roads' own times."""

    def __init__(
        self,
        roads: Iterable[Sequence[Any]],
        *,
        places: Iterable[Hashable] = (),
        coordinates: Mapping[Any, Sequence[float]] | None = None,
        latlon: bool = False,
        decimals: int | None = None,
    ) -> None:
        positions: dict[Hashable, int] = {}
        ends, lengths, oneway = [], [], []
        for number, road in enumerate(listed(roads, "the roads"), 1):
            try:
                tail, head, length, *rest = road
                ends.append(positions.setdefault(tail, len(positions)))
                ends.append(positions.setdefault(head, len(positions)))
                oneway.append({(): False, (False,): False, (True,): True}[tuple(rest)])
            except (TypeError, ValueError, KeyError):
                raise InputError(
                    f"road {number} is {road!r}, not (from, to, length) "
                    "or (from, to, length, oneway) with oneway True or False"
                ) from None
            lengths.append(length)
        others = [p for p in number_places(listed(places, "places")) if p not in positions]
        given = Arcs(ints(ends[0::2]), ints(ends[1::2]), self._ticks(lengths, decimals))
        self._build([*positions, *others], given, np.array(oneway, dtype=bool))
        if coordinates is not None:
            rows = np.full((len(self.places), 2), np.nan)
            for place, row in zip(*coordinate_rows(coordinates, latlon), strict=True):
                if place in self.positions:
                    rows[self.positions[place]] = row
            self.geography = Geography(rows, is_lonlat=latlon)

    @classmethod
    def from_networkx(
        cls, graph: Any, weight: str | None = None, *, decimals: int | None = None
    ) -> Self:
        """Roads from a NetworkX or OSMnx graph; `weight` defaults to "length", else "weight"."""
        found = NetworkxGraph(graph, weight)
        decimals = 3 if found.is_metres and decimals is None else decimals
        roads = cls(found.roads, places=found.nodes, decimals=decimals)
        roads.unit = "m" if found.is_metres else ""
        roads.geography = found.geography(roads.positions)
        return roads

    @classmethod
    def from_arrays(
        cls,
        places: list[Hashable],
        tails: Ints,
        heads: Ints,
        lengths: Floats,
        oneway: Mask,
        decimals: int | None = None,
    ) -> Self:
        """For readers, which have numbered the places already."""
        roads = cls.__new__(cls)
        cls._build(roads, places, Arcs(tails, heads, cls._ticks(roads, lengths, decimals)), oneway)
        return roads

    @classmethod
    def from_arcs(cls, size: int, arcs: Arcs) -> Self:
        """One-way roads in whole ticks, between places that are numbers."""
        roads = cls.__new__(cls)
        roads.scale = Scale()
        cls._build(roads, list(range(size)), arcs, np.ones(len(arcs.tails), dtype=bool))
        return roads

    def _ticks(self, lengths: Any, decimals: int | None) -> Ints:
        lengths = as_floats(lengths, _describe_length)
        ticks, self.scale = to_ticks(lengths, _describe_length, decimals, MAX_ROAD_TOTAL)
        return ticks

    def _build(self, places: list[Hashable], given: Arcs, oneway: Mask) -> None:
        self.places, self.positions = places, number_places(places)
        arcs = Arcs.joined(given, Arcs(given.heads, given.tails, given.lengths).take(~oneway))
        arcs = arcs.take(arcs.tails != arcs.heads)
        self.arcs = arcs.take(best_of_each(arcs.keys(), arcs.lengths, 1))
        self._router = Router(len(places), self.arcs)

    def __repr__(self) -> str:
        return f"<Roads between {len(self.places):,} places>"

    def with_times(self, arcs: Arcs, times: Ints, pace: Fraction, *, minimizes_time: bool) -> Self:
        """A copy with road times. Of equally good ways, a leg takes the least in the other measure.

        `arcs` has every road in each direction that it runs, parallel ones too, in ticks. `times`
        has their times, in units of `pace` seconds.
        """
        first, second = (times, arcs.lengths) if minimizes_time else (arcs.lengths, times)
        costs = copy(self)
        costs.arcs, ties = best_arcs(arcs._replace(lengths=first), second)
        costs._router = Router(len(self.places), costs.arcs, ties)  # noqa: SLF001
        timed = copy(costs)
        timed.arcs = costs.arcs._replace(lengths=ties) if minimizes_time else costs.arcs
        timed._pace = pace  # noqa: SLF001
        timed.has_road_times, timed.minimizes_time = True, minimizes_time
        if minimizes_time:
            costs.scale = Scale()
            timed.cost_view = costs if pace == 1 else Costs(timed, costs, pace)
        return timed

    def lengths(self, sources: Ints, targets: Ints) -> Ints:
        if self.has_road_times and self.minimizes_time:
            return self.measure(sources, targets).lengths
        return ints(self._router.pairs(sources, targets)[0])

    def table(self, sources: Ints, targets: Ints) -> Ints:
        if self.has_road_times and self.minimizes_time:
            return self.tables(sources, targets).lengths
        return ints(self._router.table(sources, targets)[0])

    def by_road_times(self, sources: Ints, targets: Ints, *, all_pairs: bool) -> Measures:
        first, second = (self._router.table if all_pairs else self._router.pairs)(
            sources, targets, 2
        )
        lengths, times = (second, first) if self.minimizes_time else (first, second)
        return Measures(lengths, rounded_up(times, self._pace))

    def paths(self, sources: Ints, targets: Ints) -> list[list[int]]:
        return self._router.paths(sources, targets)

    def cheapest(
        self, sources: Ints, targets: Ints, bonus: Ints, limits: Ints, count: int
    ) -> Iterator[Arcs]:
        from pillion.travel.road_search import search  # loads Numba

        self._router.avoids_compiling = False
        return search(len(self.places), self.arcs, sources, targets, bonus, limits, count)

    def reachable(self, place: int, *, backwards: bool = False) -> Mask:
        """The places that can be reached from this one, or `backwards` those that can reach it."""
        return self._router.dijkstra.reachable(place, backwards)

    def spread_from(self, place: int) -> Floats:
        """The distance to every place if one-way streets ran both ways; infinity if none."""
        from pillion.travel.routing.dijkstra import undirected_distances  # loads SciPy

        return undirected_distances(len(self.places), self.arcs, place)


def _describe_length(position: int) -> str:
    return f"the length of road {position + 1}"
