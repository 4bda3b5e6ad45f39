"""What a picture of a plan shows, worked out once for Matplotlib and for the page."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pillion.model.arrays import Floats
from pillion.model.printable import printable
from pillion.model.route import Result
from pillion.write.map.canvas import SMALL, Canvas
from pillion.write.map.labels import MANY, Label, Labeller
from pillion.write.map.lines import along, in_lanes, length_of
from pillion.write.map.traffic import Band, bands_of, traffic_of
from pillion.write.steps import UNROLLED, Step, driven_legs, steps

# Blue and vermilion of Okabe and Ito, which stay apart in every kind of colour blindness.
COLOURS = {"loaded": "#0072b2", "empty": "#d55e00", "road": "#cfcfcf", "ink": "#222222"}
ARROW = 3.0
"""An arrowhead's reach, in line widths."""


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


def make_scene(plan: Result) -> Scene:
    problem, canvas = plan.problem, Canvas(plan.problem)
    is_flow = driven_legs(plan) > UNROLLED
    traffic = traffic_of(plan)
    canvas.frame(np.concatenate([canvas.stops, *(arcs.heads for arcs in traffic.values())]))
    roads = canvas.roads()
    scene = Scene(canvas, canvas.lines(roads), 3.0 if canvas.is_small else 1.0)
    if len(roads.tails) > 5000:
        scene.road_width = 0.4
    if is_flow:
        scene.bands, most = bands_of(canvas, traffic)
        scene.notes.append(f"Width shows how often a way is driven, up to {most:,} times")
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
    last = (
        problem.travel.positions[plan.route[-1].legs[-1].destination]
        if plan.route
        else problem.home
    )
    if last != problem.home:
        labeller.beside(last, f"{_short(problem.travel.places[last])} (finish)")
    is_named = canvas.is_small or len(named) <= SMALL // 2
    for place in np.setdiff1d(named, [problem.home, last]).tolist() if is_named else ():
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


def _add_strokes(scene: Scene, plan: Result) -> None:
    """Legs keep to the right, and those on one road drive side by side, the shortest innermost."""
    canvas, listed = scene.canvas, list(steps(plan, UNROLLED))
    ways = [_steps_of(canvas, plan.paths[step.leg[:2]]) for step in listed]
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


def _short(place: object) -> str:
    name = printable(place)
    return name if len(name) <= 28 else name[:27] + "…"
