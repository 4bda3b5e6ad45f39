"""The scene and the itinerary as one HTML file that fetches nothing."""

import base64
import hashlib
import json
from collections.abc import Iterator, Sequence
from html import escape
from importlib.resources import files
from itertools import islice
from string import Template

import numpy as np

from pillion.model.arrays import Floats, ints
from pillion.model.printable import printable
from pillion.model.route import Result
from pillion.write.figures import Readable
from pillion.write.headline import totals, verdict
from pillion.write.map.labels import Label
from pillion.write.map.lines import simplified
from pillion.write.map.scene import ARROW, COLOURS, Scene, Stroke, make_scene
from pillion.write.steps import UNROLLED, Step, cargo, driven_legs, listed_legs, steps

MAX_LISTED = 3000
MAX_ROAD_POINTS = 250_000
_STAR = (
    '<path class="star" d="M0-11 2.6-3.6 10.5-3.4 4.2 1.4 6.5 8.9 0 4.4'
    '-6.5 8.9-4.2 1.4-10.5-3.4-2.6-3.6Z"/>'
)


def page_html(plan: Result) -> str:
    scene = make_scene(plan)
    strokes = scene.strokes or _first_strokes(plan, scene)
    shown = [stroke.step for stroke in strokes]
    more = (
        f'<p class="more">These are the first of {driven_legs(plan):,} legs; '
        "<code>--format csv</code> lists them all.</p>"
    )
    template, style, script = (
        files(__package__).joinpath(f"page.{part}").read_text("utf-8")
        for part in ("html", "css", "js")
    )
    legs = [(np.hstack([s.line, s.shift]) * (1, -1, 1, -1)).round(2).tolist() for s in strokes]
    canvas = scene.canvas
    return Template(template).substitute(
        title=escape(printable(plan.problem.travel.places[plan.problem.home])),
        totals=escape(totals(plan, Readable(plan))),
        verdict=escape(verdict(plan, Readable(plan))),
        status=plan.status,
        notes=escape(" · ".join(scene.notes)),
        colours="".join(f"--{name}:{colour};" for name, colour in COLOURS.items()),
        view=f"0 {-canvas.height:.1f} {canvas.width:.1f} {canvas.height:.1f}",
        drawing="\n".join(_drawing(plan, scene)),
        itinerary=more * is_partial(plan, shown) + itinerary_html(plan, shown),
        legs=json.dumps(legs, separators=(",", ":")),
        style=style,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _first_strokes(plan: Result, scene: Scene) -> list[Stroke]:
    """For a plan drawn as flows: the legs that can be picked from the list."""
    travel, listed = plan.problem.travel, list(islice(steps(plan, UNROLLED), MAX_LISTED))
    ends = ints([[travel.positions[place] for place in step.leg[:2]] for step in listed])
    paths = travel.paths(*ends.reshape(-1, 2).T)
    lines = [simplified(scene.canvas.line(path), 0.2) for path in paths]
    return [Stroke(step, line, 0 * line) for step, line in zip(listed, lines, strict=True)]


def _drawing(plan: Result, scene: Scene) -> Iterator[str]:
    roads = scene.roads
    if (points := sum(map(len, roads))) > MAX_ROAD_POINTS:
        roads = sorted(roads, key=lambda line: -np.abs(line[0] - line[-1]).sum())
        roads = roads[: len(roads) * MAX_ROAD_POINTS // points]
    yield _path("road", scene.road_width, roads)
    yield '<g id="route">'
    for band in scene.bands:
        yield _path(band.kind, band.width, band.lines)
    for stroke in scene.strokes:
        yield _path(f"leg {stroke.kind}", scene.leg_width, [stroke.line + stroke.shift])
    size = ARROW * scene.leg_width
    for kind, point, shift, heading in scene.arrows:
        turn = -np.degrees(np.arctan2(heading[1], heading[0]))
        shape = f'd="M1 0-.8 .65V-.65Z" transform="rotate({turn:.0f}) scale({size:.1f})"'
        yield _pinned(point, shift, f'<path class="arrow {kind}" {shape}/>')
    yield '</g><path id="halo"/><path id="chosen"/>'
    for point in scene.dots:
        yield _pinned(point, np.zeros(2), f'<circle class="dot" r="{scene.dot_radius}"/>')
    for label in scene.labels:
        yield _pinned(label.point, label.shift, _label(label))
    yield _pinned(scene.canvas.points[plan.problem.home], np.zeros(2), _STAR)


def _path(classes: str, width: float, lines: list[Floats]) -> str:
    data = "".join("M" + " ".join(f"{x:.2f} {-y:.2f}" for x, y in line.tolist()) for line in lines)
    return f'<path class="line {classes}" style="--w:{width:.2f}" d="{data}"/>'


def _pinned(point: Floats, shift: Floats, content: str) -> str:
    """Something that stays at a point, and keeps its size on the screen."""
    position = f"--x:{point[0]:.2f}px;--y:{-point[1]:.2f}px"
    offset = f"--dx:{shift[0]:.1f}px;--dy:{-shift[1]:.1f}px"
    return f'<g class="pin" style="{position};{offset}">{content}</g>'


def _label(label: Label) -> str:
    text = f'<text font-size="{label.size}">{escape(label.text)}</text>'
    if label.kind not in ("loaded", "empty"):
        return f'<g class="name {label.kind}">{text}</g>'
    width, height = (0.66 * len(label.text) + 0.6) * label.size, 1.36 * label.size
    box = f'x="{-width / 2:.1f}" y="{-height / 2:.1f}" width="{width:.1f}" height="{height:.1f}"'
    classes = f"number {label.kind}" + " crowded" * label.is_crowded
    badge = f'<rect {box} rx="{height / 2:.1f}"/>'
    return f'<g class="{classes}" data-leg="{label.text}">{badge}{text}</g>'


def itinerary_html(plan: Result, shown: Sequence[Step]) -> str:
    text = plan.problem.travel.scale.text
    rows = []
    for step in shown:
        if step.heading:
            rows.append(f'<tr class="repeat"><td colspan="6">{step.heading}</td></tr>')
        leg = step.leg
        times = f" × {step.times}" if step.times > 1 else ""
        cells = (
            step.number,
            *leg[:2],
            cargo(plan, leg.order),
            text(step.ticks) + times,
            text(step.total),
        )
        row = "".join(f"<td>{escape(printable(cell))}</td>" for cell in cells)
        rows.append(f'<tr class="leg {"loaded" if leg.order else "empty"}">{row}</tr>')
    titles = "".join(f"<th>{t}</th>" for t in ("Leg", "From", "To", "Carrying", "Length", "Total"))
    body = "\n".join(rows)
    return f"<table><thead><tr>{titles}</tr></thead><tbody>\n{body}\n</tbody></table>"


def is_partial(plan: Result, shown: Sequence[Step]) -> bool:
    driven = driven_legs(plan)
    return len(shown) < (driven if driven <= UNROLLED else listed_legs(plan))
