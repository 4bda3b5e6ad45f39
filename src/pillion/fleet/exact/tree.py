"""Branch and cut over a pool of routes: the branch with the least bound is solved next."""

import heapq
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field
from itertools import count, islice
from typing import TYPE_CHECKING

import numpy as np

from pillion.fleet.exact.pool import Pool, PoolRow, violated_halves
from pillion.fleet.exact.relaxation import PoolLP, Relaxed
from pillion.fleet.objective import Goal
from pillion.fleet.solution import Solution
from pillion.fleet.state import SearchState
from pillion.model.arrays import Floats, Ints, ints

if TYPE_CHECKING:
    from pillion.fleet.pricing.labels import Duals  # loads Numba, which small jobs do without

WHOLE = 1e-6
"""A share this close to a whole number is one, within HiGHS's tolerance."""
MOST_CUTS = 400
"""Each is a dense row, so with more it is quicker to branch."""
WARM_PER_ORDER = 10
"""Routes that an LP starts with. With too few, each round of adding more starts it afresh."""


@dataclass(order=True)
class _TreeNode:
    bound: int
    number: int
    branches: list[PoolRow] = field(compare=False)
    cuts: list[PoolRow] = field(compare=False)
    live: Ints = field(compare=False)
    """The routes that a better plan in this branch can have."""
    warm: Ints = field(compare=False)
    """Positions in `live` to start the LP with."""
    duals: Floats = field(compare=False)


class BranchAndCut:
    """`pool` must hold every route of a best plan, if that plan's value is below `ceiling`."""

    def __init__(
        self, state: SearchState, goal: Goal, pool: Pool, floor: int, ceiling: int
    ) -> None:
        self._state, self._goal, self._pool, self._ceiling = state, goal, pool, ceiling
        self._numbers = count(1)
        every, duals = np.arange(len(pool.types)), np.zeros(len(state.instance.orders))
        self._open = [_TreeNode(floor, 0, [], [], every, ints([]), duals)]
        self._given_up = ceiling

    def start_from(self, duals: "Duals", scale: int) -> None:
        """Starts the root's LP near these duals, with the routes that are cheapest under them."""
        root, pool, loaded = self._open[0], self._pool, self._state.instance.orders.cost
        root.duals, weight = duals.orders / scale, duals.weight / scale
        earned = np.append(root.duals + weight * loaded, 0)[pool.stops].sum(axis=1)
        reduced = weight * pool.costs - earned + duals.tolls[pool.types] / scale
        root.warm = np.argsort(reduced)[: WARM_PER_ORDER * len(loaded) + 100]

    @property
    def bound(self) -> int:
        """The least bound of any branch. It holds between steps."""
        # The first node's bound rises while it is explored, so the next two may be below it.
        return min(self._enough, self._given_up, *(node.bound for node in self._open[:3]))

    def steps(self) -> Iterator[None]:
        while self._open and self._open[0].bound < self._enough:
            node = self._open[0]
            children = yield from self._explore(node)
            heapq.heappop(self._open)
            for child in children:
                heapq.heappush(self._open, child)
            yield

    @property
    def _enough(self) -> int:
        self._ceiling = min(self._ceiling, self._state.ceiling(self._goal))
        return self._ceiling

    def _explore(self, node: _TreeNode) -> Generator[None, None, list[_TreeNode]]:
        instance, bounds = self._state.instance, list[int]()
        live, warm, cuts, duals, lp = node.live, node.warm, node.cuts, node.duals, None
        while True:
            if lp is None:
                lp = PoolLP(instance, self._goal, self._pool.take(live), live, warm, duals)
                lp.add_rows(node.branches + cuts)
            solution = lp.solve(self._enough)
            node.bound = max(node.bound, solution.bound)
            used = np.flatnonzero(solution.shares > WHOLE)
            if node.bound < self._enough:
                self._round(lp, solution, used)
            if node.bound >= self._enough:
                return []
            room = self._enough - solution.bound
            is_kept = solution.slack <= (room - 1 + solution.floor) * (1 + 1e-12)
            is_kept[used] = True
            live, duals = lp.ids[is_kept], solution.duals
            warm = np.argsort(solution.slack[is_kept])[
                : WARM_PER_ORDER * len(instance.orders) + 100
            ]
            cuts = [row for row in solution.binding if row.form == "half"]
            yield
            bounds.append(solution.bound)
            rounds, share = (2, 0.2) if node.branches else (4, 0.05)
            is_slow = len(bounds) > rounds and bounds[-1] - bounds[-1 - rounds] < share * room
            new = []
            if not is_slow and len(cuts) < MOST_CUTS:
                new = violated_halves(
                    lp.visits[:, used], solution.shares[used], instance.orders.loads
                )
            if not new:
                break
            if 3 * len(live) < 2 * len(lp.ids) or len(bounds) % 4 == 0:
                lp, cuts = None, cuts + new
            else:
                lp.add_rows(new)
        sides = self._sides(lp, solution, used, node.branches)
        if not sides:
            self._given_up = min(self._given_up, node.bound)
        return [
            _TreeNode(
                node.bound, -next(self._numbers), [*node.branches, side], cuts, live, warm, duals
            )
            for side in sides
        ]

    def _round(self, lp: PoolLP, solution: Relaxed, used: Ints) -> None:
        """Take the routes that the LP uses most, for as long as they fit."""
        left, idle = Solution().spare(self._state.instance)
        repeats = {}
        for at in used[np.argsort(-solution.shares[used], kind="stable")].tolist():
            visits = ints(lp.visits[:, at])
            fitting = int((left[visits > 0] // visits[visits > 0]).min())
            if not fitting or (route := lp.pool.route(self._state.instance, at)) is None:
                continue
            wanted = max(1, round(solution.shares[at]))
            repeats[route] = min(wanted, fitting, int(idle[route.vehicle_type]))
            left -= repeats[route] * visits
            idle[route.vehicle_type] -= repeats[route]
        self._state.offer(Solution(repeats))

    def _sides(
        self, lp: PoolLP, solution: Relaxed, used: Ints, held: list[PoolRow]
    ) -> list[PoolRow]:
        """Two rows that share out all plans of a branch; none if the LP offers nothing to split."""
        shares, types, most = solution.shares[used], lp.pool.types[used], self._goal.caps.vehicles
        has = (lp.visits[:, used] > 0).astype(np.float64)
        is_type = (types == np.arange(len(self._state.instance.types))[:, None]) * shares
        choices = [
            ("type", np.array([[shares.sum()]]), (-1, -1)),
            ("type", (has @ shares)[None], (-1, 0)),
            ("type", is_type.sum(axis=1)[:, None], (0, -1)),
            ("both", (has * shares) @ has.T, (0, 0)),
            ("type", is_type @ has.T, (0, 0)),
        ]
        for threshold in 0.1, 1e-4:
            for form, sums, origin in choices:
                off = np.abs(sums - np.rint(sums))
                if off.max() > threshold:
                    cell = np.unravel_index(off.argmax(), off.shape)
                    of, below = tuple(np.add(cell, origin).tolist()), int(sums[cell])
                    return [PoolRow(form, of, 0, below), PoolRow(form, of, below + 1, most)]
        # Rounding may leave a whole solution unproven: keep one of its routes, or use it less.
        for at in np.argsort(-np.abs(shares - np.rint(shares)), kind="stable").tolist():
            of, above = (int(lp.ids[used[at]]),), int(np.ceil(shares[at] - WHOLE))
            sides = [PoolRow("route", of, 0, above - 1), PoolRow("route", of, above, most)]
            if solution.is_sound and not any(side in held for side in sides):
                return sides
        return []


def settle(state: SearchState, pool: Pool) -> Iterator[bool]:
    """Closes each open goal in turn. The pool must hold every route."""
    tried = set[Goal]()
    while goals := [goal for goal in state.open_goals() if goal not in tried]:
        tried.add(goals[0])
        yield from _searched(state, goals[0], pool)
    if not state.objective.counts_vehicles:  # not worth a proof, but worth one LP
        yield from islice(_searched(state, state.goal("vehicles"), pool), 1)


def _searched(state: SearchState, goal: Goal, pool: Pool) -> Iterator[bool]:
    tree = BranchAndCut(state, goal, pool, 0, state.ceiling(goal))
    for _ in tree.steps():
        state.prove(goal, tree.bound)
        yield True
    state.prove(goal, tree.bound)
