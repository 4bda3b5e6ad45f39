"""The timeline on Matplotlib axes: a row for each vehicle."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch
from matplotlib.ticker import MultipleLocator

from pillion.model.errors import InputError
from pillion.model.moments import DAY, duration_text
from pillion.model.route import Result
from pillion.write.activities import drawn_itineraries, has_timeline
from pillion.write.figures import Readable, shortened
from pillion.write.palette import COLOURS, colour_of, has_own_colours, look_of

MOST_NAMED = 40
"""Rows. The names of more would overlap."""
_THICKNESS = {"loaded": 0.76, "empty": 0.76, "handling": 0.5, "waiting": 0.16}
_THICKNESS |= {"queue": 0.3, "break": 0.5, "rest": 0.3}
_STEPS = (1, 5, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200, DAY)


def rows_height(plan: Result) -> float:
    """The height of all rows, in points."""
    return min(320.0, 10 + 19.0 * len(drawn_itineraries(plan)[0]))


def draw_timeline(plan: Result, ax: Axes) -> None:
    if not has_timeline(plan):
        raise InputError("this round has too many legs for a timeline")
    figures, (shown, is_whole) = Readable(plan), drawn_itineraries(plan)
    rows, count = [each.activities(figures.per_unit) for each in shown], len(shown)
    keys = []
    for kind, thickness in _THICKNESS.items():
        boxes, colours = [], []
        for row, activities in enumerate(rows):
            low, high = row - thickness / 2, row + thickness / 2
            spans = [(each.start, each.end) for each in activities if look_of(each) == kind]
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
    named = range(0, count, -(-count // MOST_NAMED) * (2 if count > 30 else 1) or 1)
    names = [shortened(shown[row].name, 16) for row in named]
    ax.set_yticks(named, names, parse_math=False, usetex=False)
    ax.tick_params(length=0, labelsize=9)
    ax.spines[:].set_visible(False)
    ax.grid(axis="x", color="#e4e8ec")
    ax.set_axisbelow(True)
    _label_axis(plan, figures, ax)
    if not is_whole:
        ax.set_xlabel("Only the first legs of the plan are shown", fontsize=9)
    if keys:
        place: dict[str, Any] = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "ncols": 7}
        ax.legend(handles=keys, frameon=False, fontsize=9, borderaxespad=0.1, **place)


def _look(kind: str, colours: str | list[str], rows: int) -> dict[str, Any]:
    if kind == "empty" and rows <= MOST_NAMED:
        return {"facecolor": "white", "edgecolor": colours, "hatch": "//////", "linewidth": 0.6}
    return {"facecolor": colours, "edgecolor": "white", "linewidth": 0.6 if rows == 1 else 0}


def _label_axis(plan: Result, figures: Readable, ax: Axes) -> None:
    if plan.time is None:
        ax.set_xlabel(figures.length_title, fontsize=9)
        return
    first, last = ax.get_xlim()
    least = (last - first) / (12 if plan.has_clock and not figures.spans_days else 7)
    step = next((each for each in _STEPS if each >= least), DAY * (int(least) // DAY + 1))

    def label(value: float, _: object) -> str:
        seconds = round(value)
        if not plan.has_clock:
            return duration_text(seconds) if seconds >= 0 else ""
        return figures.tick(seconds)

    ax.xaxis.set_major_locator(MultipleLocator(step))
    ax.xaxis.set_major_formatter(label)
    if not plan.has_clock:
        ax.set_xlabel("Driving time", fontsize=9)
