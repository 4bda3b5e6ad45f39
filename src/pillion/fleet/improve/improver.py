"""Takes a part of the best plan, solves it again, and gives more time to the way that pays."""

from collections import Counter
from collections.abc import Iterator
from time import thread_time
from typing import NamedTuple

import numpy as np

from pillion.fleet.board import Board
from pillion.fleet.dive import dive
from pillion.fleet.generate import Generation, Guide
from pillion.fleet.goal import Goal
from pillion.fleet.improve.local import LocalSearch
from pillion.fleet.instance import COST, Instance
from pillion.fleet.master.lp import Master
from pillion.fleet.roster import Duty, Roster
from pillion.model.arrays import Ints, ints
from pillion.model.stopwatch import STOPWATCH

DIVE_LOADS, LOCAL_LOADS = (50, 320), (60, 400)
"""A part has between so many loads, and at least a few shifts."""
LONGEST_DIVED = 40
"""With more loads to a shift than this, a dive rarely pays."""
WARMING_ROUNDS, ROUNDS_PER_LOAD = 12, 6
POLISHING, REHEATING = (0.03, 0.4), (0.7, 2.0)
"""The heat of the annealing at its start, as a share of an ordinary empty leg."""


LEAST_SHARES = np.array([0.2, 0.5])
"""Of the time, for annealing and diving, against the way that has lately won most."""


class Advice(NamedTuple):
    guide: Guide
    related: Ints
    """For each order, some that it might share a shift with."""


class Improver:
    """`advice` may be replaced at any time, from any thread."""

    def __init__(self, board: Board, goal: Goal, advice: Advice, rng: np.random.Generator) -> None:
        self._board, self._goal, self.advice, self._rng = board, goal, advice, rng
        self._patience, self._rate = 2.0, 0.0
        """How much longer than a polish a long run is, and the last run's rounds a second."""

    def steps(self) -> Iterator[bool]:
        """Never ends."""
        spent, won = np.zeros(2), np.zeros(2)
        can_dive = self.advice.guide.scales.loads_per_shift <= LONGEST_DIVED
        while True:
            way = (
                int(np.argmin(spent / (won + LEAST_SHARES * (won.max() + 1e-9)))) if can_dive else 0
            )
            old, part, orders, kinds = self._part((LOCAL_LOADS, DIVE_LOADS)[way])
            guide, best, began = self.advice.guide.part(orders, kinds), old, thread_time()
            solve = self._dive if way else self._anneal
            for found in solve(part, old.renamed(_inverse(orders), _inverse(kinds)), guide):
                spent[way] += thread_time() - began
                new = found and found.renamed(orders, kinds)
                if new and (self._board.exchange(best, new) or self._board.offer(new)):
                    gain = self._goal.value(part, best) - self._goal.value(part, new)
                    won[way] += max(gain, 1) ** 0.5
                    best = new
                yield True
                began = thread_time()
            spent, won = 0.97 * spent, 0.97 * won

    def _anneal(self, part: Instance, old: Roster, guide: Guide) -> Iterator[Roster | None]:
        """Either a short polish, or a long run from a heat that forgets much of the plan."""
        rng, scales = self._rng, guide.scales
        usual = scales.price - self._goal.per_vehicle / scales.loads_per_shift
        rounds, heat = ROUNDS_PER_LOAD * min(part.loads, 1000), usual * _between(rng, *POLISHING)
        if self._rate and rng.random() < min(0.7, (scales.loads_per_shift / LONGEST_DIVED) ** 2):
            is_whole = part.loads == self._board.instance.loads
            self._patience *= 2 if is_whole else 1.05
            rounds, heat = int(rounds * self._patience), usual * _between(rng, *REHEATING)
            rounds = int(min(rounds, 0.8 * self._rate * max(self._board.seconds_left, 0) + 1))
        may_gain = old.loads < part.loads <= 1.05 * old.loads + 1
        urge = int(usual / 30 + 1) * (may_gain and rng.random() < 0.5)
        search, began = LocalSearch(part, old, self._goal, guide, rng), STOPWATCH.now()
        for call, done in enumerate(search.run(rounds, heat, urge)):
            yield search.best() if done == 1 or call % 8 == 1 else None
        self._rate = rounds / max(STOPWATCH.now() - began, 1e-3)

    def _dive(self, part: Instance, old: Roster, guide: Guide) -> Iterator[Roster | None]:
        goal = self._goal._replace(may_leave=part.loads, most=part.most_vehicles)
        master = Master(part, goal, guide.scales, guide.prizes, int(self._rng.integers(2**62)))
        generation = Generation(self._board, master, guide, self._rng)
        master.add(old, 1)
        for pace in 0.4, 0.2:
            generation.run(WARMING_ROUNDS, pace)
            generation.rechoose_arcs()
        generation.run(WARMING_ROUNDS // 2, 0.1)
        yield None
        for fixed in dive(generation, 0.06, 6, 0.2, self._rng):
            rest = float(master.left @ part.orders[:, COST]) + master.estimate()
            hoped = fixed.cost + goal.per_vehicle * fixed.vehicles + rest
            if master.left.any() and hoped > goal.value(part, old) + 0.1 * guide.scales.price:
                break
            yield None
        yield fixed

    def _part(self, sizes: tuple[int, int]) -> tuple[Roster, Instance, Ints, Ints]:
        """Some shifts of the best plan, with some of the loads left and of the idle vehicles."""
        instance, roster, rng = self._board.instance, self._board.best, self._rng
        wanted, (left, idle) = int(_between(rng, *sizes)), roster.spare(instance)
        is_whole = instance.loads <= max(wanted, 2 * sizes[0])
        if not is_whole:
            left = _some(left, wanted // 4, rng)
            roster = self._neighbours(roster, left, wanted)
        carried, used = roster.usage(instance)
        more = 2 + int(left.sum())
        vehicles = used + _some(np.minimum(idle, more), more + 4, rng)
        return roster, *instance.part(carried + left, vehicles)

    def _neighbours(self, roster: Roster, left: Ints, wanted: int) -> Roster:
        """Grows from one shift, or from loads left, along the orders that are related."""
        duties, (guide, related), rng = list(roster.repeats), self.advice, self._rng
        stops = ints([stop for duty in duties for stop in duty.stops])
        owners = np.repeat(np.arange(len(duties)), [len(duty.stops) for duty in duties])
        if not len(duties):
            return roster
        worth = np.bincount(owners, guide.prizes[stops] + self._board.instance.orders[stops, COST])
        waste = np.array([duty.cost for duty in duties]) - worth
        waste = waste - waste.min() + guide.scales.price / 10
        spare = ints([*roster.repeats.values()])
        pull = np.bincount(related[left > 0].ravel(), minlength=len(left)).astype(float)
        chosen, loads = Counter[Duty](), 0
        while spare.any() and (loads < wanted or chosen.total() < 3):
            odds = (np.bincount(owners, pull[stops]) ** 2 + 1e-3) * np.sqrt(waste) * (spare > 0)
            at = int(np.searchsorted(np.cumsum(odds), (1 - rng.random()) * odds.sum() * (1 - 1e-9)))
            chosen[duties[at]] += 1
            spare[at] -= 1
            loads += len(duties[at].stops)
            np.add.at(pull, related[[*duties[at].stops]], 1)
        return Roster(chosen)


def _between(rng: np.random.Generator, least: float, most: float) -> float:
    return float(least * (most / least) ** rng.random())


def _some(counts: Ints, most: int, rng: np.random.Generator) -> Ints:
    return counts if counts.sum() <= most else rng.multivariate_hypergeometric(counts, most)


def _inverse(chosen: Ints) -> Ints:
    positions = np.zeros(chosen[-1] + 1, np.int64)
    positions[chosen] = np.arange(len(chosen))
    return positions
