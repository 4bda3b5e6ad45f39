"""The plan as an Excel workbook: a summary, all legs, the loads left, and each driver's sheet."""

import io
from collections.abc import Callable
from datetime import datetime
from fractions import Fraction
from typing import Any, BinaryIO

import xlsxwriter

from pillion.model.printable import printable
from pillion.model.problem import Notes
from pillion.model.route import Result
from pillion.model.schedule import Schedule
from pillion.write.activities import FEW_LEGS, Itinerary, Left, itineraries, steps_of
from pillion.write.columns import (
    ENDS,
    Column,
    data_columns,
    spans_text,
    values_of,
    via,
)
from pillion.write.figures import Readable
from pillion.write.headline import basis_lines, change_line, cost_line, title, verdict
from pillion.write.sheet import Book, Sheet
from pillion.write.stops import Stop, StopWording, notes_text, one_line
from pillion.write.tables import cost_table, left_groups, moves_table
from pillion.write.words import TITLES

MOST_LEGS = 50_000
"""Up to this many are unrolled; writing them takes some seconds."""
MOST_DRIVERS = 1000
_ALERT = {"bold": True, "font_color": "#a4262c"}


def save_workbook(plan: Result, file: BinaryIO, *, paths: bool, language: str) -> None:
    figures, held = Readable(plan), io.BytesIO()
    with xlsxwriter.Workbook(held, {"in_memory": True}) as workbook:
        # With a fixed date, the same plan gives the same file.
        workbook.set_properties({"author": "Pillion", "created": datetime(2000, 1, 1)})
        book, guide = Book(workbook, plan, figures), StopWording(plan, figures)
        first, legs, _ = map(book.free_name, ("Summary", "Legs", "Left behind"))
        _summary(plan, summary := Sheet(book, first))
        _legs(guide, Sheet(book, legs), paths)
        for name, group in left_groups(plan).items():
            if group:
                _left(
                    guide,
                    group,
                    Sheet(book, name if name == "Left behind" else book.free_name(name)),
                )
        for table in moves_table(plan), cost_table(plan):
            if table and table.rows:
                Sheet(book, book.free_name(table.name)).table(table.columns, table.rows, 11)
        listed = list(itineraries(plan, MOST_LEGS if plan.has_clock else FEW_LEGS))
        for_drivers = StopWording(plan, Readable(plan, language))
        for itinerary in listed[:MOST_DRIVERS]:
            _driver(for_drivers, itinerary, book, paths)
        if plan.has_clock:
            _vehicles(guide, listed, summary)
    file.write(held.getvalue())


def _summary(plan: Result, sheet: Sheet) -> None:
    book, figures, ticks = sheet.book, sheet.book.figures, plan.ticks
    sheet.title(title(plan, figures))
    sheet.line(verdict(plan, figures), 8)
    for line in filter(None, [cost_line(plan, figures), change_line(plan, figures)]):
        sheet.line(line, 8)
    for line in basis_lines(plan):
        sheet.line(line, 8, 80, **(_ALERT if line.startswith(("Broken", "Doubt")) else {}))
    unit = f" ({figures.unit})" if figures.unit else ""
    facts: list[tuple[str, str, Any]] = [("Loads carried", "count", plan.loads)]
    if plan.has_clock:
        behind, better = (sum(left.loads for left in each) for each in left_groups(plan).values())
        facts.append(("Loads left behind", "count", behind))
        if better:
            facts.append(("Loads better left", "count", better))
        facts.append(("Vehicles", "count", plan.vehicles))
    facts += (
        (f"Length{unit}", "length", ticks.length),
        (f"Loaded{unit}", "length", ticks.loaded),
        (f"Empty{unit}", "length", ticks.empty),
        ("Empty share", "share", ticks.empty / max(1, ticks.length)),
    )
    if plan.time is not None:
        facts.append(("Driving time", "duration", plan.time))
    if isinstance(plan, Schedule) and plan.per_money:
        facts.append(("Cost", "money", Fraction(plan.cost, plan.per_money)))
    sheet.row += 1
    for label, kind, raw in facts:
        alert = _ALERT if raw and label.endswith("behind") else {}
        sheet.put(0, label, book.style(**alert))
        style = book.style(num_format=book.patterns[kind], **{"bold": True} | alert)
        sheet.put(1, book.value(kind, raw), style)
        sheet.row += 1
    if figures.manner:
        sheet.line(f"Lengths are{figures.manner}.", 8, italic=True)
    if (geography := plan.problem.travel.geography) and geography.credit:
        sheet.line(geography.credit, 8, italic=True)
    sheet.row += 1
    sheet.cells.set_column(0, 1, 20)


def _vehicles(guide: StopWording, listed: list[Itinerary], summary: Sheet) -> None:
    if len(listed) > MOST_DRIVERS:
        summary.line(f"The first {MOST_DRIVERS:,} have sheets of their own; Legs has all.", 8)
    shown = [Column("Vehicle"), Column("Home"), Column("Start", "moment"), Column("End", "moment")]
    shown += Column("Loads", "count"), Column(summary.book.figures.length_title, "length")
    shown += Column("Empty", "share"), Column("Driving", "duration")
    rows: list[list[Any]] = [
        [each.name, each.steps[0].origin, shift.start, shift.end, shift.loads, shift.length,
         shift.empty / max(1, shift.length), shift.driving]
        for each in listed if (shift := each.totals)
    ]  # fmt: skip
    _add_notes(shown, rows, [guide.vehicle_notes(each) for each in listed])
    summary.table(shown, rows, least_width=11)
    summary.cells.set_column(0, 0, min(44, max([20, *(len(each.name) + 4 for each in listed)])))


def _legs(guide: StopWording, sheet: Sheet, paths: bool) -> None:
    plan, length = guide.plan, guide.figures.length_title
    columns = data_columns(plan)
    titles = {"length": length, "total": length.replace("Length", "Total"), "time": "Driving"}
    shown = [
        Column(titles.get(name) or name.replace("_", " ").capitalize(), kind)
        for name, kind, _ in columns
    ]
    steps, values = list(steps_of(plan, MOST_LEGS)), values_of(columns)
    rows = [list(values(step)) for step in steps]
    if paths:
        _add(shown, rows, Column("Via"), [via(plan, step.ends) for step in steps], always=True)
    windows = [guide.windows(step) for step in steps]
    for at, task in enumerate(("Load", "Unload")):
        own = [pair[at] for pair in windows]
        _add(shown, rows, Column(f"{task} window"), [each and each.text for each in own])
        # Excel shows a negative duration as ####, so lateness has a column of its own.
        spares = [each and each.spare for each in own]
        in_time = [None if spare is None or spare < 0 else spare for spare in spares]
        late = [-spare if spare and spare < 0 else None for spare in spares]
        _add(shown, rows, Column(f"{task}: to spare", "duration"), in_time)
        _add(shown, rows, Column(f"{task}: late by", "duration"), late)
    _add(shown, rows, Column("Breaks"), [spans_text(step.breaks, plan) or None for step in steps])
    _add(shown, rows, Column("Was on"), [step.was_on or None for step in steps])
    _add_notes(shown, rows, [guide.order_notes(step.order) for step in steps])
    sheet.table(shown, rows, least_width=10)
    sheet.cells.autofilter(0, 0, sheet.row - 1, len(shown) - 1)
    sheet.cells.freeze_panes(1, 0)


def _left(guide: StopWording, group: list[Left], sheet: Sheet) -> None:
    shown = [
        Column("Order", "count"),
        Column("Name"),
        *ENDS,
        Column("Loads", "count"),
        Column("Why"),
    ]
    rows: list[list[Any]] = [list(left[: len(shown)]) for left in group]
    _add(shown, rows, Column("Price each", "money"), [left.price for left in group])
    _add_notes(shown, rows, [guide.order_notes(left.order) for left in group])
    sheet.table(shown, rows)
    if not group[0].by_choice:
        sheet.cells.set_tab_color(_ALERT["font_color"])
    sheet.cells.freeze_panes(1, 0)


def _driver(guide: StopWording, itinerary: Itinerary, book: Book, paths: bool) -> None:
    every = list(guide.stops(itinerary))
    stops = [stop for stop in every if stop.kind != "heading"]
    titles = dict(zip(TITLES, guide.words.titles, strict=True))
    # Under a day's heading, the time of day is enough.
    clock = "clock" if guide.figures.goes_by_day else "moment"
    shown, rows = [Column("✓")], [["☐" if stop.goods else None] for stop in stops]

    def add(key: str, cell: Callable[[Stop], Any], kind: str = "text") -> None:
        _add(shown, rows, Column(titles[key], kind), list(map(cell, stops)), always=key == "task")

    add("time", lambda stop: stop.start, clock)
    add("until", lambda stop: None if stop.end == stop.start else stop.end, clock)
    add("task", lambda stop: stop.task)
    add("place", lambda stop: _lines(stop.place, guide.address(stop.position)))
    add("goods", lambda stop: _lines(stop.goods, *(notes_text([note]) for note in stop.notes)))
    add("window", lambda stop: _lines(*guide.window_text(stop.window).split(", ")))
    add("drive", lambda stop: guide.drive_text(stop.drive) or None)
    if paths:
        add("via", lambda stop: stop.drive and via(guide.plan, stop.drive.ends))
    sheet = Sheet(book, book.free_name(itinerary.name if itinerary.totals else "Driver"))
    sheet.title(guide.title(itinerary))
    for line in filter(None, [guide.outline(itinerary), notes_text(guide.driver_notes(itinerary))]):
        sheet.line(line, max(2, len(shown)), 60)
    sheet.row += 1
    filled = iter(rows)
    listed = ([stop.task] if stop.kind == "heading" else next(filled) for stop in every)
    sheet.table(shown, listed, widest=32)


def _lines(*lines: str) -> list[str] | None:
    return list(filter(None, lines)) or None


def _add(
    columns: list[Column],
    rows: list[list[Any]],
    column: Column,
    cells: list[Any],
    always: bool = False,
) -> None:
    """One more column, unless it would be blank."""
    if always or any(cell is not None for cell in cells):
        columns.append(column)
        for row, cell in zip(rows, cells, strict=True):
            row.append(cell)


def _add_notes(columns: list[Column], rows: list[list[Any]], notes: list[Notes]) -> None:
    """A column for each header. Its title is marked, so that no reader takes it for one of ours."""
    cells = [dict(each) for each in notes]
    for header in dict.fromkeys(header for each in cells for header in each):
        own = [one_line(each[header]) if header in each else None for each in cells]
        _add(columns, rows, Column(f"Note: {printable(header)}"), own)
