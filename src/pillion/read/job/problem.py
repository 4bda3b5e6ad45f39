"""From the inputs of a job to its problem.

What only some jobs need is imported where they need it, since a small job's time is its start-up.
"""

import gc
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from pillion.model.arrays import Ints
from pillion.model.errors import InputError
from pillion.model.limits import MAX_FLEET_ORDERS
from pillion.model.messages import warn
from pillion.model.problem import ANYWHERE, Orders, Problem
from pillion.model.report import Report
from pillion.read.doubts.sheets import doubt_unread_sheets
from pillion.read.gtfs.feed import Feed, open_feed
from pillion.read.job.basis import make_basis
from pillion.read.job.feeds import read_feed, vehicles_by_mode, with_fleet
from pillion.read.job.inputs import DAY, Inputs, flag, given, is_count, is_fleet
from pillion.read.job.options import start_reading
from pillion.read.job.report import make_report, summary
from pillion.read.job.resolver import NOWHERE, PlaceResolver
from pillion.read.job.travel import TravelReader
from pillion.read.job.vehicles import VEHICLE_ENDS, vehicle_ends, vehicles_table
from pillion.read.source import read_bytes, source_name
from pillion.read.tables.columns import NO_COLUMN, noted_columns
from pillion.read.tables.headers import fit
from pillion.read.tables.layout import check_number
from pillion.read.tables.mentions import Mentions
from pillion.read.tables.opening import is_path, open_grid
from pillion.read.tables.orders import (
    orders_table,
    prefer_typed_names,
    read_counts,
    read_labels,
    rows_table,
)
from pillion.read.tables.reading import FOR_A_FLEET, Reading, counted, listing, quoted
from pillion.read.tables.records import is_frame
from pillion.read.tables.table import Table
from pillion.read.tables.vocabulary import ORDERS, VEHICLES

_ORDER_ENDS = {"from": "from_", "to": "to_"}
"""The role of each end's name, and the prefix of the roles of its coordinates and address."""


class Loaded(NamedTuple):
    problem: Problem
    where: Callable[[int | None], str]
    """Where the order with this 1-based number stands, or with None all of them."""
    report: Report
    reading: Reading
    """The flags by which a further table is read."""


def read_problem(inputs: Inputs) -> Loaded:
    """The orders are a table, a GTFS feed, or a file that holds a whole problem."""
    feed = open_feed(os.fsdecode(inputs.orders)) if is_path(inputs.orders) else None
    inputs = with_fleet(inputs) if feed else inputs
    reading, data = start_reading(inputs), None
    sources = inputs.roads, inputs.matrix, inputs.places, inputs.osm, inputs.times
    is_alone = all(source is None for source in sources)
    if is_alone and is_path(inputs.orders) and not feed:
        from pillion.read.job.whole import read_whole

        data = read_bytes(path := os.fsdecode(inputs.orders))
        if whole := read_whole(data, source_name(path), inputs):
            problem, where = whole[0], partial(_where, whole[1], "", ())
            if inputs.plan is not None:
                from pillion.model.dispatch import Dispatch
                from pillion.read.plans.given import read_plan

                dispatch = Dispatch(read_plan(inputs.plan, problem, reading))
                problem = replace(problem, dispatch=dispatch)
            return Loaded(problem, where, Report((summary(problem),)), reading)
    if inputs.case is not None:
        raise InputError("--case is for a contest file, which has its own roads")
    with _without_collecting():
        return _read_tables(inputs, data, feed, reading)


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Millions of rows hold no cycles, and looking for some would triple the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _read_tables(inputs: Inputs, data: bytes | None, feed: Feed | None, reading: Reading) -> Loaded:
    timetable = read_feed(feed, inputs, reading) if feed else None
    inputs = timetable.inputs if timetable else inputs
    ways, table = _open_tables(inputs, data, timetable.orders if timetable else None, reading)
    resolver, names = ways.resolver, ways.resolver.names
    vehicles = vehicles_table(inputs, reading, names.has if names.places else None)
    if timetable:
        vehicles = vehicles_by_mode(timetable, vehicles, reading)
    if ways.by_towns:
        from pillion.read.job.towns import name_by_towns

        name_by_towns(table, _ORDER_ENDS, reading)
        name_by_towns(vehicles, VEHICLE_ENDS, reading)
    day, groups = None, {row.group for row in given(inputs).values()}
    if DAY in groups or "pin" in table or "late" in vehicles:
        from pillion.read.job.day import DayReader

        day = DayReader(inputs, table, reading)
    _check_flags_used([table, vehicles, *ways.tables], reading)
    if is_fleet(inputs) and len(table) > MAX_FLEET_ORDERS:
        raise _too_many_for_a_fleet(table.name)

    # All cells are read first, so that their faults are told together, before any slow work.
    pickups, drops = _order_ends(table, resolver, reading)
    counts = read_counts(table, reading)
    homes, ends = vehicle_ends(inputs, vehicles, resolver, bool(feed or ways.unconnected))
    fleet = None
    if is_fleet(inputs):
        from pillion.read.job.fleet import FleetReader

        fleet = FleetReader(inputs, table, vehicles, reading)
    reading.stop_at_faults()
    _leave_out_unlocated(table, (pickups, drops), counts, max(homes[0], 0), reading)

    passed, bases = day.stops(resolver) if day else [], np.append(homes, ends)
    is_stop = np.zeros(len(names.places), dtype=bool)
    for positions in (passed, pickups, drops, bases[bases != ANYWHERE]):
        is_stop[positions] = True
    travel, stops = ways.build(np.flatnonzero(is_stop), bases)
    moved = np.full(len(is_stop) + 1, ANYWHERE)  # the last entry serves ANYWHERE itself
    moved[:-1][is_stop] = stops
    pickups, drops, homes, ends = (moved[each] for each in (pickups, drops, homes, ends))
    orders = Orders(travel.places, pickups, drops, counts, read_labels(table))
    pairs = list(zip(homes.tolist(), ends.tolist(), strict=True))
    problem = Problem(travel, orders, pickups, drops, counts, *pairs[0])
    if fleet:
        problem = replace(problem, fleet=fleet.fleet(pairs, counts, travel, ways))
    if day:
        problem = day.with_dispatch(problem, vehicles, fleet) if fleet else day.with_plan(problem)

    tables = [table, *ways.tables, vehicles] if vehicles.header else [table, *ways.tables]
    _warn_of_unused(inputs, reading)
    doubt_unread_sheets(tables, names.has, reading)
    may_span_zones = not ways.by_towns and not feed and reading.has_local_times
    if may_span_zones and travel.geography and travel.geography.is_lonlat:
        from pillion.read.job.towns import doubt_zones_at

        doubt_zones_at(travel.geography.coordinates[stops], reading)
    if "name" in table or any(each.unused() for each in tables):
        from pillion.read.doubts.unused import doubt_unused

        doubt_unused(tables, is_fleet(inputs), names, reading)
    if problem.fleet and problem.fleet.own_seconds is None:
        from pillion.read.job.trips import doubt_times_by_line

        doubt_times_by_line(table, ways.tables, reading)
    reading.stop_at_doubts()
    problem = replace(problem, basis=make_basis(problem, table, vehicles, ways, reading))
    report = make_report(problem, tables, ways.about, reading)
    where = partial(_where, table.name, table.grid.noun, table.lines)
    return Loaded(problem, where, report, reading.afresh())


def _open_tables(
    inputs: Inputs, data: bytes | None, rows: Table | None, reading: Reading
) -> tuple[TravelReader, Table]:
    """The orders are looked at first, and read last: each side settles doubts of the other."""
    if is_frame(inputs.orders):
        check_number(len(inputs.orders), "the orders DataFrame")
    elif not is_path(inputs.orders):
        rows = rows_table(inputs.orders)
    grid = open_grid(inputs.orders, ORDERS, reading, data) if rows is None else rows.grid
    if is_fleet(inputs) and grid.exceeds(2 * MAX_FLEET_ORDERS):  # not all rows need be orders
        raise _too_many_for_a_fleet(grid.name)
    ways = TravelReader(inputs, reading, Mentions(grid, reading))
    names = ways.resolver.names
    known = names.has if names.places else None
    table = orders_table(grid, reading, known) if rows is None else rows
    for role in ("from", "to"):
        if not ways.resolver.places and role not in table:
            raise InputError(
                f"{table.name}: roads and tables of distances know places by name, but there is "
                f"no column for {role!r} among {listing(table.header or (), 30)}; "
                f"name it with --column {role}=HEADER"
            )
    if not names.places:
        prefer_typed_names(table, reading)
    ways.settle(table)
    return ways, table


def _check_flags_used(tables: list[Table], reading: Reading) -> None:
    for key, wanted in sorted(reading.columns.items()):
        if key not in reading.columns_used and wanted != NO_COLUMN:
            name, _, role = key.rpartition(".")
            owners = [t for t in tables if role in t.kind.roles and name in ("", t.kind.name)]
            has = "".join(f"; {t.name} has {listing(t.header, 30)}" for t in owners if t.header)
            reading.fault(f"--column {key}", f"no table has a column {quoted(wanted)}{has}")
    for note in reading.noted:
        if not any(
            0 <= at < len(table.header or table.columns)
            for table in tables
            for at in noted_columns(table.header or [], table.kind, [note])
        ):
            reading.fault("--column note", f"no table has a column {quoted(note[1])}")


def _too_many_for_a_fleet(name: str) -> InputError:
    return InputError(f"{name}: too many orders; a fleet's limit is {MAX_FLEET_ORDERS:,}")


def _where(name: str, noun: str, lines: Sequence[int], order: int | None) -> str:
    return name if order is None or not lines else f"{name}, {noun} {lines[order - 1]}"


def _order_ends(table: Table, resolver: PlaceResolver, reading: Reading) -> tuple[Ints, Ints]:
    pickups, drops = resolver.columns(table, _ORDER_ENDS)
    if not table.header and len(table) > 1 and max(pickups[0], drops[0]) < 0 <= pickups[1:].min():
        advice = "if this is the header, use --column from=HEADER --column to=HEADER"
        reading.fault(table.where(0), advice)
    return pickups, drops


def _leave_out_unlocated(
    table: Table, sides: tuple[Ints, Ints], counts: Ints, home: int, reading: Reading
) -> None:
    """An order with an end that lacks coordinates keeps its number, with no loads."""
    rows = np.flatnonzero((sides[0] == NOWHERE) | (sides[1] == NOWHERE))
    if not len(rows):
        return
    where = table.where_all(rows.tolist())
    cause = f"{where}: an end has no coordinates, or latitude 0 and longitude 0"
    if len(rows) == len(table):
        raise InputError(cause)
    warn(f"{cause}; left out: {counted(len(rows), 'order')}")
    reading.notes.append(f"left out for want of coordinates: {counted(len(rows), 'order')}")
    counts[rows] = 0
    for side in sides:
        side[rows] = home


def _warn_of_unused(inputs: Inputs, reading: Reading) -> None:
    """Flags and sheets that are about a fleet, and that the job does not take."""
    for name, row in given(inputs).items():
        if row.only_with == "vehicles" and not is_fleet(inputs):
            warn(f"{flag(name)} is not used; {FOR_A_FLEET}")
    has_no_table = inputs.vehicles is None or is_count(inputs.vehicles)
    for grids in reading.workbooks.values():
        for grid in grids:
            is_unread = grid.name not in reading.sheets_used and not grid.is_hidden
            if is_unread and has_no_table and fit(grid.sheet, VEHICLES.sheet_names):
                warn(f"{grid.name}: not read; to use it, name the workbook as --vehicles too")
