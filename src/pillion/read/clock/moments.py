"""A date, a time of day or both; and two of those in one cell."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from typing import NamedTuple

from pillion.model.limits import MAX_SECONDS
from pillion.read.clock.durations import Unreadable, bare_seconds, exact_seconds

DAY = 86_400
_MONTHS = (
    "jan january januar janv janvier ene enero sty stycznia",
    "feb february februar févr février febrero lut lutego",
    "mar march mär mrz märz mars marzo marca",
    "apr april avr avril abr abril kwi kwietnia",
    "may mai mayo maj maja",
    "jun june juni juin junio cze czerwca",
    "jul july juli juil juillet julio lip lipca",
    "aug august août ago agosto sie sierpnia",
    "sep sept september septembre septiembre wrz września",
    "oct october okt oktober octobre octubre paź października",
    "nov november novembre noviembre lis listopada",
    "dec december dez dezember déc décembre dic diciembre gru grudnia",
)
_MONTH = {word: number for number, words in enumerate(_MONTHS, 1) for word in words.split()}
_WEEKDAY = re.compile(r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_YEAR, _TWO, _NAME = r"(?P<y>\d{4}|\d\d)", r"\d\d?", r"(?P<m>[^\W\d]{3,12})\.?"
_DATES = [
    re.compile(rf"{form}(?:$|t(?=\d)|,? (?:at |um )?)")
    for form in (
        rf"(?P<y>\d{{4}})(?P<mark>[-/.])(?P<m>{_TWO})(?P=mark)(?P<d>{_TWO})",
        rf"(?P<d>{_TWO})\. ?(?P<m>{_TWO})\. ?{_YEAR}(?: ?r?\.)?",
        rf"(?P<d>{_TWO})(?P<either>[-/])(?P<m>{_TWO})(?P=either){_YEAR}",
        rf"(?P<d>{_TWO})(?:st|nd|rd|th|\.| de)?[-/ ]?{_NAME}(?: de)?,?[-/ ]?{_YEAR}",
        rf"{_NAME} (?P<d>{_TWO})(?:st|nd|rd|th)?,? {_YEAR}",
        r"(?P<y>(?:19|20)\d\d)(?P<m>[01]\d)(?P<d>[0-3]\d)",
    )
]
_CLOCK = re.compile(
    r"(?P<h>\d{1,7})(?:(?P<mark>[:.h])(?P<m>[0-5]\d)(?::(?P<s>[0-5]\d(?:[.,]\d{1,9})?))?)?"
    r" ?(?:(?P<half>[ap])\.? ?m?\.?|(?P<word>uhr|h|hrs))?"
    r" ?(?P<zone>(?:z|utc|gmt)?(?P<offset>[-+](?:0\d|1[0-4])(?::?[0-5]\d)?)?)(?: utc)?"
)
_ZONE_OR_END = re.compile(r" (\d\d?:\d\d) ?-(\d\d:\d\d)$")
_BETWEEN = re.compile(r" ?(?:[-–—/]|\.\.| (?:to|until|bis|do|à|a) ) ?")


class Moment(NamedTuple):
    days: tuple[date | None, date | None] | None
    """The date with the day read first, and with the month read first; None where impossible."""
    seconds: int | None
    """From midnight. None for a whole day."""
    zone: int | None = None
    """Seconds ahead of UTC."""
    text: str = ""


def have_zones(cells: Iterable[str]) -> bool:
    """Whether, in cells like `2026-03-05 08:00-05:00`, the end is a zone and closes no range."""
    pairs = {found.groups() for cell in cells if (found := _ZONE_OR_END.search(cell.strip()))}
    ends = {end for _, end in pairs}
    is_backwards = any(start.zfill(5) >= end for start, end in pairs)
    return is_backwards and len(ends) <= 2 and max(ends) <= "12:00"


def parse_span(text: str, unit: str = "", *, has_zone: bool = False) -> tuple[Moment, Moment]:
    """The two ends of a range such as 08:00-10:00; of a single moment, that moment twice."""
    text = " ".join(text.split())
    if len(text) > 80:
        raise Unreadable("is not a time")
    low = text.lower()
    whole = _moment(low, unit)
    is_doubtful = whole and whole.zone is not None and _ZONE_OR_END.search(f" {low}")
    if whole and (not is_doubtful or (has_zone and whole.days)):
        return (whole._replace(text=text),) * 2
    for mark in _BETWEEN.finditer(low):
        halves = low[: mark.start()], low[mark.end() :]
        if not unit and all(
            re.fullmatch(r"[01]?\d(\.[0-5]\d)?|2[0-4](\.[0-5]\d)?", h) for h in halves
        ):
            halves = halves[0] + "uhr", halves[1] + "uhr"
        if (ends := _ends(*halves, unit)) is None:
            continue
        first, last = ends
        return first._replace(text=text), last._replace(days=last.days or first.days, text=text)
    raise Unreadable("is not a time such as 14:30, 2:30 pm or 2026-03-05 14:30")


def is_moment(text: str) -> bool:
    """Whether a cell is plainly a date or a time, and not just a number."""
    if not re.search(
        r"\d[:/h]\d|\d[-.]\d+[-.]\d|\d ?[ap]\.?m|[a-z]{3}.*\d{4}|-[a-z]{3}-", text.lower()
    ):
        return False
    try:
        parse_span(text)
    except Unreadable:
        return False
    return True


def _ends(first: str, last: str, unit: str) -> tuple[Moment, Moment] | None:
    try:
        end = _moment(last, unit)
        if end and re.fullmatch(r"\d\d?(:\d\d)?", first) and re.search(r"[ap]\.?m\.?$", last):
            # In 2-4 pm, both are in the afternoon; in 11-1 pm, they are not.
            starts = [_moment(first + half, unit) for half in ("pm", "am")]
            start = next((s for s in starts if s and (s.seconds or 0) <= (end.seconds or 0)), None)
        elif re.fullmatch(r"\d\d?(\.\d\d)?", first) and last.endswith(("h", "uhr")):
            start = _moment(first + "uhr", unit)
        else:
            start = _moment(first, unit)
    except Unreadable:
        return None
    return (start, end) if start and end else None


def _moment(text: str, unit: str) -> Moment | None:
    if weekday := _WEEKDAY.match(text):
        text = text[weekday.end() :]
    if not unit and re.fullmatch(r"1\d{9}(\.\d+)?", text):  # Unix time
        days, seconds = divmod(round(float(text)), DAY)
        return Moment((date(1970, 1, 1) + timedelta(days),) * 2, seconds, 0)
    for form in () if unit and text.isdecimal() else _DATES:
        if (found := form.match(text)) and (found["m"].isdecimal() or found["m"] in _MONTH):
            dates, rest = _days(found), text[found.end() :]
            if not rest:
                return Moment(dates, None)
            if re.fullmatch(r"\d{4}(\d\d)?(z|[-+]\d{4})?", rest):
                rest = re.sub(
                    r"^(\d\d)(\d\d)(\d\d)?", lambda m: ":".join(filter(None, m.groups())), rest
                )
            clock = _clock(rest, is_dated=True)
            return clock and clock._replace(days=dates)
    if clock := _clock(text, is_dated=False):
        return clock
    exact = exact_seconds(text)
    try:
        exact = bare_seconds(text, unit) if exact is None else exact
    except Unreadable:
        if unit:
            raise
        raise Unreadable(
            "has no unit; write a time as 14:30, or use --time-unit s, min or h"
        ) from None
    if exact is not None and exact > MAX_SECONDS:
        raise Unreadable(f"is over the limit of {MAX_SECONDS:,} seconds")
    return None if exact is None else Moment(None, round(exact))


def _days(found: re.Match[str]) -> tuple[date | None, date | None]:
    year, day, month = int(found["y"]), int(found["d"]), _MONTH.get(found["m"]) or int(found["m"])
    year += 0 if len(found["y"]) == 4 else 2000 if year < 70 else 1900
    first = _date(year, month, day)
    second = _date(year, day, month) if "either" in found.groupdict() else first
    if not first and not second:
        raise Unreadable("is not a date in the calendar")
    return first, second


def _date(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day)
    except ValueError:
        return None


def _clock(text: str, is_dated: bool) -> Moment | None:
    if not (found := _CLOCK.fullmatch(text)):
        return None
    is_marked = found["half"] or found["word"] == "uhr" or found["mark"] in (":", "h")
    if not is_marked and not (is_dated and (found["mark"] or found["word"])):
        return None
    hours = int(found["h"])
    if found["half"]:
        if hours > 12:
            return None
        hours = hours % 12 + 12 * (found["half"] == "p")
    seconds = (hours * 60 + int(found["m"] or 0)) * 60
    seconds += round(float((found["s"] or "0").replace(",", ".")))
    if seconds > MAX_SECONDS:
        return None
    digits = (found["offset"] or "+").replace(":", "").ljust(5, "0")
    zone = (int(digits[1:3]) * 3600 + int(digits[3:]) * 60) * (-1 if digits[0] == "-" else 1)
    return Moment(None, seconds, zone if found["zone"] else None)
