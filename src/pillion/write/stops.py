"""A driver's day as a list of stops and pauses, in words. Sheets and pages only lay it out."""

from collections.abc import Hashable, Iterator
from functools import cache
from itertools import pairwise
from typing import NamedTuple
from urllib.parse import quote

import numpy as np

from pillion.model.arrays import ints
from pillion.model.fleet import FOREVER
from pillion.model.printable import printable
from pillion.model.problem import Notes
from pillion.model.route import Paths, Result
from pillion.model.schedule import Schedule, Span
from pillion.write.activities import Activity, Itinerary, Step
from pillion.write.figures import Readable

SHORTEST_WAIT = 300
"""Seconds. A driver is not told of a shorter one: the times of driving are no more exact."""
TIGHT = 900
"""Seconds to spare, under which a stop is marked: one slow crossing of a town would use them up."""


class Window(NamedTuple):
    """The time in which a loading or an unloading may begin."""

    text: str
    spare: int | None
    """Seconds from the planned beginning until it closes, negative if that is past.

    None for an open end, or a fixed time that is kept.
    """
    span: Span

    @property
    def is_tight(self) -> bool:
        return self.spare is not None and self.spare < TIGHT


class Stop(NamedTuple):
    """A row of a driver's sheet."""

    kind: str
    """One of TASKS, or "heading", which has only a `task`."""
    task: str
    start: int | None = None
    end: int | None = None
    place: str = ""
    position: int | None = None
    """Of the place, where the driver must find it."""
    drive: Step | None = None
    """The leg that leads there."""
    goods: str = ""
    notes: Notes = ()
    window: Window | None = None


class StopWording:
    """Words the stops of one plan."""

    def __init__(self, plan: Result, language: str = "en", paths: Paths | None = None) -> None:
        self.plan, self.figures = plan, Readable(plan, language)
        self.words, self._paths = self.figures.words, paths
        self._travel, self._basis = plan.problem.travel, plan.problem.basis
        # A page asks for each several times.
        self.destination, self._window = cache(self._destination), cache(self._find_window)

    def title(self, itinerary: Itinerary) -> str:
        if itinerary.totals:
            return printable(itinerary.name)
        return self.words.round.format(printable(self._travel.places[self.plan.problem.home]))

    def outline(self, itinerary: Itinerary) -> str:
        figures, shift = self.figures, itinerary.totals
        if shift is None:
            loads = self.words.loads.format(self.plan.loads)
            return f"{loads} · {figures.length(self.plan.ticks.length)}"
        loads = self.words.loads.format(shift.loads)
        return f"{figures.span(shift.start, shift.end)} · {loads} · {figures.length(shift.length)}"

    def vehicle_notes(self, itinerary: Itinerary) -> Notes:
        return self._basis.vehicle_notes.get(itinerary.shift.vehicle, ()) if itinerary.shift else ()

    def driver_notes(self, itinerary: Itinerary) -> Notes:
        return self._basis.for_drivers(self.vehicle_notes(itinerary))

    def order_notes(self, order: int | None) -> Notes:
        return self._basis.order_notes.get(order - 1, ()) if order else ()

    def place_notes(self, place: Hashable) -> Notes:
        return self._basis.place_notes.get(self._travel.positions[place], ())

    def _destination(self, position: int) -> str:
        """For a navigator's URL: coordinates, else the address. A bare name could lead anywhere."""
        geography = self._travel.geography
        if geography and geography.is_lonlat and not np.isnan(geography.coordinates[position, 0]):
            lon, lat = geography.coordinates[position].tolist()
            return f"{lat:.6f}%2C{lon:.6f}"
        return quote(printable(self._basis.addresses.get(position, "")), safe="")

    def address(self, position: int | None) -> str:
        """A place's address, unless its name already says as much."""
        if position is None:
            return ""
        address = self._basis.addresses.get(position, "")
        return "" if address == self._travel.places[position] else printable(address)

    def path(self, step: Step) -> list[int]:
        return (self._paths or self.plan.paths)[step.ends]

    def via(self, step: Step) -> str:
        """The way between a leg's ends: its streets if they have names, else the places passed."""
        path, geography = self.path(step), self._travel.geography
        if geography and geography.streets is not None:
            return ", ".join(map(printable, geography.streets_along(path)))
        return ", ".join(printable(self._travel.places[place]) for place in path[1:-1])

    def stops(self, itinerary: Itinerary) -> Iterator[Stop]:
        """In driving order. A plan of several days has a heading for each."""
        day = None
        for stop in self._stops(itinerary):
            if self.figures.goes_by_day and stop.start is not None:
                if day != self.figures.day_of(stop.start):
                    yield Stop("heading", self.figures.day_heading(stop.start))
                day = self.figures.day_of(stop.start)
            yield stop

    def windows(self, step: Step) -> tuple[Window | None, Window | None]:
        """Those that a leg's loading and its unloading begin in."""
        if step.unload_start is None:
            return None, None
        loading = self._window(step.order, step.load_start, False)
        return loading, self._window(step.order, step.unload_start, True)

    def window_text(self, window: Window | None) -> str:
        if window is None or window.spare is None:
            return window.text if window else ""
        return f"{window.text}, {self.spare_text(window.spare)}"

    def spare_text(self, seconds: int) -> str:
        words = self.words.late if seconds < 0 else self.words.spare
        return words.format(self.figures.duration(abs(seconds)))

    def drive_text(self, step: Step | None) -> str:
        if step is None:
            return ""
        length = self.figures.length(step.length)
        if step.time is None or self.figures.unit == "s":
            return length
        return f"{length}, {self.figures.duration(step.time)}"

    def pause_text(self, pause: Activity) -> str:
        """As in: Break 11:00 to 11:45 (45 min) at Pit."""
        start, end, figures = int(pause.start), int(pause.end), self.figures
        clocks = (
            figures.clock(start, start if figures.goes_by_day else None),
            figures.clock(end, start),
        )
        where = self._where(pause) if pause.place is None else f"at {printable(pause.place)}"
        span = self.words.span.format(*clocks)
        return f"{self.words.task(pause.kind)} {span} ({figures.duration(end - start)}) {where}"

    def _stops(self, itinerary: Itinerary) -> Iterator[Stop]:
        pauses = itinerary.pauses(SHORTEST_WAIT)
        empty: Step | None = None
        for step in itinerary.walk():
            if empty and (step.heading or not step.order):
                yield self._visit("drive", empty.destination, empty.arrive, empty)
                empty = None
            if step.leg == 1 and not step.order:
                yield self._visit("start", step.origin, step.depart, None)
            if step.heading:
                again = self.words.repeat.format(step.times)
                yield Stop("heading", again if step.times > 1 else self.words.once)
            stops = list(map(self._pause, pauses.get(step.leg, ())))
            if step.order:
                stops = self._handling(step, empty) + stops
                stops.sort(key=lambda stop: stop.start or 0)
            yield from stops
            empty = None if step.order else step
        if empty:
            is_last = not itinerary.is_cut and (empty.times == 1 or itinerary.totals)
            yield self._visit(
                "finish" if is_last else "drive", empty.destination, empty.arrive, empty
            )

    def _handling(self, step: Step, approach: Step | None) -> list[Stop]:
        order = self.words.order.format(step.order)
        goods = f"{printable(step.name)} ({order})" if step.name else order
        loading, unloading = self.windows(step)
        stops = []
        for kind, place, start, end, window, drive in (
            ("load", step.origin, step.load_start, step.depart, loading, approach),
            ("unload", step.destination, step.unload_start, step.unload_end, unloading, step),
        ):
            notes = self._basis.for_drivers(
                [*self.order_notes(step.order), *self.place_notes(place)]
            )
            task, where = self.words.task(kind), (printable(place), self._travel.positions[place])
            stops.append(Stop(kind, task, start, end, *where, drive, goods, notes, window))
        return stops

    def _visit(self, kind: str, place: Hashable, at: int | None, drive: Step | None) -> Stop:
        position = self._travel.positions[place]
        return Stop(kind, self.words.task(kind), at, at, printable(place), position, drive)

    def _pause(self, pause: Activity) -> Stop:
        start, end = int(pause.start), int(pause.end)
        task = f"{self.words.task(pause.kind)} {self.figures.duration(end - start)}"
        where = self._where(pause) if pause.place is None else printable(pause.place)
        return Stop(pause.kind, task, start, end, where)

    def _find_window(self, order: int, begins: int, unloading: bool) -> Window | None:
        assert isinstance(self.plan, Schedule)
        opens, closes = span = self.plan.window(order, begins, unloading=unloading)
        first = self.figures.clock(opens, begins) if opens > -FOREVER else ""
        if closes >= FOREVER:
            return Window(self.words.opens.format(first), None, span) if first else None
        last = self.figures.clock(closes, begins)
        if opens == closes:
            return Window(last, closes - begins if begins > closes else None, span)
        text = f"{first}–{last}" if first else self.words.closes.format(last)
        return Window(text, closes - begins, span)

    def _where(self, pause: Activity) -> str:
        """About where a pause in mid-leg falls, if the leg were driven at an even speed."""
        step, words, travel = pause.step, self.words, self._travel
        # Two digits are all that an even speed can vouch for.
        length = self.figures.length(int(float(f"{step.length * pause.driven:.2g}")))
        text = words.en_route.format(place=printable(step.destination), length=length)
        path, geography = self.path(step), travel.geography
        if len(path) <= 2:
            return text
        if geography and geography.streets is not None:
            points = geography.coordinates[path]
            pieces = np.hypot(*(np.diff(points, axis=0) * (np.cos(np.radians(points[0, 1])), 1)).T)
            at = np.cumsum(pieces).searchsorted(pause.driven * pieces.sum())
            street = geography.streets.get(list(pairwise(path))[min(at, len(path) - 2)])
            return f"{text}, {words.street.format(printable(street))}" if street else text
        reached = np.cumsum(travel.lengths(ints(path[:-1]), ints(path[1:])))
        gaps = np.abs(reached[:-1] / max(1, reached[-1]) - pause.driven)
        # A junction further off than a tenth of the leg would mislead.
        if gaps.min() > 0.1:
            return text
        return f"{text}, {words.near.format(printable(travel.places[path[gaps.argmin() + 1]]))}"


def notes_text(notes: Notes) -> str:
    return "; ".join(f"{printable(header)}: {one_line(cell)}" for header, cell in notes)


def one_line(cell: str) -> str:
    return printable(" ".join(cell.split()))
