"""What the first cells of a column look like, whatever its header says."""

import re
from collections.abc import Callable
from functools import cached_property
from itertools import filterfalse, islice

from pillion.read.clock.durations import exact_seconds
from pillion.read.clock.looks import is_moment, is_range, is_readable, looks_like_time
from pillion.read.clock.ranges import have_zones
from pillion.read.patterns import regex
from pillion.read.tables.grid import Row, cell_at
from pillion.read.tables.headers import plain
from pillion.read.tables.vocabulary import AVAILABILITY, DIRECTIONS, PRIORITIES

BLANKS = frozenset(["", "-", "–", "—", "n/a", "na", "nan", "nat", "none", "null", "#n/a", "\\n"])
NO_WAY_WORDS = BLANKS | {"x", "inf", "infinity", "∞", "brak"}
_NUMBER = regex(r"[-+−]?[0-9][0-9.,' \xa0]*(e[-+]?[0-9]+)?|[-+]?\.[0-9]+", re.IGNORECASE)
_DIGIT = regex("[0-9]")
_JUDGED = 40
"""So many cells tell what most are like. Reading a time is slow."""
Known = Callable[[str], bool]


def is_blank(cell: str) -> bool:
    return cell.strip().lower() in BLANKS


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.strip()))


def direction_of(cell: str) -> int | None:
    return DIRECTIONS.get(re.sub(r"(?<=\w)[- _]", "", plain(cell.strip())))


def availability_of(cell: str) -> bool | None:
    return AVAILABILITY.get(re.sub(r"[- _]", "", plain(cell.strip()[:40])))


def priority_of(cell: str) -> int | str | None:
    """A whole number, or one of low, high, urgent and critical."""
    if whole := re.fullmatch(r"([-+]?[0-9]{1,9})(?:[.,]00?)?", cell.strip()):
        return int(whole[1])
    return PRIORITIES.get(re.sub(r"[- _!]", "", plain(cell.strip()[:40])))


class Sample:
    """The cells of one column that are not empty. Each property says whether most are so."""

    def __init__(self, rows: list[Row], column: int) -> None:
        cells = [cell_at(row, column).strip() for row in rows]
        self.cells = [cell for cell in cells if cell]
        self.values = list(islice(filterfalse(is_blank, self.cells), _JUDGED))

    def share(self, test: Known) -> float:
        return sum(map(test, self.cells)) / max(1, len(self.cells))

    def mostly(self, test: Callable[[str], object]) -> bool:
        return 2 * sum(bool(test(cell)) for cell in self.values) > len(self.values)

    @cached_property
    def are_moments(self) -> bool:
        return self.mostly(is_moment)

    @property
    def are_numbers(self) -> bool:
        return self.mostly(is_number)

    @property
    def have_digits(self) -> bool:
        return self.mostly(_DIGIT.search)

    @property
    def are_times(self) -> bool:
        """As `are_moments`, but also 0830, 8.30 and 9-5, and among words such as ASAP."""
        has_time = any(looks_like_time(cell) and is_readable(cell) for cell in self.values)
        return self.are_moments or (has_time and self.mostly(is_readable))

    @property
    def have_ranges(self) -> bool:
        return not have_zones(self.cells) and any(map(is_range, self.values))

    @property
    def are_times_of_day(self) -> bool:
        """Times that are no likely time for loading to take."""

        def is_late(cell: str) -> bool:
            seconds = exact_seconds(cell)
            is_time = is_moment(cell) or re.fullmatch(r"(0[4-9]|1[0-9])[0-5][05]", cell)
            return bool(is_time) and (seconds is None or seconds >= 4 * 3600)

        return self.mostly(is_late)
