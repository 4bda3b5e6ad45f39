"""What the page's script draws. Points are whole numbers on a fine grid over the canvas."""

from collections import Counter
from collections.abc import Hashable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from pillion.model.arrays import Floats, ints
from pillion.model.printable import printable
from pillion.model.route import Result
from pillion.model.schedule import Schedule
from pillion.write.activities import (
    FEW_LEGS,
    FORCED_PAUSES,
    Activity,
    Left,
    drawn_itineraries,
    has_timeline,
)
from pillion.write.figures import Readable
from pillion.write.geometry import homes
from pillion.write.map.canvas import Band, Canvas, lanes_of
from pillion.write.map.lines import longest, thinned
from pillion.write.palette import COLOURS, GROUND, LOOKS, colour_of, ground_width, look_of
from pillion.write.stops import StopWording
from pillion.write.tables import left_groups

TILES = "https://tile.openstreetmap.org"
MOST_POINTS = 400_000
"""For all legs together, and again for all bands."""
MOST_LEFT = 1000
"""Rows of a panel. Nobody would scroll through more."""
_METRES_A_DEGREE = 111_319.490793
"""On the equator of the sphere that web maps use."""


class PageContent:
    """As much of a plan as the page lists."""

    def __init__(self, plan: Result) -> None:
        self.plan = plan
        self.itineraries, self.is_whole = drawn_itineraries(plan)
        self.steps = [step for each in self.itineraries for step in each.steps]
        self.paths = plan.paths if self.is_whole else plan.find_paths(s.ends for s in self.steps)
        self.guide = StopWording(plan, paths=self.paths)
        self.figures = self.guide.figures
        self.left_groups = [_by_reason(group[:MOST_LEFT]) for group in left_groups(plan).values()]
        self.left = [left for group in self.left_groups for left in group]


def _by_reason(left: list[Left]) -> list[Left]:
    rank = {reason: at for at, reason in enumerate(dict.fromkeys(each.reason for each in left))}
    return sorted(left, key=lambda each: rank[each.reason])


def page_data(listing: PageContent, canvas: Canvas, bands: list[Band]) -> dict[str, Any]:
    plan, figures, paths = listing.plan, listing.figures, listing.paths
    axis = "length" if plan.time is None else "time"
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

    places, index = _places(listing, canvas, fineness)
    ground, ruler = canvas.ground(), canvas.ruler()
    lines = thinned(canvas.ways(paths.values()), 1 / fineness, MOST_POINTS)
    in_bands = max(MOST_POINTS, sum(len(line) for band in bands for line in band.lines))
    return {
        "isFleet": plan.has_clock,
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
        "tours": list(_tours(listing, index)),
        "left": [[index[each.origin], index[each.destination]] for each in listing.left],
        "looks": LOOKS,
        "axis": {
            "kind": "clock" if plan.has_clock else axis,
            "unit": figures.unit,
            "day": str(figures.day or ""),
            "clockChanges": _clock_changes(plan),
            "countsDays": figures.counts_days,
            "now": plan.earlier.now if isinstance(plan, Schedule) and plan.earlier else None,
        },
    }


def _clock_changes(plan: Result) -> list[tuple[int, int]]:
    if not isinstance(plan, Schedule):
        return []
    return [(at + plan.offset, by) for at, by in plan.fleet.clock_changes]


def _places(
    listing: PageContent, canvas: Canvas, fineness: float
) -> tuple[list[list[Any]], dict[Hashable, int]]:
    """Rows of name, x, y and role, those that most deserve a label first; and each place's row."""
    travel = listing.plan.problem.travel
    visits = Counter(place for step in listing.steps for place in step.ends)
    roles = {travel.places[home]: "home" for home in homes(listing.plan.problem)}
    roles |= {place: "stop" for place, _ in visits.most_common() if place not in roles}
    for left in listing.left:
        roles |= {place: "other" for place in (left.origin, left.destination) if place not in roles}
    if listing.is_whole or canvas.is_small:
        others = (travel.places[at] for at in canvas.named.tolist())
        roles |= {place: "other" for place in others if place not in roles}
    points = ints(np.rint(canvas.at([travel.positions[place] for place in roles]) * fineness))
    rows = [
        [printable(place), *point, role]
        for (place, role), point in zip(roles.items(), points.tolist(), strict=True)
    ]
    return rows, {place: at for at, place in enumerate(roles)}


def _road_lengths(canvas: Canvas, figures: Readable, fineness: float) -> list[list[Any]]:
    roads = canvas.measured_roads()
    ends = np.hstack([canvas.at(roads.tails), canvas.at(roads.heads)]) * fineness
    pairs = zip(roads.lengths.tolist(), ends.round().tolist(), strict=True)
    return [[figures.length(ticks), *row] for ticks, row in pairs]


def _tours(listing: PageContent, index: dict[Hashable, int]) -> Iterator[dict[str, Any]]:
    ways, count = {ends: at for at, ends in enumerate(listing.paths)}, len(listing.itineraries)
    lanes: Iterator[int] = (0 if step.order else 1 for step in listing.steps)
    if len(listing.steps) <= FEW_LEGS:
        looks: list[Hashable] = [
            (colour_of("loaded", at, count), step.kind)
            for at, each in enumerate(listing.itineraries)
            for step in each.steps
        ]
        lanes = iter(lanes_of([listing.paths[step.ends] for step in listing.steps], looks))
    for at, each in enumerate(listing.itineraries):
        bars = each.activities(listing.figures.per_unit) if has_timeline(listing.plan) else []
        yield {
            "name": printable(each.name),
            "colours": [colour_of(kind, at, count) for kind in LOOKS[:2]],
            "legs": [
                [s.leg, ways[s.ends], *map(index.get, s.ends), s.order or 0, next(lanes)]
                for s in each.steps
            ],
            "start": bars[0].start if bars else None,
            "bars": [_bar(listing.guide, bar) for bar in bars],
            "windows": {
                step.leg: [window and window.span for window in windows]
                for step in each.steps
                if any(windows := listing.guide.windows(step))
            },
            "moved": [step.leg for step in each.steps if step.was_on],
        }


def _bar(guide: StopWording, activity: Activity) -> list[Any]:
    """Its look, its end and its leg's position; for a break also its words, and where it falls."""
    bar: list[Any] = [LOOKS.index(look_of(activity)), activity.end, activity.step.leg - 1]
    if activity.kind in FORCED_PAUSES:
        bar.append(guide.pause_text(activity))
        if activity.place is None:
            bar.append(round(activity.driven, 4))
    return bar
