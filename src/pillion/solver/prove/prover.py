"""The search tree: the branch with the least bound is solved next."""

import heapq
import itertools
import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field

import numpy as np

from pillion.arrays import Arcs, Floats, best_of_each, ints, sum_by
from pillion.solver.control import Control
from pillion.solver.flow import min_cost_flow
from pillion.solver.improve.improver import Hints
from pillion.solver.join import join
from pillion.solver.network import Flow, Network, Trips
from pillion.solver.prove.bounds import Certificate
from pillion.solver.prove.branching import WHOLE, Brancher
from pillion.solver.prove.lp import Branch, Outcome, Relaxation
from pillion.solver.prove.separate import Support, blossoms, weak_sets

MAX_POOL = 400_000
import os, time
DBG = os.environ.get("DBG")


@dataclass(order=True)
class _Node:
    bound: int
    number: int
    branches: tuple[Branch, ...] = field(compare=False)


class Prover:
    def __init__(self, network: Network, flow: Flow, candidates: Arcs, control: Control) -> None:
        self._network, self._flow, self._control = network, flow, control
        self.best: Trips | None = None
        arcs = Arcs.joined(flow.trips.arcs, candidates)
        self._lp = Relaxation(network, flow.prices, arcs.take(network.usable(arcs)))
        self._brancher = Brancher(self._lp)
        self._numbers = itertools.count(1)
        self._current: _Node | None = _Node(flow.bound, 0, ())
        self._open: list[_Node] = []
        self._root: Certificate | None = None
        self._pool: Arcs | None = None
        self._pool_length = math.inf
        self._hints: Hints | None = None
        self._rounded_at = 0

    @property
    def bound(self) -> int:
        bounds = [node.bound for node in (self._current, *self._open[:1]) if node]
        return min(bounds + ([self.best.length] if self.best else []), default=self._flow.bound)

    @property
    def is_proven(self) -> bool:
        return self.best is not None and self.bound == self.best.length

    def offer(self, trips: Trips | None) -> None:
        if trips and trips.length < self._length:
            self.best = trips

    def take_hints(self) -> Hints | None:
        hints, self._hints = self._hints, None
        return hints

    def steps(self) -> Iterator[int]:
        """Search until the tree is empty, giving the work done at each pause."""
        counted = 0
        for _ in self._search():
            yield self._lp.work - counted + 1
            counted = self._lp.work

    @property
    def _length(self) -> float:
        return self.best.length if self.best else math.inf

    def _search(self) -> Iterator[None]:
        if self.best:
            self._lp.add_arcs(self.best.arcs.take(self._network.usable(self.best.arcs)))
        self._lp.start_from(self._flow.trips)
        self.t0=time.time()
        while node := self._current:
            children = []
            if node.bound < self._length:
                self._shrink_pool()
                self._lp.impose(node.branches)
                if (values := (yield from self._tighten(node))) is not None:
                    children = yield from self._split(node, values)
            for child in children:
                heapq.heappush(self._open, child)
            self._current = heapq.heappop(self._open) if self._open else None
            if DBG and node.number % 20 == 0: print("node", node.number, len(self._open), self.bound, self._length, len(self._lp.cuts), len(self._lp.lower), self._pool and len(self._pool.tails), self._lp.its, self._lp.work/1e6, round(time.time()-self.t0,2))
            yield

    def _tighten(self, node: _Node) -> Generator[None, None, Floats | None]:
        """Raise the node's bound by arcs and cuts; the LP's solution, or None if it is closed."""
        lp, is_root = self._lp, not node.branches
        objectives: list[float] = []
        while True:
            if (yield from lp.solve()) is Outcome.INFEASIBLE:
                if self._is_empty():
                    return None
                yield
                continue
            values, certificate = lp.values(), Certificate(lp, lp.duals())
            bound, arcs = certificate.price(lp, self._pool, self._control)
            lp.work += 800 + len(values) // 2 + self._pricing_work()
            node.bound = max(node.bound, bound)
            if node.bound >= self._length:
                return None
            support = Support.of(self._network, lp.arcs, values)
            cuts = weak_sets(support)
            objectives.append(lp.objective())
            if not len(arcs.tails) and not cuts:
                cuts = blossoms(support)
                lp.work += 600 + self._network.groups
            is_whole = bool(np.abs(values - np.rint(values)).max() < WHOLE)
            if not is_whole and not len(arcs.tails) and self._has_stalled(objectives, is_root):
                cuts = []
            is_last = not cuts and not len(arcs.tails)
            if (is_last and (is_root or is_whole)) or lp.work > self._rounded_at:
                self._round(values, certificate)
            if DBG and is_root: print("root", bound, round(lp.objective()+self._flow.bound), self._length, "cuts", len(lp.cuts), len(cuts), "arcs", len(values), len(arcs.tails), "nz", lp._highs.getNumNz(), lp.its, lp.work/1e6, round(time.time()-self.t0,2))
            yield
            if node.bound >= self._length:
                return None
            if is_last:
                self._root = certificate if is_root else self._root
                return values
            if len(objectives) > 1 and objectives[-1] > max(objectives[:-1]) + 1e-6:
                lp.retire_cuts(3 if is_root else 8)
            if not lp.add_cuts(cuts) and not len(arcs.tails):
                return (yield from self._settle())
            lp.add_arcs(arcs)

    def _settle(self) -> Generator[None, None, Floats]:
        yield from self._lp.solve()
        return self._lp.values()

    def _has_stalled(self, objectives: list[float], is_root: bool) -> bool:
        rounds, share = (10, 0.01) if is_root else (2, 0.05)
        if len(objectives) <= rounds or not self.best:
            return False
        gap = self._length - self._flow.bound - objectives[-1]
        return objectives[-1] - objectives[-1 - rounds] < share * gap

    def _pricing_work(self) -> int:
        if self._pool:
            return len(self._pool.tails) // 40
        legs = self._network.legs
        return len(legs.drops) * (len(legs.pickups) // 100 if legs.has_table else 30)

    def _is_empty(self) -> bool:
        """After INFEASIBLE: prove it for all arcs, or else add the arcs that may help."""
        lp = self._lp
        bound, arcs = Certificate(lp, lp.ray(), is_ray=True).price(lp, self._pool, self._control)
        if bound > 0:
            return True
        if DBG and not len(arcs.tails): print("RAY FAILED", bound)
        lp.add_arcs(arcs) if len(arcs.tails) else lp.restart()
        return False

    def _split(self, node: _Node, values: Floats) -> Generator[None, None, list[_Node]]:
        room = min(self._length - self._flow.bound, 1e30) - self._lp.objective()
        split = yield from self._brancher.choose(values, node.branches, max(room, 1e-6))
        return [
            _Node(node.bound, -next(self._numbers), (*node.branches, side))
            for side in (split or ())[::-1]
        ]

    def _shrink_pool(self) -> None:
        """Forget the arcs that the root's reduced costs rule out for any better round."""
        if self._root and self.best and self.best.length < self._pool_length:
            self._pool_length = length = self.best.length
            self._pool = self._root.survivors(length, self._pool, self._control, MAX_POOL) or self._pool
            if self._pool:
                self._lp.iterate(10**6)
                self._lp.drop_arcs(~np.isin(self._lp.arcs.keys(), self._pool.keys()))

    def _round(self, values: Floats, certificate: Certificate) -> None:
        """Make a round that follows the LP's solution, and tell the improver what the LP likes."""
        lp, network = self._lp, self._network
        cost = 2000 + 60 * network.groups
        lp.work += cost
        self._rounded_at = lp.work + 8 * cost
        trips = _nearest_flow(network, lp.arcs, values)
        trips = trips and join(network, trips, lp.prices, self._control, lp.arcs)
        self.offer(trips)
        ranks = np.where(values > WHOLE, -ints(values * 100) - 1, np.maximum(certificate.columns >> certificate.shift, 0))
        self._hints = Hints(lp.arcs, ranks, trips)


def _nearest_flow(network: Network, arcs: Arcs, values: Floats) -> Trips | None:
    """Balanced whole trips, each arc's value rounded up or down."""
    counts = ints(np.floor(values + WHOLE))
    parts = values - counts
    loose = parts > WHOLE
    drops = len(network.supply)
    supply = np.append(
        network.supply - sum_by(arcs.tails, counts, drops),
        sum_by(arcs.heads, counts, len(network.demand)) - network.demand,
    )
    choices = Arcs(arcs.tails, arcs.heads + drops, ints(1000 * (1 - parts))).take(loose)
    if supply.sum() or not (solved := min_cost_flow(supply, choices, np.ones_like(choices.tails))):
        return None
    counts[loose] += solved[0]
    return Trips.of(arcs, counts)
