"""Large neighbourhood search: a part of the incumbent is solved again, in the way that pays."""

from collections import Counter
from collections.abc import Iterator
from time import thread_time
from typing import NamedTuple

import numpy as np

from pillion.fleet.columns.dive import dive
from pillion.fleet.columns.generation import ColumnGeneration, Guide
from pillion.fleet.columns.master import Master
from pillion.fleet.instance import Instance
from pillion.fleet.local_search.annealer import Annealer
from pillion.fleet.objective import Goal
from pillion.fleet.solution import Route, Solution
from pillion.fleet.state import SearchState
from pillion.model.arrays import Ints, ints
from pillion.model.stopwatch import STOPWATCH

DIVE_LOADS, ANNEAL_LOADS = (50, 320), (60, 400)
"""A part has between so many loads, and at least a few routes."""
LONGEST_DIVED = 40
"""With more loads to a shift than this, a dive rarely pays."""
WARMING_ROUNDS, ROUNDS_PER_LOAD = 12, 6
"""Of pricing before a dive, and of a polish: short, as many parts pay more than a few."""
POLISHING, REHEATING = (0.03, 0.4), (0.7, 2.0)
"""The heat of the annealing at its start, as a share of an ordinary empty leg."""
LEAST_SHARES = np.array([0.2, 0.5])
"""Of the time, for annealing and diving, against the way that has lately won most."""
FADING = 0.97
"""What a way's time and winnings still count for after each part."""


class Part(NamedTuple):
    """Some routes of a plan, and an instance with these of the job's orders and vehicle types."""

    routes: Solution
    instance: Instance
    orders: Ints
    types: Ints

    @property
    def start(self) -> Solution:
        """The routes, in the terms of the part's own instance."""
        return self.routes.renamed(_inverse(self.orders), _inverse(self.types))


class NeighbourhoodSearch:
    """`guide` may be replaced at any time, from any thread."""

    def __init__(
        self, state: SearchState, goal: Goal, guide: Guide, rng: np.random.Generator
    ) -> None:
        self._state, self._goal, self.guide, self._rng = state, goal, guide, rng
        self._patience, self._rate = 2.0, 0.0
        """How much longer than a polish a long run is, and the last run's rounds a second."""

    def steps(self) -> Iterator[bool]:
        """A task that improves one part after another, for as long as it is asked."""
        state, (spent, won) = self._state, np.zeros((2, 2))
        can_dive = self.guide.scales.loads_per_shift <= LONGEST_DIVED
        while True:
            way = int(np.argmin(spent / (won + LEAST_SHARES * (won.max() + 1e-9))))
            way = way if can_dive else 0
            best, instance, orders, types = part = self.part(DIVE_LOADS if way else ANNEAL_LOADS)
            solve, began = self._dive if way else self._anneal, thread_time()
            for found in solve(instance, part.start, self.guide.part(orders, types)):
                spent[way] += thread_time() - began
                new = found and found.renamed(orders, types)
                if new and (state.exchange(best, new) or state.offer(new)):
                    gain = self._value(state.instance, best) - self._value(state.instance, new)
                    won[way] += max(gain, 1) ** 0.5
                    best = new
                yield True
                began = thread_time()
            spent, won = FADING * spent, FADING * won

    def _value(self, instance: Instance, solution: Solution) -> float:
        """The goal's value of some routes, against leaving their loads."""
        saved = self._goal.penalties(instance.orders) + instance.orders.cost
        own = solution.cost + self._goal.weights.vehicles * solution.vehicles
        return own - float(solution.usage(instance)[0] @ saved.astype(float))

    def _anneal(self, part: Instance, old: Solution, guide: Guide) -> Iterator[Solution | None]:
        """Either a short polish, or a long run from a heat that forgets much of the plan."""
        rng, scales = self._rng, guide.scales
        usual = scales.dual - self._goal.weights.vehicles / scales.loads_per_shift
        rounds, heat = ROUNDS_PER_LOAD * min(part.loads, 1000), usual * _between(rng, *POLISHING)
        if self._rate and rng.random() < min(0.7, (scales.loads_per_shift / LONGEST_DIVED) ** 2):
            self._patience *= 2 if part.loads == self._state.instance.loads else 1.05
            rounds, heat = int(rounds * self._patience), usual * _between(rng, *REHEATING)
            rounds = int(min(rounds, 0.8 * self._rate * max(self._state.seconds_left, 0) + 1))
        urge = 0
        if old.loads < part.loads <= 1.05 * old.loads + 1 and rng.random() < 0.5:
            urge = int(usual / 30 + 1)  # a few loads are left, and might yet fit
        annealer, began = Annealer(part, old, self._goal, guide, rng), STOPWATCH.now()
        for call, done in enumerate(annealer.run(rounds, heat, urge)):
            yield annealer.best() if done == 1 or call % 8 == 1 else None
        self._rate = rounds / max(STOPWATCH.now() - began, 1e-3)

    def _dive(self, part: Instance, old: Solution, guide: Guide) -> Iterator[Solution | None]:
        """A dive, which is given up once the LP shows that it cannot beat the old routes."""
        goal = self._goal._replace(caps=self._goal.caps._replace(vehicles=part.most_vehicles))
        master = Master(part, goal, guide.scales, guide.duals, int(self._rng.integers(2**62)))
        generation = ColumnGeneration(self._state, master, guide, self._rng)
        master.add(old)
        for pace in 0.4, 0.2:
            generation.run(WARMING_ROUNDS, pace)
            generation.rechoose_arcs()
        generation.run(WARMING_ROUNDS // 2, 0.1)
        yield None
        penalties = goal.penalties(part.orders).astype(float)
        to_beat = self._value(part, old) + 0.1 * guide.scales.dual
        for fixed in dive(generation, 0.06, 6, 0.2, self._rng):
            hoped = self._value(part, fixed) + master.estimate() - master.left @ penalties
            if master.left.any() and hoped > to_beat:
                break
            yield None
        yield fixed

    def part(self, sizes: tuple[int, int]) -> Part:
        """Some routes of the incumbent, with some of the loads left and of the idle vehicles."""
        instance, solution, rng = self._state.instance, self._state.incumbent, self._rng
        wanted, (left, idle) = int(_between(rng, *sizes)), solution.spare(instance)
        if instance.loads > max(wanted, 2 * sizes[0]):
            left = self._promising(left, wanted // 4)
            solution = self._neighbours(solution, left, wanted)
        carried, used = solution.usage(instance)
        more = 2 + int(left.sum())
        vehicles = used + _some(np.minimum(idle, more), more + 4, rng)
        return Part(solution, *instance.part(carried + left, vehicles))

    def _promising(self, left: Ints, most: int) -> Ints:
        """Some of the loads left, drawn by how gladly the LP carries them."""
        guide, orders = self.guide, self._state.instance.orders
        gain = np.maximum(self._goal.penalties(orders) - guide.duals, 0)
        odds = left * (gain + 0.2 * gain.mean() + 0.1 * guide.scales.dual)
        if left.sum() <= most:
            return left
        return np.minimum(self._rng.multinomial(most + most // 4, odds / odds.sum()), left)

    def _neighbours(self, solution: Solution, left: Ints, wanted: int) -> Solution:
        """Grows from one route, or from loads left, along related orders and to wasteful routes."""
        routes, guide, rng = list(solution.routes), self.guide, self._rng
        if not routes:
            return solution
        stops = ints([stop for route in routes for stop in route.stops])
        owners = np.repeat(np.arange(len(routes)), [len(route.stops) for route in routes])
        earned = np.bincount(owners, (guide.duals + self._state.instance.orders.cost)[stops])
        waste = np.array([route.cost for route in routes], float) - earned
        waste = waste - waste.min() + guide.scales.dual / 10
        spare = ints([*solution.routes.values()])
        pull = np.bincount(guide.related[left > 0].ravel(), minlength=len(left)).astype(float)
        chosen, loads = Counter[Route](), 0
        while spare.any() and (loads < wanted or chosen.total() < 3):
            odds = (np.bincount(owners, pull[stops]) ** 2 + 1e-3) * np.sqrt(waste) * (spare > 0)
            at = int(np.searchsorted(np.cumsum(odds), (1 - rng.random()) * odds.sum() * (1 - 1e-9)))
            chosen[routes[at]] += 1
            spare[at] -= 1
            loads += len(routes[at].stops)
            np.add.at(pull, guide.related[[*routes[at].stops]], 1)
        return Solution(chosen)


def _between(rng: np.random.Generator, least: float, most: float) -> float:
    """A random number whose logarithm is uniform."""
    return float(least * (most / least) ** rng.random())


def _some(counts: Ints, most: int, rng: np.random.Generator) -> Ints:
    return counts if counts.sum() <= most else rng.multivariate_hypergeometric(counts, most)


def _inverse(chosen: Ints) -> Ints:
    positions = np.zeros(chosen[-1] + 1, np.int64)
    positions[chosen] = np.arange(len(chosen))
    return positions
