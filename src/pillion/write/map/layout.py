"""Positions for places that have none, so that drawn distances resemble lengths.

Landmark scaling gives the outline; stress majorisation over roads and landmarks refines it.
"""

import numpy as np
from numpy.typing import NDArray

from pillion.model.arrays import NO_WAY, Arcs, Floats, Ints
from pillion.model.travel import Travel
from pillion.travel.roads import RoadNetwork

Spots = NDArray[np.complex128]

LANDMARKS, ALL_PAIRS = 50, 200
"""So many landmarks fix an outline. Up to ALL_PAIRS places, it is quick to take them all."""
CLEARED = 40
"""Up to this many places are drawn with all their roads, so are moved clear of those."""
BUDGET = 3e7
"""Pairs times rounds of refinement: about a second."""


def lay_out(travel: Travel, stops: Ints) -> Floats:
    """A row for each place; NaN for those that have nothing to do with the `stops`."""
    places, landmarks, distances = _landmark_distances(travel, stops)
    coordinates = np.full((len(travel.places), 2), np.nan)
    typical = float(np.median(distances[distances > 0])) if distances.any() else 1.0
    distances = distances / typical
    points = _scale_classically(distances, landmarks)
    near = Arcs.joined()
    if isinstance(travel, RoadNetwork):
        near = travel.arcs.take(np.isin(travel.arcs.tails, places))
        near = Arcs(places.searchsorted(near.tails), places.searchsorted(near.heads), near.lengths)
    points = _relax(points, landmarks, distances, near, typical)
    points -= points.mean(axis=0)
    coordinates[places] = points @ np.linalg.svd(points.T @ points)[2].T  # widest across
    return coordinates


def _landmark_distances(travel: Travel, stops: Ints) -> tuple[Ints, Ints, Floats]:
    """The places to draw, some far-apart ones among them, and a row of distances from each."""
    if isinstance(travel, RoadNetwork):
        places = np.flatnonzero(np.isfinite(travel.spread_from(int(stops[0]))))

        def row(at: int) -> Floats:
            distances = travel.spread_from(int(places[at]))
            if len(places) <= ALL_PAIRS:
                # A road that is longer than the way round should look it.
                own = travel.arcs.take(travel.arcs.tails == places[at])
                distances[own.heads] = np.minimum(2 * distances[own.heads], own.lengths)
            return distances[places]
    else:
        places = stops

        def row(at: int) -> Floats:
            here = np.full(len(places), places[at])
            ways = np.array([travel.lengths(here, places), travel.lengths(places, here)])
            known = ways < NO_WAY
            with np.errstate(invalid="ignore"):
                return np.asarray((ways * known).sum(axis=0) / known.sum(axis=0))

    count = len(places) if len(places) <= ALL_PAIRS else LANDMARKS
    landmarks, rows = [], []
    nearest = np.full(len(places), np.inf)
    for _ in range(count):
        landmarks.append(int(nearest.argmax()))
        rows.append(row(landmarks[-1]))
        nearest = np.fmin(nearest, rows[-1])
        nearest[landmarks[-1]] = -1
    distances = np.array(rows)
    among = distances[:, landmarks]
    distances[:, landmarks] = np.fmax(among, among.T)
    # Tables mark ways that do not exist with a blank or with a huge number.
    ceiling = 8 * float(np.nanmedian(distances)) if not isinstance(travel, RoadNetwork) else 0
    ceiling = min(ceiling or np.inf, float(np.nanmax(distances)))
    return places, np.array(landmarks), np.fmin(distances, ceiling)


def _scale_classically(distances: Floats, landmarks: Ints) -> Floats:
    squares = distances**2
    among = squares[:, landmarks]
    centred = among - among.mean(axis=0) - among.mean(axis=1, keepdims=True) + among.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    points = np.random.default_rng(0).normal(0, 1e-3, (distances.shape[1], 2))
    for axis, at in enumerate(np.flatnonzero(values > 1e-9)[::-1][:2]):
        offsets = squares - among.mean(axis=1, keepdims=True)
        points[:, axis] -= vectors[:, at] @ offsets / (2 * np.sqrt(values[at]))
    return points


def _relax(
    points: Floats, landmarks: Ints, distances: Floats, near: Arcs, typical: float
) -> Floats:
    size = len(points)
    is_small = size <= ALL_PAIRS
    # A floor keeps places apart that lie at no distance; a small map needs room for labels too.
    distances = np.maximum(distances, 0.6 / np.sqrt(size) if is_small else 0.02)
    weights = distances**-2
    weights[np.arange(len(landmarks)), landmarks] = 0
    tails, heads = np.append(near.tails, near.heads), np.append(near.heads, near.tails)
    lengths = np.tile(near.lengths / typical, 2)
    pull = (0 if is_small else 0.02) / np.maximum(lengths, 0.02) ** 2
    total = weights.sum(axis=0) + np.bincount(tails, pull, size) + 1e-9
    spots = points[:, 0] + 1j * points[:, 1]
    for _ in range(min(300, int(BUDGET / distances.size))):
        away = spots - spots[landmarks, None]
        wanted = (weights * distances / (np.abs(away) + 1e-12) * away).sum(axis=0)
        wanted += spots[landmarks] @ weights
        away = spots[tails] - spots[heads]
        np.add.at(wanted, tails, pull * (spots[heads] + lengths * away / (np.abs(away) + 1e-12)))
        spots = 0.3 * spots + 0.7 * wanted / total
        if size <= CLEARED:
            spots += _away_from_roads(spots, near, 1.1 / size**0.8)
    return np.column_stack([spots.real, spots.imag])


def _away_from_roads(spots: Spots, roads: Arcs, clearance: float) -> Spots:
    """Moves that part places from the roads that pass them closely."""
    starts, spans = spots[roads.tails], spots[roads.heads] - spots[roads.tails] + 1e-12
    seen = (spots[:, None] - starts) / spans  # along and across each road, in its own length
    is_beside = np.abs(seen.real - 0.5) < 0.45
    depth = np.where(is_beside, np.maximum(clearance - np.abs(seen.imag * spans), 0), 0)
    pushes = 0.2 * depth * np.sign(seen.imag) * 1j * spans / np.abs(spans)
    moves = pushes.sum(axis=1)
    np.subtract.at(moves, roads.tails, (pushes * (1 - seen.real)).sum(axis=0))
    np.subtract.at(moves, roads.heads, (pushes * seen.real).sum(axis=0))
    return np.asarray(moves / np.maximum(1, 2 * np.abs(moves) / clearance))
