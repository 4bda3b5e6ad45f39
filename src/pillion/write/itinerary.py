"""The cells of an itinerary in words, for the text, the notebook and the page."""

from collections.abc import Iterator
from functools import cache

from pillion.model.moments import DAY
from pillion.model.printable import printable
from pillion.model.route import Leg, Result
from pillion.model.schedule import Schedule
from pillion.write.duties import Move, loads_left
from pillion.write.figures import Exact, Readable
from pillion.write.steps import cargo, handling

LEFT_TITLES = ("Order", "From", "To", "Loads", "Why")


def is_number(title: str) -> bool:
    """Such a column is set flush right."""
    return title.split()[0] in ("Leg", "Length", "Total", "Time", "Loads")


class RoundCells:
    def __init__(self, plan: Result, figures: Exact) -> None:
        self._plan, self._figures = plan, figures
        time = ["Time"] * (plan.time is not None)
        self.titles = ["From", "To", figures.length_title, *time, "Carrying"]

    def __call__(self, leg: Leg) -> list[str]:
        figures = self._figures
        time = [] if leg.time is None else [figures.duration(leg.time)]
        length = figures.number(figures.scale.ticks(leg.length))
        return [*map(printable, leg[:2]), length, *time, cargo(self._plan, leg.order)]


def shown_moments(plan: Schedule) -> dict[int, str]:
    """Titles by position in `Move.moments`, without those that only ever repeat another."""
    fleet = plan.fleet
    legs = (leg for shift in plan.shifts for leg in shift.legs)
    waits = any(handling(plan, leg)[1] > leg.arrive for leg in legs)
    wanted = fleet.load_time.any(), True, True, waits, fleet.unload_time.any()
    titles = "Load", "Depart", "Arrive", "Unload", "Done"
    return {at: title for at, title in enumerate(titles) if wanted[at]}


class FleetCells:
    def __init__(self, plan: Schedule, figures: Readable) -> None:
        self._plan, self._figures, self._clock = plan, figures, cache(figures.clock)
        self._moments = shown_moments(plan)
        self.titles = ["From", "To", *self._moments.values(), figures.length_title, "Carrying"]

    def __call__(self, move: Move) -> list[str]:
        clocks, day = [], None
        for seconds in (move.moments[at] for at in self._moments):
            clock = "" if seconds is None else self._clock(seconds)
            # Within a row, a date is given once.
            clocks.append(clock.split()[-1] if seconds and seconds // DAY == day else clock)
            day = day if seconds is None else seconds // DAY
        return [
            *map(printable, move.leg[:2]),
            *clocks,
            self._figures.number(move.ticks),
            cargo(self._plan, move.leg.order),
        ]


def left_cells(plan: Schedule) -> Iterator[list[str]]:
    for left in loads_left(plan):
        order = cargo(plan, left.order).removeprefix("order ")
        ends = printable(left.origin), printable(left.destination)
        yield [order, *ends, f"{left.loads:,}", printable(left.reason)]
