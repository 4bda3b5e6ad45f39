"""Branch and cut over a pool of duties: the branch with the least bound is solved next."""

import heapq
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field
from itertools import count, islice

import numpy as np

from pillion.fleet.board import Board
from pillion.fleet.goal import Goal
from pillion.fleet.prove.pool import Pool, Row, violated_halves
from pillion.fleet.prove.relaxation import Relaxation, Solution
from pillion.fleet.roster import Roster
from pillion.model.arrays import Ints, ints

WHOLE = 1e-6
MOST_CUTS = 400


@dataclass(order=True)
class _Node:
    bound: int
    number: int
    branches: list[Row] = field(compare=False)
    cuts: list[Row] = field(compare=False)
    live: Ints = field(compare=False)
    """The duties that a better plan in this branch can have."""
    warm: Ints = field(compare=False)
    """Positions in `live` to start the LP with."""


class Tree:
    """`pool` must hold every duty of a best plan, if that plan's value is below `ceiling`."""

    def __init__(self, board: Board, goal: Goal, pool: Pool, floor: int, ceiling: int) -> None:
        self._board, self._goal, self._pool, self._ceiling = board, goal, pool, ceiling
        self._numbers = count(1)
        self._open = [_Node(floor, 0, [], [], np.arange(len(pool.kinds)), ints([]))]
        self._given_up = ceiling

    @property
    def bound(self) -> int:
        """Holds between steps."""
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
        self._ceiling = min(self._ceiling, self._board.ceiling(self._goal))
        return self._ceiling

    def _explore(self, node: _Node) -> Generator[None, None, list[_Node]]:
        instance, bounds = self._board.instance, list[int]()
        live, warm, cuts, lp = node.live, node.warm, node.cuts, None
        while True:
            if lp is None:
                lp = Relaxation(instance, self._goal, self._pool.take(live), live, warm)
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
            live = lp.ids[is_kept]
            warm = np.argsort(solution.slack[is_kept])[: 3 * len(instance.orders) + 100]
            cuts = [row for row in solution.binding if row.form == "half"]
            yield
            bounds.append(solution.bound)
            rounds, share = (2, 0.2) if node.branches else (4, 0.05)
            is_slow = len(bounds) > rounds and bounds[-1] - bounds[-1 - rounds] < share * room
            new = []
            if not is_slow and len(cuts) < MOST_CUTS:
                new = violated_halves(lp.visits[:, used], solution.shares[used], instance.counts)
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
            _Node(node.bound, -next(self._numbers), [*node.branches, side], cuts, live, warm)
            for side in sides
        ]

    def _round(self, lp: Relaxation, solution: Solution, used: Ints) -> None:
        """Take the duties that the LP uses most, for as long as they fit."""
        left, idle = Roster().spare(self._board.instance)
        repeats = {}
        for at in used[np.argsort(-solution.shares[used], kind="stable")].tolist():
            duty, visits = lp.pool.duty(at), lp.visits[:, at]
            fitting = int((left[visits > 0] // visits[visits > 0]).min())
            wanted = max(1, round(solution.shares[at]))
            repeats[duty] = min(wanted, fitting, int(idle[duty.kind]))
            left -= repeats[duty] * ints(visits)
            idle[duty.kind] -= repeats[duty]
        self._board.offer(Roster(repeats))

    def _sides(self, lp: Relaxation, solution: Solution, used: Ints, held: list[Row]) -> list[Row]:
        """Two rows that share out all plans of a branch; none if the LP offers nothing to split."""
        shares, kinds, most = solution.shares[used], lp.pool.kinds[used], self._goal.most
        has = (lp.visits[:, used] > 0).astype(np.float64)
        is_kind = (kinds == np.arange(len(self._board.instance.kinds))[:, None]) * shares
        choices = [
            ("kind", np.array([[shares.sum()]]), (-1, -1)),
            ("kind", (has @ shares)[None], (-1, 0)),
            ("kind", is_kind.sum(axis=1)[:, None], (0, -1)),
            ("both", (has * shares) @ has.T, (0, 0)),
            ("kind", is_kind @ has.T, (0, 0)),
        ]
        for threshold in 0.1, 1e-4:
            for form, sums, origin in choices:
                off = np.abs(sums - np.rint(sums))
                if off.max() > threshold:
                    cell = np.unravel_index(off.argmax(), off.shape)
                    of, below = tuple(np.add(cell, origin).tolist()), int(sums[cell])
                    return [Row(form, of, 0, below), Row(form, of, below + 1, most)]
        # Rounding may leave a whole solution unproven: keep one of its duties, or use it less.
        for at in np.argsort(-np.abs(shares - np.rint(shares)), kind="stable").tolist():
            of, above = (int(lp.ids[used[at]]),), int(np.ceil(shares[at] - WHOLE))
            sides = [Row("duty", of, 0, above - 1), Row("duty", of, above, most)]
            if solution.is_sound and not any(side in held for side in sides):
                return sides
        return []


def settle(board: Board, pool: Pool) -> Iterator[bool]:
    """With every duty at hand: loads, vehicles and cost in turn."""
    tried = set[Goal]()
    while goals := [goal for goal in board.open_goals() if goal not in tried]:
        tried.add(goals[0])
        yield from _searched(board, goals[0], pool)
    if not board.counts_vehicles:  # not worth a proof, but worth one LP
        left = board.instance.loads - board.best.loads
        yield from islice(
            _searched(board, Goal(0, 1, 0, left, board.instance.most_vehicles), pool), 1
        )


def _searched(board: Board, goal: Goal, pool: Pool) -> Iterator[bool]:
    tree = Tree(board, goal, pool, 0, board.ceiling(goal))
    for _ in tree.steps():
        board.prove(goal, tree.bound)
        yield True
    board.prove(goal, tree.bound)
