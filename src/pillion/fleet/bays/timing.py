"""Times one route under every rule, within given ranges, and around the bays that others hold."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from pillion.engine.kernels import kernel, scratch
from pillion.fleet import pauses, replay, rules
from pillion.fleet.bays.sites import UNLIMITED, Occupancy, Sites, next_gap
from pillion.fleet.instance import DRIVER, FAR, Rows
from pillion.fleet.pauses import FRONT, MOST_TRIES
from pillion.fleet.solution import Route
from pillion.model.arrays import Ints, ints


class Ranges(NamedTuple):
    """For each handling of a route in turn, the first and the last moment to begin."""

    opens: tuple[int, ...]
    closes: tuple[int, ...]


class _Trial(NamedTuple):
    """One route's handlings, as they are cut down."""

    stops: Ints
    handlings: Rows
    first_spare: int
    """From here on, the instance's windows are room for those that are cut."""
    soonest: Ints
    """For each handling, a moment before which it cannot begin."""


class RouteTimer:
    def __init__(self, sites: Sites) -> None:
        self._sites, self._nobody = sites, Occupancy.of(sites, 0)
        self._own_windows = len(sites.instance.details.windows)
        self.soonest = ints([])
        """After a call: for each handling, a moment before which it cannot begin; FAR from the
        first that cannot be done."""

    def least_cost(self, vehicle_type: int, stops: Sequence[int], ranges: Ranges) -> int:
        """No legal timing costs less; FAR if there is none."""
        return self._follow(vehicle_type, self._trial(stops, ranges), None, is_relaxed=True)

    def fixed(self, vehicle_type: int, stops: Sequence[int], begins: Sequence[int]) -> Route | None:
        """The route that takes its bays at these moments; None if it breaks a rule."""
        is_held = self._sites.of[[*stops]].ravel() != UNLIMITED
        begins, trial = np.where(is_held, begins, FAR).tolist(), self._trial(stops, None)
        replay.held_to(trial.handlings, begins)
        cost = self._follow(vehicle_type, trial, None)
        return None if cost == FAR else Route(vehicle_type, tuple(stops), cost, tuple(begins))

    def timed(
        self,
        vehicle_type: int,
        stops: Sequence[int],
        *,
        around: Occupancy | None = None,
        ranges: Ranges | None = None,
        is_brief: bool = False,
    ) -> Route | None:
        """The cheapest timing: as early as can be, or if it `is_brief`, with least waiting."""
        trial = self._trial(stops, ranges)
        if (cost := self._follow(vehicle_type, trial, around)) == FAR:
            return None
        if not is_brief:
            early = self.fixed(vehicle_type, stops, self.soonest.tolist())
            if early and early.cost <= cost:
                return early
        pieces = replay.timetable(self._sites.instance, vehicle_type, [*stops], trial.handlings)
        begins = [piece.start for piece in pieces or () if piece.step % 2]
        return self.fixed(vehicle_type, stops, begins) if begins else None

    def _trial(self, stops: Sequence[int], ranges: Ranges | None) -> _Trial:
        instance, listed = self._sites.instance, ints(stops)
        details, room = instance.details, self._own_windows + 2 * MOST_TRIES * len(listed)
        if len(details.windows) < room:
            details = details._replace(windows=np.resize(details.windows, 2 * room).view(Rows))
            self._sites = self._sites._replace(instance=instance._replace(details=details))
        handlings = details.handlings[listed]
        if ranges is not None:
            handlings["opens"] = np.maximum(handlings.opens, ints(ranges.opens).reshape(-1, 2))
            handlings["closes"] = np.minimum(handlings.closes, ints(ranges.closes).reshape(-1, 2))
        return _Trial(listed, handlings, self._own_windows, np.full(2 * len(listed), FAR))

    def _follow(
        self, vehicle_type: int, trial: _Trial, around: Occupancy | None, is_relaxed: bool = False
    ) -> int:
        self.soonest, occupancy = trial.soonest, around or self._nobody
        return _follow(self._sites, vehicle_type, trial, occupancy, around is not None, is_relaxed)


@kernel
def _follow(
    sites: Sites,
    vehicle_type: int,
    trial: _Trial,
    occupancy: Occupancy,
    avoids: bool,
    is_relaxed: bool,
) -> int:
    """The route's cost, or FAR. If it `avoids` the bays that are held, it cuts its windows."""
    table, orders, types, allowed, details = sites.instance
    vehicle, written = types[vehicle_type], trial.first_spare
    regime = pauses.regime_of(details, vehicle, is_relaxed)
    state, row, front = rules.start(vehicle), vehicle.row, scratch(FRONT, DRIVER)
    front[0], count = details.drivers[vehicle_type], 1
    for at in range(len(trial.stops)):
        stop = trial.stops[at]
        leg = table[row, orders[stop].column]
        state, row = rules.serve(state, leg, orders[stop], vehicle), orders[stop].row
        if not allowed[vehicle_type, stop] or not rules.is_feasible(state, vehicle.longest):
            return FAR
        for kind in range(2):
            work = trial.handlings[at, kind]
            seconds = work.drive if kind else leg.time
            count = pauses.drive(regime, front, count, seconds, work.closes)
            if avoids and count > 0 and sites.of[stop, kind] != UNLIMITED:
                arrival = FAR
                for driver in front[:count]:
                    arrival = min(arrival, max(driver.time, driver.free))
                written = _cut(
                    occupancy, sites.of[stop, kind], work, details.windows, arrival, written
                )
                if work.first == work.last:
                    return FAR
            count = pauses.handle(regime, front, count, work)
            if not count:
                return FAR
            soonest = FAR if count > 0 else work.opens
            for index in range(count):
                soonest = min(soonest, front[index].opens)
            trial.soonest[2 * at + kind] = soonest
    back = table[row, vehicle.column]
    whole = rules.finish(state, back, vehicle)
    duration = pauses.shortest(regime, front, count, back.time)
    if duration == FAR or not rules.is_feasible(whole, vehicle.longest):
        return FAR
    return rules.cost_if_lasting(whole, duration, vehicle)


@kernel
def _cut(
    occupancy: Occupancy, site: int, work: Any, windows: Rows, arrival: int, first: int
) -> int:
    """Writes new windows for a handling, from `first` on: where its own have a bay free."""
    time, last = max(arrival, work.opens), first
    while last - first < MOST_TRIES:
        opens, closes = next_gap(occupancy, site, time, work.seconds)
        own = pauses.first_open(windows, work.first, work.last, opens)
        if own == work.last or opens > work.closes:
            break
        time = max(opens, windows[own].opens)
        if time <= closes:
            new = windows[last]
            new.opens, new.closes = time, min(closes, windows[own].closes)
            time, last = new.closes + 1, last + 1
    work.first, work.last = first, last
    return last
