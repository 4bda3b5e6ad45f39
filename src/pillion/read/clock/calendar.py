"""Puts all moments of a job on one clock: seconds from the midnight that begins its first day."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import NamedTuple

from pillion.model.errors import InputError
from pillion.model.fleet import FOREVER
from pillion.model.limits import MAX_SECONDS
from pillion.read.clock.moments import DAY, Moment


class Spans(NamedTuple):
    """For each row of a table, when something opens and closes. None is no limit."""

    opens: list[Moment | None]
    closes: list[Moment | None]
    where: Callable[[int], str]
    what: str


class Calendar:
    def __init__(self, orders: Sequence[Spans], hours: Spans, date_order: str | None) -> None:
        self.notes: list[str] = []
        self._dated = {
            moment: (spans.where, row)
            for spans in (hours, *orders)
            for side in (spans.closes, spans.opens)
            for row, moment in reversed(list(enumerate(side)))
            if moment and moment.days
        }
        self._order = self._settled_order(date_order)
        self.day = min(map(self._date, self._dated), default=None)
        self._zone = self._settled_zone()
        # An order belongs to the day on which it can first be begun.
        sides = [side for spans in orders for side in (spans.opens, spans.closes)]
        firsts = (next((m for m in row if m and m.days), None) for row in zip(*sides, strict=True))
        self._working_days = sorted(
            {self._date(moment) for moment in firsts if moment}
            or {self._date(moment) for moment in hours.opens if moment and moment.days}
            or set(map(self._date, self._dated))
        )

    def seconds(
        self, spans: Spans, fault: Callable[[str, str], None]
    ) -> tuple[list[int], list[int]]:
        opens, closes = [], []
        for row, (first, last) in enumerate(zip(spans.opens, spans.closes, strict=True)):
            start = self._seconds(first, 0) if first else -FOREVER if self.day else 0
            stop = self._seconds(last, DAY - 1) if last else FOREVER
            if cause := self._cause(first, last, start > stop, spans.what):
                fault(spans.where(row), cause)
            opens.append(start)
            closes.append(stop)
        return opens, closes

    def _cause(self, first: Moment | None, last: Moment | None, is_back: bool, what: str) -> str:
        days = self._working_days
        for moment in filter(None, (first, last)):
            if not moment.days and len(days) > 1:
                example = f"{days[0]} 06:00-16:00"
                rule = (
                    f"; a vehicle drives one shift, so give a row for each day, as in {example!r}"
                )
                return (
                    f"{moment.text!r} has no date, but the job runs from {days[0]} to {days[-1]}"
                    + (rule if what == "shift" else "; give it one")
                )
            if abs(self._seconds(moment, 0)) > MAX_SECONDS:
                return f"{moment.text!r} is too far from the first day, {self.day}"
        if not (is_back and first and last):
            return ""
        written = (
            repr(first.text) if first.text == last.text else f"{first.text!r} to {last.text!r}"
        )
        cause = f"the {what} {written} " + (
            "ends before it begins" if what == "shift" else "closes before it opens"
        )
        if first.days == last.days and last.seconds is not None and last.seconds < DAY:
            hours, minutes = divmod(last.seconds // 60 + 24 * 60, 60)
            cause += f"; if it runs past midnight, write its end as {hours}:{minutes:02}"
        return cause

    def _seconds(self, moment: Moment, if_whole_day: int) -> int:
        seconds = if_whole_day if moment.seconds is None else moment.seconds
        if moment.zone is not None:
            seconds += self._zone - moment.zone
        if self.day is None:
            return seconds
        day = self._date(moment) if moment.days else self._working_days[0]
        return (day - self.day).days * DAY + seconds

    def _date(self, moment: Moment) -> date:
        day = moment.days and moment.days[self._order]
        assert day
        return day

    def _where(self, moment: Moment) -> str:
        where, row = self._dated[moment]
        return where(row)

    def _settled_order(self, wanted: str | None) -> int:
        """0 where the day comes first, 1 where the month does."""
        pairs = {moment.days: moment for moment in self._dated if moment.days}
        against = [next((m for days, m in pairs.items() if not days[at]), None) for at in (0, 1)]
        if wanted:
            if misfit := against[wanted == "mdy"]:
                cause = f"{misfit.text!r} is no date with --date-order {wanted}"
                raise InputError(f"{self._where(misfit)}: {cause}")
            return int(wanted == "mdy")
        if against[0] and against[1]:
            raise InputError(
                f"{self._where(against[0])}: {against[0].text!r} has the month first, "
                f"but {against[1].text!r} ({self._where(against[1])}) has the day first"
            )
        doubtful = [(days, moment) for days, moment in pairs.items() if days[0] != days[1]]
        if against[0] or against[1] or not doubtful:
            return int(bool(against[0]))
        days, moment = doubtful[-1]
        if len({first - second for first, second in pairs if first and second}) > 1:
            raise InputError(
                f"{self._where(moment)}: {moment.text!r} could be {days[0]} or {days[1]}; "
                "say which with --date-order dmy or --date-order mdy"
            )
        # Either way the plan is the same, and only its date differs.
        order = int(any(each.text.lower().endswith("m") for each in self._dated))
        self.notes.append(
            f"{moment.text!r} is taken as {days[order]}; "
            f"--date-order {('mdy', 'dmy')[order]} makes it {days[1 - order]}"
        )
        return order

    def _settled_zone(self) -> int:
        """The clock is that of the first moment that names a zone."""
        zoned = {
            (self._date(moment), moment.seconds or 0): moment.zone
            for moment in self._dated
            if moment.zone is not None
        }
        if not zoned:
            return 0
        zone = zoned[min(zoned)]
        hours, minutes = divmod(abs(zone) // 60, 60)
        self.notes.append(f"the clock is UTC{'-' if zone < 0 else '+'}{hours:02}:{minutes:02}")
        return zone
