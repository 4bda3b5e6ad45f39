"""A day as people write it: a date with or without its year, a weekday, or both."""

from datetime import date
from functools import lru_cache
from typing import NamedTuple

from pillion.read.clock.durations import Unreadable
from pillion.read.clock.words import AT, MONTHS, WEEKDAYS
from pillion.read.patterns import regex

DAY_FIRST, MONTH_FIRST = 0, 1
_ANY_YEAR = 2000
"""Stands in for a missing year. It is a leap year, so that 29 February is a date."""

_YEAR = r"(?P<y>\d{4}|\d\d(?![:h]|\.\d|\d| ?[ap]\.?m))"
_DAY, _MONTH = r"(?P<d>\d\d?)", r"(?P<m>\d\d?)"
_NAME, _TH = r"(?P<m>[^\W\d]{3,12})\.?", r"(?:st|nd|rd|th)"
_END = rf"(?:$|t(?=\d)|,? (?:(?:{AT}) )?)"
_DATES = [
    regex(form + _END)
    for form in (
        rf"(?P<y>\d{{4}})(?P<mark>[-/.]){_MONTH}(?P=mark){_DAY}",
        rf"(?P<y>\d{{4}})\. ?{_MONTH}\. ?{_DAY}\.?",
        rf"{_DAY}\. ?{_MONTH}\. ?{_YEAR}(?: ?r?\.)?",
        rf"{_DAY}(?P<either>[-/]){_MONTH}(?P=either){_YEAR}",
        rf"{_DAY}(?:{_TH}|\.| de)?[-/ ]?{_NAME}(?: de)?,?[-/ ]?{_YEAR}",
        rf"{_NAME} {_DAY}{_TH}?,? {_YEAR}",
        r"(?P<y>(?:19|20)\d\d)(?P<m>[01]\d)(?P<d>[0-3]\d)",
        rf"{_DAY}(?P<either>/){_MONTH}",
        rf"{_DAY}\. ?{_MONTH}(?:\.|(?=,? \d\d?:))",
        rf"{_DAY}(?:{_TH}|\.| de)?[-/ ]?{_NAME}",
        rf"{_NAME}[- ]{_DAY}{_TH}?",
    )
]
# Elsewhere, 5.3 is a time and 3-5 a range of hours.
_IN_DATE_COLUMNS = [regex(rf"{_DAY}\.{_MONTH}$"), regex(rf"{_DAY}(?P<either>-){_MONTH}$")]
_WEEKDAY = regex(rf"\(?([^\W\d]{{2,12}})\.?\)?{_END}")
_FIRST_YEAR, _LAST_YEAR = 1907, 2200
"""A spreadsheet shows numbers up to 2400 as earlier dates, and later ones stand for never."""


class TypedDay(NamedTuple):
    dates: tuple[date | None, date | None] | None
    """By DAY_FIRST and MONTH_FIRST; None where there is no such date. None for a weekday alone."""
    has_year: bool = True
    weekday: int | None = None
    """From 0 for Monday."""


def exact_day(day: date) -> TypedDay:
    return TypedDay((day, day))


def split_day(text: str, is_date_column: bool = False) -> tuple[TypedDay | None, str]:
    """The day with which a text in lower case begins, and the rest of the text."""
    day, rest = _split_date(text, is_date_column)
    weekday, rest = _split_weekday(rest)
    if weekday is None:
        return day, rest
    if day is None:
        day, rest = _split_date(rest, is_date_column)
    if day is None or day.dates is None:
        return TypedDay(None, False, weekday), rest
    if fitting := with_weekday(day, weekday):
        return fitting, rest
    actual = day.dates[DAY_FIRST] or day.dates[MONTH_FIRST]
    raise Unreadable(f"has the wrong weekday: {actual} is a {actual:%A}")


def with_weekday(day: TypedDay, weekday: int | None) -> TypedDay | None:
    """Those readings of a day that can fall on the weekday; None if none can."""
    if day.weekday not in (None, weekday):
        return None
    if not day.dates or not day.has_year:
        return day._replace(weekday=weekday)
    first, second = (on if on and on.weekday() == weekday else None for on in day.dates)
    return TypedDay((first, second), True, weekday) if first or second else None


def _split_weekday(text: str) -> tuple[int | None, str]:
    if (found := _WEEKDAY.match(text)) and found[1] in WEEKDAYS:
        return WEEKDAYS[found[1]], text[found.end() :]
    return None, text


def _split_date(text: str, is_date_column: bool) -> tuple[TypedDay | None, str]:
    for form in _DATES + _IN_DATE_COLUMNS if is_date_column else _DATES:
        if (found := form.match(text)) and (found["m"].isdecimal() or found["m"] in MONTHS):
            parts = found.groupdict()
            day = _day(parts.get("y"), parts["m"], parts["d"], "either" in parts)
            return day, text[found.end() :]
    return None, text


@lru_cache(maxsize=1024)
def _day(year_text: str | None, month_text: str, day_text: str, may_swap: bool) -> TypedDay:
    year = _ANY_YEAR if year_text is None else int(year_text)
    if year_text and len(year_text) == 2:
        year += 2000 if year < 70 else 1900  # as POSIX has it, give or take a year
    if not _FIRST_YEAR <= year <= _LAST_YEAR:
        raise Unreadable("is what programs write for a missing date; mend it, or leave it blank")
    day, month = int(day_text), MONTHS.get(month_text) or int(month_text)
    first = date_or_none(year, month, day)
    second = date_or_none(year, day, month) if may_swap else first
    if not first and not second:
        raise Unreadable("is not a date in the calendar")
    return TypedDay((first, second), year_text is not None)


def date_or_none(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day)
    except ValueError:
        return None
