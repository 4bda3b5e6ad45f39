"""Fills a table with a grid's rows, and says which of them hold no data."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain, pairwise

from pillion.model.messages import warn
from pillion.model.units import UNITS
from pillion.read.clock.looks import names_a_day
from pillion.read.tables.content import Known, is_number
from pillion.read.tables.grid import Batch, Row, cell_at, filled_cells, used_width
from pillion.read.tables.headers import plain, plain_words
from pillion.read.tables.reading import Reading, quoted
from pillion.read.tables.table import Table
from pillion.read.tables.vocabulary import ORDERS, TOTALS

_SIGNS = frozenset("° deg degrees € $ £ eur usd gbp pln zl chf hh:mm hh:mm:ss".split())
"""Like units of length and time, one of these marks a row of units."""
_OTHER_UNITS = frozenset("- text string name id pcs szt t kg yes/no date yyyy-mm-dd".split())
_TOTAL = "a total"


def fill_body(
    table: Table, start: int, width: int, reading: Reading, known: Known | None = None
) -> None:
    grid, sieve = table.grid, _Sieve(table, start, width, reading, known)
    for batch, following in pairwise(chain(grid.batches(start), [None])):
        assert batch
        table.extend(*sieve.sift(batch, is_last=following is None))
    for what, lines in sieve.skipped.items():
        say = warn if what == _TOTAL else reading.notes.append
        say(f"{grid.at_lines(lines)}: taken as {what}, not as data")
    if grid.hidden_lines and (hidden := sorted(grid.hidden_lines.intersection(table.lines))):
        warn(f"{grid.at_lines(hidden)}: hidden or filtered out, but read like the other rows")
    if grid.struck_lines and (struck := sorted(grid.struck_lines.intersection(table.lines))):
        reading.doubt(
            f"{grid.at_lines(struck)}: struck through, but read like the other rows; take out "
            "what no longer holds, or clear the stroke"
        )


def is_total(cell: str) -> bool:
    words = plain_words(cell[:40])
    return 0 < len(words) <= 4 and bool(TOTALS & {words[0], words[-1]})


class _Sieve:
    """Tells rows of data from units, totals, notes and repeated headers."""

    def __init__(
        self, table: Table, start: int, width: int, reading: Reading, known: Known | None
    ) -> None:
        self._table, self._width, self._reading, self._known = table, width, reading, known
        needed = next((each for each in table.kind.required if all(r in table for r in each)), ())
        self._keys = [table.found[role][0] for role in needed[:2]] or [0]
        self._header = table.grid.start[start - 1] if table.header else []
        self._is_first = bool(table.header)
        self.skipped: dict[str, list[int]] = defaultdict(list)

    def sift(self, batch: Batch, *, is_last: bool) -> tuple[list[Sequence[str]], Sequence[int]]:
        """The table's columns in those rows that hold data, and their lines."""
        if self._is_first and (units := self._units_in(batch.rows[0])):
            self._table.units = units + [""] * self._width
            self.skipped["units"].append(batch.lines[0])
            batch = Batch(batch.rows[1:], batch.lines[1:])
        self._is_first = False
        if not is_last and self._are_plain(columns := batch.columns(self._width)):
            return columns, batch.lines
        kept: list[Row] = []
        kept_lines = []
        for row, line in zip(batch.rows, batch.lines, strict=True):
            above = kept if is_last and line == batch.lines[-1] else None
            if what := self._what_else(row, above):
                self.skipped[what].append(line)
            elif day := self._day_heading(row):
                cause = f"{quoted(day)} is a heading; give each order its day in a column 'date'"
                self._reading.fault(self._table.grid.at_line(line), cause)
            elif len(row) > self._width and (width := used_width(row)) > self._width:
                cause = f"{width} cells under {self._width} headers"
                if self._table.separator == ",":
                    cause += "; put quotes round a cell that has a comma in it"
                self._reading.fault(self._table.grid.at_line(line), cause)
            else:
                kept.append(row[: self._width] + [""] * (self._width - len(row)))
                kept_lines.append(line)
        return list(zip(*kept, strict=True)), kept_lines

    def _are_plain(self, columns: list[Sequence[str]]) -> bool:
        """Whether a glance shows that `_what_else` would find only data."""
        if not columns or (len(self._keys) == 1 and "#" in "".join(columns[0])):
            return False
        for key in self._keys:
            cells = list(map(str.strip, columns[key]))
            if not all(cells) or "-" in cells or cell_at(self._header, key).strip() in cells:
                return False
        return True

    def _what_else(self, row: Row, above: list[Row] | None) -> str:
        """What a row is, if not data. For the last row, `above` are those just before it."""
        if row == self._header:
            return "the header again"
        ends = [cell_at(row, key).strip(" -") for key in self._keys]
        if len(ends) == 1:  # of vehicles, of which one may well be called Total
            is_below_others = above is not None and (above or len(self._table))
            if is_below_others and plain(ends[0]).rstrip(":") in TOTALS:
                return _TOTAL
        elif all(ends):
            return ""
        if row[0].startswith("#") and filled_cells(row) == 1 and self._width > 1:
            return "a note"
        if len(ends) > 1 and any(map(is_total, row)):
            # An order with one end missing is a fault, even if its customer is called Total.
            is_sum = any(map(is_total, ends)) and any(map(is_number, row))
            return _TOTAL if is_sum or not any(ends) else ""
        if above is None or (len(ends) == 1 and any(ends)):
            return ""
        if any(ends) and (not self._known or any(map(self._known, filter(None, ends)))):
            return ""
        columns = range(self._width) if len(ends) > 1 else self._table.found.get("count", ())
        return _TOTAL if any(self._adds_up(row, above, at) for at in columns) else ""

    def _day_heading(self, row: Row) -> str:
        is_alone = self._table.kind is ORDERS and self._width > 1 and not all(row[:2])
        text = "".join(row).strip() if is_alone and filled_cells(row) == 1 else ""
        return text if text and names_a_day(text) else ""

    def _adds_up(self, row: Row, above: list[Row], at: int) -> bool:
        if not cell_at(row, at).strip().isdecimal():
            return False
        cells = [*self._table.cells(at), *(cell_at(each, at) for each in (*above, row))]
        *counts, last = (int(c) if c.strip().isdecimal() and len(c) < 19 else 0 for c in cells)
        return len(counts) > 1 and 0 < last == sum(counts)

    def _units_in(self, row: Row) -> Row:
        """The units, if that is all that the row holds. But a place may be called M, or H."""
        cells = [plain(cell).strip("()[] ") for cell in row]
        found = self._table.found
        named = [found[role][0] for role in ("from", "to", "home", "name") if role in found]
        if any(cell_at(cells, at) in UNITS for at in named):
            return []
        units = {cell for cell in cells if cell and cell not in _OTHER_UNITS}
        is_rule = not "".join(cells).strip("-")
        return cells if is_rule or (units and units <= UNITS.keys() | _SIGNS) else []
