"""The timeline on Matplotlib axes: a row for each vehicle."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch
from matplotlib.ticker import MultipleLocator

from pillion.model.errors import InputError
from pillion.model.moments import DAY, duration_text, moment_text
from pillion.write.figures import Readable, date_text
from pillion.write.palette import COLOURS, colour_of, has_own_colours
from pillion.write.tours import Tours

MOST_NAMED = 40
_THICKNESS = {"loaded": 0.76, "empty": 0.76, "handling": 0.5, "waiting": 0.16}
_STEPS = (1, 5, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200, DAY)


def rows_height(tours: Tours) -> float:
    """In points."""
    return min(320.0, 10 + 19.0 * len(tours.each))


def draw_timeline(tours: Tours, figures: Readable, ax: Axes) -> None:
    count = len(tours.each)
    if any(not t.bars and any(entry.leg.length for entry in t.entries) for t in tours.each):
        raise InputError("this round has too many legs for a timeline")
    keys = []
    for kind, thickness in _THICKNESS.items():
        boxes, colours = [], []
        for row, tour in enumerate(tours.each):
            low, high = row - thickness / 2, row + thickness / 2
            spans = [(bar.start, bar.end) for bar in tour.bars if bar.kind == kind]
            boxes += [[(a, low), (b, low), (b, high), (a, high)] for a, b in spans]
            colours += [colour_of(kind, row, count)] * len(spans)
        if boxes:
            ax.add_collection(PolyCollection(boxes, **_look(kind, colours, count)))
            is_varied = has_own_colours(count) and kind in ("loaded", "empty")
            key = COLOURS["neutral" if is_varied else kind]
            keys.append(Patch(label=kind, **_look(kind, key, count)))
    ax.margins(x=0.01)
    ax.autoscale_view()
    ax.set_ylim(max(count, 1) - 0.4, -0.6)
    named = range(0, count, -(-count // MOST_NAMED) * (1 + (count > 30)) or 1)
    names = [name if len(name := tours.each[row].name) <= 16 else name[:15] + "…" for row in named]
    ax.set_yticks(named, names, parse_math=False, usetex=False)
    ax.tick_params(length=0, labelsize=9)
    ax.spines[:].set_visible(False)
    ax.grid(axis="x", color="#e4e8ec")
    ax.set_axisbelow(True)
    _label_axis(tours, figures, ax)
    if not tours.is_whole:
        ax.set_xlabel("Only the first legs of the plan are shown", fontsize=9)
    if keys:
        place: dict[str, Any] = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "ncols": 4}
        ax.legend(handles=keys, frameon=False, fontsize=9, borderaxespad=0.1, **place)


def _look(kind: str, colours: str | list[str], rows: int) -> dict[str, Any]:
    if kind == "empty" and rows <= MOST_NAMED:
        return {"facecolor": "white", "edgecolor": colours, "hatch": "//////", "linewidth": 0.6}
    return {"facecolor": colours, "edgecolor": "white", "linewidth": 0.6 * (rows == 1)}


def _label_axis(tours: Tours, figures: Readable, ax: Axes) -> None:
    if tours.axis == "length":
        ax.set_xlabel(figures.length_title, fontsize=9)
        return
    first, last = ax.get_xlim()
    least = (last - first) / (12 if tours.axis == "clock" and not figures.spans_days else 7)
    step = next((each for each in _STEPS if each >= least), DAY * (int(least) // DAY + 1))

    def label(value: float, _: object) -> str:
        seconds = round(value)
        if tours.axis == "time":
            return duration_text(seconds) if seconds >= 0 else ""
        if (day := figures.date_of(seconds)) and not seconds % DAY:
            return date_text(day).rsplit(" ", 1)[0]
        return moment_text(seconds % DAY if day else seconds, None)

    ax.xaxis.set_major_locator(MultipleLocator(step))
    ax.xaxis.set_major_formatter(label)
    if tours.axis == "time":
        ax.set_xlabel("Driving time", fontsize=9)
