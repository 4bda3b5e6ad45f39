"""The plan as an Excel workbook: a summary, all legs, the loads left, and each driver's sheet."""

import io
from collections.abc import Iterator
from datetime import datetime
from typing import Any, BinaryIO

import xlsxwriter

from pillion.model.route import Leg, Result
from pillion.model.schedule import Schedule, ShiftLeg
from pillion.write.duties import Duty, duties, loads_left
from pillion.write.figures import Readable
from pillion.write.headline import loads_carried, title, totals, verdict
from pillion.write.itinerary import shown_moments
from pillion.write.rows import columns, rows
from pillion.write.sheet import Book, Column, Sheet
from pillion.write.steps import UNROLLED as LISTED
from pillion.write.steps import cargo, steps, via

UNROLLED = 50_000
MAX_DRIVERS = 1000
_TICK, _BOX = Column("✓"), "☐"
_ALERT = {"bold": True, "font_color": "#a4262c"}


def save_workbook(plan: Result, file: BinaryIO, *, paths: bool = False) -> None:
    figures, held = Readable(plan), io.BytesIO()
    with xlsxwriter.Workbook(held, {"in_memory": True}) as workbook:
        # With a fixed date, the same plan gives the same file.
        workbook.set_properties({"author": "Pillion", "created": datetime(2000, 1, 1)})
        book = Book(workbook, figures, figures.spans_days)
        first, legs, left = map(book.free_name, ("Summary", "Legs", "Left behind"))
        summary = _summary(plan, Sheet(book, first))
        _legs(plan, Sheet(book, legs), paths)
        if isinstance(plan, Schedule):
            if plan.unserved:
                _left(plan, Sheet(book, left))
            _drivers(plan, summary, paths)
        else:
            _round(plan, Sheet(book, "Driver"), paths)
    file.write(held.getvalue())


def _summary(plan: Result, sheet: Sheet) -> Sheet:
    book, figures, ticks = sheet.book, sheet.book.figures, plan.ticks
    sheet.title(title(plan, figures))
    sheet.line(verdict(plan, figures), 8)
    unit = f" ({figures.unit})" * bool(figures.unit)
    facts: list[tuple[str, str, Any]] = [("Loads carried", "count", loads_carried(plan))]
    if isinstance(plan, Schedule):
        left = sum(each.count for each in plan.unserved)
        facts += ("Loads left behind", "count", left), ("Vehicles", "count", plan.vehicles)
    facts += (
        (f"Length{unit}", "length", ticks.length),
        (f"Loaded{unit}", "length", ticks.loaded),
        (f"Empty{unit}", "length", ticks.empty),
        ("Empty share", "share", ticks.empty / max(1, ticks.length)),
    )
    facts += [("Driving time", "duration", plan.time)] * (plan.time is not None)
    sheet.row += 1
    for label, kind, raw in facts:
        alert = _ALERT if raw and label.endswith("behind") else {}
        sheet.put(0, label, book.style(**alert))
        style = book.style(num_format=book.patterns[kind], **{"bold": True} | alert)
        sheet.put(1, book.value(kind, raw), style)
        sheet.row += 1
    geography = plan.problem.travel.geography
    credit = geography.credit if geography else ""
    notes = f"Lengths are{figures.manner}." * bool(figures.manner), credit
    for note in filter(None, notes):
        sheet.line(note, 8, italic=True)
    sheet.row += 1
    sheet.cells.set_column(0, 1, 20)
    return sheet


def _legs(plan: Result, sheet: Sheet, paths: bool) -> None:
    length = sheet.book.figures.length_title
    special = {
        "length": Column(length, "length"),
        "total": Column(length.replace("Length", "Total"), "length"),
        "time": Column("Driving", "duration"),
    }
    kinds = dict.fromkeys(("vehicle", "from", "to", "name"), "text")
    kinds |= dict.fromkeys(("leg", "order", "times"), "count")
    names = columns(plan)
    shown = [
        special.get(name) or Column(name.replace("_", " ").capitalize(), kinds.get(name, "moment"))
        for name in names
    ]
    listed, origin = rows(plan, UNROLLED), names.index("from")
    if paths:
        shown.append(Column("Via"))
        listed = ([*row, via(plan, row[origin : origin + 2])] for row in listed)
    sheet.table(shown, listed, least_width=10)
    sheet.cells.autofilter(0, 0, sheet.row - 1, len(shown) - 1)
    sheet.cells.freeze_panes(1, 0)


def _left(plan: Schedule, sheet: Sheet) -> None:
    titles = [Column("Order", "count"), *map(Column, ("Name", "From", "To"))]
    sheet.table([*titles, Column("Loads", "count"), Column("Why")], loads_left(plan))
    sheet.cells.set_tab_color(_ALERT["font_color"])
    sheet.cells.freeze_panes(1, 0)


def _drivers(plan: Schedule, summary: Sheet, paths: bool) -> None:
    book, listed = summary.book, list(duties(plan, UNROLLED))
    figures, moments = book.figures, shown_moments(plan)
    clock = [Column(name, "moment") for name in moments.values()]
    for duty in listed[:MAX_DRIVERS]:
        sheet = Sheet(book, book.free_name(duty.name))
        shown = _driver_columns(figures, clock, paths)
        sheet.title(duty.name)
        sheet.line(duty.outline(figures), len(shown))
        sheet.row += 1
        sheet.table(
            shown,
            (
                _driver_row(plan, m.number, m.leg, [m.moments[at] for at in moments], paths)
                for m in duty.moves
            ),
        )
    if len(listed) > MAX_DRIVERS:
        summary.line(f"The first {MAX_DRIVERS:,} have sheets of their own; Legs has all.", 8)
    shown = [Column("Vehicle"), Column("Home"), Column("Start", "moment"), Column("End", "moment")]
    shown += Column("Loads", "count"), Column(figures.length_title, "length")
    shown += Column("Empty", "share"), Column("Driving", "duration")
    summary.table(shown, map(_outline, listed), least_width=11)
    summary.cells.set_column(0, 0, min(44, max([20, *(len(duty.name) + 4 for duty in listed)])))


def _outline(duty: Duty) -> list[Any]:
    driving = sum(move.leg.time for move in duty.moves)
    return [
        duty.name, duty.moves[0].leg.origin, duty.start, duty.end, duty.loads, duty.ticks,
        duty.empty_ticks / max(1, duty.ticks), driving,
    ]  # fmt: skip


def _round(plan: Result, sheet: Sheet, paths: bool) -> None:
    figures, is_timed = sheet.book.figures, plan.time is not None
    shown = _driver_columns(figures, [Column("Driving", "duration")] * is_timed, paths)

    def listed() -> Iterator[list[Any]]:
        for step in steps(plan, LISTED):
            if step.heading:
                yield [step.heading]
            yield _driver_row(plan, step.number, step.leg, [step.leg.time] * is_timed, paths)

    sheet.title(title(plan, figures))
    sheet.line(totals(plan, figures), len(shown), 60)
    sheet.row += 1
    sheet.table(shown, listed())


def _driver_columns(figures: Readable, clock: list[Column], paths: bool) -> list[Column]:
    return [
        _TICK, Column("Leg", "count"), *map(Column, ("From", "To", "Carrying")), *clock,
        Column(figures.length_title, "length"), *[Column("Via")] * paths,
    ]  # fmt: skip


def _driver_row(
    plan: Result, number: int, leg: Leg | ShiftLeg, clock: list[int | None], paths: bool
) -> list[Any]:
    row = [_BOX, number, *leg[:2], cargo(plan, leg.order), *clock]
    row.append(plan.problem.travel.scale.ticks(leg.length))
    return [*row, via(plan, leg)] if paths else row
