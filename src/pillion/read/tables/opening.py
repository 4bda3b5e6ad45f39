"""From a file or a DataFrame to a grid: text is decoded and split, and one sheet is chosen."""

import os
import re
from collections.abc import Callable
from typing import Any

from pillion.model.errors import InputError
from pillion.model.messages import warn
from pillion.read.source import read_bytes, source_name
from pillion.read.tables import records
from pillion.read.tables.columns import is_header
from pillion.read.tables.encoding import decode
from pillion.read.tables.formats import refuse_binary, refuse_text, unzipped_kml
from pillion.read.tables.grid import LOOK_AHEAD, Grid, Row, filled_cells, split_text
from pillion.read.tables.headers import fit
from pillion.read.tables.reading import Reading, listing, quoted
from pillion.read.tables.routers import router_grid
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

_LOOK_ALIKES = {
    "orders": [ROADS],
    "places": [ORDERS],
    "matrix": [ORDERS, PLACES],
    "times": [ORDERS, PLACES],
    "vehicles": [ORDERS, PLACES, ROADS],
}
"""For each kind of table, the kinds whose sheets could be taken for it."""


def is_path(source: object) -> bool:
    return isinstance(source, str | os.PathLike)


def open_grid(source: Any, kind: Kind, reading: Reading, data: bytes | None = None) -> Grid:
    """The cells of a source. `data` is its file's content, if that has been read already."""
    if records.is_frame(source):
        name = f"the {kind.name} DataFrame"
        grid = records.frame_grid(source, name, kind in (PLACES, MATRIX, TIMES))
    elif is_path(source):
        name = source_name(path := os.fsdecode(source))
        grid = _file_grid(read_bytes(path) if data is None else data, name, kind, reading)
    else:
        flag = "the orders" if kind is ORDERS else f"--{kind.name}"
        raise InputError(f"{flag}: a path or a DataFrame is needed, not {type(source).__name__}")
    if not grid.start and not grid.rows:
        raise InputError(f"{name}{': the file' if is_path(source) else ''} is empty")
    return grid


def _file_grid(data: bytes, name: str, kind: Kind, reading: Reading) -> Grid:
    def heads(row: Row) -> bool:
        is_square = kind in (MATRIX, TIMES) and len(row) > 2 and not row[0].strip()
        return is_square or is_header(row, kind, reading)

    if data.startswith(b"PK\x03\x04"):
        data = unzipped_kml(data, name) or data
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from pillion.read.tables.workbook import read_sheets

        if name not in reading.workbooks:
            reading.workbooks[name] = read_sheets(data, name)
        grid = _choose_sheet(reading.workbooks[name], name, kind, reading, heads)
        reading.sheets_used.add(grid.name)
        return grid
    refuse_binary(data, name)
    text = decode(data, name, reading)
    if records.is_geo_xml(text):
        return records.xml_grid(text, name)
    refuse_text(text, name)
    if tntp := re.match(r"(?s)\s*<NUMBER OF.{0,2000}<END OF METADATA>", text):
        text = "\n" * tntp[0].count("\n") + text[tntp.end() :]
    if (parsed := records.parse_json(text, name)) is not None:
        routed = router_grid(parsed, name) if kind in (MATRIX, TIMES) else None
        return routed or records.json_grid(parsed, name, kind in (PLACES, VEHICLES))
    return split_text(text, name, 3 if kind in (ROADS, PLACES) else 2, heads)


def _choose_sheet(
    grids: list[Grid], name: str, kind: Kind, reading: Reading, heads: Callable[[Row], bool]
) -> Grid:
    if not grids:
        raise InputError(f"{name}: the workbook is empty")
    if (wanted := reading.sheets.get(kind.name)) is not None:
        for grid in grids:
            if grid.sheet.casefold().strip() == wanted.casefold().strip():
                return grid
        titles = listing(grid.sheet for grid in grids)
        raise InputError(f"{name}: there is no sheet {quoted(wanted)} with data, only {titles}")

    def merit(grid: Grid) -> tuple[bool, ...]:
        start, others = grid.start[:LOOK_AHEAD], _LOOK_ALIKES.get(kind.name, [])
        is_named = fit(grid.sheet, kind.sheet_names) > 0
        fits = any(map(heads, start)) or (is_named and kind in (MATRIX, TIMES))
        is_other = any(is_header(row, other, reading) for other in others for row in start)
        if not is_named and any(fit(grid.sheet, each.sheet_names) for each in KINDS.values()):
            is_other = True
        is_table = max(map(filled_cells, start)) > 1
        is_shown = not grid.is_hidden
        return fits and is_named and is_shown, fits, not is_other, is_shown, is_named, is_table

    merits = list(map(merit, grids))
    best = [grid for grid, each in zip(grids, merits, strict=True) if each == max(merits)]
    rivals = best
    if len(best) == 1 and best[0].is_hidden and kind is ORDERS:
        rivals = [grid for grid in grids if grid in best or not grid.is_hidden]
    if len(rivals) > 1:
        titles = " or ".join(quoted(g.sheet) + (" (hidden)" if g.is_hidden else "") for g in rivals)
        raise InputError(
            f"{name}: the {kind.name} could be on sheet {titles}; "
            f"choose with --sheet {kind.name}=NAME"
        )
    if best[0].is_hidden:
        warn(f"{best[0].name}: the {kind.name} are read from this sheet, which is hidden")
    return best[0]
