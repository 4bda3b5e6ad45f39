"""Doubts about the sheets of a workbook that are not read."""

from collections.abc import Sequence

from pillion.model.saved import JOB_SHEET
from pillion.read.tables.content import Known, Sample
from pillion.read.tables.grid import Grid
from pillion.read.tables.headers import fit
from pillion.read.tables.reading import Reading
from pillion.read.tables.table import Table
from pillion.read.tables.vocabulary import PLAN

_COLUMNS = 30
"""So many of a sheet's columns are looked at."""


def doubt_unread_sheets(tables: Sequence[Table], known: Known, reading: Reading) -> None:
    """Whoever names a sheet with --sheet has seen the others."""
    chosen = {name.casefold().strip() for name in reading.sheets.values()}
    for grids in reading.workbooks.values():
        if not any(table.grid in grids for table in tables):  # as a plan's workbook
            continue
        if any(g.sheet == JOB_SHEET or g.sheet.casefold().strip() in chosen for g in grids):
            continue
        for grid in grids:
            is_read = grid.name in reading.sheets_used or fit(grid.sheet, PLAN.sheet_names)
            if not is_read and not grid.is_hidden and (what := _rules_in(grid, known)):
                reading.doubt(
                    f"{grid.name}: not read, though it has {what}; copy any orders to the sheet "
                    "that is read; for other tables, name the workbook as --vehicles, --places or "
                    "--matrix too; if it is only a note, name the sheet that is read, as in "
                    "--sheet orders=NAME"
                )


def _rules_in(grid: Grid, known: Known) -> str:
    rows = grid.start[1:]
    samples = [Sample(rows, at) for at in range(min(max(map(len, grid.start)), _COLUMNS))]
    places = sum(not each.are_numbers and each.share(known) >= 0.5 for each in samples)
    if places > 1 or (places and sum(map(known, grid.start[0][:_COLUMNS])) > 1):
        return "pairs of this job's places"
    has_times = any(each.are_moments and ":" in each.cells[-1] for each in samples)
    return "times" if has_times else ""
