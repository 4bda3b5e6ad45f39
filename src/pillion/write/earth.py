"""What GeoJSON and GPX share: where legs run on the Earth."""

import numpy as np

from pillion.model.arrays import Floats
from pillion.model.errors import InputError
from pillion.model.problem import Problem
from pillion.model.route import Leg, Result
from pillion.model.schedule import ShiftLeg
from pillion.model.travel import Geography
from pillion.travel.points import Points, in_space
from pillion.write.geometry import trace, unlocated_stops

UNROLLED = 20_000
LONGEST_STRAIGHT = 20_000
"""Metres. A longer great circle gets points in between, since readers join points straight."""


def geography_on_earth(problem: Problem, form: str) -> Geography:
    """Also called before solving, to say early what is missing."""
    geography = problem.travel.geography
    if geography is None or not geography.is_lonlat:
        raise InputError(
            f"{form} needs latitudes and longitudes: give --places with the columns name, lat, lon"
        )
    if missing := unlocated_stops(problem, geography):
        names = ", ".join(repr(problem.travel.places[place]) for place in missing[:5])
        more = f" and {len(missing) - 5:,} more" if missing[5:] else ""
        raise InputError(f"{form} needs latitudes and longitudes, and --places lacks {names}{more}")
    return geography


def leg_line(plan: Result, geography: Geography, leg: Leg | ShiftLeg) -> Floats:
    line = trace(geography, plan.paths[leg.origin, leg.destination])
    if not isinstance(plan.problem.travel, Points) or leg.length <= LONGEST_STRAIGHT:
        return line
    start, end = in_space(line)
    x, y, z = np.linspace(start, end, int(leg.length // LONGEST_STRAIGHT) + 2)[1:-1].T
    between = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).T
    return np.vstack([line[0], between, line[-1]])
