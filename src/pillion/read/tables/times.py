"""Columns of moments and durations. All the cells of a column settle how each is read."""

import re
from collections.abc import Callable, Iterable
from itertools import islice
from typing import NamedTuple, TypeVar

from pillion.model.moments import DAY
from pillion.model.units import SECONDS
from pillion.read.clock.calendar import Spans
from pillion.read.clock.days import split_day, with_weekday
from pillion.read.clock.durations import Unreadable
from pillion.read.clock.moments import HALF_DAY, SAY_WHICH_HALF, SMALL_HOURS, Moment, Spelling
from pillion.read.clock.numerals import as_typed, in_ascii_digits, judge_numerals
from pillion.read.clock.ranges import (
    LONGEST_RANGE,
    TimeRange,
    daily_range,
    have_zones,
    in_afternoon,
    parse_spans,
)
from pillion.read.clock.words import UNSET_TIME
from pillion.read.patterns import regex
from pillion.read.tables.columns import NOTE, is_off
from pillion.read.tables.content import is_blank
from pillion.read.tables.headers import meanings_of
from pillion.read.tables.reading import FAULTS_SHOWN, Reading, quoted
from pillion.read.tables.table import Table
from pillion.read.tables.vocabulary import Holds

T = TypeVar("T")
_OPEN = TimeRange(None, None)
_ON_24_HOURS = (
    r"(.*[^\d:./])?((0\d|1[3-9]|2[0-3])([:.h]?\d\d)?([-–: ]|$)|(0|2[4-9]|[3-9]\d|\d{3}):\d\d)"
)
"""What no 12-hour clock shows: 07:00, 14, 0:10, or a time elapsed such as 26:30."""
_HOUR_SIGN = regex(r"(?<![\d:.])(\d\d?) ?(?:[時时点點시]|uur|[ug](?![a-z]))(?: ?(\d\d?)[分분]?)?")
"""As in 8時30分 and 8u30."""
_HOUR_WORD = regex(r"(?i)^(?:klo|kl\.?|ore|saat|jam) ?(\d\d?)(?:[.:](\d\d))?(?![\d.:])")
"""As in klo 8 and ore 8.30."""


def parsed(
    table: Table, role: str, parse: Callable[[str, str], T], reading: Reading
) -> list[T | None]:
    """Each cell's value; None for blanks, for faults, and where there is no such column."""
    if role not in table:
        return [None] * len(table)
    unit = table.unit(role) if table.unit(role) in SECONDS else reading.time_unit
    cells = table.column(role)
    typed = as_typed(cells, True) if table.kind.roles[role].holds is Holds.DURATION else {}
    values: dict[str, T | None] = {}
    for row, cell in enumerate(cells):
        if cell not in values:
            try:
                values[cell] = None if is_blank(cell) else parse(typed.get(cell, cell), unit)
            except Unreadable as cause:
                values[cell] = None
                reading.fault(table.where(row), f"{table.title(role)} {quoted(cell)} {cause}")
    return [values[cell] for cell in cells]


class _TimeColumn:
    """Each different cell has its ranges in `spans`, or its cause in `faults`."""

    def __init__(self, table: Table, role: str, reading: Reading) -> None:
        self.spans: dict[str, list[TimeRange]] = {}
        self.faults: dict[str, str] = {}
        self.doubts: list[str] = []
        cells = [cell for cell in dict.fromkeys(table.column(role)) if not is_blank(cell)]
        typed = {} if role.endswith("date") else as_typed(cells, bool(table.grid.sheet))
        texts = {cell: _respelt(typed.get(cell, cell).strip()) for cell in cells}
        short = [text for text in texts.values() if len(text) <= LONGEST_RANGE]
        spelling = self._spelling(short, table, role, reading)
        for cell, text in texts.items():
            try:
                self.spans[cell] = parse_spans(text, spelling)
            except Unreadable as cause:
                self.faults[cell] = str(cause)
        self._settle_afternoons()
        if unset := [text for text in texts.values() if text.lower() in UNSET_TIME]:
            self.doubts.append(
                f"{unset[0]!r} sets no time, so any time is taken; write a time, or 'any'"
            )

    def _spelling(self, texts: list[str], table: Table, role: str, reading: Reading) -> Spelling:
        is_unit_own, holds_dates = table.unit(role) in SECONDS, role.endswith("date")
        unit = table.unit(role) if is_unit_own else reading.time_unit
        numerals, doubt = judge_numerals(texts, unit, is_unit_own)
        if doubt and not holds_dates:
            self.doubts.append(doubt)
        holds_ranges = role.endswith("hours") or "window" in meanings_of(table.title(role))
        is_german = holds_dates or _any_begins(texts, r"(mo|di|mi|fr|sa|so)\b")
        unclear = next(filter(re.compile(r"Do \d[\d:.]*").fullmatch, texts), "")
        if unclear and not is_german and not _any_begins(texts, r"od\b"):
            self.doubts.append(
                f"{unclear!r} is taken as Polish for 'by'; write 'do', or Thursday as 'Do.'"
            )
        has_zones = not holds_ranges and have_zones(texts)
        return Spelling(unit, numerals, has_zones, holds_dates, is_german)

    def _settle_afternoons(self) -> None:
        """Among `9-5` and `2 pm`, `1-3` is in the afternoon too; among `14-16` it is not."""
        starts = {cell: spans[0].opens or spans[0].closes for cell, spans in self.spans.items()}
        loose = {cell: start for cell, start in starts.items() if start and start.is_loose}
        early = [cell for cell, start in loose.items() if start.seconds in SMALL_HOURS]
        if not early:
            return
        ends = (end for spans in self.spans.values() for span in spans for end in span if end)
        timed = [start.text for start in starts.values() if start and start.seconds is not None]
        if _any_begins([split_day(text.lower())[1] for text in timed], _ON_24_HOURS):
            settle = _as_written
        elif any((end.seconds or 0) >= HALF_DAY + 3600 for end in ends):
            self.doubts.append(f"{early[0]!r} is taken to be in the afternoon; {SAY_WHICH_HALF}")
            settle = in_afternoon
        elif len(early) < len(loose) and ":" in early[0]:
            self.doubts.append(f"{early[0]!r} is taken to be before dawn; {SAY_WHICH_HALF}")
            settle = _as_written
        else:
            return  # the rest of its row may tell
        for cell in early:
            self.spans[cell] = [TimeRange(*map(settle, span)) for span in self.spans[cell]]


def _as_written(moment: Moment | None) -> Moment | None:
    return moment and moment._replace(is_loose=False)


def _any_begins(texts: Iterable[str], pattern: str) -> bool:
    return any(map(re.compile(pattern, re.IGNORECASE).match, texts))


def _respelt(text: str) -> str:
    """Other countries' clocks with a colon, and 830 for the 830.0 that pandas writes."""
    if text.endswith(".0") and text[:-2].isdecimal():
        return text[:-2]
    if len(text) > LONGEST_RANGE:
        return text
    text = in_ascii_digits(text).replace("〜", "-").replace("～", "-").removesuffix("น.").strip()
    text = _HOUR_SIGN.sub(lambda found: f"{found[1]}:{int(found[2] or 0):02}", text)
    return _HOUR_WORD.sub(lambda found: f"{found[1]}:{found[2] or '00'}", text)


def time_column(table: Table, role: str, reading: Reading) -> list[list[TimeRange]]:
    """The ranges in each cell; none for blanks, for faults, and where there is no such column."""
    if role not in table:
        return [[]] * len(table)
    column, cells = _TimeColumn(table, role, reading), table.column(role)
    for cell, cause in islice(column.faults.items(), 10 * FAULTS_SHOWN):
        reading.fault(table.where(cells.index(cell)), f"{table.title(role)} {quoted(cell)} {cause}")
    for doubt in column.doubts:
        reading.doubt(f"{table.name}: in {quoted(table.title(role))}, {doubt}")
    return [column.spans.get(cell, []) for cell in cells]


def keep_daily_times(table: Table, role: str, reading: Reading) -> None:
    """Blanks the cells that are not just times of day, with a doubt.

    Lists of places often come with hours such as `Mo-Fr 07:00-16:00` or `by appointment`.
    """
    column, cells = _TimeColumn(table, role, reading), table.column(role)
    others = {cell for cell, listed in column.spans.items() if not all(map(daily_range, listed))}
    others |= column.faults.keys()
    if rows := [row for row, cell in enumerate(cells) if cell in others]:
        at = table.used[role]
        sentence = (
            f"{quoted(table.title(role))} is not used where it is not just times of day, as "
            f"{quoted(cells[rows[0]])} ({table.lines_of(rows)}), so a site may be closed; write "
            f"the hours of the days planned, as in 07:00-16:00, or use {table.flag(NOTE, at)}"
        )
        reading.doubt(table.doubt(at, sentence))
        table.replace(role, ["" if cell in others else cell for cell in cells])


def single_spans(table: Table, role: str, reading: Reading) -> list[TimeRange]:
    """The one range in each cell."""
    column = time_column(table, role, reading)
    for row, listed in enumerate(column):
        if len(listed) > 1:
            cell = f"{table.title(role)} {quoted(table.column(role)[row])}"
            cause = f"{cell} lists several ranges, and only one can be kept"
            reading.fault(table.where(row), cause)
            break
    return [listed[0] if listed else _OPEN for listed in column]


class _RowTimes(NamedTuple):
    """The cells of one row that together say when something opens and closes."""

    opening: TimeRange
    closing: TimeRange
    both: TimeRange
    day: TimeRange
    opening_day: TimeRange
    closing_day: TimeRange


def spans(
    table: Table, roles: tuple[str, str, str, str], what: str, reading: Reading
) -> tuple[Spans, list[tuple[int, TimeRange]]]:
    """Each row's first range; and where a window lists several, the others with their rows.

    `roles` are the columns of the opening, of the closing, of both, and of their date.
    """
    opening, closing, both, _ = roles
    never_opens, never_closes = (is_off(role, table.kind, reading) for role in (opening, closing))
    # Beside a column for either end, one of single moments is no second window.
    is_spare = (opening in table or closing in table) and both in table.found.keys() - table.flagged
    is_spare = is_spare and not table.sample(table.found[both][0]).have_ranges
    later: list[tuple[int, TimeRange]] = []

    def column(role: str) -> list[TimeRange]:
        if (never_opens and never_closes) or role not in table or (role == both and is_spare):
            return [_OPEN] * len(table)
        if role.endswith("window"):
            lists = list(map(_earliest_first, time_column(table, role, reading)))
            later.extend((row, each) for row, listed in enumerate(lists) for each in listed[1:])
            return [listed[0] if listed else _OPEN for listed in lists]
        found = single_spans(table, role, reading)
        return _whole_days(found) if role.endswith("date") else found

    names = (*roles, f"{opening}_date", f"{closing}_date")
    rows = list(map(_RowTimes, *map(column, names))) if table.found.keys() & names else []
    for row in dict.fromkeys(row for row, _ in later if any(rows[row].opening + rows[row].closing)):
        advice = f"leave its {opening} and {closing} blank"
        reading.fault(table.where(row), f"the {what} lists several ranges, so {advice}")
    rows += [rows[row]._replace(both=each) for row, each in later]
    size, owners = len(table), [*range(len(table)), *(row for row, _ in later)]
    opens: list[Moment | None] = [None] * len(owners)
    closes, is_told = [*opens], False
    for at, cells in enumerate(rows):
        try:
            first, last = _joined(cells)
        except Unreadable as cause:
            reading.fault(table.where(owners[at]), str(cause))
            continue
        opens[at], closes[at] = None if never_opens else first, None if never_closes else last
        is_timed = first and last and first.seconds is not None and last.seconds is not None
        if is_timed and not is_told and cells.day.is_range:
            is_told = True
            reading.doubt(
                f"{table.where(owners[at])}: the {what} is taken to stay open from its time on the "
                "first day to its time on the last, nights too; if it does, write both ends with "
                "dates"
            )
    others = zip(owners[size:], map(TimeRange, opens[size:], closes[size:]), strict=True)
    return Spans(opens[:size], closes[:size], table.where, what), list(others)


def _earliest_first(listed: list[TimeRange]) -> list[TimeRange]:
    """A drop follows the first range. One that begins over half a day earlier is after midnight."""
    if len(listed) < 2 or any(end and end.day for each in listed for end in each):
        return listed
    starts = [(each.opens.seconds or 0) if each.opens else 0 for each in listed]
    starts = [at + DAY if at < starts[0] - DAY // 2 else at for at in starts]
    return [listed[at] for at in sorted(range(len(listed)), key=starts.__getitem__)]


def _whole_days(column: list[TimeRange]) -> list[TimeRange]:
    """Programs write a date as its midnight. A whole column of those means whole days."""
    if any(end.seconds or not end.day for span in column for end in span if end):
        return column
    whole = {span: span.with_ends(seconds=None, zone=None) for span in set(column)}
    return [whole[span] for span in column]


def _joined(cells: _RowTimes) -> TimeRange:
    """The range that the cells of one row give together."""
    opening, closing, both, day, opening_day, closing_day = cells
    # A range in the column of one end gives the other end too.
    opens = opening.opens or both.opens or (closing.opens if closing.is_range else None)
    closes = closing.closes or both.closes or (opening.closes if opening.is_range else None)
    if day is opening_day is closing_day is _OPEN:
        return TimeRange(opens, closes)
    # An end on the day of its start is left undated, so that it may run overnight.
    opens_on = _on_day(opens, opening_day.opens or day.opens)
    if opens and closes and not (day.is_range or closing_day.closes or closes.day):
        return TimeRange(opens_on, closes)
    return TimeRange(opens_on, _on_day(closes, closing_day.closes or day.closes))


def _on_day(time: Moment | None, date: Moment | None) -> Moment | None:
    """A time of day from one cell, with the date from another."""
    if not time or not date or not date.day or (time.day and time.day.dates):
        return time or date
    day = with_weekday(date.day, time.day.weekday) if time.day else date.day
    if day is None:
        raise Unreadable(f"{time.text!r} is not on the weekday of {date.text!r}")
    return time._replace(day=day, text=f"{date.text} {time.text}")
