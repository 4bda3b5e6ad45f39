"""Whether what a column holds suits the role that its header suggests."""

import re

from pillion.read.clock.breaks import looks_like_breaks
from pillion.read.clock.durations import exact_seconds
from pillion.read.clock.looks import is_moment, is_readable
from pillion.read.clock.moments import HALF_DAY
from pillion.read.clock.numerals import is_serial
from pillion.read.patterns import regex
from pillion.read.tables import vocabulary
from pillion.read.tables.content import Known, Sample, availability_of, is_number, priority_of
from pillion.read.tables.grid import Row
from pillion.read.tables.headers import (
    BY_MEANING,
    EXACT,
    STRONG,
    fit,
    meanings_of,
    one_word,
    plain,
    rate_unit,
    words_of,
)
from pillion.read.tables.vocabulary import NOT_COUNTS, ORDERS, RATES, VEHICLES, Holds, Kind

_PAIR = regex(r"(?i)point|[(\[]? ?[-+]?[0-9][^a-df-mo-rt-vx-z]*[,; ] ?[-+]?[0-9]")
_FRACTION = regex(r"[.,](?!0*$|[0-9]{3}\b)")
_HANDLING = ("loadtime", "unloadtime")
"""Headers that stand over durations as often as over times of day."""


class Judge:
    def __init__(self, header: Row, samples: list[Sample], kind: Kind, known: Known | None) -> None:
        self._header, self._samples, self._kind, self._known = header, samples, kind, known

    def suits(self, role: str, column: int, fits: int) -> bool:
        header, sample = self._header[column], self._samples[column]
        holds, per = self._kind.roles[role].holds, rate_unit(header)
        if role in RATES:
            return fits >= STRONG or per == RATES[role]
        if self._kind is VEHICLES and per in RATES.values():
            return False
        if self._kind is VEHICLES and one_word(header) == "late":  # a delay, or the end of the day
            is_finish = "early" in map(one_word, self._header) or sample.mostly(_ends_a_day)
            return role == ("finish" if is_finish else "late")
        if holds is Holds.PLACE:
            return self._holds_places(header, sample)
        if holds is Holds.LABEL:
            is_count = plain(header) == "nombre" and sample.are_numbers  # French, not Spanish
            return not is_count and (fits >= STRONG or not sample.are_moments)
        if holds is Holds.COUNT:
            return self._holds_counts(column, fits)
        if holds is Holds.MOMENT and one_word(header) in ("after", "before"):
            return not self._names_rows(sample) and sample.have_digits
        if holds is Holds.POINT:
            return sample.mostly(_PAIR.match)
        is_figure = fits == EXACT or sample.have_digits
        if role in ("start", "finish", "price"):
            return is_figure and not (role == "price" and per)
        if role in ("hours", "shift"):
            return is_figure and sample.have_ranges == (role == "hours")
        if role == "breaks":
            return fits >= STRONG or sample.share(looks_like_breaks) > 0.5
        if role == "priority":
            return sample.mostly(lambda cell: priority_of(cell) is not None)
        if role == "bays":
            return sample.are_numbers or one_word(header) == role
        if role == "available":
            are_answers = sample.mostly(lambda cell: availability_of(cell) is not None)
            return are_answers and not sample.are_numbers
        if role in ("size", "capacity", "duration"):
            return sample.have_digits and not (role == "duration" and sample.have_ranges)
        if one_word(header) in _HANDLING and self._is_on_clock(column):
            return holds is Holds.MOMENT
        if one_word(header) == role.replace("_", ""):
            return True
        if holds is Holds.COORDINATE:
            return fits > BY_MEANING or sample.have_digits
        if holds is Holds.DURATION:
            return sample.have_digits and not sample.are_times_of_day
        return holds is not Holds.MOMENT or _holds_moments(role, header, sample)

    def _is_on_clock(self, column: int) -> bool:
        """Whether a header such as Load Time stands over times of day, and not over durations."""
        header, sample = self._header[column], self._samples[column]
        dated = (meanings_of(header) - {"time"}) | {"date"}
        is_typed = "_" not in header or any(meanings_of(other) == dated for other in self._header)
        return is_typed and sample.are_times_of_day

    def _names_rows(self, sample: Sample) -> bool:
        """Whether the cells are other rows' names, as where one order is to follow another."""
        labels = self._kind.roles["name"]
        return any(
            fit(header, labels) and set(sample.cells) <= set(other.cells)
            for header, other in zip(self._header, self._samples, strict=True)
        )

    def _holds_places(self, header: str, sample: Sample) -> bool:
        if self._kind is not VEHICLES:
            return self._kind is not ORDERS or not sample.are_moments
        # Under Start or End, a number that is no known place is a time.
        is_either = any(fit(header, VEHICLES.roles[role]) for role in ("start", "finish"))
        if is_either and sample.are_numbers:
            return self._known is not None and sample.share(self._known) >= 0.5
        return not sample.are_moments

    def _holds_counts(self, column: int, fits: int) -> bool:
        """Weights and money are no numbers of trips."""
        header, sample = self._header[column], self._samples[column]
        words = set(re.findall(r"[^\W_]+|[€$£]", plain(header[:80])))
        has_units = self._kind is ORDERS and any(each.mostly(_is_measure) for each in self._samples)
        if words & NOT_COUNTS or (words & vocabulary.AMOUNTS and has_units):
            return False
        if self._kind is ORDERS and fits < STRONG and words & vocabulary.RARELY_COUNTS:
            counts = [int(cell) for cell in sample.cells if re.fullmatch("[1-9][0-9]?", cell)]
            is_numbering = "number" in words and (not column or counts == sorted(set(counts)))
            return 0 < len(counts) == len(sample.cells) and not is_numbering
        are_whole = sample.are_numbers and not any(
            map(_FRACTION.search, filter(is_number, sample.values))
        )
        if "amount" in words:  # mostly money
            return len(words) == 1 and are_whole and max(map(len, sample.cells)) < 3
        if words & {"volume", "flow"}:  # in transport models, the trips between two zones
            return any("zone" in words_of(other) for other in self._header)
        return fits >= STRONG or are_whole


def _holds_moments(role: str, header: str, sample: Sample) -> bool:
    meanings = meanings_of(header)
    if meanings & {"earliest", "latest", "window", "due"}:
        return sample.have_digits or sample.are_times
    if role == "drop_window":  # a single moment there is a deadline, or a mere record
        return sample.have_ranges
    if role == "arrival" and sample.have_ranges:
        return False
    if meanings & {"load", "loading", "unloading"} and "time" in meanings:
        return sample.are_times_of_day and one_word(header) not in _HANDLING
    if role.endswith("date"):
        return sample.mostly(_is_date)
    # Under a bare Time, numbers may be durations; under a bare Pickup, places.
    says_time = bool(meanings & {"time", "clock"}) and meanings != {"time"}
    says_time = says_time or role == "arrival" or one_word(header) in vocabulary.DEPARTURES
    # 830, 8.3 and 46086 are too long to count anything.
    return sample.are_times or (says_time and sample.mostly(lambda c: is_number(c) and len(c) > 2))


def _is_date(cell: str) -> bool:
    """Weekdays, 5.3, 20260305 and a spreadsheet's date numbers are dates too."""
    if is_serial(cell) or re.fullmatch(r"\d\d?[-.]\d\d?", cell):
        return True
    return is_readable(cell) and (len(cell) >= 8 or not is_number(cell))


def _ends_a_day(cell: str) -> bool:
    """Whether the cell is a time that is no likely delay, as 16:00 or 4 pm."""
    seconds = exact_seconds(cell)
    return is_moment(cell) and (seconds is None or (":" in cell and seconds >= HALF_DAY))


def _is_measure(cell: str) -> bool:
    """Whether the cell is a unit of weight, volume or money."""
    return (len(cell) > 1 and plain(cell) in NOT_COUNTS) or cell == "t"
