"""A first look at one table on its own, for a page that lets people correct what was guessed."""

import os
import re
import warnings
from contextlib import suppress
from typing import Any, NamedTuple

from pillion.model.errors import InputError
from pillion.read.job.inputs import Inputs
from pillion.read.job.options import start_reading
from pillion.read.tables.columns import Chooser, is_header, missing_roles
from pillion.read.tables.content import is_number
from pillion.read.tables.grid import LOOK_AHEAD, WIDEST, Grid, Row, used_width
from pillion.read.tables.headers import fit
from pillion.read.tables.layout import find_layout, positional_columns
from pillion.read.tables.opening import is_path, open_grid
from pillion.read.tables.reading import Reading
from pillion.read.tables.routers import RouterGrid
from pillion.read.tables.square import is_list_of_pairs
from pillion.read.tables.vocabulary import (
    KINDS,
    MATRIX,
    ORDERS,
    PLACES,
    ROADS,
    TIMES,
    VEHICLES,
    Kind,
)

ROLES = {name: {r: role.label for r, role in kind.roles.items()} for name, kind in KINDS.items()}
"""The labels of the roles of each kind of table, the commonest first."""


class Preview(NamedTuple):
    kind: str
    source: str
    headers: tuple[str, ...]
    """Empty where there is no header."""
    rows: tuple[tuple[str, ...], ...]
    lines: tuple[int, ...]
    """The line of each of `rows`, as messages number them."""
    roles: dict[str, int]
    """The 0-based column guessed for each role. The other tables may yet lead to another."""
    sheets: tuple[str, ...]
    """A workbook's sheets that have something in them."""


def preview(
    source: Any,
    kind: str | None = None,
    inputs: Inputs | None = None,
    rows: int = 5,
    sheet: str | None = None,
) -> Preview:
    """The first rows and likely roles. Only what is no table at all is refused."""
    reading = start_reading(inputs or Inputs(source))
    reading.sheets |= dict.fromkeys(KINDS, sheet) if sheet else {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        table_kind = KINDS[kind] if kind else _guess(source, reading)
        grid = _open(source, table_kind, reading)
        header, top, body = find_layout(grid, table_kind, reading)
    start = grid.start[body:]
    found = {}
    is_square = table_kind in (MATRIX, TIMES)
    if is_square and not is_list_of_pairs(grid, _width(grid), table_kind, reading):
        header, body = None, 0
    elif header:
        found = Chooser(header, start, table_kind, reading, None).choose()
    else:
        with suppress(InputError):
            found = positional_columns(start, grid.where(top), table_kind, reading)[0]
    try:
        shown, lines = grid.first_rows(body + rows)
    except InputError:  # a quotation mark that is not closed
        shown, lines = grid.first_rows(len(grid.start))
    return Preview(
        table_kind.name,
        grid.name,
        tuple(header or ()),
        tuple(tuple(map(str, row[:WIDEST])) for row in shown[body : body + rows]),
        tuple(lines[body : body + rows]),
        {role: columns[0] for role, columns in found.items()},
        tuple(each.sheet for grids in reading.workbooks.values() for each in grids),
    )


def _open(source: Any, kind: Kind, reading: Reading) -> Grid:
    """The source's grid. Where several sheets fit, or none does, it is the first."""
    try:
        return open_grid(source, kind, reading)
    except InputError:
        if not (sheets := [grid for grids in reading.workbooks.values() for grid in grids]):
            raise
        return min(sheets, key=lambda grid: grid.is_hidden)


def _width(grid: Grid) -> int:
    return max(map(used_width, grid.start[:LOOK_AHEAD]))


def _guess(source: Any, reading: Reading) -> Kind:
    """The kind of a table: by its header, and where that fits several, by the file's name."""
    grid = _open(source, MATRIX, reading)
    if isinstance(grid, RouterGrid):
        return MATRIX
    if reading.workbooks:
        grid = _open(source, ORDERS, reading)
    elif grid.has_header and is_path(source):
        with suppress(InputError):  # only as places does GeoJSON show its points
            grid = open_grid(source, PLACES, reading)
    elif is_path(source):
        grids = [open_grid(source, kind, reading) for kind in (ORDERS, PLACES, VEHICLES)]
        grid = max([grid, *grids], key=_width)
    start = grid.start[:LOOK_AHEAD]
    words = re.findall(r"[^\W\d_]+", os.path.basename(grid.sheet or grid.name))
    named = [k for k in KINDS.values() if any(fit(word, k.sheet_names) for word in words)]
    options = _fitting(start, reading)
    return next((kind for kind in options if kind in named), options[0])


def _fitting(start: list[Row], reading: Reading) -> list[Kind]:
    """The kinds that a table could be, the likeliest first."""
    down = {row[0].strip() for row in start if not is_number(row[0])}
    is_square = any(len(down & {cell.strip() for cell in row[1:]}) > 2 for row in start[:9])
    headers = {
        kind.name: row
        for kind in (() if is_square else (ROADS, ORDERS, PLACES, VEHICLES))
        for row in reversed(start[:9])
        if is_header(row, kind, reading)
    }
    if ROADS.name in headers:
        roles = Chooser(headers[ROADS.name], start[1:], ORDERS, reading, None).choose()
        has_loads = roles.keys() & {"count", "window", "earliest", "latest", "date"}
        return [ORDERS] if has_loads else [ROADS, ORDERS, MATRIX, TIMES]
    if headers:
        # Start and Finish are the ends of an order, unless they stand over times.
        def is_incomplete(kind: Kind) -> bool:
            body = start[start.index(headers[kind.name]) + 1 :]
            found = Chooser(headers[kind.name], body, kind, reading, None).choose()
            return bool(missing_roles(kind, found))

        return sorted((KINDS[name] for name in headers), key=is_incomplete)
    numbers = sum(map(is_number, start[-1][1:]))
    is_square = is_square or (numbers > 1 and len(start) in (numbers + 1, numbers + 2, LOOK_AHEAD))
    return [MATRIX, TIMES, ORDERS, ROADS, PLACES] if is_square else [ORDERS, ROADS, PLACES, MATRIX]
