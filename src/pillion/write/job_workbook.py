"""A job as one workbook: its settings and column choices, and a sheet for each table."""

import io
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from pillion.model.errors import InputError
from pillion.model.saved import JOB_HEADER, JOB_SHEET, JOB_VERSION, SavedJob
from pillion.write.sheet import MAX_ROWS, new_workbook, put_text

Rows = Sequence[Sequence[str | float]]
MAX_COLUMNS, MAX_LETTERS = 16_384, 32_767
"""Excel's limits for a sheet and for a cell."""
_ROWS_MEASURED, _WIDEST = 200, 40
"""So many rows tell a column's width, in letters; one long text must not fill the window."""


def job_workbook(job: SavedJob, tables: Mapping[str, Rows]) -> bytes:
    """`tables` are by kind. The whole file is made in memory, so none is ever half written."""
    sheets = {job.sheets[kind]: rows for kind, rows in tables.items()}
    return plain_workbook({JOB_SHEET: list(_job_rows(job))} | sheets)


def plain_workbook(sheets: Mapping[str, Rows]) -> bytes:
    """Cells that read back just as they are given: text as text, and numbers as numbers."""
    with new_workbook(held := io.BytesIO()) as workbook:
        bold, plain = workbook.add_format({"bold": True}), workbook.add_format()
        for name, rows in sheets.items():
            _check_size(name, rows)
            _fill(workbook.add_worksheet(name), rows, bold, plain)
    return held.getvalue()


def _job_rows(job: SavedJob) -> Iterator[Sequence[str | float]]:
    yield JOB_HEADER
    yield "version", "", JOB_VERSION
    yield from (("sheet", kind, name) for kind, name in job.sheets.items())
    yield from (("file", kind, name) for kind, name in job.files.items())
    for name, value in job.settings.items():
        if isinstance(value, dict):
            for key, values in value.items():
                for each in [values] if isinstance(values, str) else values:
                    yield name, key, each
        elif isinstance(value, list):
            yield from ((name, key, "yes") for key in value)
        else:
            yield "setting", name, "yes" if value is True else value or ""


def _check_size(name: str, rows: Rows) -> None:
    if len(rows) > MAX_ROWS or max(map(len, rows), default=0) > MAX_COLUMNS:
        raise InputError(f"the sheet {name} would have more rows or columns than Excel allows")
    for line, row in enumerate(rows, 1):
        if any(isinstance(cell, str) and len(cell) > MAX_LETTERS for cell in row):
            raise InputError(
                f"{name}, row {line}: a cell has more than {MAX_LETTERS:,} letters, "
                "which no workbook can hold"
            )


def _fill(sheet: Any, rows: Rows, bold: Any, plain: Any) -> None:
    widths: dict[int, int] = {}
    for line, row in enumerate(rows):
        style = plain if line else bold
        for column, cell in enumerate(row):
            if not isinstance(cell, str):
                sheet.write_number(line, column, cell, style)
            elif cell:
                put_text(sheet, line, column, cell, style)
            if line < _ROWS_MEASURED:
                widths[column] = max(widths.get(column, 10), len(str(cell)))
    for column, width in widths.items():
        sheet.set_column(column, column, min(_WIDEST, width + 2))
    sheet.freeze_panes(1, 0)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
