"""The plan as an Excel workbook: a summary, all legs, the loads left, and each driver's sheet."""

import io
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

from pillion.model.printable import printable
from pillion.model.problem import Notes
from pillion.model.route import Result
from pillion.model.schedule import Schedule
from pillion.write.activities import FEW_LEGS, Itinerary, Left, itineraries, steps_of
from pillion.write.columns import ENDS, Column, data_columns, spans_text, values_of
from pillion.write.formats import Options
from pillion.write.headline import basis_lines, change_line, cost_line, title, verdict
from pillion.write.sheet import WIDEST, Book, Sheet, new_workbook
from pillion.write.stops import Stop, StopWording, notes_text, one_line
from pillion.write.tables import LOADS, PRICE, PlainTable, cost_table, left_groups, moves_table

MOST_LEGS = 50_000
"""Up to this many are unrolled; writing them takes some seconds."""
MOST_DRIVERS = 1000
"""Get a sheet each; more would be slow to open."""
_ALERT = {"bold": True, "font_color": "#a4262c"}


def workbook_bytes(plan: Result, options: Options) -> bytes:
    guide, for_drivers = StopWording(plan), StopWording(plan, options.language)
    with new_workbook(held := io.BytesIO()) as workbook:
        book = Book(workbook, plan, guide.figures)
        _summary(plan, summary := Sheet(book, "Summary"))
        _legs(guide, Sheet(book, "Legs"), options.paths)
        for name, group in left_groups(plan).items():
            if group:
                _left(guide, group, Sheet(book, name))
            elif name == "Left behind":
                book.free_name(name)  # so that no driver's sheet is taken for it
        for table in moves_table(plan), cost_table(plan):
            if table and table.rows:
                Sheet(book, table.name).table(table, least_width=11)
        listed = list(itineraries(plan, MOST_LEGS if plan.has_clock else FEW_LEGS))
        for itinerary in listed[:MOST_DRIVERS]:
            _driver(for_drivers, itinerary, book, options.paths)
        if plan.has_clock:
            _vehicles(guide, listed, summary)
    return held.getvalue()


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
    columns = [
        Column("Vehicle"),
        Column("Home"),
        Column("Start", "moment"),
        Column("End", "moment"),
    ]
    columns += LOADS, Column(guide.figures.length_title, "length")
    table = PlainTable([*columns, Column("Empty", "share"), Column("Driving", "duration")], [])
    for each in listed:
        assert each.totals
        start, end, loads, length, empty, driving = each.totals
        home, share = each.steps[0].origin, empty / max(1, length)
        table.rows.append([each.name, home, start, end, loads, length, share, driving])
    _add_notes(table, map(guide.vehicle_notes, listed))
    summary.table(table, least_width=11)
    summary.cells.set_column(0, 0, min(WIDEST, max([20, *(len(each.name) + 4 for each in listed)])))


def _legs(guide: StopWording, sheet: Sheet, paths: bool) -> None:
    plan, length = guide.plan, guide.figures.length_title
    columns, steps = data_columns(plan), list(steps_of(plan, MOST_LEGS))
    titles = {"length": length, "total": length.replace("Length", "Total"), "time": "Driving"}
    shown = [
        Column(titles.get(name) or name.replace("_", " ").capitalize(), kind)
        for name, kind, _ in columns
    ]
    table = PlainTable(shown, [list(row) for row in map(values_of(columns), steps)])
    if paths:
        table.add(Column("Via"), map(guide.via, steps), always=True)
    for task, own in zip(
        ("Load", "Unload"), zip(*map(guide.windows, steps), strict=True), strict=False
    ):
        table.add(Column(f"{task} window"), (each and each.text for each in own))
        # Excel shows a negative duration as ####, so lateness has a column of its own.
        spares = [each and each.spare for each in own]
        in_time = [None if spare is None or spare < 0 else spare for spare in spares]
        late = [-spare if spare and spare < 0 else None for spare in spares]
        table.add(Column(f"{task}: to spare", "duration"), in_time)
        table.add(Column(f"{task}: late by", "duration"), late)
    table.add(Column("Breaks"), (spans_text(step.breaks, plan) or None for step in steps))
    table.add(Column("Was on"), (step.was_on or None for step in steps))
    _add_notes(table, (guide.order_notes(step.order) for step in steps))
    sheet.table(table, least_width=10)
    sheet.cells.autofilter(0, 0, sheet.row - 1, len(table.columns) - 1)
    sheet.cells.freeze_panes(1, 0)


def _left(guide: StopWording, group: list[Left], sheet: Sheet) -> None:
    table = PlainTable(
        [Column("Order", "count"), Column("Name"), *ENDS, LOADS, Column("Why")],
        [[x.order, x.name, x.origin, x.destination, x.loads, x.reason] for x in group],
    )
    table.add(PRICE, (left.price for left in group))
    _add_notes(table, (guide.order_notes(left.order) for left in group))
    sheet.table(table)
    if not group[0].by_choice:
        sheet.cells.set_tab_color(_ALERT["font_color"])
    sheet.cells.freeze_panes(1, 0)


def _driver(guide: StopWording, itinerary: Itinerary, book: Book, paths: bool) -> None:
    every = list(guide.stops(itinerary))
    stops = [stop for stop in every if stop.kind != "heading"]
    # Under a day's heading, the time of day is enough.
    clock = "clock" if guide.figures.goes_by_day else "moment"
    table = PlainTable([Column("✓")], [["☐" if stop.goods else None] for stop in stops])

    def add(key: str, cell: Callable[[Stop], Any], kind: str = "text") -> None:
        table.add(Column(guide.words.title(key), kind), map(cell, stops), always=key == "task")

    add("time", lambda stop: stop.start, clock)
    add("until", lambda stop: None if stop.end == stop.start else stop.end, clock)
    add("task", lambda stop: stop.task)
    add("place", lambda stop: _lines(stop.place, guide.address(stop.position)))
    add("goods", lambda stop: _lines(stop.goods, *(notes_text([note]) for note in stop.notes)))
    add("window", lambda stop: _lines(*guide.window_text(stop.window).split(", ")))
    add("drive", lambda stop: guide.drive_text(stop.drive) or None)
    if paths:
        add("via", lambda stop: stop.drive and guide.via(stop.drive))
    filled = iter(table.rows)
    table.rows[:] = [[stop.task] if stop.kind == "heading" else next(filled) for stop in every]
    sheet = Sheet(book, itinerary.name if itinerary.totals else "Driver")
    sheet.title(guide.title(itinerary))
    for line in guide.outline(itinerary), notes_text(guide.driver_notes(itinerary)):
        if line:
            sheet.line(line, max(2, len(table.columns)), 60)
    sheet.row += 1
    sheet.table(table, widest=32)


def _lines(*lines: str) -> list[str] | None:
    return list(filter(None, lines)) or None


def _add_notes(table: PlainTable, notes: Iterable[Notes]) -> None:
    """A column for each header. Its title is marked, so that no reader takes it for one of ours."""
    cells = [dict(each) for each in notes]
    for header in dict.fromkeys(header for each in cells for header in each):
        own = (one_line(each[header]) if header in each else None for each in cells)
        table.add(Column(f"Note: {printable(header)}"), own)
