"""Raises the bound on one goal: by exact pricing, by the number of vehicles, then by listing."""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass

from pillion.fleet.board import Board
from pillion.fleet.generate import Generation
from pillion.fleet.goal import Goal
from pillion.fleet.graph import Graph
from pillion.fleet.instance import FAR
from pillion.fleet.price.exact import ExactPricer, TooManyLabels
from pillion.fleet.prove.bound import Certificate, certify
from pillion.fleet.prove.layers import SET, WORD
from pillion.fleet.prove.listing import MOST_LOADS, Lister
from pillion.fleet.prove.tree import Tree
from pillion.model.arrays import Floats

CLOSE = 2e-4
"""The share of the empty cost that a pass may lose to shifts that still pay."""
MOST_PASSES, SPARSE_PASSES = 12, 8
FEW_ORDERS = 100
FIRST_STATES, MOST_WORDS = 100_000, 20_000_000
"""The states of a listing at first, and the most 64-bit words that they may ever take."""


@dataclass(eq=False)
class _Branch:
    goal: Goal
    bound: int
    duals: Floats
    certificate: Certificate | None = None
    vehicles: float = 0
    is_priced: bool = False
    states: int = FIRST_STATES
    failed_at: float = math.inf
    """A value up to which there were too many shifts to list."""


class Prover:
    def __init__(
        self, board: Board, generation: Generation, pricer: ExactPricer, graphs: tuple[Graph, Graph]
    ) -> None:
        self._board, self._generation, self._pricer, self._graphs = (
            board,
            generation,
            pricer,
            graphs,
        )
        self._master, self.goal = generation.master, generation.master.goal
        self._branches = [_Branch(self.goal, 0, self._master.duals.copy())]

    def steps(self) -> Iterator[bool]:
        """Ends with the proof, or when no more can be done. False: only a better plan helps."""
        try:
            while (branch := min(self._branches, key=lambda b: b.bound)).bound < self._enough:
                if not branch.is_priced:
                    yield from self._price(branch)
                elif not self._split(branch):
                    if branch.certificate is None or self._board.instance.loads > MOST_LOADS:
                        return
                    yield (yield from self._list(branch, branch.certificate))
        except TooManyLabels:
            return

    def _price(self, branch: _Branch) -> Iterator[bool]:
        master = self._master
        master.duals[:] = branch.duals
        master.aim(branch.goal)
        for turn in range(MOST_PASSES):
            if turn or len(self._branches) > 1:
                self._generation.rechoose_arcs()
                self._generation.run(4 if turn else 15, 0.1, 4)
            for _ in range((SPARSE_PASSES if turn else 3) * (len(master.left) > FEW_ORDERS)):
                yield True
                if self._is_close(self._pass(self._generation.pricer.graphs), 0.5):
                    break
            yield True
            duals, certificate = master.duals.copy(), self._pass(self._graphs)
            if branch.certificate is None or certificate.total > branch.certificate.total:
                branch.certificate, branch.duals = certificate, duals
                self._raise(branch, certificate.bound)
            if branch.bound >= self._enough or (turn and self._is_close(certificate, 1)):
                break
        branch.vehicles, branch.is_priced = master.vehicles, True

    @property
    def _enough(self) -> int:
        return self._board.ceiling(self.goal)

    def _pass(self, graphs: tuple[Graph, Graph]) -> Certificate:
        prices = self._master.prices()
        certificate = certify(
            self._master, prices, self._pricer.price(self._master, prices, graphs)
        )
        self._master.solve(0.1, 8)
        return certificate

    def _is_close(self, certificate: Certificate, share: float) -> bool:
        size = self._master.scales.price * self._board.instance.loads
        return certificate.lost <= share * CLOSE * size * certificate.scale

    def _raise(self, branch: _Branch, bound: int) -> None:
        branch.bound = max(branch.bound, bound)
        self._board.prove(self.goal, min(each.bound for each in self._branches))

    def _split(self, branch: _Branch) -> bool:
        """Into fewer vehicles than the LP uses, and more."""
        goal, below = branch.goal, math.floor(branch.vehicles)
        is_whole = abs(branch.vehicles - round(branch.vehicles)) < 0.05
        if is_whole or not goal.least <= below < goal.most or not goal.weight:
            return False
        self._branches.remove(branch)
        for side in goal._replace(least=below + 1), goal._replace(most=below):
            self._branches.append(_Branch(side, branch.bound, branch.duals))
        return True

    def _list(self, branch: _Branch, certificate: Certificate) -> Generator[bool, None, bool]:
        """Lists the shifts up to some value, as high as there is room for, and searches those."""
        ceiling = min(self._enough, FAR)
        if ceiling >= branch.failed_at:
            ceiling = (branch.bound + int(branch.failed_at)) // 2
        if ceiling < self._enough and 10 * (ceiling - branch.bound) <= self._enough - branch.bound:
            if 4 * branch.states * (SET + 1 + self._board.instance.loads // WORD) > MOST_WORDS:
                return False
            branch.states, branch.failed_at = 4 * branch.states, math.inf
            return True
        limit = certificate.limit(ceiling)
        lister = Lister(self._board, self._pricer, self._graphs, certificate.prices, limit)
        pool = lister.all_shifts(branch.states) if limit <= FAR // 2 else None
        if pool is None:
            branch.failed_at = ceiling
            return True
        tree = Tree(self._board, branch.goal, pool, branch.bound, ceiling)
        for _ in tree.steps():
            self._raise(branch, tree.bound)
            yield True
        self._raise(branch, tree.bound)
        if branch.bound < min(ceiling, self._enough):
            branch.failed_at = ceiling
        return True
