"""Travel in straight lines between points."""

import math
from collections.abc import Hashable, Iterator
from copy import copy
from functools import reduce
from typing import Any, Self

import numpy as np

from pillion.model.arrays import Arcs, Floats, Ints, ints
from pillion.model.errors import InputError
from pillion.model.limits import MAX_LENGTH
from pillion.model.scale import Scale, checked_decimals
from pillion.model.travel import Geography, Travel, coordinate_rows, number_places
from pillion.model.units import METRES, centimetre_decimals

EARTH_RADIUS = 6_371_008.8
"""The mean radius, in metres."""
METRICS = ("euclidean", "manhattan", "chebyshev", "great-circle")


class PointSet(Travel):
    """The public `Points`, but for reading DataFrames."""

    detour = 1.0
    """Lengths are so many times those of the metric."""

    def __init__(
        self, coordinates: Any, metric: str = "euclidean", *, decimals: int | None = None
    ) -> None:
        if not isinstance(metric, str) or metric not in METRICS:
            raise InputError(f"the metric is {metric!r}, not one of {', '.join(METRICS)}")
        on_earth = metric == "great-circle"
        places, rows = coordinate_rows(coordinates, latlon=on_earth, allows_z=not on_earth)
        self._build(places, rows, metric, decimals)

    @classmethod
    def from_arrays(
        cls, places: list[Hashable], rows: Floats, metric: str, decimals: int | None = None
    ) -> Self:
        """For readers, which have checked the rows: x, y and perhaps z, or longitude, latitude."""
        points = cls.__new__(cls)
        cls._build(points, places, rows, metric, decimals)
        return points

    def _build(
        self, places: list[Hashable], rows: Floats, metric: str, decimals: int | None
    ) -> None:
        self.places, self.metric, on_earth = places, metric, metric == "great-circle"
        self.positions = number_places(self.places)
        self.geography = Geography(rows[:, :2], is_lonlat=on_earth)
        self.unit = "m" if on_earth else ""
        self._points = in_space(rows) if on_earth else rows
        self._radius = EARTH_RADIUS
        """In the unit of lengths, and with the detour."""
        spans = np.ptp(rows, axis=0) if len(rows) else np.zeros(2)
        farthest = math.pi * EARTH_RADIUS if on_earth else float(spans.sum())
        if decimals is None:
            decimals = 2 if on_earth else _default_decimals(float(spans.max()), farthest)
        self.scale = Scale(checked_decimals(decimals))
        if farthest * 10**decimals > MAX_LENGTH:
            raise InputError(
                f"the points lie up to {farthest:.3g} apart; with {decimals} decimals "
                f"the limit is {MAX_LENGTH / 10**decimals:.3g}"
            )

    def __repr__(self) -> str:
        return f"<Points: {len(self.places):,} places, {self.metric}>"

    def lengths(self, sources: Ints, targets: Ints) -> Ints:
        steps = np.abs(self._points[sources] - self._points[targets]).T
        if self.metric == "manhattan":
            distances = reduce(np.add, steps)
        elif self.metric == "chebyshev":
            distances = reduce(np.maximum, steps)
        else:
            distances = np.sqrt(sum(step * step for step in steps))
            if self.metric == "great-circle":
                distances = arc_over(distances, self._radius)
        return ints(np.floor(distances * 10.0**self.scale.decimals + 0.5))

    def steps(self, sources: Ints, targets: Ints) -> Ints:
        """A row for each axis: the ticks along it from each source to its own target."""
        steps = np.abs(self._points[sources] - self._points[targets]).T
        return ints(np.floor(steps * 10.0**self.scale.decimals + 0.5))

    def rescaled(self, detour: float, unit: str) -> Self:
        """A copy whose lengths are `detour` times as long, and on the Earth perhaps in `unit`."""
        points, factor = copy(self), detour
        if unit and unit != self.unit:
            factor *= float(METRES[self.unit] / METRES[unit])
            points.unit, points.scale = unit, Scale(centimetre_decimals(unit))
        points._points, points._radius = self._points * factor, self._radius * factor  # noqa: SLF001
        points.detour = self.detour * detour
        return points

    def stretched(self, factors: list[int], metric: str) -> "PointSet | None":
        """Points whose steps are exactly `steps` times a factor for each axis, if there are any."""
        ticks = (self._points - self._points[:1]) * 10.0**self.scale.decimals
        is_whole = np.abs(ticks - np.rint(ticks)).max(initial=0) < 0.2
        spans = 2 * np.abs(ticks).max(axis=0, initial=0) + 2
        if not is_whole or max(factors) > MAX_LENGTH or spans @ ints(factors) > MAX_LENGTH:
            return None
        return PointSet.from_arrays(self.places, np.rint(ticks) * ints(factors), metric, 0)

    def cheapest(
        self, sources: Ints, targets: Ints, bonus: Ints, limits: Ints, count: int
    ) -> Iterator[Arcs]:
        from pillion.travel.point_search import search

        ticks = 10.0**self.scale.decimals
        # Measured from one of the points, far-off coordinates lose no digits when scaled.
        starts, ends = ((self._points[at] - self._points[0]) * ticks for at in (sources, targets))
        radius = self._radius * ticks if self.metric == "great-circle" else 0.0
        for tails, heads in search(starts, ends, self.metric, radius, bonus, limits, count):
            arcs = Arcs(tails, heads, self.lengths(sources[tails], targets[heads]))
            yield arcs.take(arcs.lengths - bonus[heads] < limits[tails])


def in_space(lonlat: Floats) -> Floats:
    """Rows of longitude, latitude as x, y, z in metres from the Earth's centre."""
    lon, lat = np.radians(lonlat).T
    directions = np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)
    return np.column_stack([EARTH_RADIUS * direction for direction in directions])


def arc_over(chords: Floats, radius: float = EARTH_RADIUS) -> Floats:
    """The great-circle distances between points that lie `chords` apart in space."""
    return np.asarray(2 * radius * np.arcsin(np.minimum(chords / (2 * radius), 1)))


def _default_decimals(width: float, farthest: float) -> int:
    decimals = min(12, max(3, 6 - math.floor(math.log10(width)))) if width else 3
    while decimals and farthest * 10**decimals > MAX_LENGTH:
        decimals -= 1
    return decimals
