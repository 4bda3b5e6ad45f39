"""A plan as an SVG, PNG or PDF file, or on a caller's Matplotlib axes."""

import io
import warnings
from textwrap import wrap

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pillion.model.route import Result
from pillion.write.figures import Readable
from pillion.write.formats import Options
from pillion.write.headline import summary
from pillion.write.map.drawing import draw_map, legend_rows
from pillion.write.map.scene import Scene, make_scene
from pillion.write.map.timeline import draw_timeline, rows_height

MARGIN, AXIS, LINE, NAMES = 12, 44, 15, 100
"""Points: round the map, beside one with axes, for a line of text, and for vehicles' names."""


def plot(plan: Result, ax: Axes | None) -> Axes:
    scene, heading = make_scene(plan), _heading(plan)
    if ax is None:
        from matplotlib import pyplot

        ax = _map_axes(scene, pyplot.figure(), heading, 0)
    draw_map(plan, scene, ax, heading)
    return ax


def plot_timeline(plan: Result, ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        size = 10, (rows_height(plan) + 70) / 72
        ax = pyplot.figure(figsize=size, layout="constrained").add_subplot()
    draw_timeline(plan, ax)
    return ax


def picture(plan: Result, options: Options) -> bytes:
    """A fleet's picture has its timeline under the map."""
    scene, figure, heading = make_scene(plan), Figure(), _heading(plan)
    rows, below = (rows_height(plan), 42) if plan.has_clock and plan.vehicles else (0, 0)
    draw_map(plan, scene, _map_axes(scene, figure, heading, rows and rows + below + 26), heading)
    if rows:
        width, height = figure.get_size_inches() * 72
        box = NAMES / width, below / height, 1 - (NAMES + 2 * MARGIN) / width, rows / height
        draw_timeline(plan, figure.add_axes(box))
    # Without a date and with fixed ids, the same plan gives the same file.
    metadata = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(options.form)
    held = io.BytesIO()
    with rc_context({"svg.hashsalt": "pillion", "svg.fonttype": "none"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(held, format=options.form, dpi=150, facecolor="white", metadata=metadata)
    return held.getvalue()


def _heading(plan: Result) -> list[str]:
    lines = summary(plan, Readable(plan)).split("\n")
    return [part for line in lines for part in wrap(line, 100)]


def _map_axes(scene: Scene, figure: Figure, heading: list[str], room_below: float) -> Axes:
    canvas = scene.canvas
    side = AXIS if canvas.has_axes else MARGIN
    below = room_below + 28 + 16 * legend_rows(scene) + (LINE if canvas.has_axes else 0)
    width = max(canvas.width, 660) + 2 * side
    height = canvas.height + below + LINE * len(heading) + 18
    figure.set_size_inches(width / 72, height / 72)
    left = (1 - canvas.width / width) / 2
    return figure.add_axes((left, below / height, canvas.width / width, canvas.height / height))
