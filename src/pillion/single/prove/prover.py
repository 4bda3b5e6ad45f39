"""Branch, cut and price: the subproblem with the least bound is solved next."""

import heapq
import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field
from itertools import chain, count

import numpy as np

from pillion.engine.highs import Outcome
from pillion.model.arrays import Arcs, Floats, best_of_each, ints
from pillion.single.ascend.ascent import Ascent
from pillion.single.join import join
from pillion.single.network import Hints, Network, TripFlow, Trips
from pillion.single.prove.bounds import LpCertificate
from pillion.single.prove.branching import WHOLE, StrongBranching, nearest_flow
from pillion.single.prove.cuts import Cut, leaving_cut, set_term
from pillion.single.prove.lp import ArcBranch, TripLp
from pillion.single.prove.parity import halved_cuts
from pillion.single.prove.separate import light_sets
from pillion.single.state import RoundState

MAX_POOL = 200_000
"""Arcs that reduced costs cannot rule out are listed once they are so few."""
MAX_SEED = 200
"""The ascent's moats round up to so many groups are the LP's first cuts."""
RESTARTS, RESCALING = 4, 64
"""A failed LP is tried afresh so often, from the second time on with costs so much smaller."""
GAVE_UP = "the LP solver failed on part of the search, also with scaled costs; a gap may remain"


@dataclass(order=True)
class _Subproblem:
    bound: int
    number: int
    branches: tuple[ArcBranch, ...] = field(compare=False)


class _GivenUp(Exception):
    """The LP solver cannot get on with this branch."""


class TripBranchAndCut:
    """The exact search. It has an incumbent of its own, `best`, so that its steps repeat."""

    def __init__(self, network: Network, flow: TripFlow, state: RoundState) -> None:
        self._network, self._flow, self._state = network, flow, state
        self.best: Trips | None = None
        arcs = Arcs.joined(flow.trips.arcs, network.candidates(flow.prices, 6))
        self._lp = TripLp(network, flow.prices, network.only_usable(arcs))
        self._brancher = StrongBranching(self._lp)
        self._numbers = count(1)
        self._current: _Subproblem | None = _Subproblem(flow.bound, 0, ())
        self._open: list[_Subproblem] = []
        self._given_up = math.inf
        self._root: LpCertificate | None = None
        self._pool: Arcs | None = None
        self._pool_length = math.inf
        self._hints: Hints | None = None
        self._next_rounding = 0
        self._ascended = -math.inf

    @property
    def bound(self) -> float:
        """No round is shorter than this whole number; infinity once there is proven to be none."""
        bounds = (node.bound for node in (self._current, *self._open[:1]) if node)
        return min(self._length, self._given_up, *bounds)

    @property
    def is_proven(self) -> bool:
        return self.bound == self._length

    def offer(self, trips: Trips | None) -> None:
        if trips and trips.length < self._length:
            self.best = trips

    def take_hints(self) -> Hints | None:
        hints, self._hints = self._hints, None
        return hints

    def raise_bound(self, bound: int) -> None:
        """Before the tree is searched: take over a bound that was proven otherwise."""
        assert self._current and not self._current.branches
        self._current.bound = max(self._current.bound, bound)

    def steps(self, *, ascends: bool = False) -> Iterator[int]:
        """Search until the tree is empty, giving the work done at each pause."""
        seeds: list[Cut] = []
        if ascends and self.best:
            ascent = Ascent(self._network, self._flow, self.best)
            for work in ascent.steps():
                self.raise_bound(ascent.bound)
                self._hints = ascent.hints
                yield work
            self.raise_bound(ascent.bound)
            self._ascended = ascent.bound
            if hints := ascent.hints:
                self._lp.add_arcs(hints.arcs.take(best_of_each(hints.arcs.tails, hints.ranks, 4)))
                seeds = [leaving_cut(self._network, groups) for groups in ascent.sets(MAX_SEED)]
        counted = 0
        for _ in self._search(seeds):
            yield self._lp.work - counted + 1
            counted = self._lp.work

    @property
    def _length(self) -> float:
        return self.best.length if self.best else math.inf

    def _search(self, seeds: list[Cut]) -> Iterator[None]:
        if self.best:
            self._lp.add_arcs(self.best.arcs)
        self._lp.start_from(self._flow.trips)
        self._lp.add_cuts(self._lp.unknown(seeds))
        while node := self._current:
            try:
                for side in (yield from self._explore(node)):
                    child = _Subproblem(node.bound, -next(self._numbers), (*node.branches, side))
                    heapq.heappush(self._open, child)
            except _GivenUp:
                self._given_up = min(self._given_up, node.bound)
                self._state.warn(GAVE_UP)
            self._current = heapq.heappop(self._open) if self._open else None
            yield

    def _explore(self, node: _Subproblem) -> Generator[None, None, list[ArcBranch]]:
        """The branches that a node splits into, the most promising last; none if it is closed."""
        lp = self._lp
        if node.bound >= self._length:
            return []
        lp.impose(node.branches)
        if (values := (yield from self._tighten(node))) is None:
            return []
        if self._network.balances(only := Trips.of(lp.arcs, lp.lower)):
            self.offer(only if self._network.is_round(only) else None)
            return []
        room = self._length - self._flow.bound - lp.objective()
        if not (sides := (yield from self._brancher.split(values, min(room, 1e30)))):
            raise _GivenUp
        return sides[::-1]

    def _tighten(self, node: _Subproblem) -> Generator[None, None, Floats | None]:
        """Raise the node's bound by arcs and cuts; the LP's solution, or None if it is closed."""
        lp, is_root = self._lp, not node.branches
        objectives: list[float] = []
        while (yield from self._solve(node)):
            values, certificate = lp.program.values(), LpCertificate(lp, lp.duals())
            bound, arcs = certificate.price(lp, self._pool, self._state)
            lp.work += 1000 + len(values) // 2 + self._pricing_work()
            node.bound = max(node.bound, bound)
            yield
            if node.bound >= self._length:
                break
            objectives.append(lp.objective())
            is_whole = bool(np.abs(values - np.rint(values)).max() < WHOLE)
            has_stalled = not is_whole and self._has_stalled(objectives, is_root)
            cuts = [] if has_stalled else lp.unknown(self._violated_cuts(values, certificate))
            is_last = not cuts and not len(arcs.tails)
            # Until the LP has nearly caught up with the ascent, its solution is the worse guide.
            is_due = lp.work > self._next_rounding and bound >= 0.98 * self._ascended
            if (is_last and (is_root or is_whole)) or is_due:
                self._round(values, certificate)
            if node.bound >= self._length:
                break
            if is_last and is_root:
                self._root = certificate
            if is_last and not self._shrink_pool():
                return values
            # Retiring cuts only after progress rules out cycling.
            if not is_last and objectives[-1] > max(objectives[:-1], default=math.inf) + 1e-6:
                lp.retire_cuts()
            lp.add_cuts(cuts)
            lp.add_arcs(arcs)
        return None

    def _solve(self, node: _Subproblem) -> Generator[None, None, bool]:
        """Solve the LP; False if no arcs at all could make it feasible."""
        lp, slices, restarts = self._lp, 0, 0
        while (outcome := lp.iterate(500)) is not Outcome.SOLVED:
            yield
            if outcome is Outcome.UNFINISHED:
                # The duals on the way are worth a bound too, should time run out.
                if (slices := slices + 1) % 8 == 0:
                    bound = LpCertificate(lp, lp.duals()).price(lp, self._pool, self._state)[0]
                    node.bound = max(node.bound, bound)
                continue
            if outcome is Outcome.INFEASIBLE:
                ray = LpCertificate(lp, lp.ray(), is_ray=True)
                bound, arcs = ray.price(lp, self._pool, self._state)
                if bound > 0:
                    return False
                if len(arcs.tails):
                    lp.add_arcs(arcs)
                    continue
            if (restarts := restarts + 1) > RESTARTS:
                raise _GivenUp
            lp.restart(lp.unit * RESCALING if restarts > 1 else lp.unit)
        return True

    def _violated_cuts(self, values: Floats, certificate: LpCertificate) -> list[Cut]:
        lp, network = self._lp, self._network
        weak, tight = light_sets(network, lp.arcs, values)
        cuts = [leaving_cut(network, groups) for groups in weak]
        lp.work += 5 * network.groups
        if len(cuts) < 3 + network.groups // 200:
            sets = chain((set_term(network, groups) for groups in tight), lp.tight_sets())
            cuts += halved_cuts(network, lp.arcs, values, certificate.columns, sets)
            lp.work += 1000 + 50 * network.groups
        return cuts

    def _has_stalled(self, objectives: list[float], is_root: bool) -> bool:
        """Whether the last few rounds closed too little of the gap to go on."""
        rounds, share = (10, 0.02) if is_root else (2, 0.1)
        if len(objectives) <= rounds:
            return False
        gap = self._length - self._flow.bound - objectives[-1]
        return abs(objectives[-1] - objectives[-1 - rounds]) < share * gap

    def _pricing_work(self) -> int:
        if self._pool:
            return len(self._pool.tails) // 8
        legs = self._network.legs
        return len(legs.drops) * (len(legs.pickups) // 60 if legs.has_table else 30)

    def _shrink_pool(self) -> bool:
        """Forget the arcs that the root rules out for any better round; whether the LP changed."""
        if not self._root or not self.best or self.best.length == self._pool_length:
            return False
        self._pool_length = length = self.best.length
        if pool := self._root.survivors(length, self._pool, self._state, MAX_POOL):
            self._pool = pool
            self._lp.drop_arcs(~np.isin(self._lp.arcs.keys(), pool.keys()))
        return pool is not None

    def _round(self, values: Floats, certificate: LpCertificate) -> None:
        """Make a round that follows the LP's solution, and tell the improver what the LP likes."""
        lp, network = self._lp, self._network
        work = 2000 + 60 * network.groups
        lp.work += work
        self._next_rounding = lp.work + 8 * work
        trips = nearest_flow(network, lp.arcs, values)
        trips = trips and join(network, trips, lp.prices, self._state, lp.arcs)
        self.offer(trips)
        costs = np.maximum(certificate.columns >> certificate.shift, 0)
        ranks = np.where(values > WHOLE, -ints(values * 100) - 1, costs)
        self._hints = Hints(lp.arcs, ranks, trips)
