"""One worksheet, filled row by row. Numbers and times are real ones, and text stays text."""

from datetime import date, datetime, time, timedelta
from typing import Any, BinaryIO

import xlsxwriter

from pillion.model.moments import DAY
from pillion.model.printable import printable
from pillion.model.route import Result
from pillion.model.schedule import cents
from pillion.write.figures import Readable, stamp
from pillion.write.tables import PlainTable

MAX_ROWS = 1_048_000
"""Excel's limit, less some room for what stands above a table."""
WIDEST = 44
"""Letters. A longer text wraps, so that a sheet fits the width of a page."""
_LONGEST_NAME = 31
"""Excel's limit for a sheet's name."""
_INK, _RULE = "#1c2733", "#d5dbe1"


class Book:
    """A workbook with its styles and its sheets' names."""

    def __init__(self, workbook: Any, plan: Result, figures: Readable) -> None:
        self.workbook, self.plan, self.figures = workbook, plan, figures
        self._styles: dict[str, Any] = {}
        self._names = {"history"}  # Excel keeps this one for itself
        seconds = ":ss" if figures.shows_seconds else ""
        moment = "[hh]:mm"
        if figures.day:
            moment = "d mmm hh:mm" if figures.spans_days else "hh:mm"
        self.patterns = {
            "text": "@",
            "count": "#,##0",
            "length": f"#,##0.{'0' * figures.decimals}".rstrip("."),
            "money": "#,##0.00",
            "share": "0.0%",
            "clock": f"hh:mm{seconds}",
            "duration": f"[h]:mm{seconds}",
            "moment": moment + seconds,
        }

    def style(self, **properties: Any) -> Any:
        key = repr(sorted(properties.items()))
        if key not in self._styles:
            basis = {"valign": "top", "font_color": _INK}
            self._styles[key] = self.workbook.add_format(basis | properties)
        return self._styles[key]

    def free_name(self, wanted: str) -> str:
        """A sheet name that Excel allows, and that no other sheet has."""
        allowed = "".join("_" if char in "[]:*?/\\" else char for char in printable(wanted))
        base, name, copy = allowed.strip("' ") or "Vehicle", "", 0
        while not name or name.casefold() in self._names:
            copy += 1
            ending = f" ({copy})" if copy > 1 else ""
            room = 2 * (_LONGEST_NAME - len(ending))  # Excel counts in UTF-16
            name = base.encode("utf-16-le")[:room].decode("utf-16-le", "ignore").rstrip("'")
            name += ending
        self._names.add(name.casefold())
        return name

    def value(self, kind: str, raw: Any) -> Any:
        figures = self.figures
        if kind == "length":
            return raw / figures.per_unit
        if kind == "money":
            return cents(raw) / 100
        if kind == "clock":
            return figures.local(raw) % DAY / DAY
        if kind == "moment" and figures.day:
            on = figures.date_of(raw)
            if on is None or on < date(1900, 3, 1):  # where Excel's calendar begins to be right
                return stamp(raw, self.plan)
            return datetime.combine(on, time()) + timedelta(seconds=figures.local(raw) % DAY)
        if kind == "moment":
            return figures.local(raw) / DAY
        return raw / DAY if kind == "duration" else raw


class Sheet:
    """A worksheet that prints on one page's width."""

    def __init__(self, book: Book, name: str) -> None:
        self.book, self.row = book, 0
        self.cells = book.workbook.add_worksheet(book.free_name(name))
        self.cells.hide_gridlines(2)
        self.cells.set_paper(9)  # A4
        self.cells.set_margins(0.5, 0.5, 0.6, 0.7)
        self.cells.fit_to_pages(1, 0)
        self.cells.set_footer("&L&A&R&P / &N")

    def put(self, column: int, value: Any, style: Any) -> None:
        if value is None or value == "":
            self.cells.write_blank(self.row, column, None, style)
        elif isinstance(value, datetime):
            self.cells.write_datetime(self.row, column, value, style)
        elif not isinstance(value, str):
            self.cells.write_number(self.row, column, value, style)
        else:
            put_text(self.cells, self.row, column, value, style)

    def title(self, text: str) -> None:
        self.put(0, printable(text), self.book.style(bold=True, font_size=16))
        self.cells.set_row(self.row, 24)
        self.row += 1

    def line(self, text: str, across: int, width: int = 80, **properties: Any) -> None:
        """A sentence over so many columns, which hold about `width` letters."""
        style = self.book.style(text_wrap=True, **properties)
        self.cells.merge_range(self.row, 0, self.row, across - 1, "", style)
        self.put(0, printable(text), style)
        self.cells.set_row(self.row, 15 * (len(text) // width + 1) + 2)
        self.row += 1

    def table(self, table: PlainTable, least_width: int = 5, widest: int = WIDEST) -> None:
        """A row of a single cell is a heading. A text that is a list has a line for each item."""
        book, columns, styles = self.book, table.columns, []
        for at, (title, kind, _) in enumerate(columns):
            side = {"align": "left", "indent": 1} if kind == "text" else {"align": "right"}
            self.put(at, title, book.style(bold=True, font_color="white", bg_color=_INK, **side))
            look = {"num_format": book.patterns[kind], "bottom": 1, "bottom_color": _RULE}
            styles.append(book.style(text_wrap=kind == "text", **look, **side))
        self.cells.repeat_rows(self.row)
        self.row += 1
        widths = [
            max(len(title), 0 if kind in ("text", "count") else len(book.patterns[kind]) - 1)
            for title, kind, _ in columns
        ]
        for row in table.rows[:MAX_ROWS]:
            if len(row) == 1:
                self.line(row[0], len(columns), bold=True)
                continue
            for at, (raw, (_, kind, _)) in enumerate(zip(row, columns, strict=True)):
                if raw is not None:
                    if kind == "text":
                        lines = [printable(line) for line in (raw if type(raw) is list else [raw])]
                        raw, widths[at] = "\n".join(lines), max(widths[at], *map(len, lines), 0)
                    else:
                        raw = book.value(kind, raw)
                    if kind in ("count", "money"):
                        widths[at] = max(widths[at], len(str(raw)))
                self.put(at, raw, styles[at])
            self.row += 1
        if len(table.rows) > MAX_ROWS:
            self.line("A sheet holds no more rows; the CSV has the rest.", len(columns), bold=True)
        fitted = [min(widest, max(least_width, 1.1 * width + 2)) for width in widths]
        for at, width in enumerate(fitted):
            self.cells.set_column(at, at, width)
        if sum(fitted) > 100:
            self.cells.set_landscape()


def new_workbook(file: BinaryIO) -> Any:
    workbook = xlsxwriter.Workbook(file, {"in_memory": True})
    # With a fixed date, the same content gives the same file.
    workbook.set_properties({"author": "Pillion", "created": datetime(2000, 1, 1)})
    return workbook


def put_text(cells: Any, row: int, column: int, text: str, style: Any) -> None:
    """Writes text that never becomes a formula, a link or markup."""
    if text.startswith("<r>"):
        # XlsxWriter would take this for its own markup, unless it comes in parts.
        cells.write_rich_string(row, column, "<", "r", text[2:32_767], style)
    else:
        cells.write_string(row, column, text, style)
