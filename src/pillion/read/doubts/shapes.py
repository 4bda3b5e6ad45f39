"""What the cells of a column are like, in any language. Each test gives a cell that shows it."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from itertools import islice, pairwise
from statistics import median

from pillion.read.clock.durations import exact_seconds
from pillion.read.clock.looks import is_moment, looks_like_time
from pillion.read.clock.numerals import in_ascii_digits
from pillion.read.clock.words import WEEKDAYS
from pillion.read.doubts import words
from pillion.read.doubts.words import WordList
from pillion.read.patterns import regex
from pillion.read.tables.content import is_blank
from pillion.read.tables.headers import plain
from pillion.read.tables.names import tidied, tidy
from pillion.read.tables.table import Cells
from pillion.read.tables.vocabulary import ANSWERS

_CLOSELY = 500
"""So many different cells get the slow tests. The quick ones see every row."""
_LONGEST = 300
"""Characters of a cell that are looked at."""
_HEAVIEST = 100_000
"""No load weighs more kilograms or pounds."""
_NUMBER = regex(
    r"[x×~€$£]? ?(-?[1-9]\d{0,2}(?:[ ,.']\d{3})+|-?\d{1,15})(?:[.,](\d{1,17}))?"
    r" ?([^\W\d]{1,12}3?\.?|[×€$£])?"
)
_UNGROUPED = str.maketrans("", "", " ,.'")
_CLOCK = regex(r"(?<![\w:./-])(?:[01]?\d|2[0-4]):[0-5]\d(?![\d/])")
_FOREIGN_CLOCK = regex(
    r"([^\W\d]{1,6}\.? )?(?:[01]?\d|2[0-3])(?:\.| ?[^\W\dx]{1,3} ?)[0-5][05] ?\D{0,6}"
)
"""An hour and round minutes among the letters of any language, as in 8g30."""
_DATE = regex(r"(\d\d?[./-] ?\d\d?[./-] ?20\d\d|20\d\d[./-] ?\d\d?[./-] ?\d\d?)(?![\d/-])")
_STREET = regex(r"\d\d? [^\W\d]+ \d\d?")
"""In many countries streets are named after dates, as in 3 Maja 12."""
_WORD = regex(r"[^\W\d_]+")
_ONLY_LETTERS = bytes(at if at > 127 or chr(at).isalpha() else 32 for at in range(256))
"""Turns the digits and signs of UTF-8 into spaces."""
_MOST_LOADS = 300
"""In a typical row. Larger numbers are mostly prices and weights."""
_HHMM = regex("([01]?[0-9]|2[0-3])[0-5][0-9]")
_DIGIT = regex("[0-9]")
_TYPED_MINUTES = frozenset([0, 10, 15, 20, 30, 40, 45])
"""As a workbook keeps 8.30, which is 8.3. Halves are left out, since weights have them too."""
_DAYS = ((43_000, 51_000, 62), (20_170_000, 20_400_000, 200), (1.3e9, 2.2e9, 5e6))
"""A spreadsheet's day numbers, 20260305 and Unix time: the bounds, and two months in each."""


class Shape:
    def __init__(self, cells: Cells) -> None:
        self._cells, rest = cells, iter(cells)
        self.size = 0
        """So many cells it takes to meet `_CLOSELY` different ones."""
        self.counts = Counter[str]()
        """How often each value occurs among those, without blanks."""
        while len(self.counts) < _CLOSELY and (more := list(islice(rest, _CLOSELY))):
            self.size += len(more)
            self.counts.update(map(str.strip, more))
        self._has_all = len(self.counts) < _CLOSELY
        for blank in list(filter(is_blank, self.counts)):
            del self.counts[blank]
        self.filled = self.counts.total()
        firsts = tidied([value[:_LONGEST] for value in islice(self.counts, _CLOSELY)])
        self.some = [in_ascii_digits(value) or "?" for value in firsts]
        """The first distinct values."""
        self.first = self.some[0] if self.some else ""

    @property
    def top(self) -> Iterable[str]:
        """The cells that were counted."""
        return islice(self._cells, self.size)

    @property
    def varies(self) -> bool:
        """Whether it tells some rows from others."""
        return len(self.counts) > 1 or self.filled < self.size

    def _texts(self) -> Iterable[str]:
        """Every value, in a few long texts."""
        return [" ".join(self.counts)] if self._has_all else self._cells.texts()

    @cached_property
    def words(self) -> set[str]:
        runs: set[bytes] = set()
        for piece in self._texts():
            runs.update(piece.encode(errors="replace").translate(_ONLY_LETTERS).split())
        text = b" ".join(runs).decode()
        return {plain(word) for word in set(_WORD.findall(text)) if len(word) < 40}

    @cached_property
    def items(self) -> set[str]:
        """Short phrases that are a whole cell, or one entry of a list in a cell."""
        parts = (part for cell in self.some for part in re.split(r"[,;/|+&()\[\]']", plain(cell)))
        phrases = (" ".join(re.findall(r"[^\W_]+", part)) for part in parts)
        short = {each for each in phrases if each.count(" ") < 3 and _WORD.search(each)}
        return short - words.YES_OR_NO

    def with_word(self, listed: WordList) -> str:
        """The first value that has such a word in it."""
        if not (found := set(filter(listed.has, self.words))):
            return ""
        values = self.counts if self._has_all else map(str.strip, self._cells)
        return next((v for v in values if found & set(map(plain, _WORD.findall(v)))), "")

    @cached_property
    def numbers(self) -> list[float]:
        """The first ones in row order, if half are numbers, perhaps with a unit as in `3 loads`."""
        if not any(map(_NUMBER.fullmatch, self.some[:50])):
            return []
        cells = list(islice(filter(self.counts.__contains__, map(str.strip, self.top)), _CLOSELY))
        by_cell = {cell: _NUMBER.fullmatch(in_ascii_digits(tidy(cell[:40]))) for cell in set(cells)}
        matches = [by_cell[cell] for cell in cells]
        found = [each for each in matches if each]
        if 2 * len(found) < len(matches) or len({each[3] for each in found}) > 4:
            return []
        return [float(each[1].translate(_UNGROUPED) + f".{each[2] or 0}") for each in found]

    @property
    def units(self) -> str:
        """The words and signs beside its numbers."""
        found = filter(None, map(_NUMBER.fullmatch, self.some[:20]))
        return " ".join(re.sub(r"\b[\d.,' -]+", " ", each[0]) for each in found).strip()

    @cached_property
    def are_whole(self) -> bool:
        return bool(self.numbers) and all(n >= 0 and n.is_integer() for n in self.numbers)

    @property
    def are_small(self) -> bool:
        """Whole numbers that could count loads."""
        return self.are_whole and median(self.numbers) <= _MOST_LOADS and max(self.numbers) < 10_000

    @property
    def are_round(self) -> bool:
        """Multiples of five up to four hours, as minutes mostly are."""
        return self.are_whole and all(n % 5 == 0 and n <= 240 for n in self.numbers)

    def are_identifiers(self, is_first: bool) -> bool:
        """Numbers that name something: row numbers, references, phones and postcodes."""
        numbers = self.numbers
        if not self.are_whole or self.units:
            return False
        if any(re.match(r"0\d", value) for value in self.some) or min(numbers) >= 10**6:
            return True
        if len(set(numbers)) < len(numbers) or self.filled < self.size:
            return False
        # Quantities lie far apart, and large ones are round. A few counts may also happen to rise.
        is_dense = max(numbers) - min(numbers) < 3 * len(numbers)
        rises = all(a < b for a, b in pairwise(numbers))
        if len(numbers) == 1:
            return is_first and numbers[0] == 1
        if min(numbers) > 100:
            is_uneven = min(numbers) > 10_000 and any(n % 10 for n in numbers)
            return is_dense or is_uneven or min(numbers) > _HEAVIEST
        if is_first and rises and (len(numbers) > 3 or numbers[-1] - numbers[0] < len(numbers)):
            return True
        return is_dense and len(numbers) >= (5 if rises else 10)

    def clock(self) -> str:
        """A value with an unmistakable time in it, or the first of a column of moments."""
        values = self.some[:40]
        dated = [v for v in values if _DATE.match(v) or (is_moment(v) and not _STREET.fullmatch(v))]
        if 2 * len(dated) > len(values):
            return dated[0]
        if timed := next((v for v in self.some if ":" in v and _CLOCK.search(v)), ""):
            return timed
        if not any(":" in text and _CLOCK.search(text) for text in self._texts()):
            return ""
        return next((cell.strip() for cell in self._cells if _CLOCK.search(cell)), "")

    def days(self) -> str:
        """The first of a column of weeks, as KW 12, or of days of service, as MWF and 1234500."""
        values = [plain(value) for value in self.some[:40]]
        if all(map(words.WEEKS.fullmatch, values)) and (len(values[0]) > 3 or values[0][0] != "w"):
            return self.first
        are_days = all(words.DAYS_OF_SERVICE.fullmatch(v) or v == "daily" for v in values)
        is_serial = all(value.startswith(("00000", "10000")) for value in values)
        return self.first if are_days and self.varies and not is_serial else ""

    def restriction(self) -> str:
        """A remark such as `small truck only`."""
        if not words.ONLY.has_any(self.words):
            return ""
        for value in self.some:
            own = _WORD.findall(plain(value))
            if words.ONLY.has_any(own) and words.VEHICLE.has_any(own):
                return value
        return ""

    def round_trip(self) -> str:
        return next((v for v in self.some if words.ROUND_TRIP.fullmatch(plain(v))), "")

    def worded_time(self) -> str:
        """A value with a time, date or weekday among words, or a column of weekdays."""
        if all(map(_FOREIGN_CLOCK.fullmatch, self.some)) and _WORD.search(self.first):
            return self.first
        for value in self.some:
            if not _DIGIT.search(value) and not self._may_name_a_time:
                continue
            is_worded = _WORD.search(value) or is_moment(value)
            if is_worded and (looks_like_time(value) or words.CLOCK.search(value.lower())):
                return value
        days = [value for value in self.some if value.lower().split()[0].strip(".,") in WEEKDAYS]
        if self.varies and 3 * len(days) > 2 * len(self.some):
            return days[0]
        return next((v for v in self.some if words.WEEKDAYS.has(plain(v))), "")

    @cached_property
    def _may_name_a_time(self) -> bool:
        """Whether any word is one of time. It spares a slow look at each remark."""
        own = set(_WORD.findall(" ".join(self.some).lower()))
        return len(self.some) < 40 or any(w in WEEKDAYS or looks_like_time(w) for w in own)

    def numeric_time(self) -> str:
        """The first of a column such as 0715, 8.30, 9-5, 3/5, or a program's numbers for times."""
        bare = [value for value in self.some if not _WORD.search(value)]
        numbers = [] if self.units else self.numbers
        is_serial = len(numbers) > 2 and all(b - a == 1 for a, b in pairwise(numbers))
        if not bare or 3 * len(bare) < len(self.some):
            return ""
        if not is_serial and all(looks_like_time(v) or _HHMM.fullmatch(v) for v in bare):
            minutes = [int(value[-2:]) for value in bare if _HHMM.fullmatch(value)]
            # Twelve references would all end below 60 only once in 500 times.
            is_spread = len(bare) >= 12 and len({value[:-2] for value in bare}) > 2
            is_early = bool(minutes) and all(len(v) == 3 and v < "6" for v in bare)  # as 400
            is_padded = any(value[0] == "0" != value[1] for value in bare)
            if is_padded or (not is_early and (is_spread or not any(m % 5 for m in minutes))):
                return bare[0]
        if not numbers:
            return ""
        low, high = min(numbers), max(numbers)
        minutes_past = {round(100 * number) % 100 for number in numbers}
        is_dotted = high <= 24 and minutes_past & {15, 30, 45} and minutes_past <= _TYPED_MINUTES
        is_part_of_day = 0 < low <= high < 1 and all(_is_whole(288 * n) for n in numbers)  # 5 min
        is_day = any(first < low <= high < min(last, low + spread) for first, last, spread in _DAYS)
        is_numbering = is_serial and (len(numbers) > 4 or low > 10**9)
        return bare[0] if is_dotted or is_part_of_day or (is_day and not is_numbering) else ""

    def duration(self) -> str:
        """The first of a column such as `30 min`, `1h30` or `0:20`."""
        values = self.some[:40]
        found = [v for v in values if not re.search(r"\d ?[mds]$", v) and exact_seconds(v)]
        is_short = all(":" not in v or (exact_seconds(v) or 0) < 4 * 3600 for v in found)
        is_clock = any(re.fullmatch(r"([5-9]|1\d|2[0-3]) ?h ?[0-5]\d", v) for v in found)
        return found[0] if 2 * len(found) > len(values) and is_short and not is_clock else ""

    def answer(self) -> str:
        """The rarest value of a column of yes and no, or of marks in some rows."""
        if not all(plain(value) in words.YES_OR_NO for value in self.some):
            return ""
        is_yes = len(self.first) > 1 and not self.numbers and ANSWERS.get(plain(self.first), True)
        return self.rarest if self.varies or is_yes else ""

    def state(self) -> str:
        """The rarest value of a column of known status words."""
        is_few = len(self.counts) <= 8 and all(value.count(" ") < 3 for value in self.some)
        return self.rarest if is_few and self.varies and self.with_word(words.STATES) else ""

    def few_words(self) -> str:
        """The rarest of a few short words that repeat, as those of a status do.

        Names repeat too. But they have capitals, and no one of them fills most rows.
        """
        values = self.some
        is_lower = all(value.isalpha() and value.islower() for value in values)
        if is_lower and self.filled == self.size and 1 < len(values) <= 7:
            return self.rarest
        if not self.varies or len(values) > 4 or words.COMPANY.has_any(self.words):
            return ""
        for value in values:
            rest = value.split()[1:]
            if len(rest) > 1 or re.search(r"[\d@]", value) or (rest and rest[0].istitle()):
                return ""
        if self.filled < 1.5 * len(values):
            return self.first if len(values) == 1 and " " not in self.first else ""
        commonest = max(*self.counts.values(), self.size - self.filled)
        is_lopsided = commonest >= 0.6 * self.size
        are_codes = all(value.isupper() and len(value) < 4 for value in values)
        return self.rarest if is_lopsided or are_codes or all(map(str.islower, values)) else ""

    @property
    def rarest(self) -> str:
        return self.counts.most_common()[-1][0]


def _is_whole(number: float) -> bool:
    return abs(number - round(number)) < 0.02
