"""Lengths, durations and moments as a reader sees them: exact, or rounded to what matters."""

from datetime import date, timedelta
from fractions import Fraction
from functools import lru_cache
from itertools import islice
from statistics import median_low

from pillion.model.moments import DAY, duration_text, moment_text
from pillion.model.printable import printable
from pillion.model.route import Result
from pillion.model.schedule import Schedule, cents
from pillion.travel.points import PointSet
from pillion.write.activities import NIGHT
from pillion.write.words import LANGUAGES

_LARGER = {"m": ("km", 1000), "ft": ("mi", 5280), "yd": ("mi", 1760)}
_LARGER |= {"mm": ("m", 1000), "cm": ("m", 100)}
_SAMPLE = 2000
"""So many legs tell what a typical one is."""


class Exact:
    """Figures in the input's own unit and digits, for programs that read the text."""

    def __init__(self, plan: Result) -> None:
        self.scale, self.unit = plan.problem.travel.scale, plan.problem.travel.unit
        self.length_title, self.manner = "Length", ""

    def number(self, ticks: int) -> str:
        """For a column whose title has the unit."""
        return self.scale.text(ticks)

    def length(self, ticks: int, *, up: bool = False) -> str:
        return f"{self.scale.text(ticks)} {self.unit}".rstrip()

    def duration(self, seconds: int, *, up: bool = False) -> str:
        return duration_text(seconds)

    def money(self, amount: Fraction) -> str:
        return "{}.{:02}".format(*divmod(cents(amount), 100))


class Readable(Exact):
    """Figures whose unit and digits suit a typical leg, and are the same throughout a plan."""

    def __init__(self, plan: Result, language: str = "en") -> None:
        super().__init__(plan)
        self.words, self.local = LANGUAGES[language], plan.local
        self._marks = str.maketrans(",.", self.words.digits)
        travel = plan.problem.travel
        parts = plan.shifts if isinstance(plan, Schedule) else plan.route
        legs = list(islice((leg for part in parts for leg in part.legs), _SAMPLE))
        typical = median_low([leg.length for leg in legs if leg.length] or [1])
        self.per_unit = self.scale.per_unit
        """The ticks in one unit."""
        larger, factor = _LARGER.get(self.unit, ("", 0))
        if factor and typical >= factor / 2:
            self.unit, self.per_unit, typical = larger, self.per_unit * factor, typical / factor
        self.decimals = 0 if typical >= 100 and self.unit not in ("km", "mi") else 1
        while typical * 10**self.decimals < 20:
            self.decimals += 1
        self.decimals = min(self.decimals, len(str(self.per_unit)) - 1)
        if self.unit:
            self.length_title = f"Length ({self.unit})"
        if isinstance(travel, PointSet) and travel.metric in ("euclidean", "great-circle"):
            detour = "" if travel.detour == 1 else f" × {travel.detour:g}"
            self.manner = f" in straight lines{detour}"

        self.shows_seconds = median_low([leg.time for leg in legs if leg.time] or [DAY]) < 150
        self.day = plan.day
        spans, has_nights = [], False
        if isinstance(plan, Schedule):
            for shift in plan.shifts:
                has_nights |= any(end - start >= NIGHT for start, end in shift.breaks)
                if shift.legs:
                    first, last = plan.handling(shift.legs[0]), plan.handling(shift.legs[-1])
                    spans.append((first.load_start, last.unload_end))
        days = {self.day_of(moment) for span in spans for moment in span}
        self.goes_by_day = has_nights or any(end - start > DAY for start, end in spans)
        """Some shift is so long that its legs are listed under the heading of their day."""
        self.counts_days = not self.day and (self.goes_by_day or max(days, default=0) > 1)
        """There are no dates, but hours that ran on (73:10) would be hard to read."""
        self._only_day = days.pop() if len(days) == 1 else None
        self.spans_days = (bool(self.day) or self.counts_days) and self._only_day is None

    def money(self, amount: Fraction) -> str:
        return "{:,}.{:02}".format(*divmod(cents(amount), 100))

    def number(self, ticks: int) -> str:
        return self._digits(ticks, self.decimals, up=False)

    def length(self, ticks: int, *, up: bool = False) -> str:
        """A gap is rounded `up`, so that it stays a bound."""
        if self.unit == "s":  # a timetable without distances is measured in driving time
            return self.duration(ticks // self.per_unit, up=up)
        decimals = min(self.decimals, 1) if ticks >= 100 * self.per_unit else self.decimals
        digits = self._digits(ticks, decimals, up)
        digits = digits.rstrip("0").rstrip(self.words.digits[1]) if decimals else digits
        return f"{digits} {self.unit}".rstrip()

    def duration(self, seconds: int, *, up: bool = False) -> str:
        if seconds >= (3600 if self.shows_seconds else 60):
            seconds = (seconds + (59 if up else 30)) // 60 * 60
        hours, rest = divmod(seconds, 3600)
        if hours:
            return f"{hours:,} h {duration_text(rest)}" if rest else f"{hours:,} h"
        return duration_text(rest) if rest or self.shows_seconds else "0 min"

    def clock(self, seconds: int, beside: int | None = None) -> str:
        """With its day, unless that is the day of the moment `beside`, or of the whole plan."""
        day, rest = divmod(shown := self.local(seconds), DAY)
        if not self.day and not self.counts_days:
            return self._time_of_day(shown)
        if day == (self._only_day if beside is None else self.day_of(beside)):
            return self._time_of_day(rest)
        on = self.date_of(seconds)
        name = self._day_and_month(on) if on else self.words.day.format(day + 1)
        return f"{name} {self._time_of_day(rest)}"

    def _time_of_day(self, seconds: int) -> str:
        text = _hours_and_minutes(seconds // 60)
        return f"{text}:{seconds % 60:02}" if self.shows_seconds else text

    def tick(self, seconds: int) -> str:
        """For a timeline's axis, where a midnight shows its day."""
        on, shown = self.date_of(seconds), self.local(seconds)
        if not on and not self.counts_days:
            return moment_text(shown, None)
        if shown % DAY:
            return moment_text(shown % DAY, None)
        return self.date_text(on).rsplit(" ", 1)[0] if on else self.day_heading(seconds)

    def day_of(self, seconds: int) -> int:
        return self.local(seconds) // DAY

    def date_of(self, seconds: int) -> date | None:
        if self.day and 0 < self.day.toordinal() + self.day_of(seconds) <= date.max.toordinal():
            return self.day + timedelta(self.day_of(seconds))
        return None

    def day_heading(self, seconds: int) -> str:
        on = self.date_of(seconds)
        return self.date_text(on) if on else self.words.day.format(self.day_of(seconds) + 1).title()

    def date_text(self, day: date) -> str:
        return f"{self.words.weekdays.split()[day.weekday()]} {self._day_and_month(day)} {day.year}"

    def span(self, first: int, last: int) -> str:
        """As in Mon 2 Mar 2026, 06:00 to 14:20."""
        on = self.date_of(first)
        hours = self.words.span.format(
            self.clock(first, first if on else None), self.clock(last, first)
        )
        return f"{self.date_text(on)}, {hours}" if on else hours

    def _day_and_month(self, day: date) -> str:
        return self.words.date.format(day=day.day, month=self.words.months.split()[day.month - 1])

    def _digits(self, ticks: int, decimals: int, up: bool) -> str:
        rounding = self.per_unit - 1 if up else self.per_unit // 2
        whole, part = divmod((ticks * 10**decimals + rounding) // self.per_unit, 10**decimals)
        digits = f"{whole:,}.{str(part).zfill(decimals)}" if decimals else f"{whole:,}"
        return digits if self.words.language == "en" else digits.translate(self._marks)


@lru_cache(DAY // 60)
def _hours_and_minutes(minutes: int) -> str:
    return f"{minutes // 60:02}:{minutes % 60:02}"


def stamp(seconds: int, plan: Result) -> str:
    """For data formats: always to the second, as in 25:10:00 or 2026-03-02 01:10:00."""
    return moment_text(plan.local(seconds), plan.day) + ("" if seconds % 60 else ":00")


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def share_text(part: int, whole: int) -> str:
    return f"{100 * part / whole:.1f}%".replace(".0%", "%") if whole else "0%"


def shortened(value: object, letters: int) -> str:
    text = printable(value)
    return text if len(text) <= letters else text[: letters - 1] + "…"
