"""Driving times from a speed, from a speed for each axis, or from a table of their own."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from pillion.model.arrays import NO_WAY, Arcs, Ints, ints
from pillion.model.errors import InputError
from pillion.model.limits import MAX_LENGTH
from pillion.model.scale import Scale
from pillion.model.timing import Measures, Timing
from pillion.model.travel import Travel
from pillion.travel.points import Points


def rounded_up(ticks: Ints, pace: Fraction) -> Ints:
    """Whole seconds, exactly, at `pace` seconds a tick. NO_WAY stays."""
    missing = ticks >= NO_WAY
    ticks = np.where(missing, 0, ticks)
    largest = int(ticks.max(initial=0))
    if largest * pace > MAX_LENGTH:
        raise InputError(f"a leg takes over {MAX_LENGTH:,} seconds; is the speed right?")
    fits = max(largest, 1) * pace.numerator < 2**62 and pace.denominator < 2**62
    exact = ticks if fits else ticks.astype(object)
    seconds = ints(-(exact * -pace.numerator // pace.denominator))
    seconds[missing] = NO_WAY
    return seconds


class Costs(Travel):
    """What a timing minimises, as lengths."""

    def __init__(self, timing: Timing) -> None:
        self.timing, travel = timing, timing.travel
        self.places, self.positions = travel.places, travel.positions
        self.scale = Scale() if timing.minimizes_time else travel.scale

    def lengths(self, sources: Ints, targets: Ints) -> Ints:
        return self._chosen(self.timing.measure(sources, targets))

    def table(self, sources: Ints, targets: Ints) -> Ints:
        return self._chosen(self.timing.tables(sources, targets))

    def _chosen(self, measures: Measures) -> Ints:
        return measures.seconds if self.timing.minimizes_time else measures.lengths


class Seconds(Costs):
    """Costs that are another travel's lengths at some `pace`, rounded up, so it can search."""

    def __init__(self, timing: Timing, exact: Travel, pace: Fraction) -> None:
        super().__init__(timing)
        self.exact, self.pace = exact, pace

    def lengths(self, sources: Ints, targets: Ints) -> Ints:
        return rounded_up(self.exact.lengths(sources, targets), self.pace)

    def table(self, sources: Ints, targets: Ints) -> Ints:
        return rounded_up(self.exact.table(sources, targets), self.pace)

    def cheapest(
        self, sources: Ints, targets: Ints, bonus: Ints, limits: Ints, count: int
    ) -> Iterator[Arcs]:
        # Ranked in ticks, a target may be two ticks out, and that must be no more than a second.
        reach = NO_WAY // 8 * min(self.pace, Fraction(1))
        if 2 * self.pace > 1 or int(np.abs(bonus).max(initial=0)) > reach:
            yield from super().cheapest(sources, targets, bonus, limits, count)
            return
        # A time rounded up is below a limit exactly if, unrounded, it is at most a second less.
        per_second, most = 1 / self.pace, int(2 * reach)
        wide = ints([math.ceil(each * per_second) for each in bonus.tolist()])
        bars = [
            NO_WAY if limit > most else math.floor((max(limit, -most) - 1) * per_second) + 2
            for limit in limits.tolist()
        ]
        for arcs in self.exact.cheapest(sources, targets, wide, ints(bars), count):
            arcs = arcs._replace(lengths=rounded_up(arcs.lengths, self.pace))
            yield arcs.take(arcs.lengths - bonus[arcs.heads] < limits[arcs.tails])


class BySpeed(Timing):
    """One `pace`, in seconds a tick, so the shortest way is also the quickest."""

    def __init__(self, travel: Travel, pace: Fraction, *, minimizes_time: bool) -> None:
        super().__init__(travel, minimizes_time=minimizes_time)
        self.pace = pace

    @cached_property
    def costs(self) -> Travel:
        return Seconds(self, self.travel, self.pace) if self.minimizes_time else self.travel

    def measure(self, sources: Ints, targets: Ints) -> Measures:
        lengths = self.travel.lengths(sources, targets)
        return Measures(lengths, rounded_up(lengths, self.pace))

    def tables(self, sources: Ints, targets: Ints) -> Measures:
        lengths = self.travel.table(sources, targets)
        return Measures(lengths, rounded_up(lengths, self.pace))


class ByAxis(Timing):
    """A crane, with a pace for each axis. They move at once, unless the metric is Manhattan."""

    def __init__(self, points: Points, paces: Sequence[Fraction], *, minimizes_time: bool) -> None:
        super().__init__(points, minimizes_time=minimizes_time)
        self._points, self._paces = points, paces

    @cached_property
    def costs(self) -> Travel:
        if not self.minimizes_time:
            return self.travel
        # Stretched by its pace along each axis, the space can be searched like any points.
        parts = 2 * math.lcm(*(pace.denominator for pace in self._paces))
        metric = "manhattan" if self._points.metric == "manhattan" else "chebyshev"
        exact = self._points.stretched([int(pace * parts) for pace in self._paces], metric)
        return Seconds(self, exact, Fraction(1, parts)) if exact else Costs(self)

    def measure(self, sources: Ints, targets: Ints) -> Measures:
        axes = list(zip(self._points.steps(sources, targets), self._paces, strict=True))
        if self._points.metric == "manhattan":
            parts = math.lcm(*(pace.denominator for pace in self._paces))
            total = sum(steps.astype(object) * int(pace * parts) for steps, pace in axes)
            seconds = rounded_up(ints(-(-total // parts)), Fraction(1))
        else:
            seconds = np.maximum.reduce([rounded_up(steps, pace) for steps, pace in axes])
        return Measures(self.travel.lengths(sources, targets), seconds)

    def tables(self, sources: Ints, targets: Ints) -> Measures:
        flat = self.measure(np.repeat(sources, len(targets)), np.tile(targets, len(sources)))
        return Measures(*(part.reshape(len(sources), len(targets)) for part in flat))


class ByTable(Timing):
    """`seconds[rows[a], rows[b]]` leads from place a to place b. Every stop must have a row.

    A leg that lacks either its length or its time cannot be driven.
    """

    def __init__(self, travel: Travel, seconds: Ints, rows: Ints, *, minimizes_time: bool) -> None:
        super().__init__(travel, minimizes_time=minimizes_time)
        self._seconds, self._rows = seconds, rows

    @cached_property
    def costs(self) -> Travel:
        is_plain = not self.minimizes_time and self._seconds.max(initial=0) < NO_WAY
        return self.travel if is_plain else Costs(self)

    def measure(self, sources: Ints, targets: Ints) -> Measures:
        return self._paired(self.travel.lengths(sources, targets), sources, targets)

    def tables(self, sources: Ints, targets: Ints) -> Measures:
        return self._paired(self.travel.table(sources, targets), sources[:, None], targets)

    def _paired(self, lengths: Ints, sources: Ints, targets: Ints) -> Measures:
        seconds = np.where(
            sources == targets, 0, self._seconds[self._rows[sources], self._rows[targets]]
        )
        missing = (lengths >= NO_WAY) | (seconds >= NO_WAY)
        return Measures(np.where(missing, NO_WAY, lengths), np.where(missing, NO_WAY, seconds))
