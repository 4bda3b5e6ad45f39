"""Column generation: the master and the quick pricer in turn, from bold steps to fine ones."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pillion.fleet.board import Board
from pillion.fleet.flow.successors import Flow
from pillion.fleet.goal import Goal
from pillion.fleet.graph import HEAD, Graph
from pillion.fleet.instance import COL, EARLY, LATE, ROW, SPAN, TIME
from pillion.fleet.master.columns import SHIFT_ROWS
from pillion.fleet.master.lp import Master, Scales
from pillion.fleet.pairs import Worth
from pillion.fleet.price.quick import QuickPricer
from pillion.model.arrays import Floats, Ints
from pillion.model.stopwatch import STOPWATCH

FIRST_PACE, LAST_PACE = 0.3, 0.1
SETTLED, MOST_STRETCHES = 1e-3, 40
RELATED = 16


class Guide(NamedTuple):
    """What the flow and the LP have taught about each order, for searches that start later."""

    scales: Scales
    prizes: Floats
    leaving: Ints
    entering: Ints
    """The flow's prices, for the orders and then the kinds."""

    def part(self, orders: Ints, kinds: Ints) -> "Guide":
        nodes = np.append(orders, kinds + len(self.prizes))
        return Guide(self.scales, self.prizes[orders], self.leaving[nodes], self.entering[nodes])


def guide_from(board: Board, flow: Flow, goal: Goal) -> Guide:
    instance, (tails, heads, costs), amounts = board.instance, flow.arcs, flow.amounts
    orders, kinds, size = instance.orders, instance.kinds, len(instance.orders)
    is_between = (tails < size) & (heads < size)
    cells = instance.table[orders[tails[is_between], ROW], orders[heads[is_between], COL]]
    driving = float(cells[:, TIME] @ amounts[is_between]) / instance.loads
    per_load = driving + float(np.average(orders[:, SPAN], weights=instance.counts))
    hours = float(np.minimum(kinds[:, LATE] - kinds[:, EARLY], kinds[:, SPAN]).max())
    loads_per_shift = min(max(hours, 0) / max(per_load, 1e-9) + 1, instance.loads)
    price = float(costs.astype(float) @ amounts) / instance.loads
    price = max(price, board.best.empty_cost(instance) / instance.loads / 4, 0.1)
    price += goal.per_vehicle / loads_per_shift
    nodes = np.append(np.arange(size), flow.yard_of + size)
    prizes = np.clip(flow.leaving[:size] + flow.entering[:size], -goal.per_left, goal.per_left)
    scales = Scales(price, goal.per_left, loads_per_shift)
    return Guide(scales, prizes.astype(float), flow.leaving[nodes], flow.entering[nodes])


class Generation:
    def __init__(
        self, board: Board, master: Master, guide: Guide, rng: np.random.Generator
    ) -> None:
        self.board, self._rng, self.master = board, rng, master
        instance, size = master.instance, len(master.left)
        self.pricer = QuickPricer(instance, guide.scales.loads_per_shift, rng, board.halt)
        worth = Worth(-guide.leaving[:size, None], -guide.entering[:size, None], 1)
        self.pricer.choose_arcs(instance.counts, worth)

    def run(self, rounds: int, pace: float, steps: int = 2) -> None:
        for _ in range(rounds):
            self.board.check()
            self.pricer.add_shifts(self.master)
            self.master.solve(pace, steps)

    def converge(self, stretch: int, seconds: float = math.inf) -> Iterator[bool]:
        """Until the LP's value settles or the time is spent, with a pause every so many rounds."""
        master, values, pace = self.master, [math.inf], FIRST_PACE
        size = master.scales.price * int(master.left.sum())
        began = STOPWATCH.now()
        for turn in range(MOST_STRETCHES):
            self.run(stretch, pace)
            self.rechoose_arcs()
            values.append(master.estimate())
            change = abs(values[-1] - values[-2]) / size
            if (turn > 2 and change < SETTLED) or STOPWATCH.now() > began + seconds:
                return
            pace = max(pace * (0.6 if change < 0.05 else 1), LAST_PACE)
            yield True

    def related(self) -> Ints:
        """For each order, some that share the LP's shifts with it, drawn by their shares."""
        (size, starts, entries, *_), orders = self.master.columns, len(self.master.left)
        related = related_by_arcs(self.pricer.graphs, self._rng)
        lengths = np.diff(starts[: size[0] + 1])
        columns, rows = np.repeat(np.arange(size[0]), lengths), entries[: starts[size[0]]]
        is_used = (
            (rows < orders) & (self.master.shares[columns] > 0) & (lengths[columns] > SHIFT_ROWS)
        )
        order = np.flatnonzero(is_used)[np.argsort(rows[is_used], kind="stable")]
        odds = np.cumsum(np.append(0, self.master.shares[columns[order]] ** 0.5))
        spans = odds[np.searchsorted(rows[order], np.arange(orders + 1))]
        own = np.flatnonzero(np.diff(spans))
        points = self._rng.uniform(spans[own], spans[own + 1], (RELATED - 4, len(own))).T
        drawn = columns[order[np.searchsorted(odds[1:-1], points)]]
        related[own, 4:] = entries[starts[drawn] + self._rng.integers(lengths[drawn] - SHIFT_ROWS)]
        return related

    def rechoose_arcs(self) -> None:
        self.pricer.rechoose_arcs(self.master)


def related_by_arcs(graphs: tuple[Graph, Graph], rng: np.random.Generator) -> Ints:
    """For each order, some of those that may come before it or after."""
    own = np.arange(len(graphs[0].starts) - 1)
    related = np.repeat(own, RELATED).reshape(-1, RELATED)
    for side, (starts, arcs) in enumerate(graphs):
        has = np.flatnonzero(np.diff(starts))
        drawn = rng.integers(starts[has], starts[has + 1], (RELATED // 2, len(has))).T
        related[has, side::2] = arcs[drawn, HEAD]
    return related
