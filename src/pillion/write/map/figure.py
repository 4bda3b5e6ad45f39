"""The scene on Matplotlib axes, and as an SVG, PNG or PDF file."""

import warnings
from typing import Any, BinaryIO

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from pillion.model.arrays import Floats
from pillion.model.route import Result
from pillion.write.figures import Readable
from pillion.write.headline import summary
from pillion.write.map.labels import Label
from pillion.write.map.scene import ARROW, COLOURS, Scene, make_scene

MARGIN, ABOVE, BELOW = 10, 48, 52
"""Points round the map, for the totals above and the legend below."""
_PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}


def plot(plan: Result, ax: Axes | None) -> Axes:
    scene = make_scene(plan)
    if ax is None:
        from matplotlib import pyplot

        ax = _axes_for(scene, pyplot.figure())
    _draw(plan, scene, ax)
    return ax


def save_figure(plan: Result, file: BinaryIO, form: str) -> None:
    scene, figure = make_scene(plan), Figure()
    _draw(plan, scene, _axes_for(scene, figure))
    # Without a date and with fixed ids, the same plan gives the same file.
    metadata = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(form)
    with rc_context({"svg.hashsalt": "pillion", "svg.fonttype": "none"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(file, format=form, dpi=150, facecolor="white", metadata=metadata)


def _axes_for(scene: Scene, figure: Figure) -> Axes:
    canvas = scene.canvas
    width, height = max(canvas.width, 600) + 2 * MARGIN, canvas.height + ABOVE + BELOW
    figure.set_size_inches(width / 72, height / 72)
    left = (1 - canvas.width / width) / 2
    return figure.add_axes((left, BELOW / height, canvas.width / width, canvas.height / height))


def _draw(plan: Result, scene: Scene, ax: Axes) -> None:
    canvas = scene.canvas
    ax.set(xlim=(0, canvas.width), ylim=(0, canvas.height), aspect="equal")
    ax.set_axis_off()
    # On smaller axes everything shrinks alike, so labels still fit where they were placed.
    zoom = min(ax.bbox.width / canvas.width, ax.bbox.height / canvas.height) * 72 / ax.figure.dpi

    def lines(parts: list[Floats], kind: str, width: float) -> None:
        if parts:
            gap = np.full((1, 2), np.nan)
            points = np.concatenate([piece for part in parts for piece in (part, gap)])
            ax.plot(*points.T, **_line_style(kind, width * zoom), zorder=2)

    lines(scene.roads, "road", scene.road_width)
    for band in scene.bands:
        lines(band.lines, band.kind, band.width)
    for kind in ("empty", "loaded"):
        lines([s.line + s.shift for s in scene.strokes if s.kind == kind], kind, scene.leg_width)
    size = ARROW * scene.leg_width
    corners = np.array([[1, 0], [-0.8, 0.65], [-0.8, -0.65]]) * size
    heads = [
        arrow.point + arrow.shift + corners @ [arrow.heading, arrow.heading[::-1] * (-1, 1)]
        for arrow in scene.arrows
    ]
    fills = [COLOURS[arrow.kind] for arrow in scene.arrows]
    ax.add_collection(PolyCollection(heads, facecolors=fills, edgecolors="white", lw=0.4, zorder=3))

    dot = 2 * scene.dot_radius * zoom
    ax.plot(*scene.dots.T, "o", ms=dot, mfc="white", mec=COLOURS["ink"], mew=dot / 6, zorder=4)
    home: dict[str, Any] = {"marker": "*", "mfc": "#f0e442", "mec": COLOURS["ink"], "ls": "none"}
    ax.plot(*canvas.points[plan.problem.home], ms=21 * zoom, zorder=6, **home)
    for label in scene.labels:
        if not label.is_crowded:
            _write(ax, label, zoom)

    keys = [Line2D([], [], label=kind, **_line_style(kind, 2.2)) for kind in ("loaded", "empty")]
    keys.append(Line2D([], [], label="home", ms=12, **home))
    if scene.roads:
        keys.append(Line2D([], [], label="road", **_line_style("road", 2.5)))
    text = max(zoom, 0.7)
    ax.legend(
        handles=keys, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=4, frameon=False,
        fontsize=11 * text, handlelength=2.8,
    )  # fmt: skip
    ax.set_title(summary(plan, Readable(plan)), fontsize=12 * text, pad=8, **_PLAIN)
    ax.annotate(
        " · ".join(scene.notes), (0.5, 0), (0, -36 * text), xycoords="axes fraction",
        textcoords="offset points", ha="center", va="top", size=9 * text, color="#555555", **_PLAIN,
    )  # fmt: skip


def _line_style(kind: str, width: float) -> dict[str, Any]:
    style: dict[str, Any] = {"color": COLOURS[kind], "linewidth": width, "solid_capstyle": "round"}
    return style | ({"linestyle": (0, (2.6, 1.5))} if kind == "empty" else {})


def _write(ax: Axes, label: Label, zoom: float) -> None:
    style: dict[str, Any]
    if label.kind in ("loaded", "empty"):
        colour, is_loaded = COLOURS[label.kind], label.kind == "loaded"
        box = {"boxstyle": "round,pad=0.2,rounding_size=0.55", "ec": colour, "lw": 0.9 * zoom}
        box["fc"] = colour if is_loaded else "white"
        style = {"color": "white" if is_loaded else "#a34600", "weight": "bold", "bbox": box}
    else:
        box = {"boxstyle": "round,pad=0.12", "fc": "white", "ec": "none", "alpha": 0.85}
        style = {"color": "#666666" if label.kind == "road" else COLOURS["ink"], "bbox": box}
        style["style" if label.kind == "road" else "weight"] = (
            "italic" if label.kind == "road" else "bold"
        )
    x, y = label.point + label.shift
    ax.text(
        x,
        y,
        label.text,
        size=label.size * zoom,
        ha="center",
        va="center_baseline",
        zorder=5,
        **style,
        **_PLAIN,
    )
