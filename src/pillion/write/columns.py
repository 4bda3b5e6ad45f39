"""The columns in which steps are listed, for programs and for people, and their cells in words."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, NamedTuple

from pillion.model.fleet import FOREVER
from pillion.model.printable import printable
from pillion.model.route import Result
from pillion.model.schedule import Schedule, Span
from pillion.write.activities import FEW_LEGS, MOMENTS, Itinerary, Step, steps_of
from pillion.write.figures import Exact, stamp
from pillion.write.stops import StopWording

MOST_ROWS = 1_000_000
"""The CSV and the DataFrame unroll up to this many legs: a worksheet holds little more."""


class Column(NamedTuple):
    title: str
    kind: str = "text"
    """Or count, length (in ticks), share, money, duration or moment (in seconds), or spans."""
    field: str = ""
    """Of a step."""

    @property
    def is_flush_right(self) -> bool:
        return self.kind in ("count", "length", "duration", "money")


ENDS = Column("From"), Column("To")


@dataclass
class Remark:
    """A line between the legs."""

    kind: str
    """heading, or the kind of a pause."""
    text: str


def data_columns(plan: Result) -> list[Column]:
    """Those of the CSV, the DataFrame and the workbook's sheet of all legs."""
    kinds = {"leg": "count", "from": "text", "to": "text", "order": "count", "name": "text"}
    kinds |= {"length": "length", "times": "count", "total": "length"}
    if plan.time is not None:
        kinds["time"] = "duration"
    if plan.has_clock:
        kinds = {"vehicle": "text"} | kinds | dict.fromkeys(MOMENTS, "moment")
    fields = {"from": "origin", "to": "destination"}
    return [Column(title, kind, fields.get(title, title)) for title, kind in kinds.items()]


def extra_columns(plan: Result) -> list[Column]:
    """What follows the data columns where a job has breaks, or an earlier plan."""
    columns = []
    if isinstance(plan, Schedule) and plan.has_breaks:
        columns.append(Column("breaks", "spans", "breaks"))
    if isinstance(plan, Schedule) and plan.earlier:
        columns.append(Column("was_on", "text", "was_on"))
    return columns


def spans_text(spans: Sequence[Span], plan: Result) -> str:
    return ", ".join(f"{stamp(start, plan)} to {stamp(end, plan)}" for start, end in spans)


def clock_columns(plan: Result) -> list[Column]:
    """A fleet's moments, without those that would only ever repeat their neighbour."""
    if not isinstance(plan, Schedule):
        return []
    legs = (leg for shift in plan.shifts for leg in shift.legs)
    waits = any(plan.handling(leg).unload_start > leg.arrive for leg in legs)
    wanted = plan.fleet.load_time.any(), True, True, waits, plan.fleet.unload_time.any()
    every = zip(("Load", "Depart", "Arrive", "Unload", "Done"), MOMENTS, wanted, strict=True)
    return [Column(title, "moment", field) for title, field, is_wanted in every if is_wanted]


def values_of(columns: Sequence[Column]) -> Callable[[Step], Sequence[Any]]:
    """What gives a step's plain values in two or more columns."""
    return attrgetter(*(column.field for column in columns))


class StepCells:
    """A step's cells in words, without its number, for the text, the notebook and the page."""

    def __init__(self, guide: StopWording, figures: Exact, spares: bool = False) -> None:
        """With `spares`, the time to spare has a column if any window closes."""
        plan = guide.plan
        self._moments, self._figures, self._guide = clock_columns(plan), figures, guide
        self._is_timed = plan.time is not None and not plan.has_clock
        self.columns = [*ENDS, *self._moments, Column(figures.length_title, "length")]
        if self._is_timed:
            self.columns.append(Column("Time", "duration"))
        steps = steps_of(plan, FEW_LEGS) if spares and plan.has_clock else ()
        windows = (window for step in steps for window in guide.windows(step) if window)
        self._has_spares = any(window.span.end < FOREVER for window in windows)
        if self._has_spares:
            self.columns.append(Column("To spare", "duration"))
        self.columns.append(Column("Carrying"))

    def __call__(self, step: Step) -> list[str]:
        cells, figures = [printable(step.origin), printable(step.destination)], self._guide.figures
        # Within a row, or under its heading, a date is given once.
        beside = step.begins if figures.goes_by_day else None
        for column in self._moments:
            seconds = getattr(step, column.field)
            cells.append("" if seconds is None else figures.clock(seconds, beside))
            beside = beside if seconds is None else seconds
        cells.append(self._figures.number(step.length))
        if self._is_timed:
            cells.append(self._figures.duration(step.time or 0))
        if self._has_spares:
            spares = [w.spare for w in self._guide.windows(step) if w and w.spare is not None]
            if spares and min(spares) < 0:
                cells.append(self._guide.spare_text(min(spares)))
            else:
                cells.append(figures.duration(min(spares)) if spares else "")
        return [*cells, step.carrying]

    def rows(self, itinerary: Itinerary) -> Iterator[Step | Remark]:
        """The steps, and between them what is said of repeats, days and pauses."""
        figures, pauses, day = self._guide.figures, itinerary.pauses(), None
        is_plain = not pauses and not figures.goes_by_day
        for step in itinerary.walk():
            if step.heading:
                yield Remark("heading", step.heading)
            if is_plain:
                yield step
                continue
            rows: list[tuple[int, Step | Remark]] = [(step.begins, step)]
            for pause in pauses.get(step.leg, ()):
                rows.append((int(pause.start), Remark(pause.kind, self._guide.pause_text(pause))))
            for moment, row in sorted(rows, key=lambda each: each[0]):
                if figures.goes_by_day and day != figures.day_of(moment):
                    day = figures.day_of(moment)
                    yield Remark("heading", figures.day_heading(moment))
                yield row
