"""The map under a plan: where places and roads lie, on a sheet whose longer side is SIZE."""

import warnings

import numpy as np

from pillion.model.arrays import Arcs, Floats, Ints, Mask
from pillion.model.errors import PillionWarning
from pillion.model.problem import Problem
from pillion.model.travel import Geography
from pillion.travel.roads import Roads
from pillion.write.geometry import stops, trace, unlocated_stops
from pillion.write.map.layout import lay_out

SIZE = 700.0
"""About one unit to a printer's point, so line widths and type sizes share the unit."""
SMALL = 40
"""A map of up to this many places labels them all."""


class Canvas:
    def __init__(self, problem: Problem) -> None:
        self.travel = travel = problem.travel
        self.stops = stops(problem)
        geography = travel.geography
        if geography and (missing := unlocated_stops(problem, geography)):
            message = f"{travel.places[missing[0]]!r} has no coordinates, so the map uses none"
            warnings.warn(message, PillionWarning, stacklevel=2)
            geography = None
        self._geography = geography or Geography(lay_out(travel, self.stops))
        self.note = geography.credit if geography else "Laid out from the lengths; not a true map"
        self._anchor = self._geography.coordinates[problem.home]
        self._low, self._factor = np.zeros(2), 1.0
        self.located: Mask = ~np.isnan(self._geography.coordinates.sum(axis=1))
        self.is_small = isinstance(travel, Roads) and self.located.sum() <= SMALL
        self.points = self._project(self._geography.coordinates)
        self.width = self.height = SIZE

    def frame(self, places: Ints) -> None:
        """Fit the sheet round these places."""
        shown = self.points[self.located] if self.is_small else self.points[places]
        low, high = np.nanmin(shown, axis=0), np.nanmax(shown, axis=0)
        span = float((high - low).max()) or 1.0
        extent = np.maximum(high - low, 0.4 * span) + (0.2 if self.is_small else 0.1) * span
        self._low, self._factor = (low + high - extent) / 2, SIZE / extent.max()
        self.width, self.height = (extent * self._factor).tolist()
        self.points = self._project(self._geography.coordinates)

    def line(self, path: list[int]) -> Floats:
        return self._project(trace(self._geography, path))

    def lines(self, arcs: Arcs) -> list[Floats]:
        """One for each arc, straight unless its road bends."""
        lines = list(np.stack([self.points[arcs.tails], self.points[arcs.heads]], axis=1))
        if shapes := self._geography.shapes:
            for at, pair in enumerate(zip(arcs.tails.tolist(), arcs.heads.tolist(), strict=True)):
                if len(shapes.get(pair, ())):
                    lines[at] = self.line(list(pair))
        return lines

    def roads(self) -> Arcs:
        """The roads on or near the sheet, those that run both ways at one length only once."""
        if not isinstance(self.travel, Roads) or not len((arcs := self.travel.arcs).tails):
            return Arcs.joined()
        keys, reverse = arcs.keys(), arcs.heads << 32 | arcs.tails
        back = np.minimum(np.searchsorted(keys, reverse), len(keys) - 1)
        is_twin = (keys[back] == reverse) & (arcs.lengths[back] == arcs.lengths) & (keys > reverse)
        is_near = np.abs(self.points - (self.width / 2, self.height / 2)).max(axis=1) < SIZE
        is_drawn = self.located[arcs.tails] & self.located[arcs.heads]
        return arcs.take(is_drawn & (is_near[arcs.tails] | is_near[arcs.heads]) & ~is_twin)

    def _project(self, coordinates: Floats) -> Floats:
        offsets = coordinates - self._anchor
        if self._geography.is_lonlat:
            # Mercator's, which keeps every neighbourhood in proportion.
            north = np.arcsinh(np.tan(np.radians(np.clip(coordinates[:, 1], -85, 85))))
            offsets = np.column_stack([(offsets[:, 0] + 180) % 360 - 180, np.degrees(north)])
        return np.asarray((offsets - self._low) * self._factor)
