"""Which of a feed's services run on a day: by calendar.txt, and its exceptions."""

from datetime import date, timedelta
from typing import NamedTuple

from pillion.model.errors import InputError
from pillion.read.gtfs.feed import Feed
from pillion.read.tables.reading import quoted

_WEEKLY, _EXCEPTIONS = "calendar.txt", "calendar_dates.txt"
_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday".split()
_ADDED, _REMOVED = "1", "2"


class _Week(NamedTuple):
    service: str
    first: date
    last: date
    runs: tuple[bool, ...]
    """For each weekday from Monday."""


class Services:
    def __init__(self, feed: Feed) -> None:
        self._weeks: list[_Week] = []
        self._exceptions: dict[date, dict[str, bool]] = {}
        columns = ["service_id", "start_date", "end_date", *_WEEKDAYS]
        for line, (service, first, last, *days) in feed.rows(_WEEKLY, columns):
            where = feed.where(_WEEKLY, line)
            if misfit := set(days) - {"0", "1"}:
                raise InputError(f"{where}: {quoted(min(misfit))} under a weekday is not 0 or 1")
            runs = tuple(cell == "1" for cell in days)
            self._weeks.append(_Week(service, _date(first, where), _date(last, where), runs))
        columns = ["service_id", "date", "exception_type"]
        for line, (service, day, kind) in feed.rows(_EXCEPTIONS, columns):
            where = feed.where(_EXCEPTIONS, line)
            if kind not in (_ADDED, _REMOVED):
                raise InputError(f"{where}: exception_type {quoted(kind)} is not 1 or 2")
            self._exceptions.setdefault(_date(day, where), {})[service] = kind == _ADDED

    def __bool__(self) -> bool:
        return bool(self._weeks or self._exceptions)

    @property
    def named(self) -> set[str]:
        """The services that either file knows."""
        return {week.service for week in self._weeks}.union(*self._exceptions.values())

    def on(self, day: date) -> set[str]:
        weeks = (week for week in self._weeks if week.first <= day <= week.last)
        runs = {week.service: True for week in weeks if week.runs[day.weekday()]}
        runs |= self._exceptions.get(day, {})
        return {service for service, is_running in runs.items() if is_running}

    def advice(self, used: set[str]) -> str:
        """Which days there are to choose from. `used` are the services that have trips."""
        days = [day for week in self._weeks for day in (week.first, week.last)]
        days += self._exceptions
        first, last = min(days), max(days)
        tried = (first + timedelta(at) for at in range(min((last - first).days + 1, 366)))
        example = next((day for day in tried if self.on(day) & used), first)
        return f"this GTFS feed runs from {first} to {last}; choose a day, as in --date {example}"


def _date(text: str, where: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise InputError(f"{where}: {quoted(text)} is not a date such as 20270301") from None
