"""Lakes, rivers and shores, for the background of maps."""

from collections.abc import Iterator, Mapping

import numpy as np

from pillion.model.arrays import Ints
from pillion.read.osm.elements import MISSING, WAY, Relation, Tags
from pillion.travel.streets.network import Array, Lines

DRY, AREA, LINE = range(3)
_FORMS = {
    ("natural", "water"): AREA,
    ("waterway", "riverbank"): AREA,
    ("landuse", "reservoir"): AREA,
    ("natural", "coastline"): LINE,
    ("waterway", "river"): LINE,
    ("waterway", "canal"): LINE,
}
_KEYS = {key for key, _ in _FORMS}


def forms(tags: Tags) -> Ints:
    kinds, which = tags.kinds(np.arange(tags.size), _KEYS.__contains__)
    found = [next(filter(None, map(_FORMS.get, kind.items())), DRY) for kind in kinds]
    return np.array(found, np.int64)[which]


def outlines(
    ways: Mapping[int, Ints], kinds: list[int], lakes: list[Relation], points: Array
) -> tuple[Lines, Lines]:
    """Rings with the water on their left, and lines. `ways` list rows of `points`."""
    rings: list[Array] = []
    lines: list[Array] = []

    def add(nodes: Ints, is_area: bool, is_island: bool = False) -> None:
        line = points[nodes]
        is_known = line[:, 0] != MISSING
        if is_area and is_known.all() and len(nodes) > 3 and nodes[0] == nodes[-1]:
            x, y = (line.astype(np.float64) - line[0]).T
            is_clockwise = x[:-1] @ y[1:] < x[1:] @ y[:-1]
            rings.append(line if is_clockwise == is_island else line[::-1])
        else:  # also an area that the extract cuts through
            pieces = np.split(line, np.flatnonzero(np.diff(is_known)) + 1)
            lines.extend(piece for piece in pieces if len(piece) > 1 and piece[0, 0] != MISSING)

    for nodes, kind in zip(ways.values(), kinds, strict=True):
        if kind != DRY:
            add(nodes, kind == AREA)
    for lake in lakes:
        members = [each for each in lake.members if each.kind == WAY and each.id in ways]
        for is_island in (False, True):
            parts = [ways[each.id] for each in members if (each.role == "inner") == is_island]
            for nodes in _end_to_end([part for part in parts if len(part) > 1]):
                add(nodes, True, is_island)
    return _as_lines(rings), _as_lines(lines)


def _end_to_end(parts: list[Ints]) -> Iterator[Ints]:
    unused, touching = dict(enumerate(parts)), dict[int, list[int]]()
    for at, part in unused.items():
        for end in (part[0], part[-1]):
            touching.setdefault(end, []).append(at)
    while unused:
        chain = [unused.popitem()[1]]
        while (end := chain[-1][-1]) != chain[0][0]:
            if (following := next((at for at in touching[end] if at in unused), None)) is None:
                break
            part = unused.pop(following)
            chain.append(part[1:] if part[0] == end else part[-2::-1])
        yield np.concatenate(chain)


def _as_lines(lines: list[Array]) -> Lines:
    points = np.concatenate([np.empty((0, 2), np.int32), *lines])
    return Lines.of(points, np.cumsum([0, *map(len, lines)]))
