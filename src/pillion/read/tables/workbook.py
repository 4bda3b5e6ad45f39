"""The sheets of a workbook, read by calamine once their size is known to be sane."""

import io
from datetime import date, datetime, time
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from pillion.model.errors import InputError
from pillion.read.tables.grid import Formula, Grid, cell_text
from pillion.read.tables.markup import Marks, read_marks


def read_sheets(data: bytes, name: str) -> list[Grid]:
    """Every worksheet that has something in it."""
    try:
        marks = read_marks(data, name) if data.startswith(b"PK") else {}
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        contents = []
        for about in sheets:
            sheet, own = book.get_sheet_by_name(about.name), marks.get(about.name, Marks())
            own.merged += sheet.merged_cell_ranges or []
            contents.append((about, sheet.to_python(skip_empty_area=False), own))
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        raise InputError(f"{name}: this is not a readable xlsx or ods workbook ({error})") from None
    grids = []
    for about, cells, own in contents:
        _restore(cells, own)
        rows = {line: list(map(_text, row)) for line, row in enumerate(cells, 1)}
        if rows := {line: row for line, row in rows.items() if "".join(row).strip()}:
            label = f"{name}, sheet {about.name!r}" if len(sheets) > 1 else name
            grid = Grid(label, list(rows.values()), list(rows))
            grid.sheet, grid.is_hidden = about.name, about.visible != SheetVisibleEnum.Visible
            grid.hidden_lines = frozenset(line for line in rows if own.is_hidden(line - 1))
            grid.has_formulas = any(type(cell) is Formula for cell in own.cells.values())
            grids.append(grid)
    return grids


def _text(value: object) -> str:
    return value if isinstance(value, str) else cell_text(value)


def _restore(cells: list[list[Any]], marks: Marks) -> None:
    """Puts back what calamine leaves out or blurs."""
    for (row, column), text in marks.cells.items():
        cells += [[] for _ in range(row + 1 - len(cells))]
        cells[row] += [""] * (column + 1 - len(cells[row]))
        cells[row][column] = text
    for (top, left), (bottom, right) in marks.merged:
        if top < len(cells) and left < len(cells[top]):
            value = cells[top][left]
            # Text across columns is a title or a heading over several, and stands once.
            stop = left + 1 if isinstance(value, str) else right + 1
            for line in cells[top : bottom + 1]:
                line[left:stop] = [value] * len(line[left:stop])
    # Among moments, one at midnight comes as a date, which would mean the whole day.
    timed = {at for line in cells for at, value in enumerate(line) if type(value) is datetime}
    for line in cells if timed else ():
        for at in timed:
            if at < len(line) and type(line[at]) is date:
                line[at] = datetime.combine(line[at], time())
