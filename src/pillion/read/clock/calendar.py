"""Puts all moments of a job on one clock: seconds from the midnight that begins its first day.

What is written without a day follows what comes before it. So a range, or a delivery, that would
end before it starts runs overnight.
"""

from collections.abc import Callable, Sequence
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from itertools import pairwise
from typing import NamedTuple

from pillion.model.fleet import FOREVER
from pillion.model.limits import MAX_SECONDS
from pillion.model.moments import DAY, ClockChange, duration_text, moment_text
from pillion.read.clock.dates import Dates, Mention
from pillion.read.clock.days import TypedDay
from pillion.read.clock.moments import HALF_DAY, SAY_WHICH_HALF, SMALL_HOURS, Moment
from pillion.read.clock.zones import clock_changes, zone_behind, zone_of

_HOUR = 3600
_LONGEST_NIGHT = 16 * _HOUR
"""A range that lasts longer by running overnight may rather have its ends swapped."""
_DAWN, _SHORTEST_REST = 4 * _HOUR, 3 * _HOUR
"""Work before 04:00 that three idle hours follow may be the end of the day before."""
_MARGIN = 31 * DAY
"""How far beyond the moments given a plan may still meet a change of the clocks."""


class Spans(NamedTuple):
    """For each row of a table, when something opens and closes. None is no limit."""

    opens: list[Moment | None]
    closes: list[Moment | None]
    where: Callable[[int], str]
    what: str


class Limits(NamedTuple):
    """`Spans` in seconds."""

    opens: list[int]
    closes: list[int]


class ClockFlags(NamedTuple):
    """What --date-order, --date and --time-zone say."""

    date_order: str | None = None
    first_day: date | None = None
    time_zone: str | None = None


class _Start(NamedTuple):
    """What a row's later times follow."""

    day: int | None
    opens: int
    closes: int


class Calendar:
    """A job's times in seconds. `orders` are those of loading, and then any that follow it."""

    def __init__(
        self, orders: Sequence[Spans], hours: Spans, settings: ClockFlags,
        fault: Callable[[str, str], None],
    ) -> None:  # fmt: skip
        self._fault = fault
        written: set[Moment] = set()
        mentions: dict[TypedDay, Mention] = {}
        for spans in (*orders, hours):
            for row, ends in enumerate(zip(spans.opens, spans.closes, strict=True)):
                for moment in filter(None, ends):
                    written.add(moment)
                    if moment.day and moment.day not in mentions:
                        mentions[moment.day] = Mention(spans.where(row), moment.text)
        is_american = any(m.day and m.text.lower().endswith("m") for m in written)
        self._dates = Dates(mentions, settings.date_order, settings.first_day, is_american)
        self.notes, self.doubts = self._dates.notes, self._dates.doubts
        self.day = min(map(self._dates.__getitem__, mentions), default=settings.first_day)
        self._midnight = datetime.combine(self.day or date.today(), time())
        self._numbers = {day: (self._dates[day] - self._midnight.date()).days for day in mentions}
        self._working_days = self._find_working_days(orders, hours)
        self._zone = self._settled_zone(written, settings.time_zone)
        self._told: set[str] = set()

        self._first_start, self._last_finish = -FOREVER, FOREVER
        self.hours = self._limits(hours, None)[0]
        self._first_start, self._last_finish = min(self.hours.opens), max(self.hours.closes)
        has_hours = any(hours.opens) or any(hours.closes)
        loading = orders[0] if has_hours or self.day else self._with_late_night(orders[0])
        first, starts = self._limits(loading, None)
        self.orders = [first, *(self._limits(spans, starts)[0] for spans in orders[1:])]
        self.changes = self._changes()

    def seconds(self, moment: Moment, day: int) -> int:
        """A further time of day, on the day with this number."""
        return self._seconds(moment, day, 0)

    def _find_working_days(self, orders: Sequence[Spans], hours: Spans) -> list[int]:
        """An order belongs to the day on which it can first be begun."""
        sides = [side for spans in orders for side in (spans.opens, spans.closes)]
        rows = zip(*sides, strict=True) if self._numbers else ()
        firsts = {next((m.day for m in row if m and m.day), None) for row in rows} - {None}
        days = firsts or {m.day for m in hours.opens if m and m.day} or self._numbers
        return sorted({self._numbers[day] for day in days if day}) or [0]

    def _settled_zone(self, moments: set[Moment], wanted: str | None) -> tzinfo | None:
        """The clock is that of --time-zone, or else of the first moment that names a zone."""
        zoned = {
            (self._numbers[m.day] if m.day else self._working_days[0], m.seconds or 0, m.zone)
            for m in moments
            if m.zone is not None
        }
        if wanted:
            zone = zone_of(wanted)
        elif zoned:
            zone = zone_behind(
                self._wall(day * DAY + seconds, zone_of(own)) for day, seconds, own in zoned
            )
        else:
            return None
        offset = timezone(self._wall(0, zone).utcoffset() or timedelta())
        self.notes.append(f"the clock is {wanted or offset}")
        return zone if self.day else offset

    def _changes(self) -> tuple[ClockChange, ...]:
        if self._zone is None:
            return ()
        sides = [side for limits in (self.hours, *self.orders) for side in limits]
        last = max((at for side in sides for at in side if at <= MAX_SECONDS), default=0)
        changes = clock_changes(self._wall(0, self._zone), -_MARGIN, last + _MARGIN)
        for at, by in changes:
            if 0 <= at <= last:
                self.notes.append(
                    f"clocks go {'forward' if by > 0 else 'back'} by {duration_text(abs(by))} on "
                    f"{self._wall(at, None).date()}; times are on the local clock"
                )
        return tuple(changes)

    def _with_late_night(self, spans: Spans) -> Spans:
        """In a timetable of 22:40, 23:30 and 00:20, the last is 24:20."""
        firsts = [opens or closes for opens, closes in zip(spans.opens, spans.closes, strict=True)]
        times = sorted({m.seconds or 0 for m in firsts if m})
        if len(times) < 2 or times[-1] >= DAY or any(m and m.is_count for m in firsts):
            return spans
        rest, last = max((later - earlier, earlier) for earlier, later in pairwise(times))
        across_midnight = times[0] + DAY - times[-1]
        if last >= _DAWN or rest < _SHORTEST_REST or across_midnight > min(rest, 3 * _HOUR):
            return spans
        # A window from 00:00 until noon is not in the night.
        pairs = list(zip(firsts, spans.closes, strict=True))
        rows = [row for row, (m, _) in enumerate(pairs) if m and (m.seconds or 0) <= last]
        if any(not m or (m.seconds or 0) >= last + rest for m in (pairs[row][1] for row in rows)):
            return spans
        opens, closes = [*spans.opens], [*spans.closes]
        for side in (opens, closes):
            for row in rows:
                if moment := side[row]:
                    side[row] = moment._replace(seconds=(moment.seconds or 0) + DAY)
        self.doubts.append(
            f"{spans.where(rows[0])}: times up to {moment_text(last, None)} are taken to end the "
            f"day; if so, write that as {moment_text(last + DAY, None)}, and if they begin it, "
            "add --date"
        )
        return spans._replace(opens=opens, closes=closes)

    def _limits(self, spans: Spans, starts: list[_Start] | None) -> tuple[Limits, list[_Start]]:
        limits, own_starts = Limits([], []), []
        no_limit = -FOREVER if self.day else 0
        for row, (first, last) in enumerate(zip(spans.opens, spans.closes, strict=True)):
            if first or last:
                start = self._place(spans, row, starts[row] if starts else None)
            else:
                start = _Start(None, -FOREVER, FOREVER)
            own_starts.append(start)
            limits.opens.append(start.opens if first else no_limit)
            limits.closes.append(start.closes)
        return limits, own_starts

    def _place(self, spans: Spans, row: int, after: _Start | None) -> _Start:
        """The day of a row's range, and its two ends."""
        first, last = spans.opens[row], spans.closes[row]
        moment = first or last
        assert moment
        written = moment.day or (last.day if last else None)
        if written:
            day = self._numbers[written]
        elif after and after.day is not None:
            day = after.day
        else:
            day = self._working_days[0]
            if len(self._working_days) > 1:
                self._fault(spans.where(row), self._why_undated(moment, spans.what))
        placed = as_written = self._on_day(spans, row, day)
        if written and not written.dates and after and placed.closes < after.opens:
            placed = self._on_day(spans, row, day + 7)  # loaded on Friday, delivered on Monday
        elif not written and not moment.is_count:
            placed = self._following(spans, row, placed, after)
        if moment.is_bare_hour and moment.seconds in SMALL_HOURS and placed is as_written:
            doubt = f"{moment.text!r} is taken to be before dawn; {SAY_WHICH_HALF}"
            self._tell(self.doubts, spans, row, doubt)
        if any(MAX_SECONDS < abs(at) != FOREVER for at in (placed.opens, placed.closes)):
            cause = f"{moment.text!r} is too far from the first day, {self.day}"
            self._fault(spans.where(row), cause)
        return placed

    def _on_day(self, spans: Spans, row: int, day: int) -> _Start:
        first, last = spans.opens[row], spans.closes[row]
        opens = self._seconds(first, day, 0) if first else -FOREVER
        if not last:
            return _Start(day, opens, FOREVER)
        if not first or not first.day or not last.day:
            last_day = day
        elif last.day.dates:
            last_day = self._numbers[last.day]
        else:
            last_day = day + (self._numbers[last.day] - day) % 7
        closes = self._seconds(last, last_day, DAY - 1)
        if not first:  # `by 00:00` is the end of a day
            is_midnight = last.seconds == 0 and not last.day and not last.is_count
            return _Start(day, opens, self._seconds(last, day + 1, 0) if is_midnight else closes)
        if closes >= opens:
            return _Start(day, opens, closes)
        text = repr(first.text) if first.text == last.text else f"{first.text!r} to {last.text!r}"
        if last.day and not first.day:
            opens = self._seconds(first, day - 1, 0)
        elif _is_afternoon(last, opens, closes):
            closes += HALF_DAY
        elif not last.day and not last.is_count:
            closes = self._seconds(last, day + 1, 0)
        if closes < opens:
            cause = "ends before it begins" if spans.what == "shift" else "closes before it opens"
            self._fault(spans.where(row), f"the {spans.what} {text} {cause}")
        elif closes - opens > _LONGEST_NIGHT:
            taken = f"is taken to run overnight, for {duration_text(closes - opens)}"
            doubt = f"the {spans.what} {text} {taken}; if it does, write its end as {_late(last)}"
            self._tell(self.doubts, spans, row, doubt)
        return _Start(day, opens, closes)

    def _following(self, spans: Spans, row: int, placed: _Start, after: _Start | None) -> _Start:
        """Moves times that have no day to the next one, if they would be over before the start."""
        day, opens, closes = placed
        moment, ends = spans.closes[row] or spans.opens[row], closes if closes < FOREVER else opens
        assert moment and day is not None
        if after and after.day is not None:
            # An open end says less, so there half a day must lie between the two.
            if after.opens > -FOREVER:
                is_over = ends < after.opens - (0 if closes < FOREVER else HALF_DAY)
            else:
                is_over = ends < after.closes - HALF_DAY
            if is_over and closes < FOREVER and _is_afternoon(moment, after.opens, ends):
                return _Start(day, opens + HALF_DAY if opens > -FOREVER else opens, ends + HALF_DAY)
            if is_over and moment.is_loose and after.opens < ends + HALF_DAY:
                advice = (
                    f"if it is, write it as {_late(moment)}, and if it is the afternoon, add pm"
                )
                doubt = f"{moment.text!r} is taken as the next morning; {advice}"
                self._tell(self.doubts, spans, row, doubt)
        elif self._last_finish < FOREVER:
            is_over = ends < self._first_start <= self._last_finish <= self._first_start + DAY
            is_over = is_over and (opens if opens > -FOREVER else ends) + DAY <= self._last_finish
        else:
            is_over = ends <= self._first_start - HALF_DAY
        if not is_over or spans.what == "shift":
            return placed
        self._tell(self.notes, spans, row, f"{moment.text!r} is taken to be on the next day")
        return self._on_day(spans, row, day + 1)

    def _tell(self, messages: list[str], spans: Spans, row: int, text: str) -> None:
        """One example of a kind is enough."""
        if (kind := f"{spans.what} {messages is self.doubts}") not in self._told:
            self._told.add(kind)
            messages.append(f"{spans.where(row)}: {text}")

    def _why_undated(self, moment: Moment, what: str) -> str:
        first, last = (self._wall(self._working_days[at] * DAY, None).date() for at in (0, -1))
        cause = f"{moment.text!r} has no date, but the job runs from {first} to {last}"
        if what != "shift":
            return f"{cause}; give it one"
        example = f"{first} 06:00-16:00"
        return f"{cause}; a vehicle drives one shift, so give a row for each day, as in {example!r}"

    def _seconds(self, moment: Moment, day: int, if_whole_day: int) -> int:
        seconds = day * DAY + (if_whole_day if moment.seconds is None else moment.seconds)
        if self._zone is None or abs(seconds) > MAX_SECONDS:
            return seconds
        zone = self._zone if moment.zone is None else zone_of(moment.zone)
        if isinstance(zone, timezone) and zone == self._zone:
            return seconds
        return round(self._wall(seconds, zone).timestamp() - self._wall(0, self._zone).timestamp())

    def _wall(self, seconds: int, zone: tzinfo | None) -> datetime:
        """When a clock in that zone shows so many seconds after the first midnight."""
        return (self._midnight + timedelta(seconds=seconds)).replace(tzinfo=zone)


def _is_afternoon(moment: Moment, start: int, seconds: int) -> bool:
    """Whether it is a bare hour such as the 5 that follows a 9."""
    is_bare = moment.is_bare_hour and not moment.day
    return is_bare and start < seconds + HALF_DAY and start % DAY < HALF_DAY + _HOUR


def _late(moment: Moment) -> str:
    return moment_text((moment.seconds or 0) + DAY, None)
