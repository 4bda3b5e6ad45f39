"""The opening hours and bays of places."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from pillion.model.fleet import Fleet, Range
from pillion.model.moments import DAY
from pillion.read.clock.durations import Unreadable
from pillion.read.clock.ranges import TimeRange, daily_range, merged
from pillion.read.job.travel import TravelReader
from pillion.read.job.values import ANY, parse_count
from pillion.read.tables.names import UNKNOWN, Names, tidy
from pillion.read.tables.reading import Reading, listing, quoted
from pillion.read.tables.table import Table
from pillion.read.tables.times import keep_daily_times, parsed, single_spans, time_column


def with_sites(fleet: Fleet, ways: TravelReader, reading: Reading) -> Fleet:
    """The fleet, with the rules that the table of places has for its stops."""
    table = ways.listed
    if table is None or not table.found.keys() & {"opening_hours", "opens", "closes", "bays"}:
        return fleet
    hours, bays = _opening_hours(table, reading), parsed(table, "bays", _parse_bays, reading)
    has_strays = _check_names(
        table, list(zip(hours, bays, strict=True)), ways.resolver.names, reading
    )
    reading.stop_at_faults()
    rows = ways.listed_rows()
    ruled = {row for row in range(len(table)) if hours[row] or bays[row]}
    if ruled and ruled.isdisjoint(rows.values()) and not has_strays:
        reading.doubt(
            f"{table.name}: the opening hours and bays are not used, since no order names such a "
            "place; give the orders those names as their 'from' and 'to'"
        )
    return replace(
        fleet,
        opening_hours={place: own for place, row in rows.items() if (own := hours[row])},
        bays={place: count for place, row in rows.items() if (count := bays[row])},
    )


def _parse_bays(text: str, unit: str) -> int | None:
    with suppress(Unreadable):
        if bays := parse_count(text, unit):
            return None if bays == ANY else int(bays)
    raise Unreadable("is not a whole number from 1 up; leave it blank for no limit")


def _opening_hours(table: Table, reading: Reading) -> list[tuple[Range, ...] | None]:
    """Each row's ranges; None for a site that is always open."""
    for role in filter(table.__contains__, ("opening_hours", "opens", "closes")):
        keep_daily_times(table, role, reading)
    lists = time_column(table, "opening_hours", reading)
    ends = [single_spans(table, role, reading) for role in ("opens", "closes")]
    hours: list[tuple[Range, ...] | None] = []
    moments = []
    for row, (listed, opening, closing) in enumerate(zip(lists, *ends, strict=True)):
        if listed and (any(opening) or any(closing)):
            reading.fault(table.where(row), "the opening hours are given twice; keep one form")
        if len(listed) == 1 and listed[0].opens and not listed[0].is_range:
            moments.append(row)
        closes = closing.closes or (opening.closes if opening.is_range else None)
        spans = listed or [TimeRange(opening.opens, closes)]
        ranges = [daily_range(span) or (0, DAY) for span in spans]
        is_always = any(last - first >= DAY for first, last in merged(ranges))
        hours.append(None if is_always else merged(ranges))
    if moments:
        reading.doubt(
            f"{table.where_all(moments)}: the site is taken to be open only at that one moment; "
            f"write a range in {quoted(table.title('opening_hours'))}, as in 13:00-17:00"
        )
    return hours


def _check_names(
    table: Table, rules: Sequence[tuple[object, ...]], places: Names, reading: Reading
) -> bool:
    """No rule may be lost to a second row, or to a misspelt name. Says if a name is unknown."""
    names = table.column("name") if "name" in table else []
    firsts: dict[int, int] = {}
    strays = []
    for row, name in enumerate(names):
        place = places.match(name)
        if place == UNKNOWN:
            if any(rules[row]):
                strays.append(row)
        elif rules[first := firsts.setdefault(place, row)] != rules[row]:
            reading.fault(
                table.where(row),
                f"{quoted(tidy(name))} has other opening hours or bays in row {table.lines[first]}"
                "; give it one row, with hours as in '07:00-12:00, 13:00-16:00'",
            )
    if strays:
        reading.doubt(
            f"{table.where_all(strays)}: the opening hours and bays are not used, since "
            f"{places.source} has no {listing((tidy(names[row]) for row in strays), 3)}; "
            "mend the name, or remove the row"
        )
    return bool(strays)
