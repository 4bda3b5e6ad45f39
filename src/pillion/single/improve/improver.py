"""Decides what the local search and the crossover work on, a turn at a time."""

from collections.abc import Callable, Iterator
from functools import partial
from types import ModuleType

import numpy as np

from pillion.model.arrays import Arcs, Ints, ints
from pillion.single.improve import crossover, moves, undirected
from pillion.single.improve.moves import Descent, VisitCosts, VisitOrder
from pillion.single.improve.visits import Visits, dense_costs
from pillion.single.network import Hints, Network, NodePrices, Trips
from pillion.single.state import RoundState

STEPS_PER_UNIT = 150
"""Kernel steps in one unit of work."""
SLICE = 10_000 * STEPS_PER_UNIT
"""Steps between two looks at the clock: about 15 ms."""
MAX_BRED_VISITS = 3000
"""With more, a population would not settle within any usual time limit."""
FIRST_POPULATION, MAX_POPULATION = 16, 400
"""A small population gives a good round soon, and each doubling a better one later."""
CLOSE = 1.1
"""A round from the LP is a fresh start unless it is so many times as long as the best."""
SKEW = 0.1
"""Up to this, the way back is taken to be as long as the way there."""
Consider = Callable[[Ints], None]


class TourImprover:
    """Runs the heuristics in slices of work, and hands each better round to `publish`."""

    def __init__(
        self,
        network: Network,
        prices: NodePrices,
        state: RoundState,
        seed: int,
        publish: Callable[[Trips], None],
    ) -> None:
        self._network, self._prices = network, prices
        self._state, self._publish = state, publish
        self._random = np.random.default_rng(seed)
        self._counters = moves.make_counters(self._random)
        self._best: Trips | None = None
        self._hints: Hints | None = None
        self._steps = self._work()
        self._allowed = 0
        self._fruitless = 0

    def run(self, work: int, best: Trips | None, hints: Hints | None) -> Trips | None:
        """Search for about `work` units; the best round known."""
        if best and (self._best is None or best.length < self._best.length):
            self._best = best
        self._hints = hints or self._hints
        if self._best and self._network.groups > 2:
            # Without a table each step takes longer; after fruitless runs the proof comes first.
            halvings = (not self._network.legs.has_table) + min(self._fruitless, 4)
            self._allowed += work * STEPS_PER_UNIT >> halvings
            while self._counters["work"] < self._allowed:
                self._state.check()
                next(self._steps)
        return self._best

    def _work(self) -> Iterator[None]:
        candidates = self._network.candidates(self._prices, 24)
        population = FIRST_POPULATION
        while True:
            yield from self._reorder_stretches(2 * population)
            hints = self._hints or Hints(candidates, self._prices.reduced(candidates), None)
            self._hints = hints._replace(rounded=None)
            assert self._best
            is_close = hints.rounded and hints.rounded.length < CLOSE * self._best.length
            visits = self._visits(hints.rounded if is_close else None)
            is_known = np.isin(candidates.keys(), hints.arcs.keys())
            others = candidates.take(~is_known)
            ranks = np.append(hints.ranks, self._prices.reduced(others) + hints.ranks.max() + 1)
            costs = visits.costs(Arcs.joined(hints.arcs, others), ranks)
            tour, consider = _in_order(visits), partial(self._consider, visits, costs)
            bred = visits.size <= MAX_BRED_VISITS
            yield from self._descend(costs, tour, 30 if bred else 100, consider)
            if bred:
                before = self._best
                if (skew := visits.skew()) <= SKEW:
                    yield from self._evolve_undirected(visits, 2 * population)
                if skew:
                    yield from self._evolve(costs, tour, population, consider, crossover)
                self._fruitless = self._fruitless + 1 if self._best is before else 0
                population = min(2 * population, MAX_POPULATION)

    def _visits(self, start: Trips | None = None) -> Visits:
        assert self._best
        visits = Visits.of(self._network, start or self._best, self._prices)
        self._counters["work"] += (1000 + 20 * visits.size) * STEPS_PER_UNIT
        return visits

    def _reorder_stretches(self, population: int) -> Iterator[None]:
        """Where a few trips make up most of the length, as between clusters, search those alone."""
        if self._network.groups < 200:
            return
        visits = self._visits()
        longest = np.argsort(-visits.lengths, kind="stable")
        running = np.cumsum(visits.lengths[longest], dtype=float)
        count = int(np.searchsorted(running, 0.7 * running[-1]))
        if 8 * count > visits.size or 2 * count > MAX_BRED_VISITS:
            return
        visits = visits.only(longest[: 2 * count + 10])
        if visits.skew() <= SKEW:
            yield from self._evolve_undirected(visits, population)
        else:
            costs = dense_costs(visits.table())
            consider = partial(self._consider, visits, costs)
            yield from self._descend(costs, _in_order(visits), 100, consider)

    def _evolve_undirected(self, visits: Visits, population: int) -> Iterator[None]:
        """Search with moves that reverse stretches."""
        if visits.size < 8:
            return
        both_ways = dense_costs(visits.both_ways())
        costs, tour = both_ways._replace(rows=visits.table()), _in_order(visits)
        self._counters["work"] += visits.size**2 // 30 * STEPS_PER_UNIT

        def consider(successors: Ints) -> None:
            ways = successors, ints(np.argsort(successors))
            self._consider(visits, costs, min(ways, key=lambda way: _costs_of(costs, way).sum()))

        yield from self._evolve(both_ways, tour, population, consider, undirected)

    def _descend(
        self, costs: VisitCosts, tour: VisitOrder, effort: int, consider: Consider | None
    ) -> Iterator[None]:
        """Search for `effort` units of work a visit; without `consider`, from a scramble."""
        counters, size = self._counters, len(tour.visits)
        search = Descent.of(costs, tour, self._random.permutation(size), counters)
        moves.scramble(search, 0 if consider else 5 * size)
        until = counters["work"] + effort * size * STEPS_PER_UNIT
        while counters["work"] < until:
            if moves.iterate(search, min(until, counters["work"] + SLICE)) and consider:
                consider(_successors(tour))
            yield

    def _evolve(
        self,
        costs: VisitCosts,
        tour: VisitOrder,
        population: int,
        consider: Consider,
        breeder: ModuleType,
    ) -> Iterator[None]:
        """Breed scrambled copies of the tour until five generations in a row gain nothing."""
        tours = np.empty((population, len(tour.visits)), np.int64)
        for member in tours:
            scrambled = VisitOrder(tour.visits.copy(), tour.positions.copy())
            yield from self._descend(costs, scrambled, 3, None)
            member[:] = _successors(scrambled)
        lengths = [int(_costs_of(costs, member).sum()) for member in tours]
        shortest = int(_costs_of(costs, _successors(tour)).sum())
        if min(lengths) < shortest:
            shortest = min(lengths)
            consider(tours[lengths.index(shortest)])
        child, idle = breeder.room(len(tour.visits)), 0
        while idle < 5:
            idle += 1
            mothers = self._random.permutation(population).tolist()
            for parents in zip(mothers, mothers[1:] + mothers[:1], strict=True):
                gain = breeder.breed(costs, tours, child, self._counters, parents)
                mother = parents[0]
                self._counters["work"] += 3 * STEPS_PER_UNIT
                if gain:
                    lengths[mother], idle = lengths[mother] - gain, 0
                if lengths[mother] < shortest:
                    shortest = lengths[mother]
                    consider(tours[mother])
                yield

    def _consider(self, visits: Visits, costs: VisitCosts, successors: Ints) -> None:
        trips = visits.trips(successors, _costs_of(costs, successors))
        self._counters["work"] += (100 + visits.size // 4) * STEPS_PER_UNIT
        if trips and self._best and trips.length < self._best.length:
            self._best = trips
            self._publish(trips)


def _in_order(visits: Visits) -> VisitOrder:
    return VisitOrder(np.arange(visits.size), np.arange(visits.size))


def _successors(tour: VisitOrder) -> Ints:
    return ints(np.roll(tour.visits, -1)[tour.positions])


def _costs_of(costs: VisitCosts, successors: Ints) -> Ints:
    found = np.empty_like(successors)
    moves.look_up(costs, successors, found)
    return found
