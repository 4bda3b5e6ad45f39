"""How each table is read, for the page to show and the user to correct."""

import re
from collections.abc import Sequence
from itertools import repeat
from typing import Any, NamedTuple

from pillion.app.form import Form, UploadedTable
from pillion.app.sheets import SheetRows, cells_of, looked_at
from pillion.app.uploads import Upload
from pillion.app.workspace import Message, Workspace
from pillion.model.printable import printable
from pillion.model.report import Report
from pillion.read.clock.looks import looks_like_time
from pillion.read.job.preview import ROLES, Preview, preview
from pillion.read.tables.content import is_number
from pillion.read.tables.grid import Row, cell_at
from pillion.read.tables.vocabulary import KINDS, Holds

COLUMNS_SHOWN, MOST_ROWS_SHOWN = 80, 2000
"""The page draws its tables anew after each edit, which must feel quick."""
SHORT_TABLE = 10
"""So many rows are shown whole."""
ROWS_SEARCHED = 100_000
"""In a file too large to edit, a fault further down is shown without its row."""
PLACES_OFFERED = 500
MOST_SHEETS = 12
"""Of a new workbook: twice the kinds of table, since each one tried is read."""
_ROWS_SAMPLED = 30
_ADDRESS_PARTS = ("address", "street", "town", "postcode", "number", "region", "country")


class View(NamedTuple):
    """Which rows of a table the user wants to see."""

    rows: int = 5
    find: str = ""


class _BodyRow(NamedTuple):
    id: int | None
    """None in a table that cannot be edited."""
    line: int
    cells: Row


def tables_in(file: Upload, workspace: Workspace) -> list[dict[str, str]]:
    """A guess at what a new file holds: one table, or in a workbook one of each kind."""
    sheets: dict[str, str] = {}
    if ".osm" in file.path.suffixes or file.path.suffix == ".pbf":
        sheets["osm"] = ""
    elif _is_plan(file):
        sheets["plan"] = ""
    else:
        # What cannot be read is taken for orders, and the check then says what is wrong.
        with workspace.catching([], []):
            first = preview(file.path)
            for sheet in first.sheets[:MOST_SHEETS] if first.sheets[1:] else ():
                found = preview(file.path, sheet=sheet)
                if found.kind in ("matrix", "times") or (found.headers and found.roles):
                    sheets.setdefault(found.kind, sheet)
            sheets = sheets or {first.kind: ""}
    return [file.as_table(kind, sheet) for kind, sheet in (sheets or {"orders": ""}).items()]


def _is_plan(file: Upload) -> bool:
    """Pillion's own JSON or CSV, or a table of just vehicle and order. Others take asking for."""
    with file.path.open("rb") as stream:
        start = stream.read(100).decode("utf-8-sig", "replace").lower()
    return bool(re.match(r'{"version": \d+, "status"|vehicle\W(leg\Wfrom\W|order[\r\n])', start))


def previews(
    form: Form, views: Sequence[View], errors: list[Message], report: Report, workspace: Workspace
) -> list[dict[str, Any] | None]:
    """One for each of the form's tables that can be opened as a table."""
    shown: list[dict[str, Any] | None] = [None] * len(form.tables)
    for at, (table, view) in enumerate(zip(form.tables, views, strict=True)):
        if table.kind in ROLES:
            faulty = {e["line"] for e in errors if e["file"] == table.file.key and e["line"]}
            with workspace.catching([], []):
                cells = cells_of(table, form)
                rows = PLACES_OFFERED if cells else max([PLACES_OFFERED, *faulty])
                found = looked_at(table, form, min(ROWS_SEARCHED, rows))
                # A preview sees one table alone. Where the whole job was read, that counts.
                read = (each.roles for each in report.tables if each.kind == table.kind)
                chosen = {role: n for role, n in found.roles.items() if role in table.columns}
                found = found._replace(roles=next(read, found.roles) | chosen)
                shown[at] = _shown(table, found, cells, view, faulty)
    return shown


def _shown(
    table: UploadedTable, found: Preview, cells: SheetRows | None, view: View, faulty: set[int]
) -> dict[str, Any]:
    body, head = _body(found, cells)
    wanted = view.find.casefold()
    matching = [row for row in body if not wanted or wanted in "\t".join(row.cells).casefold()]
    most = view.rows if len(matching) > SHORT_TABLE else SHORT_TABLE
    first = {row.line for row in matching[: min(most, MOST_ROWS_SHOWN)]}
    rows = [
        (key, line, [printable(cell[:2000]) for cell in row[:COLUMNS_SHOWN]])
        for key, line, row in body
        if line in first or line in faulty or key in table.edits
    ]
    headers = [printable(header[:200]) for header in found.headers[:COLUMNS_SHOWN]]
    headers += [""] * (max((len(row) for _, _, row in rows), default=0) - len(headers))
    naming = {"places": ("name",), "orders": ("from", "to"), "roads": ("from", "to")}
    columns = [found.roles[role] for role in naming.get(found.kind, ()) if role in found.roles]
    names = (row[at] for row in found.rows[:PLACES_OFFERED] for at in columns if at < len(row))
    is_square = found.kind in ("matrix", "times") and not found.roles
    samples = (
        [cell_at([*r], at) for r in found.rows[:_ROWS_SAMPLED]] for at in range(len(headers))
    )
    return {
        "headers": headers,
        "rows": rows,
        "count": len(body) if cells else None,
        "has_more": len(first) < len(matching) and len(first) < MOST_ROWS_SHOWN,
        "head": head,
        "next": max([*cells.ids, *table.edits]) + 1 if cells else None,
        "width": max([len(found.headers), *(len(row.cells) for row in body)]),
        "roles": found.roles,
        "choices": () if is_square else list(ROLES[found.kind].items()),
        "likely": [_likely_roles(found.kind, sample) for sample in samples],
        "sheets": () if table.file.is_job else found.sheets,
        "places": list(dict.fromkeys(printable(name.strip()) for name in names)),
    }


def _body(found: Preview, cells: SheetRows | None) -> tuple[list[_BodyRow], int | None]:
    """The rows below the header, and the header's id."""
    if not cells:
        return list(map(_BodyRow, repeat(None), found.lines, map(list, found.rows))), None
    rows = list(map(_BodyRow, cells.ids, cells.lines, cells.rows))
    start = found.lines[0] if found.lines else cells.lines[-1] + 1
    above = [at for at, row in enumerate(rows) if row.line < start and "".join(row.cells).strip()]
    if not found.headers or not above:
        return [row for row in rows if row.line >= start], None
    return rows[above[-1] + 1 :], rows[above[-1]].id


def _likely_roles(kind: str, sample: list[str]) -> list[str]:
    """The few roles that such cells could play, for a menu that can be read at a glance."""
    cells = [cell for cell in sample if cell.strip()]
    if not cells:
        holds = {Holds.LABEL, Holds.COUNT, Holds.MOMENT, Holds.DURATION, Holds.OTHER}
    elif all(map(is_number, cells)):
        has_decimals = any("." in cell or "," in cell for cell in cells)
        holds = {Holds.LABEL, Holds.DURATION, Holds.OTHER}
        holds.add(Holds.COORDINATE if has_decimals or kind == "places" else Holds.COUNT)
    elif 2 * sum(map(looks_like_time, cells)) > len(cells):
        holds = {Holds.MOMENT, Holds.DURATION}
    else:
        holds = {Holds.PLACE, Holds.LABEL, Holds.OTHER}
    rare = ("_date", "z", *(() if kind == "places" else _ADDRESS_PARTS))
    roles = KINDS[kind].roles.items()
    return [name for name, role in roles if role.holds in holds and not name.endswith(rare)]
