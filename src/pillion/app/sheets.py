"""A table's cells with the user's edits laid over them. An upload itself is never changed."""

import csv
import hashlib
import io
import warnings
from contextlib import suppress
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple

from pillion.app.form import Form, UploadedTable
from pillion.model.errors import InputError
from pillion.model.messages import warn
from pillion.read.job.inputs import Inputs
from pillion.read.job.job_workbook import is_bare
from pillion.read.job.options import start_reading
from pillion.read.job.preview import ROLES, Preview, preview
from pillion.read.job.whole import read_whole
from pillion.read.tables.columns import NO_COLUMN, NOTE, columns_named
from pillion.read.tables.grid import Number, Row
from pillion.read.tables.layout import read_table
from pillion.read.tables.opening import open_grid
from pillion.read.tables.reading import quoted
from pillion.read.tables.routers import RouterGrid
from pillion.read.tables.vocabulary import KINDS
from pillion.write.job_workbook import Rows, plain_workbook

MAX_EDITED_BYTES = 2**24
"""A larger file is only looked at: each edit writes the table anew, which must feel quick."""
_VERSIONS_KEPT = 12
"""Edited copies on the disk: those of a whole job, and a few for Undo."""


class SheetRows(NamedTuple):
    """The rows of a table, with what stands above them."""

    ids: list[int]
    """By which edits name the rows: their positions in the upload, and beyond it for new ones."""
    lines: list[int]
    """As messages number them."""
    rows: list[Row]
    separator: str
    """Empty for anything but a text file."""

    def values(self) -> Rows:
        return [[float(c) if type(c) is Number else c for c in row] for row in self.rows]


def cells_of(table: UploadedTable, form: Form) -> SheetRows | None:
    """None for a file that is no plain table, such as a street map or a router's answer."""
    path = table.file.path
    if table.kind not in KINDS or path.stat().st_size > MAX_EDITED_BYTES or _is_whole(table):
        return None
    try:
        with warnings.catch_warnings(action="ignore"):
            grid = open_grid(path, KINDS[table.kind], start_reading(_inputs(table, form)))
            rows = dict(enumerate(grid.rows))
    except InputError:
        if table.is_rewritten:
            raise
        return None
    if isinstance(grid, RouterGrid):
        return None
    if not table.is_rewritten:
        return SheetRows(list(rows), list(grid.lines), list(rows.values()), grid.separator)
    for at, edit in sorted(table.edits.items()):
        if edit is None:
            rows.pop(at, None)
            continue
        row = rows.get(at, [])
        rows[at] = row = row + [""] * (max(edit, default=-1) + 1 - len(row))
        for column, text in edit.items():
            row[column] = text
    for row in rows.values():
        grid.refuse_formulas(row)
    heights = (1 + "".join(row).count("\n") if grid.separator else 1 for row in rows.values())
    lines = list(accumulate(heights, initial=1))[:-1]
    return SheetRows(list(rows), lines, list(rows.values()), grid.separator)


def as_edited(table: UploadedTable, form: Form) -> UploadedTable:
    """The table in a file that has its edits, so that it is read by the same rules as any other."""
    if not table.is_rewritten:
        return table
    version = repr((table.kind, table.sheet, table.edits, form.options.get("encoding")))
    folder = table.file.path.parent / "edited"
    digest = hashlib.sha256(version.encode()).hexdigest()[:16]
    path = folder / f"{table.kind}_{digest}" / table.file.path.name
    if not path.exists():
        if not (cells := cells_of(table, form)):
            raise InputError(f"{table.file.path}: this file cannot be edited here")
        data = _as_text(cells) if cells.separator else plain_workbook({"Table": cells.values()})
        _forget_old(folder)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
    path.touch()
    return table._replace(file=table.file._replace(path=path, is_job=False), sheet="", edits={})


def looked_at(table: UploadedTable, form: Form, rows: int = 1) -> Preview:
    edited = as_edited(table, form)
    return preview(edited.file.path, table.kind, _inputs(edited, form), rows)


def ready(form: Form) -> Form:
    """The form as `Job` is to have it: edits made, and tables without rows left out."""
    tables = []
    for table in form.used():
        if table.kind in ROLES:
            found = None
            with suppress(InputError):  # reading the whole job says it better
                found = looked_at(table, form)
            if found and table.kind != "orders" and not found.rows:
                if is_bare([list(found.headers)]):
                    continue
            elif found:
                table = table._replace(columns=_choices_that_fit(table, found))
        tables.append(as_edited(table, form))
    return form._replace(tables=tables)


def order_rows(form: Form) -> list[tuple[int, str]]:
    """For each order, the id of its row and the vehicle that it is pinned to."""
    table = next(table for table in form.tables if table.kind == "orders")
    if not (cells := cells_of(table, form)):
        return []
    with warnings.catch_warnings(action="ignore"), suppress(InputError):
        edited = ready(form._replace(tables=[table])).tables[0]
        orders = read_table(edited.file.path, KINDS["orders"], start_reading(_inputs(edited, form)))
        pins = orders.column("pin") if "pin" in orders else [""] * len(orders)
        ids = dict(zip(cells.lines, cells.ids, strict=True))
        return [(ids[line], pin.strip()) for line, pin in zip(orders.lines, pins, strict=True)]
    return []


def _choices_that_fit(table: UploadedTable, found: Preview) -> dict[str, str | list[str]]:
    """Choices go by header. Those for headers that this file lacks wait for one that has them."""

    def fits(header: str) -> bool:
        is_there = columns_named(header, list(found.headers))
        return bool(is_there) or header == NO_COLUMN or header.isdecimal()

    choices: dict[str, str | list[str]] = {}
    for role, chosen in table.columns.items():
        if role == NOTE:
            choices[role] = list(filter(fits, chosen))
        elif fits(str(chosen)):
            choices[role] = chosen
        elif role not in found.roles:
            warn(
                f"{table.file.path}: there is no column {quoted(chosen)}, which you chose as "
                f"“{ROLES[table.kind].get(role, role)}”"
            )
    return choices


def _inputs(table: UploadedTable, form: Form) -> Inputs:
    """What bears on reading one table alone."""
    doubts: dict[str, Any] = {name: form.options.get(name) for name in ("encoding", "decimal")}
    doubts |= form._replace(tables=[table]).choices()
    return Inputs(table.file.path, **doubts)


def _is_whole(table: UploadedTable) -> bool:
    """Whether it is a contest or TSPLIB file, whose lines are no rows."""
    path = table.file.path
    with suppress(InputError), warnings.catch_warnings(action="ignore"):
        return table.kind == "orders" and bool(read_whole(path.read_bytes(), "", Inputs(path)))
    return False


def _as_text(cells: SheetRows) -> bytes:
    """With the same separator, since that tells how to read a number such as 1.250."""
    text = io.StringIO()
    csv.writer(text, delimiter=cells.separator, lineterminator="\n").writerows(
        row if any(row) else [] for row in cells.rows
    )
    return text.getvalue().encode("utf-8-sig")


def _forget_old(folder: Path) -> None:
    for path in sorted(folder.glob("*/*"), key=lambda each: -each.stat().st_mtime)[_VERSIONS_KEPT:]:
        path.unlink()
        with suppress(OSError):  # another file with the same edits may lie there
            path.parent.rmdir()
