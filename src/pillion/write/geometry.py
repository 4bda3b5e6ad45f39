"""Where paths run, for exports and drawings alike."""

from itertools import pairwise

import numpy as np

from pillion.model.arrays import Floats, Ints
from pillion.model.errors import InputError
from pillion.model.problem import ANYWHERE, Problem
from pillion.model.route import Result
from pillion.model.travel import Geography
from pillion.travel.points import PointSet, in_space
from pillion.write.activities import Step

LONGEST_STRAIGHT = 20_000
"""Metres. A longer great circle gets points in between, since readers join points straight."""


def stops(problem: Problem) -> Ints:
    """The places where a vehicle has something to do."""
    used = problem.counts > 0
    rows = problem.fleet.vehicles if problem.fleet else ()
    ends = [problem.home, problem.end, *(place for row in rows for place in (row.home, row.end))]
    places = np.concatenate([problem.pickups[used], problem.drops[used], ends])
    return np.unique(places[places != ANYWHERE])


def homes(problem: Problem) -> list[int]:
    rows = problem.fleet.vehicles if problem.fleet else ()
    every = dict.fromkeys(row.home for row in rows) or [problem.home]
    return [home for home in every if home != ANYWHERE]


def unlocated_stops(problem: Problem, geography: Geography) -> list[int]:
    places = stops(problem)
    return list(places[np.isnan(geography.coordinates[places]).any(axis=1)].tolist())


def trace(geography: Geography, path: list[int]) -> Floats:
    """The points along a path, with its roads' bends and without places of unknown position."""
    points = geography.coordinates[path]
    if geography.shapes:
        pieces = [points[:1]]
        for at, pair in enumerate(pairwise(path), 1):
            pieces += geography.shapes.get(pair, points[:0]), points[at : at + 1]
        points = np.concatenate(pieces)
    return points[~np.isnan(points).any(axis=1)]


def geography_on_earth(problem: Problem, form: str) -> Geography:
    """The places' latitudes and longitudes, or an error that says what `form` lacks."""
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


def line_on_earth(plan: Result, geography: Geography, step: Step) -> Floats:
    line, travel = trace(geography, plan.paths[step.ends]), plan.problem.travel
    metres = travel.scale.number(step.length)
    if not isinstance(travel, PointSet) or metres <= LONGEST_STRAIGHT:
        return line
    start, end = in_space(line)
    x, y, z = np.linspace(start, end, int(metres // LONGEST_STRAIGHT) + 2)[1:-1].T
    between = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).T
    return np.vstack([line[0], between, line[-1]])
