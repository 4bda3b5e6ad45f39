"""Decides what the local search and the crossover work on, a turn at a time."""

from collections.abc import Callable, Iterator

import numpy as np

from pillion.model.arrays import Arcs, Ints, ints
from pillion.solver.control import Control
from pillion.solver.improve import crossover, moves
from pillion.solver.improve.visits import Visits
from pillion.solver.network import Hints, Network, Prices, Trips

STEPS_PER_UNIT = 150
"""Kernel steps in one unit of work."""
SLICE = 10_000 * STEPS_PER_UNIT
MAX_BRED_VISITS = 3000
FIRST_POPULATION, MAX_POPULATION = 16, 400


class Improver:
    def __init__(
        self,
        network: Network,
        prices: Prices,
        control: Control,
        seed: int,
        publish: Callable[[Trips], None],
    ) -> None:
        self._network, self._prices = network, prices
        self._control, self._publish = control, publish
        self._random = np.random.default_rng(seed)
        self._state = np.array([self._random.integers(1, 2**31 - 1), 0, 0, 0], np.int64)
        self._journal = np.empty((moves.JOURNAL, 6), np.int64)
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
            while self._state[moves.WORK] < self._allowed:
                self._control.check()
                next(self._steps)
        return self._best

    def _work(self) -> Iterator[None]:
        candidates = self._network.candidates(self._prices, 24)
        population = FIRST_POPULATION
        while True:
            hints = self._hints or Hints(candidates, self._prices.reduced(candidates), None)
            self._hints = hints._replace(rounded=None)
            start = hints.rounded or self._best
            assert start is not None
            visits = Visits(self._network, start, self._prices)
            is_known = np.isin(candidates.keys(), hints.arcs.keys())
            others = candidates.take(~is_known)
            ranks = np.append(hints.ranks, self._prices.reduced(others) + hints.ranks.max() + 1)
            costs, near = visits.costs(Arcs.joined(hints.arcs, others), ranks)
            self._state[moves.WORK] += (1000 + 20 * visits.size) * STEPS_PER_UNIT
            tour = np.tile(np.arange(visits.size), (2, 1))
            bred = visits.size <= MAX_BRED_VISITS
            yield from self._descend(visits, costs, near, tour, 0, 30 if bred else 100)
            if bred:
                before = self._best
                yield from self._evolve(visits, costs, near, tour, population)
                self._fruitless = self._fruitless + 1 if self._best is before else 0
                population = min(2 * population, MAX_POPULATION)

    def _descend(
        self, visits: Visits, costs: Ints, near: Ints, tour: Ints, kicks: int, effort: int
    ) -> Iterator[None]:
        """Scramble `tour` by so many `kicks`, then search for `effort` units of work a visit."""
        state = self._state
        lists = np.ones((3, visits.size), np.int64)  # spare room, the queue, and who is in it
        lists[1], state[moves.QUEUED] = self._random.permutation(visits.size), visits.size
        arguments = costs, near, tour, lists, self._journal, state
        moves.scramble(*arguments, kicks)
        until = state[moves.WORK] + effort * visits.size * STEPS_PER_UNIT
        while state[moves.WORK] < until:
            if moves.iterate(*arguments, min(until, state[moves.WORK] + SLICE)) and not kicks:
                self._consider(visits, costs, _successors(tour))
            yield

    def _evolve(
        self, visits: Visits, costs: Ints, near: Ints, tour: Ints, population: int
    ) -> Iterator[None]:
        tours = np.empty((population, visits.size), np.int64)
        for member in tours:
            scrambled = tour.copy()
            yield from self._descend(visits, costs, near, scrambled, 5 * visits.size, 3)
            member[:] = _successors(scrambled)
        lengths = [int(_costs_of(costs, member).sum()) for member in tours]
        shortest = int(_costs_of(costs, _successors(tour)).sum())
        scratch = np.zeros((crossover.ROWS, visits.size), np.int64)
        idle = 0
        while idle < 5:
            idle += 1
            mothers = self._random.permutation(population).tolist()
            for mother, father in zip(mothers, mothers[1:] + mothers[:1], strict=True):
                gain = crossover.breed(costs, near, tours, scratch, self._state, mother, father)
                self._state[moves.WORK] += 3 * STEPS_PER_UNIT
                lengths[mother] -= gain
                idle *= not gain
                if lengths[mother] < shortest:
                    shortest = lengths[mother]
                    self._consider(visits, costs, tours[mother])
                yield

    def _consider(self, visits: Visits, costs: Ints, successors: Ints) -> None:
        trips = visits.trips(successors, _costs_of(costs, successors))
        self._state[moves.WORK] += (100 + visits.size // 4) * STEPS_PER_UNIT
        if trips and self._best and trips.length < self._best.length:
            self._best = trips
            self._publish(trips)


def _successors(tour: Ints) -> Ints:
    return ints(np.roll(tour[0], -1)[tour[1]])


def _costs_of(costs: Ints, successors: Ints) -> Ints:
    found = np.empty_like(successors)
    moves.look_up(costs, successors, found)
    return found
