"""What the bare numbers in a column of times mean. One cell cannot tell, but all together can.

`830` is 08:30 among `0715` and `1200`, and a count of minutes among `480` and `575`.
"""

import re
from collections.abc import Iterable
from datetime import datetime, timedelta
from enum import Enum, auto
from typing import NamedTuple

from pillion.model.moments import DAY
from pillion.model.units import UNITS
from pillion.read.patterns import regex

SERIAL_EPOCH = datetime(1899, 12, 30)
"""Day 0 of a spreadsheet's date numbers, for all dates from March 1900 on."""
_SERIALS = range(36_526, 55_154)
"""The date numbers of the years 2000 to 2050."""
_NUMBER = r"\d{1,12}(?:[.,]\d{1,20})?"
_NUMBERS = regex(rf"({_NUMBER})(?: ?[-–—] ?({_NUMBER}))?")
_HHMM = regex(r"(?:[01]?\d|2\d)[0-5]\d")
_DOTTED = regex(r"(?:[01]?\d|2\d)[.,][0-5]\d?")
_EARLY_DATE = regex(r"(1899-12-3[01]|190[0-6]-\d\d-\d\d)(?:[ T]\d\d:\d\d(?::\d\d(?:\.\d+)?)?)?")
_ENOUGH = 12
"""So many different numbers all look like 0830 by chance once in 500 columns: 0.6 ** 12."""


class Numerals(Enum):
    CLOCK = auto()
    """8 is 08:00; 830, 0830 and 8.30 are 08:30."""
    HHMM = auto()
    """As CLOCK, but leading zeros are lost, so 8 is 00:08."""
    SERIAL = auto()
    """A spreadsheet's days: 46086.5 is noon on 5 March 2026, and 0.25 is 06:00."""
    COUNT = auto()
    """So many seconds, minutes or hours."""


class NumeralGuess(NamedTuple):
    numerals: Numerals
    doubt: str = ""
    """Where another reading is likely too: what was taken, and how to say otherwise."""


def judge_numerals(cells: Iterable[str], unit: str, is_unit_own: bool) -> NumeralGuess:
    """The verdict on a column. A `unit` that is not its own may be meant for other columns."""
    matches = list(filter(None, map(_NUMBERS.fullmatch, cells)))
    numbers = sorted({number for found in matches for number in found.groups() if number})
    if unit:
        return _beside_unit(numbers, unit, is_unit_own)
    numbers = [number for number in numbers if not re.match(r"\d{8}", number)]  # 20260305, Unix
    if not numbers:
        return NumeralGuess(Numerals.CLOCK)
    if _are_serials(numbers):
        is_whole = all(number.isdecimal() for number in numbers)
        doubt = f"{numbers[0]} is taken as a spreadsheet's date number; {_if_counted('seconds')}"
        return NumeralGuess(Numerals.SERIAL, doubt if is_whole else "")
    wholes = [number for number in numbers if number.isdecimal()]
    if dotted := [number for number in numbers if not number.isdecimal()]:
        return _with_fractions(dotted)
    if any(len(number) > 2 for number in wholes):
        return _with_hundreds(wholes, {found[1] for found in matches if not found[2]})
    if max(map(int, wholes)) > 30:  # 30:00 is as late as a night shift is written
        return NumeralGuess(Numerals.COUNT)
    if any(found[2] for found in matches):
        return NumeralGuess(Numerals.CLOCK)
    doubt = f"{wholes[0]} is taken as {int(wholes[0]):02}:00; if that is right, write it so"
    return NumeralGuess(Numerals.CLOCK, doubt)


def in_ascii_digits(text: str) -> str:
    """Arabic, Indian and full-width digits as 0 to 9."""
    if text.isascii():
        return text
    return re.sub(r"[^\D0-9]", lambda digit: str(int(digit[0])), text).replace("：", ":")


def is_serial(number: str) -> bool:
    return bool(re.fullmatch(_NUMBER, number)) and int(_value(number)) in _SERIALS


def clock_seconds(number: str, numerals: Numerals) -> int | None:
    """The time of day that a number spells; None if it spells none."""
    if _DOTTED.fullmatch(number):
        hours, minutes = re.split("[.,]", number)
        return int(hours) * 3600 + int(minutes.ljust(2, "0")) * 60
    if numerals is Numerals.HHMM and number.isdecimal():
        number = number.zfill(4)
    if _HHMM.fullmatch(number):
        return int(number[:-2]) * 3600 + int(number[-2:]) * 60
    return int(number) * 3600 if re.fullmatch(r"[012]?\d|30", number) else None


def as_typed(cells: Iterable[str], is_workbook: bool) -> dict[str, str]:
    """What was typed into those cells that a spreadsheet has turned into dates around 1900.

    A cell formatted hh:mm holds days. So 25:00 comes back as 1900-01-01 01:00, and 9 as
    1900-01-09. Other programs put a time of day that has no date on one of those first days.
    """
    cells = set(cells)
    early = {cell: at for cell in cells if cell.startswith(("18", "190")) and (at := _early(cell))}
    if not early:
        return {}
    is_all_one_day = len(early) == len(cells) and len({at.date() for at in early.values()}) == 1
    has_dates = any(re.match(r"\d{4}-", cell) for cell in cells - early.keys())
    typed = {}
    for cell, at in early.items():
        seconds = round((at - SERIAL_EPOCH).total_seconds())
        if at < datetime(1900, 1, 1) or (is_all_one_day and not is_workbook):
            seconds %= DAY
        elif at < datetime(1900, 3, 1):  # spreadsheets count a 29 February 1900
            seconds -= DAY
        elif at.year == 1904 and at < datetime(1904, 1, 3):  # the epoch of old Macs
            seconds = round((at - datetime(1904, 1, 1)).total_seconds())
        if has_dates and seconds % DAY == 0:
            continue  # an empty date, which is refused
        if seconds < 2 * DAY:
            typed[cell] = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
        else:
            days = timedelta(seconds=seconds) / timedelta(days=1)
            typed[cell] = f"{days:.2f}".removesuffix(".00")
    return typed


def _early(cell: str) -> datetime | None:
    try:
        return datetime.fromisoformat(cell) if _EARLY_DATE.fullmatch(cell) else None
    except ValueError:
        return None


def _beside_unit(numbers: list[str], unit: str, is_unit_own: bool) -> NumeralGuess:
    """The unit holds, unless the numbers are spelled as only a clock's are."""
    counted = NumeralGuess(Numerals.COUNT)
    if not numbers or (is_unit_own and unit != "h"):
        return counted
    if _are_serials(numbers) and any(len(number) > 8 for number in numbers) and unit != "s":
        return NumeralGuess(Numerals.SERIAL)
    if any(clock_seconds(number, Numerals.CLOCK) is None for number in numbers):
        return counted
    if any(re.fullmatch(r"0\d{3}", number) for number in numbers):
        return NumeralGuess(Numerals.CLOCK)
    # 8.25 and 8.50 are ordinary decimals; 8.30 and 8.45 hardly are.
    dotted = [n for n in numbers if re.search(r"[.,](?!0*$|50?$|25$)[0-5]\d$", n)]
    if dotted and (unit == "h" or all(re.search(r"[.,][0-5][05]$", n) for n in numbers)):
        doubt = f"{dotted[0]} is taken as {_shown(dotted[0])}, not as a decimal number"
        return NumeralGuess(Numerals.CLOCK, f"{doubt}; write the times with a colon")
    if unit == "min" and all(number.isdecimal() and int(number) <= 24 for number in numbers):
        doubt = (
            f"{numbers[-1]} is taken as so many minutes after midnight; if it is an hour, write it "
            "with a colon, and if not, put [min] in the header"
        )
        return counted._replace(doubt=doubt if int(numbers[-1]) else "")
    if all(map(_HHMM.fullmatch, numbers)) and unit != "s":
        if unit == "h":
            return NumeralGuess(Numerals.CLOCK)
        if any(int(number) % 60 for number in numbers):
            return counted._replace(
                doubt=f"{numbers[0]} is taken as so many minutes, not as {_shown(numbers[0])}; "
                "write the times with a colon, or put [min] in the header"
            )
    return counted


def _are_serials(numbers: list[str]) -> bool:
    values = list(map(_value, numbers))
    if max(values) < 2:
        are_fractions = max(values) < 1 and sum(map(bool, values)) > 1
        return are_fractions or any(re.search(r"[.,]\d{3}", number) for number in numbers)
    # Seconds of the day lie in the same range, but spread widely or are whole minutes.
    is_close = max(values) - min(values) <= 366 and any(value % 60 for value in values)
    return is_close and all(map(is_serial, numbers))


def _with_fractions(dotted: list[str]) -> NumeralGuess:
    fitting = [number for number in dotted if _DOTTED.fullmatch(number)]
    is_plain = any(not re.search(r"[.,](0+|50?|25)$", number) for number in fitting)
    if len(fitting) < 0.9 * len(dotted):  # a few misfits are slips, and are refused as such
        return NumeralGuess(Numerals.COUNT)
    if is_plain or all(re.search(r"[.,]0+$", number) for number in fitting):
        return NumeralGuess(Numerals.CLOCK)
    example = next(number for number in fitting if not re.search(r"[.,]0+$", number))
    if example[-2] in ".,":  # 8.5
        return NumeralGuess(Numerals.COUNT)
    doubt = f"{example} is taken as {_shown(example)}; {_if_counted('hours')}"
    return NumeralGuess(Numerals.CLOCK, doubt)


def _with_hundreds(wholes: list[str], singles: set[str]) -> NumeralGuess:
    """`singles` stand alone in their cells. In a range, a short number is plainly an hour."""
    long = [number for number in wholes if len(number) > 2]
    short = [number for number in wholes if len(number) <= 2 and int(number) and number in singles]
    fitting = list(filter(_HHMM.fullmatch, long))
    is_padded = any(number.startswith("0") for number in fitting)
    if not is_padded and len(fitting) < 0.9 * len(long):
        return NumeralGuess(Numerals.COUNT)
    is_sure = is_padded or len(fitting) >= _ENOUGH
    if short:
        # Records to the minute have lost their zeros; round figures were typed as hours.
        is_lost = max(map(int, short)) > 24 or any(int(number) % 5 for number in fitting)
        numerals = Numerals.HHMM if is_lost and not is_padded else Numerals.CLOCK
        doubt = f"{short[0]} is taken as {_shown(short[0], numerals)}; write the times with a colon"
        return NumeralGuess(numerals, "" if is_sure and numerals is Numerals.HHMM else doubt)
    doubt = f"{fitting[0]} is taken as {_shown(fitting[0])}; {_if_counted('minutes')}"
    is_too_late = max(map(int, fitting)) > 24 * 60
    return NumeralGuess(Numerals.CLOCK, "" if is_sure or is_too_late else doubt)


def _if_counted(units: str) -> str:
    return f"if the numbers count {units} from midnight, put [{UNITS[units]}] in the header"


def _shown(number: str, numerals: Numerals = Numerals.CLOCK) -> str:
    hours, minutes = divmod((clock_seconds(number, numerals) or 0) // 60, 60)
    return f"{hours:02}:{minutes:02}"


def _value(number: str) -> float:
    return float(number.replace(",", "."))
