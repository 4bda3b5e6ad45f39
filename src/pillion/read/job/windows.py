"""A fleet's times in seconds: the orders' windows and the vehicles' hours, on one calendar."""

from collections.abc import Iterable
from typing import NamedTuple

from pillion.model.arrays import Ints, ints
from pillion.model.fleet import COMPUTED, Range
from pillion.read.clock.calendar import Calendar, ClockFlags, Limits, Spans
from pillion.read.clock.moments import Moment
from pillion.read.clock.ranges import TimeRange, merged
from pillion.read.job.inputs import Inputs, value_of
from pillion.read.job.trips import read_arrivals, read_durations, until_arrival
from pillion.read.tables.reading import Reading, quoted
from pillion.read.tables.table import Table
from pillion.read.tables.times import spans

_PICKUP = ("earliest", "latest", "window", "date")
_DROP = ("drop_earliest", "drop_latest", "drop_window", "drop_date")
_HOURS = ("start", "finish", "hours", "date")


class Windows(NamedTuple):
    """When each order's loading, or its unloading, may begin."""

    earliest: Ints
    latest: Ints
    several: dict[int, tuple[Range, ...]]
    """The ranges between those two, for the orders that have more than one."""


class OrderTimes(NamedTuple):
    calendar: Calendar
    loading: Windows
    unloading: Windows
    own_seconds: Ints | None


def read_times(
    inputs: Inputs, orders: Table, vehicles: Table, load_time: Ints, reading: Reading
) -> OrderTimes:
    pickup, later_pickups = spans(orders, _PICKUP, "window", reading)
    drop, later_drops = spans(orders, _DROP, "drop window", reading)
    arrival = read_arrivals(orders, pickup, bool(later_pickups), reading)
    hours = _hours(inputs, vehicles, reading)
    durations = read_durations(orders, reading)
    _doubt_long_handling(orders, reading)
    reading.stop_at_faults()
    # The calendar places a range in each row, and a drop after its row's pickup.
    nothing = TimeRange(None, None)
    firsts = [(row, TimeRange(pickup.opens[row], pickup.closes[row])) for row, _ in later_drops]
    pickup = _extended(pickup, later_pickups + firsts)
    drop = _extended(drop, [(row, nothing) for row, _ in later_pickups] + later_drops)
    arrival = _extended(arrival, [(row, nothing) for row, _ in later_pickups + later_drops])
    settings = ClockFlags(inputs.date_order, value_of(inputs, "date"), inputs.time_zone)
    calendar = Calendar((pickup, drop, arrival), hours, settings, reading.fault)
    reading.stop_at_faults()
    size = len(orders)
    loads, unloads, arrives = calendar.orders
    loading = _windows(loads, size, enumerate(later_pickups, size))
    unloading = _windows(unloads, size, enumerate(later_drops, size + len(later_pickups)))
    ends = (m for each in (pickup, drop) for m in (*each.opens, *each.closes) if m)
    is_local = any(m.seconds is not None and m.zone is None and not m.is_count for m in ends)
    reading.has_local_times = is_local and not inputs.time_zone
    reading.notes += calendar.notes
    for doubt in calendar.doubts:
        reading.doubt(doubt)
    if any(arrival.closes):
        leaves, arrivals = loading.earliest, ints(arrives.closes[:size])
        durations = until_arrival(orders, leaves, arrivals, load_time, durations, reading)
    own_seconds = durations if (durations != COMPUTED).any() else None
    return OrderTimes(calendar, loading, unloading, own_seconds)


def _extended(rows: Spans, more: list[tuple[int, TimeRange]]) -> Spans:
    """With further rows, each of which belongs to one of the first."""
    size = len(rows.opens)
    return Spans(
        rows.opens + [span.opens for _, span in more],
        rows.closes + [span.closes for _, span in more],
        lambda row: rows.where(row if row < size else more[row - size][0]),
        rows.what,
    )


def _windows(
    limits: Limits, size: int, later: Iterable[tuple[int, tuple[int, TimeRange]]]
) -> Windows:
    """`later` are the further rows of `limits` that hold ranges, each with its order."""
    listed: dict[int, list[Range]] = {}
    for row, (order, _) in later:
        ranges = listed.setdefault(order, [(limits.opens[order], limits.closes[order])])
        ranges.append((limits.opens[row], limits.closes[row]))
    windows = Windows(ints(limits.opens[:size]), ints(limits.closes[:size]), {})
    for order, ranges in listed.items():
        apart = merged(ranges)
        windows.earliest[order], windows.latest[order] = apart[0][0], apart[-1][1]
        if len(apart) > 1:
            windows.several[order] = apart
    return windows


def _hours(inputs: Inputs, table: Table, reading: Reading) -> Spans:
    hours, _ = spans(table, _HOURS, "shift", reading)
    if (default := value_of(inputs, "hours")) is None:
        return hours
    for row, (opens, closes) in enumerate(zip(hours.opens, hours.closes, strict=True)):
        hours.opens[row] = _or_default(opens, default.opens)
        is_one_day = opens and closes and closes.seconds is None and closes.day == opens.day
        # The end of a single day's hours is left undated, so that it may run overnight.
        hours.closes[row] = _or_default(None if is_one_day else closes, default.closes) or closes
    return hours


def _or_default(own: Moment | None, default: Moment | None) -> Moment | None:
    """A date alone keeps the hours of the flag."""
    if own and own.seconds is None and default and not default.day:
        return default._replace(day=own.day)
    return own or default


def _doubt_long_handling(table: Table, reading: Reading) -> None:
    for role, moment in ("load_time", "window"), ("unload_time", "drop_window"):
        if role in table.used.keys() - table.flagged:
            at, sample = table.used[role], table.sample(table.used[role])
            if sample.are_times_of_day and all(len(c) == 5 and ":" in c for c in sample.cells):
                sentence = (
                    f"{quoted(sample.cells[0])} in {quoted(table.title(role))} is taken as how "
                    f"long it lasts; confirm that with {table.flag(role, at)}, or if it is a time "
                    f"of day, use {table.flag(moment, at)}"
                )
                reading.doubt(table.doubt(at, sentence, (role, moment)))
