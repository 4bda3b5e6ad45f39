"""The driving times and lengths that orders state for their own loaded legs."""

import re
from collections.abc import Sequence

import numpy as np

from pillion.model.arrays import Ints, ints
from pillion.model.errors import InputError
from pillion.model.fleet import COMPUTED, FOREVER
from pillion.model.limits import MAX_LENGTH
from pillion.model.messages import warn
from pillion.model.moments import duration_text
from pillion.model.travel import Travel
from pillion.model.units import SECONDS, ratio
from pillion.read.clock.calendar import Spans
from pillion.read.clock.durations import NUMBER, parse_duration
from pillion.read.clock.moments import Moment
from pillion.read.tables.content import BLANKS
from pillion.read.tables.numbers import NumberReader, check_lengths
from pillion.read.tables.reading import Reading, quoted
from pillion.read.tables.table import Table
from pillion.read.tables.times import parsed, single_spans
from pillion.read.tables.vocabulary import PLACES
from pillion.travel.matrix import Unconnected


def read_arrivals(table: Table, pickup: Spans, has_lists: bool, reading: Reading) -> Spans:
    """An arrival gives a driving time only after a fixed departure, unless --column insists."""
    moments: list[Moment | None] = [None] * len(table)
    if "arrival" in table:
        cells = table.cells(table.found["arrival"][0])
        rows = zip(cells, pickup.opens, pickup.closes, strict=True)
        is_timetable = not has_lists and all(
            _is_fixed(opens, closes)
            for cell, opens, closes in rows
            if cell.strip().lower() not in BLANKS
        )
        if is_timetable or "arrival" in table.flagged:
            for row, span in enumerate(single_spans(table, "arrival", reading)):
                moments[row], departure = span.closes, pickup.opens[row]
                if span.is_range or (span.closes and span.closes.seconds is None):
                    cause = "is no single time; for a window, use --column drop_window=HEADER"
                elif span.closes and (not departure or departure.seconds is None):
                    cause = "has no departure; for a deadline, use --column drop_latest=HEADER"
                else:
                    continue
                reading.fault(table.where(row), f"the arrival {quoted(cells[row])} {cause}")
    return Spans([None] * len(table), moments, table.where, "arrival")


def _is_fixed(opens: Moment | None, closes: Moment | None) -> bool:
    if not opens or not closes or opens.seconds is None:
        return False
    return opens.seconds == closes.seconds and closes.day in (None, opens.day)


def read_durations(table: Table, reading: Reading) -> Ints:
    """A column that was only guessed, and whose numbers have no unit, stays a note."""
    if "duration" in table and "duration" not in table.flagged:
        has_unit = reading.time_unit or table.unit("duration") in SECONDS
        cells = table.sample(table.found["duration"][0]).cells
        if not has_unit and any(re.fullmatch(NUMBER, cell) for cell in cells):
            reading.doubt(
                f"{table.name}: {quoted(table.title('duration'))} has no unit, so the trips' "
                "driving times are computed; to use it, add --time-unit s, min or h"
            )
            return np.full(len(table), COMPUTED)
    seconds = parsed(table, "duration", parse_duration, reading)
    return ints([COMPUTED if each is None else each for each in seconds])


def until_arrival(
    table: Table, leaves: Ints, arrives: Ints, load_time: Ints, durations: Ints, reading: Reading
) -> Ints:
    """A trip drives from the end of its loading to its arrival. Its own duration comes first."""
    seconds = np.where(arrives < FOREVER, arrives - leaves - load_time, durations)
    is_early = (arrives < FOREVER) & (seconds < 0) & (durations == COMPUTED)
    for row in np.flatnonzero(is_early).tolist():
        before = "its loading ends" if seconds[row] + load_time[row] >= 0 else "it leaves"
        reading.fault(table.where(row), f"this trip arrives before {before}")
    differ = np.flatnonzero((durations != COMPUTED) & (np.abs(seconds - durations) >= 60))
    if len(differ):
        reading.doubt(
            f"{table.where_all(differ.tolist())}: {quoted(table.title('duration'))} and "
            f"{quoted(table.title('arrival'))} disagree, and the first is taken, as "
            f"{duration_text(int(durations[differ[0]]))}; choose with --column arrival=none or "
            "--column duration=none"
        )
    return np.where(durations == COMPUTED, seconds, durations)


def doubt_times_by_line(orders: Table, ways: Sequence[Table], reading: Reading) -> None:
    """Roads with a column that the orders have too, such as `line`, may be timed for each."""
    header = orders.header or []
    unused = {cell.casefold(): at for at, cell in enumerate(header) if cell.strip()}
    for table in ways:
        if table.kind is PLACES or table.name == orders.name or not table.header:
            continue
        for at, cell in enumerate(table.header):
            own = unused.get(cell.casefold())
            if own is None or at in table.used.values() or own in orders.used.values():
                continue
            is_note = any(cell.casefold() == noted.casefold() for _, noted in reading.noted)
            if not is_note and set(orders.sample(own).cells) & set(table.sample(at).cells):
                reading.doubt(
                    f"{quoted(cell)} is in both {orders.name} and {table.name}, but every trip "
                    "takes the same way as an empty run; give trips their own times in a column "
                    f"'duration' or 'arrival', or use --column note={quoted(cell)}"
                )


def read_own_lengths(
    table: Table, own_seconds: Ints | None, travel: Travel, reading: Reading
) -> Ints | None:
    """In the travel's ticks, or COMPUTED. Where distances are times, an own time is a length."""
    lengths = None
    if "length" in table:
        lengths = _stated_lengths(table, travel, reading)
    elif own_seconds is not None and travel.unit in SECONDS:
        ticks = np.rint(own_seconds * (10.0**travel.scale.decimals / SECONDS[travel.unit]))
        lengths = ints(np.where(own_seconds == COMPUTED, COMPUTED, np.minimum(ticks, MAX_LENGTH)))
    if isinstance(travel, Unconnected):
        for own, what in (own_seconds, "departure and arrival, or a duration"), (lengths, "length"):
            lacking = [0] if own is None else np.flatnonzero(own == COMPUTED).tolist()
            if lacking and len(table):
                raise InputError(
                    f"{table.where_all(lacking)}: with no distances, every trip needs its own "
                    f"{what}; or else add --speed, and --places unless they are towns"
                )
    return lengths


def _stated_lengths(table: Table, travel: Travel, reading: Reading) -> Ints:
    """In the travel's ticks. Bare numbers are in its unit, unless their header has another."""
    numbers = NumberReader(reading, table.separator, table.unit("length"))
    lengths = numbers.read(table.column("length"), table.where, "length", blanks=BLANKS)
    if numbers.unit and travel.unit:
        if (factor := ratio(numbers.unit, travel.unit)) is None:
            cause = f"is in {numbers.unit}, but the distances are in {travel.unit}"
            raise InputError(f"{table.name}: {quoted(table.title('length'))} {cause}")
        lengths *= float(factor)
    ticks = lengths * 10.0**travel.scale.decimals
    check_lengths(np.where(np.abs(ticks) > MAX_LENGTH, ticks, lengths), table.where, reading)
    if (np.abs(ticks - np.rint(ticks)) > 1e-3 * ticks).any():
        warn(
            f"{table.name}: {quoted(table.title('length'))} is rounded to "
            f"{travel.scale.decimals} decimals, as the distances are"
        )
    return ints(np.rint(np.nan_to_num(np.clip(ticks, 0, MAX_LENGTH), nan=COMPUTED)))
