"""What a picture of a plan shows, worked out once for Matplotlib and for the page."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from pillion.arrays import Arcs, Floats, ints, sum_by
from pillion.plan import Plan
from pillion.printable import printable
from pillion.travel.roads import Roads
from pillion.write.map.canvas import SMALL, Canvas
from pillion.write.map.labels import MANY, Label, Labeller
from pillion.write.map.lines import along, in_lanes, length_of
from pillion.write.steps import Step, driven_legs, steps
from pillion.write.text import UNROLLED

# Blue and vermilion of Okabe and Ito, which stay apart in every kind of colour blindness.
COLOURS = {"loaded": "#0072b2", "empty": "#d55e00", "road": "#cfcfcf", "ink": "#222222"}
ARROW = 3.0
"""An arrowhead's reach, in line widths."""
FLOW_WIDTHS = (0.5, 0.9, 1.4, 2.0, 2.8, 3.7, 4.7, 6.0)


class Stroke(NamedTuple):
    """One leg, drawn at `line` + `shift`. The shift keeps its size on the screen when zooming."""

    step: Step
    line: Floats
    shift: Floats

    @property
    def kind(self) -> str:
        return "loaded" if self.step.leg.order else "empty"


class Arrow(NamedTuple):
    kind: str
    point: Floats
    shift: Floats
    heading: Floats


class Band(NamedTuple):
    """Roads with about the same traffic."""

    kind: str
    width: float
    lines: list[Floats]


@dataclass
class Scene:
    canvas: Canvas
    roads: list[Floats]
    road_width: float
    leg_width: float = 2.0
    dot_radius: float = 4.5
    strokes: list[Stroke] = field(default_factory=list)
    arrows: list[Arrow] = field(default_factory=list)
    bands: list[Band] = field(default_factory=list)
    dots: Floats = field(default_factory=lambda: np.empty((0, 2)))
    labels: list[Label] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def make_scene(plan: Plan) -> Scene:
    problem, canvas = plan._problem, Canvas(plan._problem)
    is_flow = driven_legs(plan) > UNROLLED
    traffic = _traffic(plan)
    canvas.frame(np.concatenate([canvas.stops, *(arcs.heads for arcs in traffic.values())]))
    roads = canvas.roads()
    scene = Scene(canvas, canvas.lines(roads), 3.0 if canvas.is_small else 1.0)
    if len(roads.tails) > 5000:
        scene.road_width = 0.4
    if is_flow:
        _add_bands(scene, traffic)
    else:
        _add_strokes(scene, plan)

    named = np.flatnonzero(canvas.located) if canvas.is_small else canvas.stops
    if len(named) <= 2 * UNROLLED:
        scene.dots = canvas.points[named]
        scene.dot_radius = 4.5 if canvas.is_small else 2.2 if len(named) <= MANY else 1.0
    labeller = Labeller(
        canvas, [stroke.line + stroke.shift for stroke in scene.strokes], scene.dots
    )
    labeller.beside(problem.home, _short(problem.travel.places[problem.home]), is_home=True)
    is_named = canvas.is_small or len(named) <= SMALL // 2
    for place in named[named != problem.home].tolist() if is_named else ():
        labeller.beside(place, _short(problem.travel.places[place]))
    # Short legs have the fewest spots, so they choose first, unless only some can have a number.
    is_many = len(scene.strokes) > MANY
    for stroke in sorted(scene.strokes, key=lambda stroke: length_of(stroke.line), reverse=is_many):
        labeller.number(stroke.line, stroke.shift, str(stroke.step.number), stroke.kind)
    if canvas.is_small and len(roads.tails) <= 2 * SMALL:
        for line, length in zip(scene.roads, roads.lengths.tolist(), strict=True):
            labeller.on_road(line, problem.travel.scale.text(length))
    scene.labels = labeller.labels
    for stroke in scene.strokes:
        if (share := labeller.spot_for_arrow(stroke.line, stroke.shift)) is not None:
            point, heading = along(stroke.line, np.hstack([stroke.line, stroke.shift]), share)
            scene.arrows.append(Arrow(stroke.kind, point[:2], point[2:], heading))
    if any(label.is_crowded for label in scene.labels):
        scene.notes.append("Legs are numbered where there is room")
    scene.notes += [canvas.note] if canvas.note else []
    return scene


def _add_strokes(scene: Scene, plan: Plan) -> None:
    """Legs keep to the right, and those on one road drive side by side, the shortest innermost."""
    canvas, listed = scene.canvas, list(steps(plan, UNROLLED))
    ways = [_steps_of(canvas, plan._paths[step.leg[:2]]) for step in listed]
    used: Counter[tuple[int, int]] = Counter()
    lanes = {}
    for at in sorted(range(len(ways)), key=lambda at: listed[at].leg.length):
        lanes[at] = [used[road] for road in ways[at]]
        used.update(ways[at])
    is_roomy = len(listed) <= 30 and len(scene.roads) <= 4 * SMALL
    gap = min(11.0 if is_roomy else 2.6, 45 / max(used.values(), default=1))
    scene.leg_width = min(2.4 if is_roomy else 1.6 if len(listed) <= MANY else 1.2, 0.7 * gap)
    inner = 0.9 if canvas.is_small else 0.5
    for at, step in enumerate(listed):
        pieces = [canvas.line(list(road)) for road in ways[at]]
        offsets = [(lane + inner) * gap for lane in lanes[at]]
        scene.strokes.append(Stroke(step, *in_lanes(pieces, offsets, 4 * gap)))


def _steps_of(canvas: Canvas, path: list[int]) -> list[tuple[int, int]]:
    located = [place for place in path if canvas.located[place]]
    return list(pairwise(located)) or [(path[0], path[0])]


def _traffic(plan: Plan) -> dict[str, Arcs]:
    """For loaded and for empty driving: each road used, with its passes in place of a length."""
    travel, traffic = plan._problem.travel, {}
    for kind in ("loaded", "empty"):
        passes: Counter[tuple[int, int]] = Counter()
        for repeat, legs in plan.route:
            for origin, destination, order, _ in legs:
                if (order is None) == (kind == "empty"):
                    passes[travel.positions[origin], travel.positions[destination]] += repeat
        ends, counts = ints(list(passes)).reshape(-1, 2), np.array(list(passes.values()), float)
        keys, totals = ints([]), np.empty(0)
        for start in range(0, len(ends), 10_000):
            paths = travel.paths(*ends[start : start + 10_000].T)
            sizes = ints(list(map(len, paths)))
            places = np.fromiter(chain.from_iterable(paths), np.int64)
            weights = np.repeat(counts[start : start + 10_000], sizes)
            weights[np.cumsum(sizes) - 1] = 0  # no road leads from one path to the next
            keys, which = np.unique(
                np.append(keys, places << 32 | np.roll(places, -1)), return_inverse=True
            )
            totals = np.bincount(which, np.append(totals, weights)).astype(float)
        arcs = Arcs(keys >> 32, keys & (2**32 - 1), ints(np.minimum(totals, 2.0**62)))
        traffic[kind] = arcs.take(totals > 0)
    return traffic


def _add_bands(scene: Scene, traffic: dict[str, Arcs]) -> None:
    canvas, both_ways = scene.canvas, {}
    for kind, arcs in traffic.items():
        arcs = arcs.take(canvas.located[arcs.tails] & canvas.located[arcs.heads])
        pairs = Arcs(np.minimum(*arcs[:2]), np.maximum(*arcs[:2]), arcs.lengths)
        _, first, which = np.unique(pairs.keys(), return_index=True, return_inverse=True)
        both_ways[kind] = arcs.take(first)._replace(lengths=sum_by(which, arcs.lengths, len(first)))
    most = max(int(arcs.lengths.max(initial=1)) for arcs in both_ways.values())
    # Where no road is much busier than another, or straight lines pile up, all stay thin.
    top = min(len(FLOW_WIDTHS), most + 1) if isinstance(canvas.travel, Roads) else min(most, 4)
    thinning = 0.6 if len(scene.roads) > 5000 else 1
    for kind, arcs in both_ways.items():
        classes = np.ceil(np.sqrt(arcs.lengths / most) * top) - 1
        for rank in np.unique(ints(classes)).tolist():
            scene.bands.append(
                Band(kind, FLOW_WIDTHS[rank] * thinning, canvas.lines(arcs.take(classes == rank)))
            )
    scene.notes.append(f"Width shows how often a way is driven, up to {most:,} times")


def _short(place: object) -> str:
    name = printable(place)
    return name if len(name) <= 28 else name[:27] + "…"
