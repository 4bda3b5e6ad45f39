"""The sheets of a workbook: cells by calamine, and from the XML what calamine does not tell."""

import html
import io
import posixpath
import re
import zipfile
from bisect import bisect_right
from dataclasses import dataclass, field
from datetime import date, datetime, time
from itertools import chain, count
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from pillion.model.errors import InputError
from pillion.model.limits import MAX_SHEET_CELLS
from pillion.read.source import check_size
from pillion.read.tables.grid import WIDEST, Formula, Grid, cell_text

Cell = tuple[int, int]
_ADDRESS = rb'<(?:\w+:)?c\s[^>]*?\br="([A-Z]{1,3})(\d{1,9})"'
_XLSX_CELL = re.compile(_ADDRESS + rb"[^>]*(?<!/)>")
_XLSX_FORMULA = re.compile(
    _ADDRESS + rb"([^>]*)>\s*<(?:\w+:)?f\b(?:[^>]*/>|[^<]*</[\w:]+>)\s*(?:<(?:\w+:)?v>([^<]*))?"
)
_XLSX_ERROR = re.compile(_ADDRESS + rb'[^>]*\bt="e"[^>]*>(?:\s*<[^>]*>[^<#]*){0,3}(#[^<]*)?')
_XLSX_HIDDEN = re.compile(rb'<(?:\w+:)?row(?=[^>]*\shidden="(?:1|true)")[^>]*\sr="(\d{1,9})"')
_ODS_CONTENT = "content.xml"
_ODS_PART = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^>]*)?>")
_ODS_GAP = re.compile(
    rb"(?:\s*<table:table-cell(?![^>]*(?:value|formula))[^>]*/>)*\s*</table:table-row>"
)
_MOST_ROWS = 2**24
"""Of any spreadsheet program."""
_SPARSE = 250_000
"""So many empty cells are no burden."""


@dataclass
class Marks:
    """What the XML says of one sheet. Rows and columns count from 0."""

    cells: dict[Cell, str] = field(default_factory=dict)
    """Errors such as #N/A, and formulas that were never calculated."""
    merged: list[tuple[Cell, Cell]] = field(default_factory=list)
    hidden: list[int] = field(default_factory=list)
    """The start and the stop of each run of hidden rows, in order."""
    struck: set[int] = field(default_factory=set)
    """The rows with a cell that is struck through."""
    rows: list[int] = field(default_factory=list)
    """Where empty rows were squeezed out: the true number of each row that is left."""

    def is_hidden(self, row: int) -> bool:
        return bisect_right(self.hidden, row) % 2 == 1


def read_sheets(data: bytes, name: str) -> list[Grid]:
    """Every worksheet that has something in it."""
    try:
        marks, data = _read_marks(data, name) if data.startswith(b"PK") else ({}, data)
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
    for about, laid_out, own in contents:
        cells = dict(zip(chain(own.rows, count(len(own.rows))), laid_out, strict=False))
        _restore(cells, own)
        rows = {
            at + 1: [cell if isinstance(cell, str) else cell_text(cell) for cell in cells[at]]
            for at in sorted(cells)
        }
        if rows := {line: row for line, row in rows.items() if "".join(row).strip()}:
            label = f"{name}, sheet {about.name!r}" if len(sheets) > 1 else name
            grid = Grid(label, list(rows.values()), list(rows))
            grid.sheet, grid.is_hidden = about.name, about.visible != SheetVisibleEnum.Visible
            grid.hidden_lines = frozenset(line for line in rows if own.is_hidden(line - 1))
            grid.struck_lines = frozenset(row + 1 for row in own.struck)
            grid.has_formulas = any(type(cell) is Formula for cell in own.cells.values())
            grids.append(grid)
    return grids


def _restore(cells: dict[int, list[Any]], marks: Marks) -> None:
    """Puts back what calamine leaves out or blurs."""
    for (row, column), text in marks.cells.items():
        cells.setdefault(row, [])
        cells[row] += [""] * (column + 1 - len(cells[row]))
        cells[row][column] = text
    last = max(cells, default=0)
    for (top, left), (bottom, right) in marks.merged:
        if left < len(cells.get(top, ())):
            value = cells[top][left]
            # Text across columns is a title or a heading over several, and stands once.
            stop = left + 1 if isinstance(value, str) else right + 1
            for line in (cells[at] for at in range(top, min(bottom, last) + 1) if at in cells):
                line[left:stop] = [value] * len(line[left:stop])
    # Among moments, one at midnight comes as a date, which would mean the whole day.
    timed = {
        at for line in cells.values() for at, value in enumerate(line) if type(value) is datetime
    }
    for line in cells.values() if timed else ():
        for at in timed:
            if at < len(line) and type(line[at]) is date:
                line[at] = datetime.combine(line[at], time())


def _read_marks(data: bytes, name: str) -> tuple[dict[str, Marks], bytes]:
    """Each sheet's marks, and the workbook for calamine.

    That lays a sheet out whole, at 32 bytes a cell, so the gap before a stray cell is squeezed out.
    """
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        check_size(name, sum(member.file_size for member in members), "the unpacked workbook")
        parts = {member.filename: archive.read(member) for member in members}
    marks, squeezed = _ods_book(parts, name) if _ODS_CONTENT in parts else _xlsx_book(parts, name)
    if not squeezed:
        return marks, data
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for path, content in (parts | squeezed).items():
            archive.writestr(path, content)
    return marks, packed.getvalue()


def _xlsx_book(parts: dict[str, bytes], name: str) -> tuple[dict[str, Marks], dict[str, bytes]]:
    """Each sheet's marks, and the parts that had to be squeezed."""
    sparse = set()
    for path, content in parts.items():
        lowest: dict[bytes, int] = {}
        filled = 0
        for filled, cell in enumerate(_XLSX_CELL.finditer(content), 1):  # noqa: B007
            lowest[cell[1]] = max(lowest.get(cell[1], 0), int(cell[2]))
        height, width = max(lowest.values(), default=0), max(map(_column, lowest), default=0)
        _check_extent(height, width, name)
        if height * width > _SPARSE + 4 * filled:
            sparse.add(path)
    book = parts.get("xl/workbook.xml", b"")
    links = _tags(parts.get("xl/_rels/workbook.xml.rels", b""), b"Relationship")
    paths = {_attribute(link, "Id"): _attribute(link, "Target") for link in links}
    is_stale = bool(re.search(rb'fullCalcOnLoad="(1|true)"', book))
    marks, squeezed, struck = {}, {}, _struck_styles(parts.get("xl/styles.xml", b""))
    for sheet in _tags(book, b"sheet"):
        path = posixpath.join("/xl", paths.get(_attribute(sheet, "id"), "")).lstrip("/")
        own = marks[_attribute(sheet, "name")] = _xlsx_marks(parts.get(path, b""), is_stale)
        for cell in _XLSX_CELL.finditer(parts.get(path, b"")) if struck else ():
            if _attribute(cell[0], "s") in struck:
                own.struck.add(int(cell[2]) - 1)
        if path in sparse:
            squeezed[path] = _squeezed(parts[path], own)
    return marks, squeezed


def _struck_styles(styles: bytes) -> set[str]:
    """The numbers of the cell styles whose font is struck through."""
    if b"strike" not in styles:
        return set()

    def entries(listed: bytes, entry: bytes) -> list[bytes]:
        sections = re.split(rb"</?(?:\w+:)?%s\b" % listed, styles)
        return re.split(rb"<(?:\w+:)?%s\b" % entry, b"".join(sections[1:2]))[1:]

    stroke = re.compile(rb'[<:]strike\b(?![^>]*"(?:0|false)")')
    fonts = {str(at) for at, font in enumerate(entries(b"fonts", b"font")) if stroke.search(font)}
    formats = enumerate(entries(b"cellXfs", b"xf"))
    return {str(at) for at, style in formats if _attribute(style, "fontId") in fonts}


def _squeezed(content: bytes, marks: Marks) -> bytes:
    """A sheet without its empty rows, nor the empty columns beyond those that can have a role."""
    cells = [_cell(*address) for address in _XLSX_CELL.findall(content)]
    marks.rows = sorted({row for row, _ in cells})
    rows = {row: at for at, row in enumerate(marks.rows)}
    far = sorted({column for _, column in cells if column >= WIDEST})
    columns = dict(zip(far, count(WIDEST)))
    marks.cells = {(r, columns.get(c, c)): text for (r, c), text in marks.cells.items()}

    def moved(cell: re.Match[bytes]) -> bytes:
        row, column = _cell(*cell.groups())
        address = f"{_letters(columns.get(column, column))}{rows[row] + 1}"
        return cell[0].replace(b'r="%s%s"' % cell.groups(), b'r="%s"' % address.encode())

    return _XLSX_CELL.sub(moved, content)


def _xlsx_marks(content: bytes, is_stale: bool) -> Marks:
    marks = Marks()
    formulas = _XLSX_FORMULA.findall(content) if re.search(rb"[<:]f[ >]", content) else []
    # A program that cannot calculate stores 0 for every formula, and asks for that to be done.
    is_unset = is_stale and all(value in (b"", b"0") for *_, value in formulas)
    for letters, row, attributes, value in formulas:
        if (not value and b't="str"' not in attributes) or (value and is_unset):
            marks.cells[_cell(letters, row)] = Formula((letters + row).decode())
    for letters, row, error in _XLSX_ERROR.findall(content) if b't="e"' in content else ():
        marks.cells[_cell(letters, row)] = error.decode(errors="replace") or "#N/A"
    for row in sorted(set(map(int, _XLSX_HIDDEN.findall(content)))):
        marks.hidden += [row - 1, row]
    return marks


def _ods_book(parts: dict[str, bytes], name: str) -> tuple[dict[str, Marks], dict[str, bytes]]:
    """Each sheet's marks, and the content without its long runs of empty rows, if it has any."""
    content, sheets, marks = parts[_ODS_CONTENT], {}, Marks()
    pieces, copied = [], 0
    row = next_row = column = width = 0
    for part in _ODS_PART.finditer(content):
        kind, attributes = part[1], part[2] or b""
        repeat = _number(attributes, "number-(?:rows|columns)-repeated")
        if kind == b"table":
            marks = sheets[_attribute(attributes, "name")] = Marks()
            next_row = width = 0
        elif kind == b"table-row":
            row, next_row, column = next_row, next_row + repeat, 0
            if repeat > WIDEST and _ODS_GAP.match(content, part.end()):
                pieces += [content[copied : part.start()], b"<table:table-row>"]
                copied, repeat = part.end(), 1
            marks.rows += range(row, row + min(repeat, _MOST_ROWS - len(marks.rows)))
            if _attribute(attributes, "visibility") in ("collapse", "filter"):
                marks.hidden += [row, next_row]
        else:
            has_value, has_formula = b"value" in attributes, b"formula=" in attributes
            if has_value or has_formula:
                _check_extent(next_row, width := max(width, column + repeat), name)
            if b'value-type="error"' in attributes:
                marks.cells[row, column] = "#N/A"
            elif has_formula and not has_value and part[0].endswith(b"/>"):
                marks.cells[row, column] = Formula(f"{_letters(column)}{row + 1}")
            if b"-spanned" in attributes:
                down = _number(attributes, "number-rows-spanned")
                across = _number(attributes, "number-columns-spanned")
                marks.merged.append(((row, column), (row + down - 1, column + across - 1)))
            column += repeat
    return sheets, {_ODS_CONTENT: b"".join([*pieces, content[copied:]])} if pieces else {}


def _check_extent(height: int, width: int, name: str) -> None:
    if height * width > MAX_SHEET_CELLS:
        raise InputError(
            f"{name}: a sheet reaches to row {height:,} and column {width:,}; "
            f"the limit is {MAX_SHEET_CELLS:,} cells"
        )


def _tags(content: bytes, name: bytes) -> list[bytes]:
    return re.findall(rb"<(?:\w+:)?%s\s[^>]*>" % name, content)


def _attribute(tag: bytes, name: str) -> str:
    found = re.search(rf'[\s:]{name}="([^"]*)"'.encode(), tag)
    return html.unescape(found[1].decode(errors="replace")) if found else ""


def _number(tag: bytes, name: str) -> int:
    text = _attribute(tag, name)[:18] if b"number-" in tag else ""
    return int(text) if text.isdecimal() else 1


def _cell(letters: bytes, row: bytes) -> Cell:
    return int(row) - 1, _column(letters) - 1


def _column(letters: bytes) -> int:
    return int(sum((letter - 64) * 26**power for power, letter in enumerate(letters[::-1])))


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)
