"""The one interface to every source of lengths and driving times, and checks on its places."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby, islice, pairwise
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from pillion.model.arrays import NO_WAY, Arcs, Floats, Ints, ints
from pillion.model.errors import InputError
from pillion.model.limits import MAX_LENGTH, MAX_PLACES
from pillion.model.scale import Scale, as_floats

OSM_CREDIT = "© OpenStreetMap contributors"
OSM_LICENCE = "Open Database License (ODbL) 1.0"
OSM_LICENCE_URL = "https://www.openstreetmap.org/copyright"
BATCH = 2**20
"""Roughly how many arcs or table cells are held at a time."""


class Located(NamedTuple):
    """A stop as it was given or looked up, before it was put on a street."""

    name: str
    lat: float
    lon: float
    found: str
    """What it was taken to be, if it was looked up."""


class Backdrop(NamedTuple):
    """What lies under the routes on a map. Lines and rings are rows of longitude, latitude."""

    streets: dict[str, list[Floats]]
    """Lines by class: minor, major, motorway, ferry. Small ones give way in a wide view."""
    water: list[Floats]
    """Rings that have the water on their left, to be filled as one path by the nonzero rule."""
    waterways: list[Floats]
    """Lines: rivers, canals and shores."""


@dataclass(frozen=True, eq=False)
class Geography:
    """Where the places lie. Only drawings and exports use it."""

    coordinates: Floats
    """A row for each place: x, y or longitude, latitude. NaN where unknown."""
    is_lonlat: bool = False
    shapes: Mapping[tuple[int, int], Floats] = field(default_factory=dict)
    """For a (tail, head) whose shortest road bends: its points between the two, tail first."""
    credit: str = ""
    streets: Mapping[tuple[int, int], str] | None = None
    """The name of the road from a tail to a head, where roads have names and junctions do not."""
    backdrop: Callable[[Floats, int], Backdrop] | None = None
    """For the box [[west, south], [east, north]], in about so many points at most."""
    located: Sequence[Located] = ()

    def streets_along(self, path: list[int]) -> list[str]:
        """The named streets in driving order, each once for as long as it is followed."""
        names = ((self.streets or {}).get(step, "") for step in pairwise(path))
        return [name for name, _ in groupby(filter(None, names))]


class Measures(NamedTuple):
    """Of legs: ticks of length, and whole seconds rounded up. Both are NO_WAY, or neither."""

    lengths: Ints
    seconds: Ints

    def by_leg(self) -> list[tuple[int, int]]:
        return list(zip(self.lengths.tolist(), self.seconds.tolist(), strict=True))


class Timer(NamedTuple):
    """Times legs by their sources, targets and lengths, which broadcast."""

    seconds: Callable[[Ints, Ints, Ints], Ints]
    is_table: bool = False

    def measures(self, sources: Ints, targets: Ints, lengths: Ints) -> Measures:
        seconds = self.seconds(sources, targets, lengths)
        if not self.is_table:
            return Measures(lengths, seconds)
        missing = (lengths >= NO_WAY) | (seconds >= NO_WAY)
        return Measures(np.where(missing, NO_WAY, lengths), np.where(missing, NO_WAY, seconds))


class Travel(ABC):
    """Lengths between places, in ticks, and perhaps times. Methods take places by position.

    Each leg takes the way that is least in what is minimised, and has that way's measures.
    """

    places: list[Hashable]
    positions: dict[Hashable, int]
    """Of those that a leg can begin or end at. On streets, junctions follow them in `places`."""
    scale: Scale
    unit: str = ""
    geography: Geography | None = None
    unreachable: Mapping[int, str] = MappingProxyType({})
    """Places that no way leads to or from, each with why, as in "its street is closed"."""
    timer: Timer | None = None
    has_road_times = False
    """Whether each road has a time of its own, so that the shortest way may not be the quickest."""
    minimizes_time = False
    cost_view: "Travel | None" = None
    """The `costs`, where they are not simply the lengths."""

    @property
    def is_timed(self) -> bool:
        return self.timer is not None or self.has_road_times

    @property
    def has_time_table(self) -> bool:
        return self.timer is not None and self.timer.is_table

    @property
    def costs(self) -> "Travel":
        """The same places, with what is minimised as the lengths between them."""
        return self.cost_view or self

    @property
    def is_direct(self) -> bool:
        """Whether a leg needs no roads, so that its path is just its two ends."""
        return type(self).paths is Travel.paths

    @property
    def can_search(self) -> bool:
        """Whether `cheapest` gets by without measuring every pair."""
        return type(self).cheapest is not Travel.cheapest

    @abstractmethod
    def lengths(self, sources: Ints, targets: Ints) -> Ints:
        """From each source to its own target: 0 for the same place, NO_WAY if there is none."""

    def table(self, sources: Ints, targets: Ints) -> Ints:
        """From every source to every target."""
        rows = np.empty((len(sources), len(targets)), np.int64)
        for row, source in zip(rows, sources, strict=True):
            row[:] = self.lengths(np.full(len(targets), source), targets)
        return rows

    def measure(self, sources: Ints, targets: Ints) -> Measures:
        """`lengths` with their times. A leg that lacks either cannot be driven."""
        if not self.timer:
            return self.by_road_times(sources, targets, all_pairs=False)
        return self.timer.measures(sources, targets, self.lengths(sources, targets))

    def measure_pairs(
        self, pairs: Iterable[tuple[int, int]]
    ) -> dict[tuple[int, int], tuple[int, int]]:
        """The length and seconds of each different pair of source and target."""
        distinct = list(dict.fromkeys(pairs))
        measures = self.measure(*ints(distinct).T.copy()).by_leg() if distinct else []
        return dict(zip(distinct, measures, strict=True))

    def tables(self, sources: Ints, targets: Ints) -> Measures:
        """`table` with its times."""
        if not self.timer:
            return self.by_road_times(sources, targets, all_pairs=True)
        return self.timer.measures(sources[:, None], targets, self.table(sources, targets))

    def by_road_times(self, sources: Ints, targets: Ints, *, all_pairs: bool) -> Measures:
        raise NotImplementedError("the travel has no driving times")

    def paths(self, sources: Ints, targets: Ints) -> list[list[int]]:
        """The places on the way from each source to its own target, both included."""
        pairs = zip(sources.tolist(), targets.tolist(), strict=True)
        return [[source] if source == target else [source, target] for source, target in pairs]

    def cheapest(
        self, sources: Ints, targets: Ints, bonus: Ints, limits: Ints, count: int
    ) -> Iterator[Arcs]:
        """For each source, the `count` targets with the least length minus bonus, in batches.

        Only targets where that value is below the source's limit are given, and none of those is
        missed unless `count` others are as cheap, give or take a tick. Targets are distinct; arcs
        hold positions in `sources` and `targets`, and each source's arcs come in one batch.
        """
        step = max(1, BATCH // max(1, len(targets)))
        for start in range(0, len(sources), step):
            rows = self.table(sources[start : start + step], targets)
            arcs = cheapest_in_table(rows, bonus, limits[start : start + step], count)
            yield arcs._replace(tails=arcs.tails + start)


def cheapest_in_table(table: Ints, bonus: Ints, limits: Ints, count: int) -> Arcs:
    """`Travel.cheapest` for a table at hand."""
    values = table - bonus
    wanted = (values < limits[:, None]) & (table < NO_WAY)
    crowded = np.flatnonzero(wanted.sum(axis=1) > count)
    if len(crowded):
        # Each row starts elsewhere, or ties would send every source to the same few targets.
        width = table.shape[1]
        turned = (np.arange(width) + crowded[:, None] * 7919) % width
        ranks = np.argpartition(values[crowded[:, None], turned], count - 1, axis=1)[:, :count]
        wanted[crowded] = False
        wanted[crowded[:, None], np.take_along_axis(turned, ranks, axis=1)] = True
    tails, heads = np.nonzero(wanted)
    return Arcs(ints(tails), ints(heads), table[tails, heads])


def listed(values: Any, what: str) -> list[Any]:
    try:
        iterator = iter(None if isinstance(values, str | bytes) else values)  # type: ignore[arg-type]
    except TypeError:
        raise InputError(f"{what} must be a list, not {values!r}") from None
    return list(iterator)


def number_places(places: list[Hashable]) -> dict[Hashable, int]:
    """Each place's position, refusing repeats."""
    if len(places) > MAX_PLACES:
        raise InputError(f"there are {len(places):,} places; the limit is {MAX_PLACES:,}")
    try:
        positions = {place: position for position, place in enumerate(places)}
    except TypeError as error:
        raise InputError(f"a place must be hashable ({error})") from None
    if len(positions) < len(places):
        repeated = next(place for at, place in enumerate(places) if positions[place] != at)
        raise InputError(f"place {repeated!r} is listed twice")
    return positions


def coordinate_rows(
    coordinates: Any, latlon: bool, *, allows_z: bool = False
) -> tuple[list[Hashable], Floats]:
    """The places of a mapping, and their rows of x, y or of longitude, latitude."""
    if not isinstance(coordinates, Mapping):
        coordinates = dict(enumerate(listed(coordinates, "the coordinates")))
    places = list(coordinates)
    flat: list[Any] = []
    axes = 2
    for place, point in coordinates.items():
        values = list(islice(point, 4)) if np.iterable(point) else []
        if allows_z and not flat and len(values) == 3:
            axes = 3
        if len(values) != axes:
            number = "three" if axes == 3 else "two"
            raise InputError(f"place {place!r} needs {number} coordinates, not {point!r}")
        flat += values
    rows = as_floats(flat, lambda at: f"a coordinate of {places[at // axes]!r}").reshape(-1, axes)
    bounds = (90, 180) if latlon else MAX_LENGTH
    for at in np.flatnonzero(~(np.abs(rows) <= bounds).all(axis=1))[:1].tolist():
        rule = "latitude within ±90 and longitude within ±180" if latlon else f"±{MAX_LENGTH:,}"
        raise InputError(f"place {places[at]!r} is at {tuple(rows[at].tolist())}; allowed: {rule}")
    return places, np.ascontiguousarray(rows[:, ::-1] if latlon else rows)
