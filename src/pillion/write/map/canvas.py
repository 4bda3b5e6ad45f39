"""The sheet under a plan, SIZE on its longer side: its places, its roads and their traffic."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from itertools import accumulate, chain, pairwise
from statistics import median
from typing import NamedTuple

import numpy as np

from pillion.model.arrays import NO_WAY, Arcs, Floats, Ints, Mask, ints, sum_by
from pillion.model.messages import warn
from pillion.model.problem import Problem
from pillion.model.route import Result
from pillion.model.travel import OSM_CREDIT, Geography
from pillion.travel.points import EARTH_RADIUS, PointSet
from pillion.travel.roads import RoadNetwork
from pillion.write.activities import FEW_LEGS
from pillion.write.geometry import homes, stops, trace, unlocated_stops
from pillion.write.map.layout import lay_out
from pillion.write.map.lines import chained, length_of, longest

SIZE = 700.0
"""About one unit to a printer's point, so line widths and type sizes share the unit."""
SMALL = 40
"""A table of roads between up to this many places is drawn whole."""
MOST_BINS = 3000
"""A warehouse of up to this many places shows the idle ones too; more would be a grey blur."""
GROUND_POINTS = 200_000
"""Of the background. A page holds them in about a megabyte."""
LANES = 4
"""Side by side on one road; more would cover its neighbours."""
FLOW_WIDTHS = (0.5, 0.9, 1.4, 2.0, 2.8, 3.7, 4.7, 6.0)


class Ruler(NamedTuple):
    """How long one unit of the sheet is, in the unit of the lengths."""

    length: float
    is_rough: bool


class Canvas:
    """Projects places and roads onto the sheet."""

    def __init__(self, problem: Problem) -> None:
        self.travel = travel = problem.travel
        self._problem, self.stops = problem, stops(problem)
        geography = travel.geography
        if geography and (missing := unlocated_stops(problem, geography)):
            warn(f"{travel.places[missing[0]]!r} has no coordinates, so the map uses none")
            geography = None
        self._geography = geography or Geography(lay_out(travel, self.stops))
        self.note = geography.credit if geography else "Laid out from the lengths; not a true map"
        self.is_lonlat = self._geography.is_lonlat
        self.has_axes = bool(geography) and not self.is_lonlat
        is_streets = self._geography.credit == OSM_CREDIT
        self.follows_roads = is_streets or isinstance(travel, RoadNetwork)
        anchors = homes(problem) or self.stops.tolist() or [0]
        self._anchor = self._geography.coordinates[anchors[0]]
        self._low, self.factor = np.zeros(2), 1.0
        self.located: Mask = ~np.isnan(self._geography.coordinates.sum(axis=1))
        self.is_small = self.follows_roads and not is_streets and self.located.sum() <= SMALL
        is_warehouse = self.has_axes and isinstance(travel, PointSet)
        has_bins = is_warehouse and len(travel.places) <= MOST_BINS
        self.named = np.flatnonzero(self.located) if self.is_small or has_bins else self.stops
        """The user's own places, which are the only ones that get a name."""
        self.width = self.height = SIZE

    def frame(self, passed: Ints) -> None:
        """Fit the sheet round the named places and these."""
        shown = self.at(np.concatenate([self.named, passed]))
        low, high = np.nanmin(shown, axis=0), np.nanmax(shown, axis=0)
        span = float((high - low).max()) or (0.01 if self.is_lonlat else 1.0)
        extent = np.maximum(high - low, np.array([0.8, 0.3]) * span)
        extent += (0.1 if len(shown) > 2000 else 0.2) * span
        self._low, self.factor = (low + high - extent) / 2, float(SIZE / extent.max())
        self.width, self.height = (extent * self.factor).tolist()

    @property
    def corner(self) -> Floats:
        """The sheet's origin in the user's x and y, or in degrees of Mercator's projection."""
        return np.asarray(self._low + self._anchor * ((1, 0) if self.is_lonlat else 1))

    def at(self, places: Ints | list[int] | int) -> Floats:
        return self._project(self._geography.coordinates[places])

    def line(self, path: list[int]) -> Floats:
        return self._project(trace(self._geography, path))

    def ways(self, paths: Iterable[list[int]]) -> list[Floats]:
        """The `line` of each path."""
        return self._project_all([trace(self._geography, path) for path in paths])

    def lines(self, arcs: Arcs) -> list[Floats]:
        """One for each arc, straight unless its road bends."""
        lines = list(np.stack([self.at(arcs.tails), self.at(arcs.heads)], axis=1))
        if self._geography.credit:
            shapes = self._geography.shapes
            for at, pair in enumerate(zip(arcs.tails.tolist(), arcs.heads.tolist(), strict=True)):
                if len(bends := shapes.get(pair, lines[at][:0])):
                    lines[at] = np.insert(lines[at], 1, self._project(bends), axis=0)
        return lines

    def chains(self, arcs: Arcs) -> list[Floats]:
        """The same ink as `lines`."""
        if not self.follows_roads:
            return self.lines(arcs)
        return chained(self.lines(arcs), zip(arcs.tails.tolist(), arcs.heads.tolist(), strict=True))

    def ground(self) -> dict[str, list[Floats]]:
        """The background, by the keys of the palette's GROUND."""
        if self._geography.backdrop is None:
            return {"road": longest(self.chains(self.roads()), GROUND_POINTS)}
        # A wide window shows more than the sheet.
        middle, reach = np.array([self.width, self.height]) / 2, np.array([1.4, 0.7]) * SIZE
        box = self.corner + np.array([middle - reach, middle + reach]) / self.factor
        box[:, 1] = np.degrees(np.arctan(np.sinh(np.radians(box[:, 1]))))
        streets, water, waterways = self._geography.backdrop(box, GROUND_POINTS)
        parts = {"water": water, "waterway": waterways, **streets}
        return {kind: self._project_all(lines) for kind, lines in parts.items()}

    def roads(self) -> Arcs:
        """The roads on or near the sheet, those that run both ways at one length only once."""
        if not isinstance(self.travel, RoadNetwork) or not len((arcs := self.travel.arcs).tails):
            return Arcs.joined()
        keys, reverse = arcs.keys(), arcs.heads << 32 | arcs.tails
        back = np.minimum(np.searchsorted(keys, reverse), len(keys) - 1)
        is_twin = (keys[back] == reverse) & (arcs.lengths[back] == arcs.lengths) & (keys > reverse)
        offsets = self._project(self._geography.coordinates) - (self.width / 2, self.height / 2)
        is_near = np.abs(offsets).max(axis=1) < 1.4 * SIZE
        is_drawn = self.located[arcs.tails] & self.located[arcs.heads]
        return arcs.take(is_drawn & (is_near[arcs.tails] | is_near[arcs.heads]) & ~is_twin)

    def measured_roads(self) -> Arcs:
        """Those that show their length: all of a small network, else none."""
        roads = self.roads() if self.is_small else Arcs.joined()
        return roads if len(roads.tails) <= 2 * SMALL else Arcs.joined()

    def ruler(self) -> Ruler | None:
        """On the Earth it is in metres. Where coordinates have no known unit, trips give one."""
        if self.is_lonlat:
            north = np.radians(self.corner[1] + self.height / 2 / self.factor)
            return Ruler(float(np.radians(EARTH_RADIUS / self.factor) / np.cosh(north)), False)
        if isinstance(self.travel, PointSet):
            return Ruler(1 / self.factor, False)
        used = np.flatnonzero(self._problem.counts)[:50]
        ends = self._problem.pickups[used], self._problem.drops[used]
        trips = zip(self.travel.lengths(*ends).tolist(), ends[0], ends[1], strict=True)
        ratios = []
        for ticks, *pair in trips:
            if 0 < ticks < NO_WAY:
                path = self.travel.paths(ints(pair[:1]), ints(pair[1:]))[0]
                if drawn := length_of(self.line(path)):
                    ratios.append(self.travel.scale.number(ticks) / drawn)
        return Ruler(median(ratios), True) if ratios else None

    def _project_all(self, lines: list[Floats]) -> list[Floats]:
        """In one go, which is many times quicker than line by line."""
        points = self._project(np.concatenate([np.empty((0, 2)), *lines]))
        return [points[a:b] for a, b in pairwise(accumulate(map(len, lines), initial=0))]

    def _project(self, coordinates: Floats) -> Floats:
        offsets = coordinates - self._anchor
        if self.is_lonlat:
            # Mercator's, which keeps every neighbourhood in proportion.
            north = np.arcsinh(np.tan(np.radians(np.clip(coordinates[..., 1], -85, 85))))
            offsets = np.stack([(offsets[..., 0] + 180) % 360 - 180, np.degrees(north)], axis=-1)
        return np.asarray((offsets - self._low) * self.factor)


class Band(NamedTuple):
    """Roads with about the same traffic."""

    kind: str
    width: float
    lines: list[Floats]


def traffic_of(plan: Result) -> dict[str, Arcs]:
    """For loaded and for empty driving: each road used, with its passes in place of a length."""
    travel, traffic = plan.problem.travel, {}
    for kind in ("loaded", "empty"):
        passes: Counter[tuple[int, int]] = Counter()
        for repeat, legs in plan.route:
            for origin, destination, order, _ in legs:
                if (order is None) == (kind == "empty"):
                    passes[travel.positions[origin], travel.positions[destination]] += repeat
        ends, counts = ints(list(passes)).reshape(-1, 2), np.array(list(passes.values()), float)
        keys, totals = ints([]), np.empty(0)
        for start in range(0, len(ends), 10_000):
            paths = travel.paths(*ends[start : start + 10_000].T)
            sizes = ints(list(map(len, paths)))
            places = np.fromiter(chain.from_iterable(paths), np.int64)
            weights = np.repeat(counts[start : start + 10_000], sizes)
            weights[np.cumsum(sizes) - 1] = 0  # no road leads from one path to the next
            keys, which = np.unique(
                np.append(keys, places << 32 | np.roll(places, -1)), return_inverse=True
            )
            totals = np.bincount(which, np.append(totals, weights)).astype(float)
        arcs = Arcs(keys >> 32, keys & (2**32 - 1), ints(np.minimum(totals, 2.0**62)))
        traffic[kind] = arcs.take(totals > 0)
    return traffic


def bands_of(canvas: Canvas, traffic: dict[str, Arcs]) -> tuple[list[Band], int]:
    """The bands, and the passes over the busiest road."""
    bands, both_ways = [], {}
    for kind, arcs in traffic.items():
        arcs = arcs.take(canvas.located[arcs.tails] & canvas.located[arcs.heads])
        pairs = Arcs(np.minimum(*arcs[:2]), np.maximum(*arcs[:2]), arcs.lengths)
        _, first, which = np.unique(pairs.keys(), return_index=True, return_inverse=True)
        both_ways[kind] = arcs.take(first)._replace(lengths=sum_by(which, arcs.lengths, len(first)))
    most = max(int(arcs.lengths.max(initial=1)) for arcs in both_ways.values())
    # Where no road is much busier than another, or straight lines pile up, all stay thin.
    top = min(len(FLOW_WIDTHS), most + 1) if canvas.follows_roads else min(most, 4)
    drawn = sum(len(arcs.tails) for arcs in both_ways.values())
    boldness = 0.6 if len(both_ways["loaded"].tails) > 3000 else 1 if drawn > 300 else 2.5
    for kind, arcs in both_ways.items():
        classes = np.ceil(np.sqrt(arcs.lengths / most) * top) - 1
        for rank in np.unique(ints(classes)).tolist():
            lines = canvas.chains(arcs.take(classes == rank))
            bands.append(Band(kind, FLOW_WIDTHS[rank] * boldness, lines))
    return bands, most


def framed_canvas(plan: Result) -> tuple[Canvas, list[Band], str]:
    """A sheet that holds the whole plan; if its legs are too many, their bands and a note."""
    canvas, traffic = Canvas(plan.problem), traffic_of(plan)
    canvas.frame(np.concatenate([arcs.heads for arcs in traffic.values()]))
    if plan.driven_legs <= FEW_LEGS:
        return canvas, [], ""
    bands, most = bands_of(canvas, traffic)
    note = f"The wider a line, the more often it is driven: up to {most:,} times"
    return canvas, bands, note if most > 1 else ""


def lanes_of(paths: list[list[int]], looks: list[Hashable]) -> list[int]:
    """Legs that look alike share a lane; others on the same road get lanes further out."""
    taken: dict[tuple[int, int], dict[int, Hashable]] = defaultdict(dict)
    lanes = []
    for path, look in zip(paths, looks, strict=True):
        roads = [taken[road] for road in pairwise(path)]
        clashes = [sum(road.get(lane, look) != look for road in roads) for lane in range(LANES)]
        lanes.append(lane := clashes.index(min(clashes)))
        for road in roads:
            road[lane] = look
    return lanes
