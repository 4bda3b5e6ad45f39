"""Lays places along a line that keeps most neighbours close."""

import numpy as np

from pillion.model.arrays import Floats, Ints, ints
from pillion.model.travel import Travel
from pillion.travel.roads import Roads
from pillion.travel.timing import Costs

CURVE_LEVELS = 20


def along_line(travel: Travel, places: Ints) -> Ints:
    """A number for each place to sort by. Of a table's places nothing is known but their order."""
    travel = travel.timing.travel if isinstance(travel, Costs) else travel
    if isinstance(travel, Roads):
        return travel.router.line()[places]
    if travel.geography and np.isfinite(spots := travel.geography.coordinates[places]).all():
        return _along_curve(spots)
    return places


def _along_curve(spots: Floats) -> Ints:
    """Positions on Hilbert's curve."""
    spots = spots - spots.min(axis=0)
    x, y = ints(spots.T * ((2**CURVE_LEVELS - 1) / (spots.max() or 1)))
    along = np.zeros_like(x)
    for level in reversed(range(CURVE_LEVELS)):
        right, up = x >> level & 1, y >> level & 1
        along = 4 * along + (3 * right ^ up)
        mirror = -(right & ~up)
        x, y = np.where(up, x, y ^ mirror), np.where(up, y, x ^ mirror)
    return ints(along)
