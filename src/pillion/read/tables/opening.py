"""From a file to a grid: text is decoded and split, and of a workbook one sheet is chosen."""

from collections.abc import Callable

from pillion.model.errors import InputError
from pillion.read.source import read_bytes, source_name
from pillion.read.tables.columns import (
    candidate_columns,
    missing_roles,
)
from pillion.read.tables.encoding import decode
from pillion.read.tables.grid import LOOK_AHEAD, Grid, Row, filled_cells, split_text
from pillion.read.tables.headers import ORDERS, PLACES, ROADS, Kind, fit
from pillion.read.tables.reading import Reading, quoted


def read_grid(path: str, kind: Kind, reading: Reading, is_header: Callable[[Row], bool]) -> Grid:
    data, name = read_bytes(path), source_name(path)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from pillion.read.tables.workbook import read_sheets

        return _choose_sheet(read_sheets(data, name), name, kind, reading, is_header)
    grid = split_text(decode(data, name, reading), name, max(2, len(kind.required)), is_header)
    if not grid.rows:
        raise InputError(f"{name}: the file is empty")
    return grid


def _choose_sheet(
    grids: list[Grid], name: str, kind: Kind, reading: Reading, is_header: Callable[[Row], bool]
) -> Grid:
    if not grids:
        raise InputError(f"{name}: the workbook is empty")
    if (wanted := reading.sheets.get(kind.name)) is not None:
        for grid in grids:
            if grid.sheet.casefold().strip() == wanted.casefold().strip():
                return grid
        titles = ", ".join(quoted(grid.sheet) for grid in grids)
        raise InputError(f"{name}: there is no sheet {quoted(wanted)} with data, only {titles}")

    def merit(grid: Grid) -> tuple[bool, ...]:
        start = grid.rows[:LOOK_AHEAD]
        others = {"orders": [ROADS], "matrix": [ORDERS, PLACES]}.get(kind.name, [])
        is_other = any(
            not missing_roles(k, candidate_columns(r, k, reading)) for k in others for r in start
        )
        return (
            any(map(is_header, start)),
            not is_other,
            fit(grid.sheet, kind.sheet_names) > 0,
            max(map(filled_cells, start)) > 1,
        )

    best = [grid for grid in grids if merit(grid) == max(map(merit, grids))]
    if len(best) > 1:
        titles = " or ".join(quoted(grid.sheet) for grid in best)
        raise InputError(
            f"{name}: the {kind.name} could be on sheet {titles}; "
            f"choose with --sheet {kind.name}=NAME"
        )
    return best[0]
