"""One day's trips of a feed, each from its first stop to its last, as a table of orders."""

import re
from datetime import date
from typing import NamedTuple

from pillion.model.errors import InputError
from pillion.model.limits import MAX_FLEET_ORDERS
from pillion.model.moments import moment_text
from pillion.read.gtfs.feed import STOP_TIMES, STOPS, Feed
from pillion.read.gtfs.services import Services
from pillion.read.patterns import regex
from pillion.read.tables.grid import Grid, Number, Row
from pillion.read.tables.reading import Reading, counted, listing, quoted
from pillion.read.tables.table import Table, table_of
from pillion.read.tables.vocabulary import ORDERS

_TIME = regex(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?")
_ROLES = ("name", "from", "to", "window", "arrival")
_OF_A_STOP = ("stop_name", "stop_lat", "stop_lon")
_POSITIONS = ("from_lat", "from_lon", "to_lat", "to_lon")
_MODES = {
    "0": "tram", "1": "metro", "2": "rail", "3": "bus", "4": "ferry", "5": "cable-tram",
    "6": "aerial-lift", "7": "funicular", "11": "trolleybus", "12": "monorail",
}  # fmt: skip
"""By route_type. Each is one word, since it becomes a need."""
_EXTENDED_MODES = {1: "rail", 2: "bus", 4: "metro", 7: "bus", 8: "trolleybus", 9: "tram"}
_EXTENDED_MODES |= {10: "ferry", 12: "ferry", 13: "aerial-lift", 14: "funicular"}
"""By the hundreds of an extended route_type."""


class FeedStop(NamedTuple):
    name: str
    lat: str
    lon: str


class _Route(NamedTuple):
    name: str = ""
    mode: str = ""


class _StopTime(NamedTuple):
    """A row of stop_times.txt."""

    sequence: int
    line: int
    stop: str
    arrival: str
    departure: str


class Timetable(NamedTuple):
    orders: Table
    stops: dict[str, FeedStop]
    modes: list[str]
    """Where there are several, such as bus and tram, each order needs its own."""


def read_timetable(feed: Feed, day: date | None, by_id: bool, reading: Reading) -> Timetable:
    """With `by_id`, places are stop_ids that another table knows; else names with coordinates."""
    routes, idle = _running_trips(feed, day, reading)
    stops = {
        stop: FeedStop(name or stop, Number(lat), Number(lon))
        for _, (stop, name, lat, lon) in feed.rows(STOPS, ["stop_id"], _OF_A_STOP)
    }
    ends, starts = _ends(feed, idle), _frequencies(feed)
    if routes is not None and (unknown := (ends.keys() | starts.keys()) - routes.keys() - idle):
        reading.doubt(
            f"{feed.path}: left out, since trips.txt does not list them: "
            f"the times of trips {listing(sorted(unknown), 5)}"
        )
        ends = {trip: calls for trip, calls in ends.items() if trip in routes}
    listed = [*(routes or ends)]
    ends = {trip: (first, last) for trip, (first, last) in ends.items() if first != last}
    if bare := [trip for trip in listed if trip not in ends]:
        reading.doubt(f"{feed.path}: left out, with fewer than two stops: trips {listing(bare, 5)}")
    modes = sorted({routes[trip].mode for trip in ends} if routes else ())
    trips: list[tuple[int, int, Row]] = []
    for trip, (first, last) in ends.items():
        route = routes[trip] if routes else _Route()
        for call in first, last:
            if call.stop not in stops:
                where = feed.where(STOP_TIMES, call.line)
                raise InputError(f"{where}: stop {quoted(call.stop)} is not in stops.txt")
        leaves = _seconds(first.departure or first.arrival, feed.where(STOP_TIMES, first.line))
        arrives = _seconds(last.arrival or last.departure, feed.where(STOP_TIMES, last.line))
        origin, destination = stops[first.stop], stops[last.stop]
        places = [first.stop, last.stop] if by_id else [origin.name, destination.name]
        more = [] if by_id else [origin.lat, origin.lon, destination.lat, destination.lon]
        more += [route.mode] if len(modes) > 1 else []
        for start in starts.get(trip, [leaves]):
            times = [moment_text(at, None) for at in (start, start + arrives - leaves)]
            name = f"{trip} at {times[0]}" if trip in starts else trip
            label = f"{route.name}: {name}" if route.name else name
            trips.append((start, first.line, [label, *places, *times, *more]))
        if len(trips) > MAX_FLEET_ORDERS:
            cause = f"too many trips; a fleet's limit is {MAX_FLEET_ORDERS:,}"
            raise InputError(f"{feed.path}: {cause}")
    if not trips:
        raise InputError(f"{feed.where(STOP_TIMES)}: no trip of that day has two stops")
    trips.sort()
    roles = [*_ROLES, *(() if by_id else _POSITIONS), *(["needs"] if len(modes) > 1 else ())]
    rows, lines = [row for _, _, row in trips], [line for _, line, _ in trips]
    grid = Grid(feed.where(STOP_TIMES), [roles, *rows], [1, *lines], "line")
    reading.notes.append(
        f"{feed.path}: a GTFS feed with {counted(len(rows), 'trip')}{f' on {day}' if day else ''}, "
        "each from its first stop to its last"
    )
    orders = table_of(ORDERS, grid, roles, rows, lines)
    return Timetable(orders, stops, modes)


def _running_trips(
    feed: Feed, day: date | None, reading: Reading
) -> tuple[dict[str, _Route] | None, set[str]]:
    """The route of each trip that runs, or None if the feed lists no trips; and the idle trips."""
    if "trips.txt" not in feed:
        return None, set()
    names = ["route_short_name", "route_long_name", "route_type"]
    listed = feed.rows("routes.txt", ["route_id"], names)
    routes = {route: _Route(short or long, _mode(kind)) for _, (route, short, long, kind) in listed}
    trips = [row for _, row in feed.rows("trips.txt", ["trip_id", "service_id"], ["route_id"])]
    services, running = Services(feed), {service for _, service, _ in trips}
    if services:
        advice = services.advice(running)
        if undated := sorted(running - services.named):
            reading.doubt(f"{feed.path}: left out, as in no calendar: services {listing(undated)}")
        if day is None:
            raise InputError(f"{feed.path}: {advice}")
        if not (running := running & services.on(day)):
            raise InputError(f"{feed.path}: no trip runs on {day}; {advice}")
    elif len(running) > 1:
        raise InputError(
            f"{feed.path}: no calendar.txt or calendar_dates.txt says on which days its "
            f"{len(running)} services run"
        )
    chosen = {trip: routes.get(route, _Route()) for trip, own, route in trips if own in running}
    return chosen, {trip for trip, _, _ in trips} - chosen.keys()


def _mode(route_type: str) -> str:
    hundreds = int(route_type) // 100 if re.fullmatch("[0-9]{3,4}", route_type) else 0
    return (
        _MODES.get(route_type)
        or _EXTENDED_MODES.get(hundreds)
        or f"type{route_type.replace(' ', '-')}"
    )


def _ends(feed: Feed, idle: set[str]) -> dict[str, tuple[_StopTime, _StopTime]]:
    """The first and last call of each trip that is not idle. Rows may stand in any order."""
    firsts: dict[str, _StopTime] = {}
    lasts: dict[str, _StopTime] = {}
    columns = ["trip_id", "stop_sequence", "stop_id", "arrival_time", "departure_time"]
    for line, (trip, sequence, stop, arrival, departure) in feed.rows(STOP_TIMES, columns):
        if trip in idle:
            continue
        sequence = sequence.removesuffix(".0")
        if not sequence.isdecimal() or len(sequence) > 18:
            where = feed.where(STOP_TIMES, line)
            raise InputError(f"{where}: stop_sequence {quoted(sequence)} is not a whole number")
        call = _StopTime(int(sequence), line, stop, arrival, departure)
        firsts[trip] = min(firsts.get(trip, call), call)
        lasts[trip] = max(lasts.get(trip, call), call)
    return {trip: (first, lasts[trip]) for trip, first in firsts.items()}


def _frequencies(feed: Feed) -> dict[str, list[int]]:
    """The departures of each trip that is a pattern for many. None leaves at `end_time` itself."""
    starts: dict[str, list[int]] = {}
    columns = ["trip_id", "start_time", "end_time", "headway_secs"]
    for line, (trip, start, end, headway) in feed.rows("frequencies.txt", columns):
        where = feed.where("frequencies.txt", line)
        if not re.fullmatch("0*[1-9][0-9]{0,8}", headway):
            raise InputError(f"{where}: headway_secs {quoted(headway)} is not a number of seconds")
        first, last = _seconds(start, where), _seconds(end, where)
        if last < first:
            cause = f"end_time {quoted(end)} is before start_time {quoted(start)}"
            raise InputError(f"{where}: {cause}")
        if len(starts.setdefault(trip, [])) <= MAX_FLEET_ORDERS:  # more are refused anyway
            starts[trip] += range(first, max(last, first + 1), int(headway))[: MAX_FLEET_ORDERS + 1]
    return starts


def _seconds(text: str, where: str) -> int:
    if not (found := _TIME.fullmatch(text)):
        raise InputError(f"{where}: {quoted(text)} is not a time such as 08:30:00")
    return (int(found[1]) * 60 + int(found[2])) * 60 + int(found[3] or 0)
