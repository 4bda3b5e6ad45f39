"""Where paths run, for exports and drawings alike."""

from itertools import pairwise

import numpy as np

from pillion.model.arrays import Floats, Ints
from pillion.model.problem import ANYWHERE, Problem
from pillion.model.travel import Geography


def stops(problem: Problem) -> Ints:
    """The places where a vehicle has something to do."""
    used = problem.counts > 0
    rows = problem.fleet.vehicles if problem.fleet else ()
    ends = [problem.home, problem.end, *(place for row in rows for place in (row.home, row.end))]
    places = np.concatenate([problem.pickups[used], problem.drops[used], ends])
    return np.unique(places[places != ANYWHERE])


def homes(problem: Problem) -> list[int]:
    rows = problem.fleet.vehicles if problem.fleet else ()
    return list(dict.fromkeys(row.home for row in rows)) or [problem.home]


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
