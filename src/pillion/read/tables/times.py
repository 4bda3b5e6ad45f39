"""Columns of moments, durations and equipment, which orders and vehicles both have."""

import re
from collections.abc import Callable
from typing import TypeVar

from pillion.model.units import SECONDS
from pillion.read.clock.calendar import Spans
from pillion.read.clock.durations import Unreadable, parse_duration
from pillion.read.clock.moments import Moment, parse_span
from pillion.read.tables.reading import Reading, quoted
from pillion.read.tables.table import Table

T = TypeVar("T")
_BLANKS = frozenset(["", "-", "–", "—", "n/a", "na", "nan", "nat", "none", "null", "anytime"])


def parsed(
    table: Table, role: str, parse: Callable[[str, str], T], reading: Reading
) -> list[T | None]:
    """Each cell's value; None for blanks, for faults, and where there is no such column."""
    if role not in table.columns:
        return [None] * len(table)
    unit = table.unit(role) if table.unit(role) in SECONDS else reading.time_unit
    cells = table.column(role)
    values: dict[str, T | None] = {}
    for row, cell in enumerate(cells):
        if cell not in values:
            try:
                values[cell] = None if cell.strip().lower() in _BLANKS else parse(cell, unit)
            except Unreadable as cause:
                values[cell] = None
                reading.fault(table.where(row), f"{table.title(role)} {quoted(cell)} {cause}")
    return [values[cell] for cell in cells]


def durations(table: Table, role: str, default: int, reading: Reading) -> list[int]:
    values = parsed(table, role, parse_duration, reading)
    return [default if value is None else value for value in values]


def equipment(table: Table, role: str, reading: Reading) -> list[frozenset[str]]:
    def words(cell: str, _: str) -> frozenset[str]:
        return frozenset(re.findall(r"[^\s,;|/+&]+", cell.casefold()))

    return [each or frozenset() for each in parsed(table, role, words, reading)]


def spans(table: Table, roles: tuple[str, str, str, str], what: str, reading: Reading) -> Spans:
    """`roles` are the columns of the opening, of the closing, of both, and of their date."""
    first, last, both, day = roles
    ranges, days = (parsed(table, role, parse_span, reading) for role in (both, day))
    sides: list[list[Moment | None]] = []
    for end, role in enumerate((first, last)):
        own, dates = (parsed(table, r, parse_span, reading) for r in (role, f"{role}_date"))
        # A range in the column of either end gives the other end too.
        other = (last, first)[end]
        others = [
            span and span[0] != span[1] and span
            for span in parsed(table, other, parse_span, reading)
        ]
        sides.append(
            [
                _joined(
                    time[end] if (time := a or b or c) else None,
                    date[end] if (date := d or e) else None,
                )
                for a, b, c, d, e in zip(own, ranges, others, dates, days, strict=True)
            ]
        )
    opens, closes = sides
    return Spans(dated_by(opens, closes), dated_by(closes, opens), table.where, what)


def dated_by(moments: list[Moment | None], others: list[Moment | None]) -> list[Moment | None]:
    """A time of day alone is on the day of its row's other moment."""
    return [
        moment._replace(days=other.days) if moment and other and not moment.days else moment
        for moment, other in zip(moments, others, strict=True)
    ]


def _joined(time: Moment | None, date: Moment | None) -> Moment | None:
    if time and date and not time.days:
        return time._replace(days=date.days, text=f"{date.text} {time.text}")
    if not time and date and date.days and not date.seconds:
        return date._replace(seconds=None, zone=None)
    return time or date
