"""From the files named on a command line to a problem."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from pillion.model.arrays import NO_WAY
from pillion.model.errors import InputError
from pillion.model.limits import MAX_FLEET_ORDERS
from pillion.model.problem import ANYWHERE, Problem, make_problem
from pillion.model.report import Report
from pillion.model.travel import Geography, Travel
from pillion.model.units import SECONDS
from pillion.read.case import as_problem
from pillion.read.contest import read_contest
from pillion.read.fleet import FleetReader, read_rules, vehicles_table
from pillion.read.inputs import Inputs
from pillion.read.options import is_fleet, start_reading, unit_of
from pillion.read.source import decode_marked, read_bytes, source_name
from pillion.read.tables.columns import NO_COLUMN
from pillion.read.tables.headers import ORDERS
from pillion.read.tables.matrix import read_matrix
from pillion.read.tables.names import Names
from pillion.read.tables.orders import orders_from_table
from pillion.read.tables.places import Places, read_places
from pillion.read.tables.reading import Reading, quoted
from pillion.read.tables.roads import read_roads
from pillion.read.tables.table import Table, read_table
from pillion.read.timing import (
    by_own_lengths,
    by_speed,
    by_table,
    minimizes_time,
    needs_times,
    no_times,
)
from pillion.read.tsplib import is_tsplib, read_tsplib
from pillion.travel.points import Points
from pillion.travel.roads import Roads


class Loaded(NamedTuple):
    problem: Problem
    where: Callable[[int | None], str]
    """Where the order with this 1-based number stands, or with None all of them."""
    report: Report = Report()


def read_problem(inputs: Inputs) -> Loaded:
    reading = start_reading(inputs)
    tables = [path for path in (inputs.orders, inputs.roads, inputs.matrix, inputs.places) if path]
    if len(tables) == 1 and not inputs.osm:
        return _read_whole(inputs)
    if inputs.case is not None:
        raise InputError("--case is for a contest file, which has its own roads")
    if inputs.osm and not inputs.places:
        raise InputError("--osm needs --places, a list of names with latitudes and longitudes")
    if inputs.metric and (inputs.roads or inputs.matrix or inputs.osm):
        # There it can only say what kind of coordinates the places have.
        kinds = ("great-circle",) if inputs.osm else ("euclidean", "great-circle")
        if not inputs.places or inputs.metric not in kinds:
            raise InputError(f"--metric {inputs.metric} is for --places with no other distances")
    shared = ("from", "to") * bool(inputs.roads) + ("name",) * bool(inputs.places)
    for role in (role for role in shared if reading.columns.get(role, "").isdecimal()):
        raise InputError(f"--column {role}: two tables have one; say which, as in orders.{role}=")
    reading.paths, reading.names = tables, [str(inputs.home), str(inputs.end or "")]
    return _read_tables(inputs, reading)


def _read_whole(inputs: Inputs) -> Loaded:
    """A contest or TSPLIB file, which holds the whole problem."""
    data, name = read_bytes(inputs.orders), source_name(inputs.orders)
    text = decode_marked(data, name) or data.decode(errors="replace")
    is_contest = re.match(r"\s*([-+]?[0-9.]+(\s|$)|$)", text)
    if not is_contest and not is_tsplib(text):
        raise InputError(
            f"{name}, line 1: this is not a contest or TSPLIB file; a table of orders needs "
            "--home and one of --roads, --matrix, --places or --osm "
            "(which may name the same workbook)"
        )
    if inputs.home is not None or inputs.metric:
        raise InputError(
            f"{name} has its own home and distances; --home and --metric are for a table of "
            "orders, with --roads, --matrix, --places or --osm"
        )
    if inputs.end is not None and not re.fullmatch("0*[1-9][0-9]{0,17}", str(inputs.end).strip()):
        raise InputError(f"--end: places in {name} are numbers from 1, not {quoted(inputs.end)}")
    end = None if inputs.end is None else int(str(inputs.end))
    if not is_contest:
        if inputs.case not in (None, 1):
            raise InputError(f"--case: {name} is a TSPLIB file, which holds one case")
        return Loaded(read_tsplib(text, name, end, inputs.open), lambda _: name)

    cases, number = read_contest(data, name), 1 if inputs.case is None else inputs.case
    if not 1 <= number <= len(cases):
        raise InputError(f"{name} has {len(cases)} case(s), so there is no case {number}")
    case, where = cases[number - 1], f"{name}, case {number}"
    if end and end > case.size:
        raise InputError(f"--end: places in {where} are 1 to {case.size}, not {end}")
    try:
        return Loaded(as_problem(case, end, inputs.open), lambda _: where)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def _read_tables(inputs: Inputs, reading: Reading) -> Loaded:
    on_earth = None if inputs.metric is None else inputs.metric == "great-circle"
    places = None
    if inputs.places:
        places = read_places(inputs.places, reading, True if inputs.osm else on_earth)
    build: Callable[[], Travel]
    rules, timed = read_rules(inputs, reading), None
    if inputs.roads:
        wants = (needs_times(inputs) or inputs.time_unit) and not (inputs.speed or inputs.times)
        names, build, timed = read_roads(inputs.roads, reading, inputs.oneway, bool(wants))
    elif inputs.matrix:
        names, build = read_matrix(inputs.matrix, reading)
    else:
        assert places
        names, build = places.names, partial(_points, places, inputs.metric)

    vehicles = vehicles_table(inputs, reading)
    ends = _ends(inputs, vehicles, names)
    positions = [at for pair in ends for at in pair if at != ANYWHERE]
    table = read_table(inputs.orders, ORDERS, reading)
    unused = reading.columns.keys() - reading.columns_used
    for flag in sorted(flag for flag in unused if reading.columns[flag] != NO_COLUMN):
        reading.fault(f"--column {flag}", f"no table has a column {quoted(reading.columns[flag])}")
    if is_fleet(inputs) and len(table) > MAX_FLEET_ORDERS:
        raise InputError(
            f"{table.name}: {len(table):,} orders; a fleet's limit is {MAX_FLEET_ORDERS:,}"
        )
    fleet = FleetReader(inputs, rules, table, vehicles, reading) if is_fleet(inputs) else None
    orders = orders_from_table(table, names, reading)

    if places and inputs.osm:
        from pillion.read.osm.network import read_osm

        used = {names.match(str(place)) for order in orders for place in order[:2]}
        travel: Travel = read_osm(str(inputs.osm), places, sorted(used.union(positions)), reading)
    else:
        travel = build()
        if places and names is not places.names:
            travel.geography = _geography(names, places)
    travel.unit = travel.unit or unit_of(inputs.unit, "unit")
    ends = [
        (
            travel.positions[names.places[home]],
            end if end == ANYWHERE else travel.positions[names.places[end]],
        )
        for home, end in ends
    ]
    problem = replace(make_problem(travel, orders, travel.places[ends[0][0]]), end=ends[0][1])
    timing = None
    if inputs.speed is not None:
        timing = by_speed(travel, inputs)
    elif inputs.times is not None:
        labels, build_times = read_matrix(inputs.times, reading)
        reading.stop_at_faults()
        times = build_times()
        every = np.arange(len(times.places))
        ticks = times.table(every, every)
        size = SECONDS.get(times.unit or reading.time_unit, 1) / 10**times.scale.decimals
        stops = np.concatenate([problem.pickups, problem.drops, np.ravel(ends)])
        seconds = np.where(ticks < NO_WAY, ticks * size, np.nan)
        timing = by_table(travel, labels, seconds, stops[stops >= 0], inputs, reading)
    elif timed and isinstance(travel, Roads):
        timing = timed(travel, minimizes_time(inputs))
    elif needs_times(inputs):
        if travel.unit not in SECONDS:
            raise no_times(inputs)
        timing = by_own_lengths(travel, travel.unit, inputs)
    problem = replace(problem, timing=timing)
    if fleet:
        unit = "s" if minimizes_time(inputs) else travel.unit
        problem = replace(problem, fleet=fleet.fleet(ends, int(problem.counts.sum()), unit))
    grid = table.grid
    return Loaded(problem, lambda order: grid.name if order is None else grid.where(order - 1))


def _ends(inputs: Inputs, vehicles: Table, names: Names) -> list[tuple[int, int]]:
    def position(role: str, row: int) -> int | None:
        cell = vehicles.column(role)[row].strip() if role in vehicles.columns else ""
        if role == "end" and cell.lower() == "open":
            return ANYWHERE
        if cell:
            return int(names.find([cell], lambda _: vehicles.where(row))[0])
        given = getattr(inputs, role)
        return None if given is None else int(names.find([str(given)], lambda _: f"--{role}")[0])

    ends = []
    for row in range(len(vehicles)):
        home, end = position("home", row), position("end", row)
        if home is None:
            raise InputError("say where the round starts with --home PLACE")
        ends.append((home, end if end is not None else ANYWHERE if inputs.open else home))
    return ends


def _points(places: Places, metric: str | None) -> Points:
    rows = places.coordinates[:, ::-1] if places.is_lonlat else places.coordinates
    coordinates = dict(zip(places.names.places, rows.tolist(), strict=True))
    try:
        points = Points(coordinates, "great-circle" if places.is_lonlat else metric or "euclidean")
    except InputError as error:
        raise InputError(f"{places.grid.name}: {error}") from None
    points.unit = points.unit or places.unit
    return points


def _geography(names: Names, places: Places) -> Geography:
    """Coordinates for the places of another table."""
    rows = np.vstack([places.coordinates, [np.nan, np.nan]])  # the last row serves unknown names
    return Geography(rows[[places.names.match(name) for name in names.places]], places.is_lonlat)
