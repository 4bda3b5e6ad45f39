"""Places with no ways between them, for timetables in which every trip has its own time."""

from collections.abc import Hashable

import numpy as np

from pillion.model.arrays import NO_WAY, Ints
from pillion.model.scale import Scale
from pillion.model.travel import Travel, number_places


class Unconnected(Travel):
    def __init__(self, places: list[Hashable], scale: Scale, unit: str) -> None:
        self.places, self.positions = places, number_places(places)
        self.scale, self.unit = scale, unit

    def __repr__(self) -> str:
        return f"<{len(self.places):,} places with no ways between them>"

    def lengths(self, sources: Ints, targets: Ints) -> Ints:
        return np.where(sources == targets, 0, NO_WAY)
