"""What the page's script draws. Points are whole numbers on a fine grid over the canvas."""

from collections import Counter
from collections.abc import Hashable
from itertools import islice, pairwise
from typing import Any

import numpy as np

from pillion.model.arrays import Floats, ints
from pillion.model.printable import printable
from pillion.model.route import Result
from pillion.model.schedule import Schedule
from pillion.write.duties import Left, loads_left
from pillion.write.figures import Readable
from pillion.write.geometry import homes
from pillion.write.map.canvas import SMALL, Canvas
from pillion.write.map.lines import longest, thinned
from pillion.write.map.traffic import Band, lanes_of
from pillion.write.palette import COLOURS, GROUND, colour_of, ground_width
from pillion.write.steps import UNROLLED
from pillion.write.tours import Tours

TILES = "https://tile.openstreetmap.org"
MOST_POINTS = 400_000
"""For all legs together, and again for all bands."""
MOST_LEFT = 1000
_METRES_A_DEGREE = 111_319.490793
"""On the equator of the sphere that web maps use."""
_KINDS = ("loaded", "empty", "handling", "waiting")
Paths = dict[tuple[Hashable, Hashable], list[int]]


def paths_of(plan: Result, tours: Tours) -> Paths:
    """Of the listed legs only, which may be few of the plan's."""
    if tours.is_whole:
        return plan.paths
    travel = plan.problem.travel
    ends = list(dict.fromkeys(entry.leg[:2] for tour in tours.each for entry in tour.entries))
    pairs = ints([[travel.positions[place] for place in pair] for pair in ends]).reshape(-1, 2)
    return dict(zip(ends, (plan.problem.timing or travel).paths(*pairs.T), strict=True))


def left_by_reason(plan: Result) -> list[Left]:
    """Those that the page lists, in its order."""
    left = list(islice(loads_left(plan), MOST_LEFT)) if isinstance(plan, Schedule) else []
    rank = {reason: at for at, reason in enumerate(dict.fromkeys(each.reason for each in left))}
    return sorted(left, key=lambda each: rank[each.reason])


def page_data(
    plan: Result, figures: Readable, tours: Tours, paths: Paths, canvas: Canvas, bands: list[Band]
) -> dict[str, Any]:
    per_unit = _METRES_A_DEGREE if canvas.is_lonlat else 1.0
    # On the Earth, a step of the grid is at most a metre, to lie well on map tiles.
    fineness = max(50.0, per_unit / canvas.factor) if canvas.is_lonlat else 50.0

    def packed(lines: list[Floats]) -> list[list[int]]:
        """Each line's first x and y, then the steps from point to point."""
        if not lines:
            return []
        points = ints(np.rint(np.concatenate(lines) * fineness))
        starts = np.cumsum([0, *map(len, lines)])
        moves = np.diff(points, axis=0, prepend=0)
        moves[starts[:-1]] = points[starts[:-1]]
        flat, cuts = moves.ravel().tolist(), (2 * starts).tolist()
        return [flat[first:stop] for first, stop in pairwise(cuts)]

    places, index = _places(plan, tours, canvas, fineness)
    ground, ruler = canvas.ground(), canvas.ruler()
    lines = thinned([canvas.line(path) for path in paths.values()], 1 / fineness, MOST_POINTS)
    in_bands = max(MOST_POINTS, sum(len(line) for band in bands for line in band.lines))
    return {
        "isFleet": isinstance(plan, Schedule),
        "isEarth": canvas.is_lonlat,
        "hasAxes": canvas.has_axes,
        "isSmall": bool(canvas.is_small),
        "corner": (canvas.corner * per_unit).tolist(),
        "step": per_unit / canvas.factor / fineness,
        "size": [canvas.width * fineness, canvas.height * fineness],
        "unit": plan.problem.travel.unit,
        "ruler": ruler and {"length": ruler.length / fineness, "isRough": ruler.is_rough},
        "tiles": f"{TILES}/{{z}}/{{x}}/{{y}}.png",
        "ground": [
            {
                "kind": kind,
                "colour": colour,
                "lines": packed(ground[kind]),
                "width": ground_width(kind, len(ground[kind]), canvas.is_small),
            }
            for kind, (colour, _) in GROUND.items()
            if ground.get(kind)
        ],
        "bands": [
            {
                "colour": COLOURS[kind],
                "dashes": f"{2 * width + 1:.1f} {2 * width + 2:.1f}" if kind == "empty" else "none",
                "width": width,
                "lines": packed(longest(each, sum(map(len, each)) * MOST_POINTS // in_bands)),
            }
            for kind, width, each in bands
        ],
        "roadLengths": _road_lengths(canvas, figures, fineness),
        "places": places,
        "ways": packed(lines),
        "tours": _tours(tours, paths, index),
        "left": [[index[each.origin], index[each.destination]] for each in left_by_reason(plan)],
        "axis": {"kind": tours.axis, "unit": figures.unit, "day": str(figures.day or "")},
    }


def _places(
    plan: Result, tours: Tours, canvas: Canvas, fineness: float
) -> tuple[list[list[Any]], dict[Hashable, int]]:
    """Rows of name, x, y and role, those that most deserve a label first; and each place's row."""
    travel = plan.problem.travel
    legs = (entry.leg for tour in tours.each for entry in tour.entries)
    visits = Counter(place for leg in legs for place in leg[:2])
    roles = {travel.places[home]: "home" for home in homes(plan.problem)}
    roles |= {place: "stop" for place, _ in visits.most_common() if place not in roles}
    for left in left_by_reason(plan):
        roles |= {place: "other" for place in (left.origin, left.destination) if place not in roles}
    if tours.is_whole or canvas.is_small:
        others = (travel.places[at] for at in canvas.named.tolist())
        roles |= {place: "other" for place in others if place not in roles}
    points = ints(np.rint(canvas.at([travel.positions[place] for place in roles]) * fineness))
    rows = [
        [printable(place), *point, role]
        for (place, role), point in zip(roles.items(), points.tolist(), strict=True)
    ]
    return rows, {place: at for at, place in enumerate(roles)}


def _road_lengths(canvas: Canvas, figures: Readable, fineness: float) -> list[list[Any]]:
    if not canvas.is_small or len((roads := canvas.roads()).tails) > 2 * SMALL:
        return []
    ends = np.hstack([canvas.at(roads.tails), canvas.at(roads.heads)]) * fineness
    pairs = zip(roads.lengths.tolist(), ends.round().tolist(), strict=True)
    return [[figures.length(ticks), *row] for ticks, row in pairs]


def _tours(tours: Tours, paths: Paths, index: dict[Hashable, int]) -> list[dict[str, Any]]:
    ways, count = {ends: at for at, ends in enumerate(paths)}, len(tours.each)
    legs = [(at, entry.leg) for at, tour in enumerate(tours.each) for entry in tour.entries]
    lanes = (int(not leg.order) for _, leg in legs)
    if len(legs) <= UNROLLED:
        looks: list[Hashable] = [
            (colour_of("loaded", at, count), not leg.order) for at, leg in legs
        ]
        lanes = (lane for lane in lanes_of([paths[leg[:2]] for _, leg in legs], looks))
    return [
        {
            "name": tour.name,
            "colours": [colour_of(kind, at, count) for kind in _KINDS[:2]],
            "legs": [
                [number, ways[leg[:2]], index[leg[0]], index[leg[1]], leg.order or 0, next(lanes)]
                for number, leg, *_ in tour.entries
            ],
            "start": tour.bars[0].start if tour.bars else None,
            "bars": [[_KINDS.index(bar.kind), bar.end, bar.entry] for bar in tour.bars],
        }
        for at, tour in enumerate(tours.each)
    ]
