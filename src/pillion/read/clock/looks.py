"""Quick tests of whether a cell of an unknown column has to do with time."""

import re

from pillion.read.clock.durations import Unreadable
from pillion.read.clock.numerals import as_typed
from pillion.read.clock.ranges import LONGEST_RANGE, parse_spans
from pillion.read.clock.words import HALF_DAYS, MONTHS, WEEKDAYS
from pillion.read.patterns import regex

_MONTH = "|".join(MONTHS)
_PLAIN = regex(r"\d[:/h]\d|\d[-.]\d+[-.]\d|\d ?[ap]\.?m|\d ?uhr|\d\. ?\d\d?\.")
_WITH_MONTH = regex(rf"\d\.?[-/ ]?(?:de )?(?:{_MONTH})|\b(?:{_MONTH})\.?[- ]\d")
# Short names of weekdays, such as `mo`, `we` and `sun`, are also states and ordinary words.
_LONG_WEEKDAY = "|".join(word for word in WEEKDAYS if len(word) > 4)
_HOUR = r"(?:[01]?\d|2[0-4])"
_IN_PART = regex(
    r"(?<![\w:./-])(?:"
    rf"{_HOUR}[:h][0-5]\d(?!\d)|{_HOUR}(?:[.:]?[0-5]\d)? ?(?:[ap]\.?m|uhr|o'clock)\b"
    r"|(?:19|20)\d\d[-/.]\d\d?[-/.]\d\d?(?!\d)|[0-3]?\d([-/.])[0-3]?\d\1(?:19|20)?\d\d(?![\d./-])"
    rf"|[0-3]?\d(?:st|nd|rd|th|\.)?[-/ ]?(?:{_MONTH})\b|(?:{_MONTH})\.?[- ][0-3]?\d\b"
    rf"|(?:{_LONG_WEEKDAY}|noon|midnight|asap)\b"
    rf"|(?:by|before|after|until|ab|bis|od|do|avant|hasta) {_HOUR}(?:[.:]?[0-5]\d)?(?:$|[,;)]))"
)
_WHOLE = regex(
    rf"0\d[0-5]\d|{_HOUR}\.[0-5][05]|[0-3]?\d/[0-3]?\d|[0-3]?\d\.[01]?\d\."
    rf"|{_HOUR}(?:[.h]?[0-5][05])?h? ?[-–] ?{_HOUR}(?:[.h]?[0-5][059])?h?"
)
_SEARCHED = 300
"""Characters. A time that stands later in a cell is part of a long remark."""


def is_moment(cell: str) -> bool:
    """Whether the whole cell is plainly a date or a time, and not just a number or a word."""
    if len(cell) > LONGEST_RANGE or not any(map(str.isdecimal, text := cell.lower())):
        return False
    # Few jobs name a month, and its pattern is slow to compile.
    has_month = any(map(text.__contains__, MONTHS)) and _WITH_MONTH.search(text)
    return bool(has_month or _PLAIN.search(text)) and is_readable(cell)


def is_readable(cell: str) -> bool:
    """Whether the cell could be read in a column of times, as `830` and `ASAP` can."""
    try:
        parse_spans(as_typed([cell], True).get(cell, cell))
    except Unreadable:
        return False
    return True


def is_range(cell: str) -> bool:
    """Whether the cell is a range of times, or of numbers that a unit could make times."""
    try:
        return any(span.is_range for span in parse_spans(cell))
    except Unreadable:
        return bool(re.fullmatch(r"[0-9.]{1,5} ?[-–] ?[0-9.]{1,5}", cell))


def names_a_day(cell: str) -> bool:
    """Whether the whole cell is a date or a weekday, with no time of day."""
    text = cell.strip().lower()
    if text.rstrip(".") in WEEKDAYS:
        return True
    if not is_moment(text):
        return False
    ends = [end for span in parse_spans(as_typed([text], True).get(text, text)) for end in span]
    return all(end and end.day and not end.seconds for end in ends)


def looks_like_time(cell: str) -> bool:
    """Whether the cell is a time, a date or a weekday, or has one in it.

    A number such as 830 or 46086 is not; 0830 and 8.30 are.
    """
    text = cell[:_SEARCHED].strip().lower()
    if _WHOLE.fullmatch(text) or _IN_PART.search(text) or text in HALF_DAYS:
        return True
    words = re.findall(r"[^\W\d]+", text)
    if not words or not all(word in WEEKDAYS for word in words):
        return False
    return len(words) > 1 or len(words[0]) > 2 or (is_readable(text) and text[-1].isdigit())
