"""What a still picture of a plan shows, and where."""

from collections import Counter, defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pillion.model.arrays import Floats
from pillion.model.printable import printable
from pillion.model.route import Result
from pillion.write.activities import FEW_LEGS, Step, drawn_itineraries
from pillion.write.figures import Readable, shortened
from pillion.write.geometry import homes
from pillion.write.map.canvas import SMALL, Band, Canvas, framed_canvas, lanes_of
from pillion.write.map.labels import MANY, Label, Labeller
from pillion.write.map.lines import along, in_lanes, length_of
from pillion.write.palette import colour_of, has_own_colours

LONGEST_NAME = 28
"""Letters: about a quarter of the sheet's width."""
ARROW = 3.0
"""An arrowhead's reach, in line widths."""


class Stroke(NamedTuple):
    """One leg, drawn at `line` + `shift`."""

    step: Step
    colour: str
    line: Floats
    shift: Floats


class Arrow(NamedTuple):
    colour: str
    point: Floats
    heading: Floats


@dataclass
class Scene:
    canvas: Canvas
    ground: dict[str, list[Floats]]
    bands: list[Band]
    notes: list[str]
    leg_width: float = 2.0
    dot_radius: float = 4.5
    strokes: list[Stroke] = field(default_factory=list)
    arrows: list[Arrow] = field(default_factory=list)
    dots: Floats = field(default_factory=lambda: np.empty((0, 2)))
    bins: Floats = field(default_factory=lambda: np.empty((0, 2)))
    """Places of a warehouse that the plan does not visit."""
    labels: list[Label] = field(default_factory=list)
    vehicles: dict[str, str] = field(default_factory=dict)
    """Their colours, if each has its own."""


def make_scene(plan: Result) -> Scene:
    figures, (canvas, bands, width_note) = Readable(plan), framed_canvas(plan)
    scene = Scene(canvas, canvas.ground(), bands, [width_note] if width_note else [])
    if not bands:
        _add_strokes(scene, plan)
    dotted = canvas.named if canvas.is_small else canvas.stops
    scene.bins = canvas.at(np.setdiff1d(canvas.named, dotted))
    if len(dotted) <= 2 * FEW_LEGS:
        scene.dots = canvas.at(dotted)
        scene.dot_radius = 4.5 if canvas.is_small else 3.0 if len(dotted) <= MANY else 1.2
    drawn = [stroke.line + stroke.shift for stroke in scene.strokes]
    labeller = Labeller(canvas, drawn, scene.dots)
    _add_names(labeller, canvas, plan)
    if plan.vehicles == 1:
        _add_numbers(labeller, scene.strokes)
    roads = canvas.measured_roads()
    for line, length in zip(canvas.lines(roads), roads.lengths.tolist(), strict=True):
        labeller.on_road(line, figures.length(length))
    scene.labels = labeller.labels
    distinct = {line.tobytes(): (s, line) for s, line in zip(scene.strokes, drawn, strict=True)}
    for stroke, line in distinct.values():
        if (share := labeller.spot_for_arrow(stroke.line, stroke.shift)) is not None:
            scene.arrows.append(Arrow(stroke.colour, *along(stroke.line, line, share)))
    if any(label.is_crowded for label in scene.labels):
        scene.notes.append("Legs are numbered where there is room")
    if canvas.note:
        scene.notes.append(canvas.note)
    return scene


def _add_names(labeller: Labeller, canvas: Canvas, plan: Result) -> None:
    travel = plan.problem.travel
    labelled = homes(plan.problem)[:SMALL]
    for home in labelled:
        labeller.beside(home, shortened(travel.places[home], LONGEST_NAME), is_home=True)
    if plan.route and not plan.has_clock:
        last = travel.positions[plan.route[-1].legs[-1].destination]
        if last not in labelled:
            labeller.beside(last, f"{shortened(travel.places[last], LONGEST_NAME)} (finish)")
            labelled.append(last)
    named = canvas.named if len(canvas.named) <= SMALL else canvas.stops
    for place in np.setdiff1d(named, labelled).tolist() if len(named) <= SMALL else ():
        labeller.beside(place, shortened(travel.places[place], LONGEST_NAME))


def _add_numbers(labeller: Labeller, strokes: list[Stroke]) -> None:
    """Legs that are drawn on top of each other share a label."""
    alike: dict[tuple[str, bytes], list[Stroke]] = defaultdict(list)
    # Short legs have the fewest spots, so they choose first, unless only some can have a number.
    for stroke in sorted(strokes, key=lambda s: length_of(s.line), reverse=len(strokes) > MANY):
        alike[stroke.step.kind, (stroke.line + stroke.shift).tobytes()].append(stroke)
    for twins in alike.values():
        numbers = [str(twin.step.leg) for twin in twins]
        text = ", ".join(numbers[:2]) + " …" if numbers[3:] else ", ".join(numbers)
        labeller.number(twins[0].line, twins[0].shift, text, twins[0].step.kind)


def _add_strokes(scene: Scene, plan: Result) -> None:
    """Legs keep to the right, and those on one road drive side by side, the shortest innermost."""
    canvas, shown = scene.canvas, drawn_itineraries(plan)[0]
    if has_own_colours(len(shown)):
        for at, each in enumerate(shown):
            scene.vehicles[printable(each.name)] = colour_of("loaded", at, len(shown))
    listed = [
        (step, colour_of(step.kind, at, len(shown)))
        for at, each in enumerate(shown)
        for step in each.steps
    ]
    paths = [plan.paths[step.ends] for step, _ in listed]
    ways = [_roads_of(canvas, path) for path in paths]
    is_roomy = canvas.is_small and len(shown) == 1 and len(listed) <= 30
    if is_roomy:
        used: Counter[tuple[int, int]] = Counter()
        lanes = {}
        for at in sorted(range(len(ways)), key=lambda at: listed[at][0].length):
            lanes[at] = [used[road] for road in ways[at]]
            used.update(ways[at])
        gap = min(11.0, 45 / max(used.values(), default=1))
    else:
        looks: list[Hashable] = [(colour, not step.order) for step, colour in listed]
        lanes = {at: [lane] * len(ways[at]) for at, lane in enumerate(lanes_of(paths, looks))}
        # On winding streets, wide lanes would tangle.
        is_winding = canvas.follows_roads and not canvas.is_small
        gap = 1.7 if len(listed) > MANY else 2.0 if is_winding else 3.6
    scene.leg_width = min(2.4, 0.7 * gap)
    inner = 0.9 if canvas.is_small else 0.5
    for at, (step, colour) in enumerate(listed):
        pieces = [canvas.line(list(road)) for road in ways[at]]
        offsets = [(lane + inner) * gap for lane in lanes[at]]
        scene.strokes.append(Stroke(step, colour, *in_lanes(pieces, offsets, 4 * gap)))


def _roads_of(canvas: Canvas, path: list[int]) -> list[tuple[int, int]]:
    located = [place for place in path if canvas.located[place]]
    return list(pairwise(located)) or [(path[0], path[0])]
