"""From the files named on a command line to a problem."""

import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from pillion.model.errors import InputError
from pillion.model.problem import Problem, make_problem
from pillion.model.report import Report
from pillion.model.travel import Geography, Travel
from pillion.read.case import as_problem
from pillion.read.contest import read_contest
from pillion.read.inputs import Inputs
from pillion.read.source import decode_marked, read_bytes, source_name
from pillion.read.tables.columns import NO_COLUMN
from pillion.read.tables.headers import ORDERS
from pillion.read.tables.matrix import read_matrix
from pillion.read.tables.names import Names
from pillion.read.tables.orders import orders_from_table
from pillion.read.tables.places import Places, read_places
from pillion.read.tables.reading import Reading, quoted
from pillion.read.tables.roads import read_roads
from pillion.read.tables.table import read_table
from pillion.read.tsplib import is_tsplib, read_tsplib
from pillion.travel.points import Points


class Loaded(NamedTuple):
    problem: Problem
    where: Callable[[int | None], str]
    """Where the order with this 1-based number stands, or with None all of them."""
    report: Report = Report()


def read_problem(inputs: Inputs) -> Loaded:
    reading = Reading(
        inputs.encoding,
        {"point": ".", "comma": ","}.get(inputs.decimal or ""),
        {role: str(header) for role, header in (inputs.column or {}).items()},
        dict(inputs.sheet or {}),
        inputs.ignore_case,
    )
    tables = [path for path in (inputs.orders, inputs.roads, inputs.matrix, inputs.places) if path]
    if len(tables) == 1 and not inputs.osm:
        return _read_whole(inputs)
    if inputs.case is not None:
        raise InputError("--case is for a contest file, which has its own roads")
    if inputs.home is None:
        raise InputError("say where the round starts with --home PLACE")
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
    return _read_tables(inputs, str(inputs.home), reading)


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


def _read_tables(inputs: Inputs, home: str, reading: Reading) -> Loaded:
    on_earth = None if inputs.metric is None else inputs.metric == "great-circle"
    places = None
    if inputs.places:
        places = read_places(inputs.places, reading, True if inputs.osm else on_earth)
    build: Callable[[], Travel]
    if inputs.roads:
        names, build = read_roads(inputs.roads, reading)
    elif inputs.matrix:
        names, build = read_matrix(inputs.matrix, reading)
    else:
        assert places
        names, build = places.names, partial(_points, places, inputs.metric)

    ends = [home] if inputs.end is None else [home, str(inputs.end)]
    positions = names.find(ends, ["--home", "--end"].__getitem__).tolist()
    table = read_table(inputs.orders, ORDERS, reading)
    unused = reading.columns.keys() - reading.columns_used
    for flag in sorted(flag for flag in unused if reading.columns[flag] != NO_COLUMN):
        reading.fault(f"--column {flag}", f"no table has a column {quoted(reading.columns[flag])}")
    orders = orders_from_table(table, names, reading)

    if places and inputs.osm:
        from pillion.read.osm.network import read_osm

        used = {names.match(str(place)) for order in orders for place in order[:2]}
        travel: Travel = read_osm(str(inputs.osm), places, sorted(used.union(positions)), reading)
    else:
        travel = build()
        if places and names is not places.names:
            travel.geography = _geography(names, places)
    start, *end = (names.places[position] for position in positions)
    problem = make_problem(travel, orders, start, end[0] if end else None, inputs.open)
    grid = table.grid
    return Loaded(problem, lambda order: grid.name if order is None else grid.where(order - 1))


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
