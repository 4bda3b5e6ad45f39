"""A cell of times: a moment, a range such as `8am-noon` or `by 10`, or a list of ranges.

A cell is read whole or refused.
"""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from pillion.model.fleet import Range
from pillion.model.moments import DAY
from pillion.read.clock import words
from pillion.read.clock.days import split_day
from pillion.read.clock.durations import Unreadable
from pillion.read.clock.moments import (
    HALF_DAY,
    SMALL_HOURS,
    Moment,
    Spelling,
    iso_moment,
    parse_moment,
)
from pillion.read.clock.numerals import Numerals, judge_numerals
from pillion.read.patterns import regex

LONGEST_RANGE = 80
"""In characters. It keeps every pattern quick, whatever a cell holds."""
_MOST_RANGES = 24
"""In a list: one for each hour of a day."""
_ZONE_OR_END = regex(r"(?:^| )(\d\d?:\d\d) ?-(\d\d:?\d\d)$")
_BETWEEN = regex(rf" ?(?:[-–—−~/]|\.\.+| (?:{words.THROUGH}) ) ?")
_LIST = regex(r" ?(?:[;|&]|,(?!\d\d?(?![\d:.h-]))| \+ | (?:and|or|und|oder|i|lub|et|ou|y) | / ) ?")
_FROM = regex(rf"(?:{words.FROM})(?: |(?<=\W)|(?=\d))(.+)|(.+?) ?(?:\+|-|onwards?|or later)")
_UNTIL = regex(
    rf"(?:{words.UNTIL}|-(?= ?\d\d?:))(?: |(?<=\W)|(?=\d))(.+)|(.+) (?:latest|or earlier)"
)
_BOOKING = regex(rf"^(?:{words.BOOKING}):? | \(?(?:{words.BOOKING})\)?$")
_HALF = regex(r"\d ?[ap]\.? ?m?\.?(?: [a-z]+)?$")
_NOT_A_TIME = "is not a time such as 14:30, 2:30 pm, 8-10, by 10 or 2026-03-05 14:30"


class TimeRange(NamedTuple):
    """The two ends of a range; of a single moment, that moment twice. None is no limit."""

    opens: Moment | None
    closes: Moment | None

    @property
    def is_range(self) -> bool:
        return self.opens != self.closes

    def with_ends(self, **changes: Any) -> "TimeRange":
        """The range with these fields changed in each end that it has."""
        opens, closes = self
        return TimeRange(opens and opens._replace(**changes), closes and closes._replace(**changes))


def daily_range(span: TimeRange) -> Range | None:
    """In seconds of a day, with an end past 24:00 if it runs overnight. None if it has a day."""
    if any(end and (end.day or end.zone is not None or end.seconds is None) for end in span):
        return None
    opens = (span.opens.seconds or 0) if span.opens else 0
    closes = (span.closes.seconds or 0) if span.closes else DAY
    if closes < opens or not (closes or span.opens):  # `by 00:00` is the end of a day
        closes += DAY
    return (opens % DAY, opens % DAY + closes - opens) if closes >= opens else None


def merged(ranges: Iterable[Range]) -> tuple[Range, ...]:
    """In order, with those that touch made one."""
    found: list[Range] = []
    for opens, closes in sorted(ranges):
        if found and opens <= found[-1][1] + 1:
            found[-1] = found[-1][0], max(found[-1][1], closes)
        else:
            found.append((opens, closes))
    return tuple(found)


def have_zones(cells: Iterable[str]) -> bool:
    """Whether, in cells like `2026-03-05 08:00-05:00`, the end is a zone and closes no range."""
    ended = (_ZONE_OR_END.search(cell.strip()[-LONGEST_RANGE:]) for cell in cells)
    pairs = {found.groups() for found in ended if found and found.start()}
    ends = {end for _, end in pairs}
    is_backwards = any(start.zfill(5) >= end for start, end in pairs)
    return is_backwards and len(ends) <= 2 and max(ends) <= "12:00"


def spelling_of(text: str, unit: str = "") -> Spelling:
    """The spelling of a value that stands alone, as a flag's does."""
    return Spelling(unit, judge_numerals([text.strip()], unit, False).numerals)


def parse_spans(text: str, spelling: Spelling | None = None) -> list[TimeRange]:
    """The ranges of a list such as `07:00-12:00, 13:00-16:00`, or the one range of a cell.

    A range without a day of its own is on that of the one before it.
    """
    try:
        return [parse_span(text, spelling)]
    except Unreadable:
        if len(text) > _MOST_RANGES * LONGEST_RANGE:
            raise
        parts = _LIST.split(" ".join(text.replace("\n", ";").lower().split()).strip("; "))
        if len(parts) == 1:
            parts = re.split(r"(?<=\d) (?=\d)", parts[0])
        try:
            spans = [parse_span(part, spelling) for part in parts]
        except Unreadable:
            spans = []
        # In `Mon, Wed 8-10`, Monday is not meant whole.
        ends = [end for span in spans for end in span if end]
        if len(spans) < 2 or not all(map(any, spans)) or len({e.seconds is None for e in ends}) > 1:
            raise
    day, listed, text = None, list[TimeRange](), " ".join(text.split())
    for span in spans:
        day = next((end.day for end in span if end and end.day), day)
        if day and listed and not any(end and end.day for end in listed[0]):
            raise Unreadable(_NOT_A_TIME)
        if day and span.opens and not span.opens.day:
            span = span._replace(opens=span.opens._replace(day=day))
        if listed and _follows_in_afternoon(span, listed[-1]):  # `8-12, 1-5`
            span = TimeRange(*map(in_afternoon, span))
        listed.append(span.with_ends(text=text))
    return listed


def in_afternoon(moment: Moment | None) -> Moment | None:
    """The moment twelve hours later, if it may be on a 12-hour clock."""
    if moment is None or not moment.is_loose or (moment.seconds or 0) >= HALF_DAY:
        return moment
    return moment._replace(seconds=(moment.seconds or 0) + HALF_DAY, is_loose=False)


def _follows_in_afternoon(span: TimeRange, before: TimeRange) -> bool:
    opens, closes = span.opens, before.closes
    if not opens or not closes or opens.day != (before.opens or closes).day:
        return False
    is_early = opens.is_loose and opens.seconds in SMALL_HOURS
    return is_early and (opens.seconds or 0) < (closes.seconds or 0) <= HALF_DAY + 3600


def parse_span(text: str, spelling: Spelling | None = None) -> TimeRange:
    """A cell's one range. If its end has no day and comes before its start, it runs overnight."""
    if moment := iso_moment(text):
        return TimeRange(moment, moment)
    if len(text) > 4 * LONGEST_RANGE or len(text := " ".join(text.split())) > LONGEST_RANGE:
        raise Unreadable("is not a time")
    low = text.lower()
    if low in words.ANY_TIME or low in words.UNSET_TIME:
        return TimeRange(None, None)
    if (span := _span(low, spelling or spelling_of(low))) is None:
        raise Unreadable(_NOT_A_TIME)
    return span.with_ends(text=text)


def _span(text: str, spelling: Spelling) -> TimeRange | None:
    """Tries the text as it stands, then with words such as `by`, then as a day and the rest."""
    is_polish = text.startswith("do ") and not spelling.is_german
    if not is_polish and (span := _moment_or_range(text, spelling)):
        return span
    text = _BOOKING.sub("", text)
    # Beside a word, a number is a time of day, unless it is large and has a unit.
    is_counted = spelling.unit and (spelling.unit == "h" or re.search(r"\d{3}|[3-9]\d", text))
    worded = spelling if is_counted else spelling._replace(numerals=Numerals.CLOCK)
    if span := _one_ended(text, worded) or _moment_or_range(text, worded):
        return span
    day, rest = split_day(text, spelling.is_date_column)
    if day is None:
        return None
    rest = _BOOKING.sub("", rest)
    whole = Moment(day, None)
    if rest in words.ANY_TIME or rest in words.UNSET_TIME:
        return TimeRange(whole, whole)
    worded = Spelling(has_zones=spelling.has_zones)
    span = _one_ended(rest, worded) or _moment_or_range(rest, worded)
    if span is None or any(end and end.day for end in span):
        return None
    if span.opens and span.closes:
        opens = span.opens._replace(day=day)
        return TimeRange(opens, span.closes if span.is_range else opens)
    return TimeRange(*(end._replace(day=day) if end else whole for end in span))


def _one_ended(text: str, spelling: Spelling) -> TimeRange | None:
    if text in words.HALF_DAYS:
        return TimeRange(*(Moment(None, hour * 3600) for hour in words.HALF_DAYS[text]))
    until, since = _UNTIL.fullmatch(text), _FROM.fullmatch(text)
    if until and (closes := parse_moment(until[1] or until[2], spelling)):
        return TimeRange(None, closes)
    if since and (span := _moment_or_range(since[1] or since[2], spelling)):
        return span if span.is_range else TimeRange(span.opens, None)
    return None


def _moment_or_range(text: str, spelling: Spelling) -> TimeRange | None:
    whole, fault = parse_moment(text, spelling), None
    may_be_range = whole and whole.zone is not None and _may_be_range(text)
    if whole and (not may_be_range or (spelling.has_zones and whole.day)):
        return TimeRange(whole, whole)
    for mark in _BETWEEN.finditer(text):
        first, last = text[: mark.start()], text[mark.end() :]
        if mark[0] == "/" and first.isdecimal():  # that is a date, or nothing
            continue
        try:
            if span := _range(first, last, spelling):
                return span
        except Unreadable as cause:
            if first.replace(".", "").isdecimal() and last.replace(".", "").isdecimal():
                fault = fault or cause
    if fault:
        raise fault
    return None


def _may_be_range(text: str) -> bool:
    """Programs write a zone after seconds or a T; people write a range without either."""
    is_typed = re.search(r"(?:^| )\d\d?(?:[:.h]?\d\d)?(?: ?[ap]m)? ?-\d[\d:]*$", text)
    return bool(is_typed or re.fullmatch(r"[\d:]+ ?-\d\d:\d\d", text))


def _range(first: str, last: str, spelling: Spelling) -> TimeRange | None:
    """The range between two texts; None unless both are moments that can make one."""
    if not spelling.unit and spelling.numerals is Numerals.COUNT and not first.isdecimal():
        spelling = spelling._replace(numerals=Numerals.CLOCK)
    start = parse_moment(first, spelling)
    if start and start.day and start.seconds is not None:
        spelling = Spelling()  # what follows a day and a time is a time, even if it is bare
    end = parse_moment(last, spelling)
    if not start or not end or (end.seconds is None and not start.day):
        return None
    if start.seconds is None:
        if last.isdecimal() and not end.day:  # `5 Mar-7` may end on the 7th
            return None
        # `Mon-Fri 8:00` means each of those days, and `5 Mar - 8:00` a single moment.
        if end.seconds is not None and not end.day:
            end = end._replace(day=start.day)
            return TimeRange(end, end)
        is_each_day = end.seconds is not None and start.day and not start.day.dates
        return None if is_each_day else TimeRange(start, end)
    if not start.day and end.day and end.day.dates and re.fullmatch(r"[\d-]+", first + last):
        return None  # `8-10-12-14` is no time before a date
    if end.day and not start.day:  # `8-10am Mon`
        start, end = start._replace(day=end.day), end._replace(day=None)
    if start.is_count != end.is_count:  # in `8-10h` and `7-9:30`, both are on the clock
        start, end = start._replace(is_count=False), end._replace(is_count=False)
        if spelling.unit and (on_clock := _range(first, last, Spelling())):
            return on_clock
    if re.fullmatch(words.MIDNIGHT, first):
        start = start._replace(seconds=0)
    return _on_twelve_hours(start, end, first, last)


def _on_twelve_hours(start: Moment, end: Moment, first: str, last: str) -> TimeRange:
    """Puts `2-4 pm` and the end of `9-5` in the afternoon, and gives both ends one's zone."""
    zone = end.zone if start.zone is None else start.zone
    start = start._replace(zone=zone)
    end = end._replace(zone=zone if end.zone is None else end.zone)
    if start.seconds is None or end.seconds is None or end.day:
        return TimeRange(start, end)
    opens, closes = start.seconds, end.seconds
    if _HALF.search(last) and (start.is_loose or re.search(r"(^| )0\d:\d\d$", first)):
        # The start is the last such time before the end: 11-1 pm, 10-2 am, 8-8 pm.
        if opens != closes:
            opens = (closes - ((closes - opens) % HALF_DAY or HALF_DAY)) % DAY
        return TimeRange(start._replace(seconds=opens, is_loose=False), end)
    is_day_work = opens < HALF_DAY + 3600 or _HALF.search(first)
    # Programs write a fixed time as 10:00-10:00, and on any clock ten has two digits.
    is_twelve_hour = end.is_loose and not re.match(r"1\d:", last)
    is_back = closes < opens or (closes == opens and start.is_loose and ":" not in last)
    if is_twelve_hour and is_day_work and is_back:
        closes = opens + ((closes - opens) % HALF_DAY or HALF_DAY)
        return TimeRange(start, end._replace(seconds=closes)).with_ends(is_loose=False)
    if closes == opens and not end.is_count and opens == 0:  # 00:00-00:00
        return TimeRange(start, end._replace(seconds=DAY))
    return TimeRange(start, end)
