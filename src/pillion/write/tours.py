"""A round or a fleet's shifts in one form, for the page and the pictures."""

from itertools import islice
from typing import NamedTuple

from pillion.model.printable import printable
from pillion.model.route import Leg, Result
from pillion.model.schedule import Schedule, ShiftLeg
from pillion.write.duties import duties
from pillion.write.figures import Readable
from pillion.write.itinerary import FleetCells, RoundCells
from pillion.write.steps import UNROLLED, driven_legs, steps

MOST_OF_ONE, MOST_OF_FLEET = 3000, 50_000
"""Legs. The rest are left out."""
FLEET_UNROLLED = 20_000


class Entry(NamedTuple):
    number: int
    leg: Leg | ShiftLeg
    cells: list[str]
    heading: str = ""


class Bar(NamedTuple):
    """A stretch of the timeline."""

    kind: str
    """loaded, empty, handling or waiting."""
    start: float
    end: float
    entry: int
    """A position in the tour's entries."""


class Tour(NamedTuple):
    name: str
    outline: str
    entries: list[Entry]
    bars: list[Bar]


class Tours(NamedTuple):
    each: list[Tour]
    titles: list[str]
    """Of the entries' cells."""
    axis: str
    """What bars measure: the clock, driving time (both in seconds), or length."""
    is_whole: bool
    """No leg is left out."""


def tours_of(plan: Result, figures: Readable) -> Tours:
    return _shifts(plan, figures) if isinstance(plan, Schedule) else _round(plan, figures)


def _shifts(plan: Schedule, figures: Readable) -> Tours:
    cells, room, is_whole = FleetCells(plan, figures), MOST_OF_FLEET, True
    each: list[Tour] = []
    for duty in duties(plan, FLEET_UNROLLED):
        moves = duty.moves[:MOST_OF_ONE]
        if (room := room - len(moves)) < 0:
            return Tours(each, cells.titles, "clock", False)
        is_whole &= len(moves) == len(duty.moves)
        bars = [
            Bar(kind, start, end, move.number - 1)
            for kind, start, end, move in duty.spells()
            if move.number <= len(moves)
        ]
        entries = [Entry(move.number, move.leg, cells(move)) for move in moves]
        each.append(Tour(printable(duty.name), duty.outline(figures), entries, bars))
    return Tours(each, cells.titles, "clock", is_whole)


def _round(plan: Result, figures: Readable) -> Tours:
    """Without a clock, the legs follow each other by driving time, or else by length."""
    cells, every = RoundCells(plan, figures), steps(plan, UNROLLED)
    listed = list(islice(every, MOST_OF_ONE))
    entries = [Entry(step.number, step.leg, cells(step.leg), step.heading) for step in listed]
    bars, now = [], 0.0
    # Folded repeats have no one place on a timeline.
    for at, step in enumerate(listed if len(listed) == driven_legs(plan) else ()):
        size = step.ticks / figures.per_unit if step.leg.time is None else step.leg.time
        if size:
            bars.append(Bar("loaded" if step.leg.order else "empty", now, now := now + size, at))
    each = [Tour("Round", "", entries, bars)] if entries else []
    axis = "length" if plan.time is None else "time"
    return Tours(each, cells.titles, axis, next(every, None) is None)
