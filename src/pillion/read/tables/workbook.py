"""The sheets of an xlsx or ods workbook, read by calamine once their size is known to be sane."""

import io
import re
import zipfile
from collections.abc import Iterator
from itertools import islice

from python_calamine import CalamineWorkbook, SheetTypeEnum

from pillion.model.errors import InputError
from pillion.model.limits import MAX_SHEET_CELLS
from pillion.model.messages import warn
from pillion.read.source import check_size
from pillion.read.tables.grid import Grid, cell_text

_XLSX_CELL = re.compile(rb'<(?:\w+:)?c\s[^>]*?\br="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)>')
_XLSX_NO_VALUE = re.compile(
    rb'<c r="([A-Z]+\d+)"(?:[^>]* t="e"|(?![^>]*t="str")[^>]*><f[^<]*</f>(?:<v ?/>|<v></v>)?</c>)'
)
_ODS_PART = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^>]*)?>")
_ODS_REPEAT = re.compile(rb'number-(?:rows|columns)-repeated="(\d{1,18})"')


def read_sheets(data: bytes, name: str) -> list[Grid]:
    """Every worksheet that has something in it."""
    try:
        if data.startswith(b"PK"):
            _check_unpacked(data, name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        titles = [s.name for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        sheets = {t: book.get_sheet_by_name(t).to_python(skip_empty_area=False) for t in titles}
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        raise InputError(f"{name}: this is not a readable xlsx or ods workbook ({error})") from None
    grids = []
    for title, cells in sheets.items():
        rows = {line: list(map(cell_text, row)) for line, row in enumerate(cells, 1)}
        if rows := {line: row for line, row in rows.items() if "".join(row).strip()}:
            label = f"{name}, sheet {title!r}" if len(sheets) > 1 else name
            grids.append(Grid(label, list(rows.values()), list(rows), sheet=title))
    return grids


def _check_unpacked(data: bytes, name: str) -> None:
    """Calamine lays a sheet out whole, so one far-off cell could use up all memory."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        check_size(name, sum(member.file_size for member in members), "the unpacked workbook")
        for member in members:
            content = archive.read(member)
            is_ods = member.filename == "content.xml"
            for cell in islice(_XLSX_NO_VALUE.finditer(content), 1):
                cause = "holds an error or a formula never calculated; such cells read as blank"
                warn(f"{name}: cell {cell[1].decode()} {cause}")
            height = width = 0
            for row, column in _ods_cells(content) if is_ods else _xlsx_cells(content):
                height, width = max(height, row), max(width, column)
            if height * width > MAX_SHEET_CELLS:
                raise InputError(
                    f"{name}: a sheet reaches to row {height:,} and column {width:,}; "
                    f"the limit is {MAX_SHEET_CELLS:,} cells"
                )


def _xlsx_cells(content: bytes) -> Iterator[tuple[int, int]]:
    lowest: dict[bytes, int] = {}
    for cell in _XLSX_CELL.finditer(content):
        lowest[cell[1]] = max(lowest.get(cell[1], 0), int(cell[2]))
    for letters, row in lowest.items():
        yield row, sum((letter - 64) * 26**power for power, letter in enumerate(letters[::-1]))


def _ods_cells(content: bytes) -> Iterator[tuple[int, int]]:
    row = column = 0
    for part in _ODS_PART.finditer(content):
        kind, attributes = part[1], part[2] or b""
        repeat = int(found[1]) if (found := _ODS_REPEAT.search(attributes)) else 1
        if kind == b"table":
            row = 0
        elif kind == b"table-row":
            row, column = row + repeat, 0
        else:
            column += repeat
            if b"value" in attributes:
                yield row, column
