"""One moment: a day, a time of day, or both."""

import re
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from pillion.model.limits import MAX_SECONDS
from pillion.model.moments import DAY
from pillion.read.clock.days import TypedDay, exact_day, split_day
from pillion.read.clock.durations import NUMBER, Unreadable, bare_seconds, exact_seconds
from pillion.read.clock.numerals import SERIAL_EPOCH, Numerals, clock_seconds, is_serial
from pillion.read.clock.words import AT, MIDNIGHT, NOON, SEASONAL_ZONES, ZONES
from pillion.read.patterns import regex

HALF_DAY = DAY // 2
SMALL_HOURS = range(3600, 6 * 3600)
"""On a 12-hour clock, work at these times is mostly in the afternoon."""
SAY_WHICH_HALF = "add am or pm, or use the 24-hour clock, as in 01:00 or 13:00"
_ZONE = (
    rf"(?P<zone>{'|'.join(ZONES)})?(?P<offset>[-+](?:0\d|1[0-4]|(?<=[ct].)\d)(?::?[0-5]\d)?)?"
    r"(?: utc)?"
)
_TIME = regex(
    rf"(?:(?:{AT}) ?)?(?:(?P<noon>{NOON})|(?P<midnight>{MIDNIGHT})|"
    r"(?P<h>\d{1,7})(?:(?P<mark>[:.h]| h )(?P<m>[0-5]\d)(?:[:.](?P<s>[0-5]\d(?:[.,]\d{1,9})?))?)?"
    r" ?(?:(?P<half>[ap])\.? ?m?\.?|(?P<word>uhr|h|hrs?|o['’]?clock))?)"
    rf" ?{_ZONE}(?: ?\(?\+(?P<later>[1-6]) ?(?:d|days?)?\)?)?"
)
_COMPACT = regex(r"(\d\d?)([0-5]\d)([0-5]\d)?(?![\d:.,])")
_ISO = regex(r"(\d{4}-\d\d-\d\d)[ T]([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d) ?(Z|[-+]0\d:[03]0)?)?")
_BARE = regex(NUMBER)


class Moment(NamedTuple):
    day: TypedDay | None
    seconds: int | None
    """From midnight. None for a whole day."""
    zone: int | str | None = None
    """Seconds ahead of UTC, or a name in the time zone database."""
    text: str = ""
    is_loose: bool = False
    """It is written as 5 or 5:30, which may be on a 12-hour clock."""
    is_count: bool = False
    """It is so long after the start, and no time on a clock face."""

    @property
    def is_bare_hour(self) -> bool:
        return self.is_loose and ":" not in self.text


class Spelling(NamedTuple):
    """What a whole column tells about each of its cells."""

    unit: str = ""
    numerals: Numerals = Numerals.CLOCK
    has_zones: bool = False
    """In `08:00-05:00`, the end is a zone and closes no range."""
    is_date_column: bool = False
    is_german: bool = False
    """`Do 10:00` is on Thursday. In Polish it means by 10:00."""


def iso_moment(text: str) -> Moment | None:
    """A short cut for `2026-03-05 14:30:00`, which large files have in every row."""
    if not (found := _ISO.fullmatch(text)):
        return None
    day, hours, minutes, seconds, offset = found.groups()
    zone = 0 if offset == "Z" else _zone(None, offset)
    time = int(hours) * 3600 + int(minutes) * 60 + int(seconds or 0)
    return Moment(_iso_day(day), time, zone, text)


@lru_cache(maxsize=1024)
def _iso_day(text: str) -> TypedDay | None:
    return split_day(text)[0]


def parse_moment(text: str, spelling: Spelling) -> Moment | None:
    """The moment in a text that is in lower case with single spaces; None if it is none."""
    if _BARE.fullmatch(text) and (moment := _number(text, spelling)):
        return moment
    day, rest = split_day(text, spelling.is_date_column)
    if day and not rest:
        return Moment(day, None)
    if time := _time_of_day(rest, is_dated=day is not None):
        return time._replace(day=day)
    if day:
        return None
    if (seconds := exact_seconds(text)) is not None:
        return _counted(round(seconds))
    # The day may follow the time, as in `8am Mon` and `08:00 05.03.2026`.
    for space in re.finditer(",? (?:on |am )?", text):
        if time := _time_of_day(text[: space.start()], is_dated=False):
            day, rest = split_day(text[space.end() :])
            if day and not rest:
                return time._replace(day=day)
    return None


def _number(text: str, spelling: Spelling) -> Moment | None:
    """The moment that a bare number spells; None for what may be a date, as 20260305 or 5.3."""
    numerals = spelling.numerals
    is_counted = spelling.unit and not spelling.is_date_column
    if not is_counted and re.fullmatch(r"1\d{9}(\.\d+)?", text):  # Unix time
        days, seconds = divmod(round(float(text)), DAY)
        return Moment(exact_day(date(1970, 1, 1) + timedelta(days)), seconds, 0)
    if numerals is Numerals.SERIAL or (spelling.is_date_column and is_serial(text)):
        days, seconds = divmod(round(float(text.replace(",", ".")) * DAY), DAY)
        if not is_serial(text):
            return Moment(None, days * DAY + seconds) if days < 2 else None
        day = exact_day(SERIAL_EPOCH.date() + timedelta(days))
        return Moment(day, None if text.isdecimal() and spelling.is_date_column else seconds)
    if spelling.is_date_column or (not is_counted and re.fullmatch(r"(19|20)\d{6}", text)):
        return None
    if numerals is not Numerals.COUNT:
        if (time := clock_seconds(text, numerals)) is None:
            raise Unreadable("is not a time of day such as 14:30 or 1430")
        is_loose = numerals is Numerals.CLOCK and re.fullmatch(r"([1-9]|1[0-2])([.,]\d+)?", text)
        return Moment(None, time, is_loose=bool(is_loose))
    if not spelling.unit:
        raise Unreadable(
            "has no unit; write a time of day as 14:30; only if the numbers count seconds, "
            "minutes or decimal hours from midnight, put [s], [min] or [h] in the header"
        )
    return _counted(round(bare_seconds(text, spelling.unit) or 0))


def _counted(seconds: int) -> Moment:
    if seconds > MAX_SECONDS:
        raise Unreadable(f"is over the limit of {MAX_SECONDS:,} seconds")
    return Moment(None, seconds, is_count=True)


def _time_of_day(text: str, is_dated: bool) -> Moment | None:
    """A time on the clock, with any zone. After a day, digits alone are a time too."""
    if not (found := _TIME.fullmatch(_with_colons(text, is_dated))):
        return None
    if found["h"] is None:
        seconds, is_loose = HALF_DAY if found["noon"] else DAY, False
    elif _is_on_clock(found, is_dated):
        hours, half = int(found["h"]), found["half"]
        is_loose = not half and not found["word"] and hours <= 12 and found["h"][0] != "0"
        if half:
            hours = hours % 12 + (12 if half == "p" else 0)
        seconds = (hours * 60 + int(found["m"] or 0)) * 60
        seconds += round(float((found["s"] or "0").replace(",", ".")))
    else:
        return None
    seconds += int(found["later"] or 0) * DAY
    if seconds > MAX_SECONDS or (found["offset"] and ZONES.get(found["zone"], 0)):
        return None
    return Moment(None, seconds, _zone(found["zone"], found["offset"]), is_loose=is_loose)


def _with_colons(text: str, is_dated: bool) -> str:
    """Writes `0830 CST` as `08:30 CST`. A number alone is left to its column to judge."""
    compact = _COMPACT.match(text)
    if not compact or int(compact[1]) > 24 or not (is_dated or compact.end() < len(text)):
        return text
    rest = text[compact.end() :]
    if len(compact[0]) != 4 and rest.strip().startswith("h"):  # 120h is a count, unlike 0800h
        return text
    return ":".join(filter(None, compact.groups())) + rest


def _is_on_clock(found: re.Match[str], is_dated: bool) -> bool:
    """Whether a match of `_TIME` is a time of day, and no mere number or count of hours."""
    hours, half, mark = int(found["h"]), found["half"], found["mark"]
    if half and hours > (12 if half == "a" else 23):
        return False
    if is_dated:
        return bool(mark) or hours <= 24
    if mark == "." and found["m"] in ("25", "50") and found["word"] in ("h", "hr", "hrs"):
        return False  # 1.50 h is an hour and a half, though 8.30 h is a time
    has_words = half or found["word"] or found["zone"] or found.start("h") > 0
    return bool(has_words or found["s"] or mark not in (None, "."))


@lru_cache(maxsize=1024)
def _zone(name: str | None, offset: str | None) -> int | str | None:
    if not offset:
        return name and SEASONAL_ZONES.get(name, round(ZONES[name] * 3600))
    digits = offset[1:].replace(":", "")
    hours, minutes = (digits[:-2], digits[-2:]) if len(digits) > 2 else (digits, "0")
    return (int(hours) * 3600 + int(minutes) * 60) * (-1 if offset[0] == "-" else 1)
