"""Puts places on the nearest street."""

from collections.abc import Callable

import numpy as np
from scipy.spatial import KDTree

from pillion.model.arrays import Floats, Ints, ints, spread
from pillion.model.messages import warn
from pillion.read.osm.extract import Streets
from pillion.read.tables.reading import FAULTS_SHOWN, Reading
from pillion.travel.points import EARTH_RADIUS, in_space

FAR = 100
"""Metres from a street beyond which a snap is worth a warning."""
MARGIN = 300
"""Metres beyond the outermost streets that still count as on the map."""
SPACING = 10


def check_on_map(
    streets: Streets, lonlat: Floats, describe: Callable[[int], tuple[str, str]], reading: Reading
) -> None:
    """`describe` gives a place's row and its name."""
    low, high = np.nanmin(streets.lonlat, axis=0), np.nanmax(streets.lonlat, axis=0)
    margin = np.degrees(MARGIN / EARTH_RADIUS) / np.array([np.cos(np.radians(high[1])), 1])

    def is_inside(point: Floats) -> bool:
        return bool(((low - margin <= point) & (point <= high + margin)).all())

    for at, point in enumerate(lonlat):
        if not is_inside(point):
            where, name = describe(at)
            hint = "; are latitude and longitude swapped?" if is_inside(point[::-1]) else ""
            reading.fault(
                where,
                f"{name} at lat {point[1]:.5f}, lon {point[0]:.5f} is outside the map, "
                f"which covers lat {low[1]:.4f} to {high[1]:.4f}, "
                f"lon {low[0]:.4f} to {high[0]:.4f}{hint}",
            )
    reading.stop_at_faults()


def snap(
    streets: Streets, lonlat: Floats, describe: Callable[[int], tuple[str, str]]
) -> tuple[Streets, Ints]:
    """The streets with a node at the spot nearest to each place, and those nodes."""
    segments, shares, distances = _nearest(streets, lonlat)
    far = np.flatnonzero(distances > FAR)
    for at in far[np.argsort(-distances[far])][:FAULTS_SHOWN].tolist():
        where, name = describe(at)
        warn(f"{where}: {name} is {distances[at]:,.0f} m from the nearest usable road")
    if len(far) > FAULTS_SHOWN:
        warn(f"{len(far) - FAULTS_SHOWN:,} more places are over {FAR} m from a usable road")

    nodes = np.where(shares < 0.5, streets.tails[segments], streets.heads[segments])
    inside = (shares > 0) & (shares < 1)
    spots, which = np.unique(
        np.column_stack([segments, shares])[inside], axis=0, return_inverse=True
    )
    nodes[inside] = len(streets.ids) + which
    cut, new = ints(spots[:, 0]), len(streets.ids) + np.arange(len(spots))
    start, end = streets.lonlat[streets.tails[cut]], streets.lonlat[streets.heads[cut]]
    return Streets(
        np.append(streets.ids, np.zeros_like(cut)),
        np.vstack([streets.lonlat, start + spots[:, 1:] * (end - start)]),
        np.insert(streets.tails, cut + 1, new),
        np.insert(streets.heads, cut, new),
        np.insert(streets.oneway, cut, streets.oneway[cut]),
    ), nodes


def _nearest(streets: Streets, lonlat: Floats) -> tuple[Ints, Floats, Floats]:
    """Each place's segment, how far along it from 0 to 1, and the metres to there."""
    space, points = in_space(streets.lonlat), in_space(lonlat)
    starts, spans = space[streets.tails], space[streets.heads] - space[streets.tails]
    lengths = np.maximum(np.linalg.norm(spans, axis=1), 1e-9)
    pieces = ints(np.ceil(lengths / max(SPACING, lengths.sum() / 1e7)))
    owners, steps = spread(pieces)
    marks = starts[owners] + spans[owners] * ((steps + 0.5) / pieces[owners])[:, None]
    near = owners[KDTree(marks).query(points, list(range(1, min(16, len(marks)) + 1)))[1]]

    offsets = points[:, None] - starts[near]
    along = np.clip((offsets * spans[near]).sum(axis=2) / lengths[near], 0, lengths[near])
    # Within a few centimetres of a node, a place is at that node.
    shares = np.where(
        lengths[near] - along < 0.05, 1, np.where(along < 0.05, 0, along / lengths[near])
    )
    distances = np.linalg.norm(offsets - shares[..., None] * spans[near], axis=2)
    best = np.arange(len(points)), distances.argmin(axis=1)
    return near[best], shares[best], distances[best]
