"""Settles which date each written day is: day or month first, in which year, in which week."""

from collections.abc import Mapping
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from pillion.model.errors import InputError
from pillion.read.clock.days import DAY_FIRST, MONTH_FIRST, TypedDay, date_or_none

_ORDERS = ("dmy", "mdy")
_LONGEST_JOB, _LONGEST_PAUSE = 14, 90
"""In days. Dates a fortnight apart make a likely job, and a quarter without work a likely slip."""


class Mention(NamedTuple):
    """Where a day is first written, and how."""

    where: str
    text: str


class Dates:
    """The date of each day. `first` is what --date gives; `is_american` times have AM and PM."""

    def __init__(
        self, mentions: Mapping[TypedDay, Mention], order: str | None, first: date | None,
        is_american: bool,
    ) -> None:  # fmt: skip
        self.notes: list[str] = []
        self.doubts: list[str] = []
        self._mentions, self._first = mentions, first
        self._written = {day: day.dates for day in mentions if day.dates}
        self._order = self._settled_order(order, is_american)
        self._dates = self._in_order(self._order)
        self._note_years()
        self._place_weekdays()
        self._doubt_strays()

    def __getitem__(self, day: TypedDay) -> date:
        return self._dates[day]

    def _in_order(self, order: int) -> dict[TypedDay, date]:
        """A date without a year is in the year that puts it nearest to the others."""
        read = {day: on for day, both in self._written.items() if (on := both[order])}
        dates = {day: on for day, on in read.items() if day.has_year}
        near = min(dates.values(), default=self._first or date.today())
        for day, on in read.items():
            if not day.has_year:
                dates[day] = _nearest(on, day.weekday, near)
                near = dates[day] if len(dates) == 1 else near
        return dates

    def _settled_order(self, wanted: str | None, is_american: bool) -> int:
        against = [
            next((self._mentions[day] for day, both in self._written.items() if not both[at]), None)
            for at in (DAY_FIRST, MONTH_FIRST)
        ]
        if wanted:
            if misfit := against[_ORDERS.index(wanted)]:
                cause = f"{misfit.text!r} is no date with --date-order {wanted}"
                raise InputError(f"{misfit.where}: {cause}")
            return _ORDERS.index(wanted)
        month_first, day_first = against
        if month_first and day_first:
            raise InputError(
                f"{month_first.where}: {month_first.text!r} has the month first, "
                f"but {day_first.text!r} ({day_first.where}) has the day first"
            )
        doubtful = [day for day, both in self._written.items() if len(set(both)) > 1]
        if month_first or day_first or not doubtful:
            return MONTH_FIRST if month_first else DAY_FIRST
        day, readings = doubtful[0], [self._in_order(at) for at in (DAY_FIRST, MONTH_FIRST)]
        where, text = self._mentions[day]

        def taken(order: int) -> str:
            return (
                f"{text!r} is taken as {readings[order][day]}; "
                f"--date-order {_ORDERS[1 - order]} makes it {readings[1 - order][day]}"
            )

        has_weekdays = len(self._written) < len(self._mentions)
        if len({readings[0][each] - readings[1][each] for each in self._written}) == 1:
            # Either way the plan is the same, and only its date differs.
            order = MONTH_FIRST if is_american else DAY_FIRST
            (self.doubts if has_weekdays else self.notes).append(taken(order))
            return order
        is_short = [_days_between(dates) <= _LONGEST_JOB for dates in readings]
        if not day.has_year and sum(is_short) == 1:
            order = is_short.index(True)
            self.doubts.append(f"{where}: {taken(order)}, and {_ORDERS[order]} confirms it")
            return order
        raise InputError(
            f"{where}: {text!r} could be {readings[0][day]} or {readings[1][day]}; "
            "say which with --date-order dmy or --date-order mdy"
        )

    def _note_years(self) -> None:
        if day := next((day for day in self._written if not day.has_year), None):
            text = self._mentions[day].text
            self.notes.append(f"{text!r} has no year, and is taken as {self._dates[day]}")

    def _place_weekdays(self) -> None:
        """A week begins with --date, or on the job's first date, or so that no day is past."""
        weekdays = {day: day.weekday or 0 for day in self._mentions if not day.dates}
        if not weekdays:
            return
        today = date.today()
        first = self._first or min(self._dates.values(), default=None)
        earliest = min(weekdays, key=weekdays.__getitem__)
        begins = first or _on_weekday(today - timedelta(weekdays[earliest]), 0)
        for day, weekday in weekdays.items():
            self._dates[day] = _on_weekday(begins, weekday)
        self.notes.append(f"weekdays are taken to be in the seven days from {begins}")
        used = sorted({(self._dates[day] - begins).days for day in weekdays})
        pauses = [later - earlier for earlier, later in pairwise(used)]
        if not first and max(pauses, default=0) > 7 - sum(pauses) and sum(pauses) > 4:
            where, text = self._mentions[earliest]
            self.doubts.append(
                f"{where}: {text!r} is taken to come first in the week; "
                "give the job's first day with --date"
            )

    def _doubt_strays(self) -> None:
        ordered = sorted(self._dates, key=self._dates.__getitem__)
        for earlier, later in pairwise(ordered):
            if (days := (self._dates[later] - self._dates[earlier]).days) > _LONGEST_PAUSE:
                first, second = self._mentions[earlier], self._mentions[later]
                self.doubts.append(
                    f"{first.where}: {first.text!r} is {days:,} days before the next date, "
                    f"{second.text!r} ({second.where}); is one of them a slip?"
                )
                return


def _on_weekday(first: date, weekday: int) -> date:
    """The first such weekday from `first` on."""
    return first + timedelta((weekday - first.weekday()) % 7)


def _nearest(on: date, weekday: int | None, near: date) -> date:
    # Within 28 years, every date falls on every weekday.
    years = range(near.year - 28, near.year + 29)
    dates = filter(None, (date_or_none(year, on.month, on.day) for year in years))
    fitting = [each for each in dates if weekday in (None, each.weekday())]
    return min(fitting, key=lambda each: abs(each - near))


def _days_between(dates: Mapping[TypedDay, date]) -> int:
    return (max(dates.values()) - min(dates.values())).days
