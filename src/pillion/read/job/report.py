"""The report of a job: which tables and columns were read, and how."""

from collections.abc import Sequence
from functools import partial

from pillion.model.messages import worded
from pillion.model.problem import Problem
from pillion.model.report import Report, TableReport
from pillion.model.saved import JOB_SHEET
from pillion.read.tables.reading import Reading, counted, listing, quoted
from pillion.read.tables.table import Table


def summary(problem: Problem) -> str:
    orders = counted(len(problem.orders), "order")
    loads = counted(int(problem.counts.sum()), "load")
    if not (fleet := problem.fleet):
        return f"read {orders} with {loads}, for 1 vehicle"
    vehicles = counted(sum(vehicle.count for vehicle in fleet.vehicles), "vehicle")
    day = f", from {fleet.day}" if fleet.day else ""
    return f"read {orders} with {loads}, for up to {vehicles}{day}"


def make_report(
    problem: Problem, tables: Sequence[Table], about: list[str], reading: Reading
) -> Report:
    lines = [summary(problem), *map(_columns_line, tables)]
    orders, loads = tables[0], int(problem.counts.sum())
    if "count" in orders.used.keys() - orders.flagged and loads != len(orders):
        title = _title(orders, orders.used["count"])
        if title.lower() != "'count'":
            lines.append(
                f"{title} makes {counted(loads, 'trip')} of {counted(len(orders), 'order')}; "
                "if it is no number of trips, use --column count=none"
            )
    for name, grids in reading.workbooks.items():
        unread = (grid.sheet for grid in grids if grid.name not in reading.sheets_used)
        if others := [sheet for sheet in unread if sheet != JOB_SHEET]:
            lines.append(f"{name}: sheets not read: {listing(others)}")
    reports = [
        TableReport(t.kind.name, t.name, tuple(t.header or ()), dict(t.used)) for t in tables
    ]
    said = map(worded, dict.fromkeys([*lines, *about, *reading.notes]))
    doubts = [doubt._replace(sentence=worded(doubt.sentence)) for doubt in reading.doubts]
    return Report(tuple(said), tuple(reports), tuple(doubts))


def _title(table: Table, at: int) -> str:
    return quoted(table.header[at]) if table.header and table.header[at] else f"column {at + 1}"


def _columns_line(table: Table) -> str:
    title = partial(_title, table)
    roles = sorted(table.used.items(), key=lambda each: each[1])
    used = [role if title(at) == repr(role) else f"{role} = {title(at)}" for role, at in roles]
    unused = listing(table.unused(), 30, title)
    return f"{table.name}: {', '.join(used)}" + (f"; not used: {unused}" if unused else "")
