"""Pricing on a grid of time: routes with their times, where a bay has a toll for each tick.

A pass keeps one label for each handling and tick. A label may wait, and begins its handling in each
tick in which that costs less than in all before.

For a plan, a handling holds every tick that it touches. On a *relaxed* grid each time is rounded
down to its tick, and a handling holds only the ticks whose last second it must cover. Breaks are
ignored there and loads may repeat, so every real route has a relaxed one that costs no more.
"""

from typing import Any, NamedTuple

import numpy as np

from pillion.engine.kernels import kernel
from pillion.fleet import pauses, rules
from pillion.fleet.bays.sites import UNLIMITED, Occupancy, Sites, fewest_free
from pillion.fleet.instance import DRIVER, FAR, Rows, rows
from pillion.fleet.pauses import FRONT, Regime
from pillion.fleet.pricing.graph import Graph
from pillion.fleet.pricing.labels import ENDING
from pillion.model.arrays import Ints

LOAD, UNLOAD = 0, 1
NONE = -1
MOST_TICKS, MOST_CELLS, MOST_LABELS = 2000, 1_000_000, 400_000
"""Of a grid; of its ticks times the orders; and of one pass. Together some 200 MB."""


class TimeGrid(NamedTuple):
    dawn: int
    step: int
    ticks: int
    is_relaxed: bool

    @classmethod
    def of(cls, sites: Sites, ticks_per_handling: int, *, is_relaxed: bool) -> "TimeGrid":
        """If it can, the step divides every handling, so that they follow without a gap."""
        types, handlings = sites.instance.types, sites.instance.details.handlings
        dawn = max(int(types.opens.min()), int(handlings.opens.min()))
        dusk = min(int(types.closes.max()), int((handlings.closes + sites.seconds).max()))
        seconds = sites.seconds[sites.of != UNLIMITED]
        seconds = seconds if len(seconds) else np.array([dusk - dawn])
        step = max(int(np.median(seconds)) // ticks_per_handling, 1)
        if is_relaxed:  # each load must take a tick, or a pass could go round in no time
            step = min(step, max(int((handlings.seconds[:, 0] + handlings.drive[:, 1]).min()), 1))
        least = (dusk - dawn) // min(MOST_TICKS, MOST_CELLS // len(handlings) + 1) + 1
        common = int(np.gcd.reduce(seconds))
        dividing = (
            size for size in range(step, max(step // 2, least - 1), -1) if not common % size
        )
        step = next(dividing, max(step, least))
        return cls(dawn // step * step, step, max(dusk // step - dawn // step, 0) + 1, is_relaxed)


class Prices(NamedTuple):
    """What one pass is for. Its costs are in units of one over `weight`."""

    vehicle_type: int
    opens: int
    closes: int
    weight: int
    fixed: int
    """Added to each route."""
    duals: Ints
    left: Ints
    tolls: Ints
    """For each site and tick; FAR where no bay is left."""


class _Label(NamedTuple):
    """An order's handling that begins at `time`, or an arrival for one."""

    node: int
    time: int
    cost: int
    parent: int
    driver: int
    """A position, or NONE."""


class _Handling(NamedTuple):
    seconds: int
    opens: int
    closes: int
    first: int
    last: int


class GridLabels(NamedTuple):
    """Room for a pass, and what it finds."""

    arrivals: Rows
    """For each tick, kind of handling and order, the cheapest label that arrives then."""
    waiting: Rows
    """For each kind and order, the cheapest that has arrived so far."""
    least: Ints
    """And the least that a label has cost once it had a bay."""
    gains: Ints
    free: Ints
    """For each order: its dual less its loaded leg; and the loads that a label has not taken."""
    labels: Rows
    drivers: Rows
    """A front to work in, and then the labels' drivers."""
    counts: Rows
    """One record: of the labels, the drivers, and the labels that were lost or delayed."""
    endings: Rows

    @classmethod
    def of(cls, sites: Sites, grid: TimeGrid) -> "GridLabels":
        orders = len(sites.of)
        labels = min(4 * orders * grid.ticks, MOST_LABELS)
        drivers = 2 * labels if len(sites.instance.details.breaks) and not grid.is_relaxed else 0
        return cls(
            rows((grid.ticks, 2, orders), _Label._fields),
            rows((2, orders), _Label._fields),
            np.zeros((2, orders), np.int64),
            np.zeros(orders, np.int64),
            np.zeros(orders, np.int64),
            rows(labels, _Label._fields),
            np.zeros(FRONT + drivers, DRIVER).view(Rows),
            rows(1, ("labels", "drivers", "lost")),
            rows(orders, ENDING),
        )


class _Pass(NamedTuple):
    sites: Sites
    graph: Graph
    grid: TimeGrid
    prices: Prices
    work: GridLabels
    regime: Regime


def ticks_held(grid: TimeGrid, begin: int, seconds: int) -> tuple[int, int]:
    first = (begin - grid.dawn) // grid.step
    if grid.is_relaxed:
        return first, first + seconds // grid.step
    return first, (begin + seconds - 1 - grid.dawn) // grid.step + 1


@kernel
def count_free(occupancy: Occupancy, grid: TimeGrid, numbers: Ints, free: Ints) -> None:
    """For each of these sites and each tick, the bays that routes on the grid can hold."""
    for at in range(len(numbers)):
        for tick in range(grid.ticks):
            end = grid.dawn + (tick + 1) * grid.step
            start = end - (1 if grid.is_relaxed else grid.step)
            free[at, tick] = fewest_free(occupancy, numbers[at], start, end)


@kernel
def price(sites: Sites, graph: Graph, grid: TimeGrid, prices: Prices, work: GridLabels) -> bool:
    """Finds the cheapest route that ends with each order. Whether no label was lost."""
    table, orders, types, allowed, details = sites.instance
    vehicle, counts, weight = types[prices.vehicle_type], work.counts[0], prices.weight
    run = _Pass(sites, graph, grid, prices, work, pauses.regime_of(details, vehicle, False))
    has_breaks = len(run.regime.breaks) > 0 and not grid.is_relaxed
    counts.labels, counts.drivers, counts.lost = 0, FRONT, 0
    for at in range(len(orders)):
        work.gains[at] = prices.duals[at] - weight * rules.load_cost(vehicle, orders[at])
        work.gains[at] += weight * orders[at].cost
        work.free[at] = prices.left[at] if allowed[prices.vehicle_type, at] else 0
        work.endings[at].cost = FAR
        for kind in range(2):
            work.waiting[kind, at].cost = work.least[kind, at] = FAR if work.free[at] else -FAR
    for tick in range(grid.ticks):
        for kind in range(2):
            for at in range(len(orders)):
                work.arrivals[tick, kind, at].cost = FAR

    # Time is paid for at the end, so a first load is the cheaper the later it begins.
    for at in range(len(orders)):
        leg, loading = table[vehicle.row, orders[at].column], details.handlings[at, LOAD]
        time = max(prices.opens + leg.time, loading.opens, grid.dawn)
        while work.free[at] and time <= min(loading.closes, prices.closes):
            ends = time + (grid.step - 1 - time % grid.step if grid.is_relaxed else 0)
            cost = vehicle.fixed + rules.cost_of(vehicle, leg.distance, grid.dawn + leg.time - ends)
            cost = prices.fixed + weight * cost - work.gains[at]
            _arrive(run, 0, LOAD, _Label(at, time, cost, NONE, NONE))
            time += grid.step - time % grid.step if vehicle.per_second else FAR

    for tick in range(grid.ticks):
        for kind in UNLOAD, LOAD:
            for at in range(len(orders)):
                waiting, arrival = work.waiting[kind, at], work.arrivals[tick, kind, at]
                for has_arrived in False, True:  # those that wait can begin before it arrives
                    if has_arrived:
                        if arrival.cost >= waiting.cost:
                            break
                        if has_breaks and not _drive_up(run, tick, kind, arrival):
                            break
                        work.waiting[kind, at] = arrival
                    if waiting.cost < work.least[kind, at]:
                        _begin(run, tick, kind, waiting)
    return not counts.lost


def _arrive(run: _Pass, first_tick: int, kind: int, label: _Label) -> None:
    tick, arrivals = (label.time - run.grid.dawn) // run.grid.step, run.work.arrivals
    if tick < first_tick:
        tick = first_tick
        run.work.counts[0].lost += 1
    if tick < run.grid.ticks and label.cost < arrivals[tick, kind, label.node].cost:
        _store(arrivals[tick, kind, label.node], label)


def _store(record: Any, label: _Label) -> None:
    record.node, record.time, record.cost, record.parent, record.driver = label


def _begin(run: _Pass, tick: int, kind: int, arrival: Any) -> None:
    """Lets an arrival begin its handling in this tick, if it costs less than in all before."""
    sites, _, grid, prices, work, regime = run
    at, start, windows = arrival.node, grid.dawn + tick * grid.step, regime.windows
    handling, site = sites.instance.details.handlings[at, kind], sites.of[at, kind]
    begin = max(start, handling.opens, start if grid.is_relaxed else arrival.time)
    window = pauses.first_open(windows, handling.first, handling.last, begin)
    if window == handling.last or max(begin, windows[window].opens) > handling.closes:
        work.least[kind, at] = -FAR
        return
    begin = max(begin, windows[window].opens)
    if begin >= start + grid.step:
        return
    begin, cost, driver = start if grid.is_relaxed else begin, arrival.cost, NONE
    done = begin + handling.seconds
    if done > prices.closes:
        return
    if site != UNLIMITED:
        first, last = ticks_held(grid, begin, handling.seconds)
        for held in range(first, min(last, grid.ticks)):
            cost += prices.tolls[site, held]
            if cost >= work.least[kind, at] or prices.tolls[site, held] == FAR:
                return
    if cost >= work.least[kind, at]:
        return
    if arrival.driver != NONE:
        work.drivers[0], front = work.drivers[arrival.driver], work.drivers[:FRONT]
        now = _Handling(handling.seconds, begin, begin, window, window + 1)
        driver = _freshest(regime, work, pauses.handle(regime, front, 1, now))
        if driver == NONE:
            return
    counts, label = work.counts[0], work.counts[0].labels
    if label == len(work.labels):
        counts.lost += 1
        return
    counts.labels, work.least[kind, at] = label + 1, cost
    _store(work.labels[label], _Label(at, begin, cost, arrival.parent, driver))
    if kind == LOAD:
        carrying = sites.instance.details.handlings[at, UNLOAD]
        time = max(done + carrying.drive, carrying.opens)
        _arrive(run, tick + 1, UNLOAD, _Label(at, time, cost, label, NONE))
    else:
        _leave(run, label, done)


def _leave(run: _Pass, label: int, done: int) -> None:
    """Sends a label that has unloaded to its end, and on to every order that can follow."""
    sites, graph, grid, prices, work, regime = run
    table, orders, types, _, details = sites.instance
    own, vehicle = work.labels[label], types[prices.vehicle_type]
    order, ending = orders[own.node], work.endings[own.node]
    back = table[order.row, vehicle.column]
    home = done + back.time
    if own.driver != NONE and home <= prices.closes:
        work.drivers[0], front = work.drivers[own.driver], work.drivers[:FRONT]
        count, home = pauses.drive(regime, front, 1, back.time, prices.closes), FAR
        for at in range(count):
            home = min(home, max(front[at].time, front[at].free))
    if home <= prices.closes:
        cost = own.cost + prices.weight * rules.cost_of(vehicle, back.distance, home - grid.dawn)
        if cost < ending.cost:
            ending.cost, ending.label = cost, label

    _take(grid, work, label, -1)
    rate, tick = prices.weight * vehicle.per_distance, (own.time - grid.dawn) // grid.step
    for arc in graph.arcs[graph.starts[own.node] : graph.starts[own.node + 1]]:
        head = np.uint32(arc.head)  # unsigned, so that no look-up tests for a negative
        cost = own.cost + rate * arc.distance - work.gains[head]
        if cost < work.waiting[LOAD, head].cost and work.free[head] > 0:
            loading = details.handlings[head, LOAD]
            time = max(done + arc.lag - order.busy, loading.opens)
            if time <= loading.closes:
                _arrive(run, tick, LOAD, _Label(arc.head, time, cost, label, NONE))
    _take(grid, work, label, 1)


def _take(grid: TimeGrid, work: GridLabels, label: int, change: int) -> None:
    """Takes a label's loads from those that are free, or gives them back."""
    while label != NONE and not grid.is_relaxed:
        work.free[work.labels[label].node] += change
        label = work.labels[work.labels[label].parent].parent


def _drive_up(run: _Pass, tick: int, kind: int, arrival: Any) -> bool:
    """Gives an arrival its driver, and the delay of its breaks. Whether it is still in its tick."""
    if arrival.driver != NONE:
        return True
    sites, _, grid, prices, work, regime = run
    table, orders, types, _, details = sites.instance
    handling, row = details.handlings[arrival.node, kind], types[prices.vehicle_type].row
    if arrival.parent == NONE:
        work.drivers[0] = details.drivers[prices.vehicle_type]
    else:
        parent = work.labels[arrival.parent]
        work.drivers[0], row = work.drivers[parent.driver], orders[parent.node].row
    seconds = handling.drive if kind == UNLOAD else table[row, orders[arrival.node].column].time
    count = pauses.drive(regime, work.drivers[:FRONT], 1, seconds, handling.closes)
    arrival.driver = driver = _freshest(regime, work, count)
    if driver == NONE:
        return False
    arrival.time = time = max(arrival.time, work.drivers[driver].time)
    if time < grid.dawn + (tick + 1) * grid.step:
        return True
    _arrive(run, tick, kind, _Label(arrival.node, time, arrival.cost, arrival.parent, driver))
    return False


def _freshest(regime: Regime, work: GridLabels, count: int) -> int:
    """Keeps the least strained state of the front, and gives its position."""
    drivers, best, kept = work.drivers, 0, work.counts[0].drivers
    if count <= 0 or kept == len(drivers):
        return NONE
    for at in range(1, count):
        if pauses.strain(regime, drivers[at]) < pauses.strain(regime, drivers[best]):
            best = at
    drivers[kept], work.counts[0].drivers = drivers[best], kept + 1
    return int(kept)
