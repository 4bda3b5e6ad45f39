"""What the first cells of a column look like, whatever its header says."""

import re
from collections.abc import Callable
from functools import cached_property

from pillion.read.clock.durations import exact_seconds
from pillion.read.clock.moments import have_zones, is_moment, parse_span
from pillion.read.tables.grid import Row, cell_at
from pillion.read.tables.headers import plain
from pillion.read.tables.vocabulary import DIRECTIONS, NOT_COUNTS

BLANKS = frozenset(["", "-", "–", "—", "n/a", "na", "nan", "nat", "none", "null", "#n/a", "\\n"])
NO_WAY_WORDS = BLANKS | {"x", "inf", "infinity", "∞", "brak"}
_NUMBER = re.compile(r"[-+−]?[0-9][0-9.,' \xa0]*(e[-+]?[0-9]+)?|[-+]?\.[0-9]+", re.IGNORECASE)
_PAIR = re.compile(r"(?i)point|[(\[]? ?[-+]?[0-9][^a-df-mo-rt-vx-z]*[,; ] ?[-+]?[0-9]")
Known = Callable[[str], bool]


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.strip()))


def direction_of(cell: str) -> int | None:
    return DIRECTIONS.get(re.sub(r"(?<=\w)[- _]", "", plain(cell.strip())))


class Sample:
    """The cells of one column that are not blank. Each property says whether most are so."""

    def __init__(self, rows: list[Row], column: int) -> None:
        cells = [cell_at(row, column).strip() for row in rows]
        self.cells = [cell for cell in cells if cell]
        self._values = [cell for cell in self.cells if cell.lower() not in BLANKS][:40]

    def share(self, test: Known) -> float:
        return sum(map(test, self.cells)) / max(1, len(self.cells))

    def _mostly(self, test: Callable[[str], object]) -> bool:
        return 2 * sum(bool(test(cell)) for cell in self._values) > len(self._values)

    @cached_property
    def are_moments(self) -> bool:
        return self._mostly(is_moment)

    @property
    def are_numbers(self) -> bool:
        return self._mostly(is_number)

    @property
    def have_digits(self) -> bool:
        return self._mostly(re.compile("[0-9]").search)

    @property
    def are_pairs(self) -> bool:
        return self._mostly(_PAIR.match)

    @property
    def are_whole(self) -> bool:
        fraction = re.compile(r"[.,](?!0*$|[0-9]{3}\b)")
        return self.are_numbers and not any(map(fraction.search, filter(is_number, self._values)))

    @property
    def are_measures(self) -> bool:
        """Units of weight, volume or money."""
        return self._mostly(
            lambda cell: (len(cell) > 1 and plain(cell) in NOT_COUNTS) or cell == "t"
        )

    @property
    def are_directions(self) -> bool:
        is_clear = any(len(cell) > 4 and direction_of(cell) for cell in self.cells)
        return is_clear and self._mostly(lambda cell: direction_of(cell) is not None)

    @property
    def have_ranges(self) -> bool:
        return not have_zones(self.cells) and any(
            re.fullmatch(r"[0-9.]{1,5} ?[-–] ?[0-9.]{1,5}", cell)
            or (is_moment(cell) and len(set(parse_span(cell))) > 1)
            for cell in self._values
        )

    @property
    def are_times_of_day(self) -> bool:
        """Moments that are no likely time for loading to take."""

        def is_late(cell: str) -> bool:
            seconds = exact_seconds(cell)
            return is_moment(cell) and (seconds is None or seconds >= 4 * 3600)

        return self._mostly(is_late)
