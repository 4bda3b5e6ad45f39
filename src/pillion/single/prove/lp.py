"""The linear programme, kept warm in HiGHS.

Rows are the drops, then the pickups, then the cuts. Nothing that HiGHS answers is trusted: its
duals are only a suggestion, from which `bounds` works out a proof.
"""

from collections.abc import Iterable, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from pillion.engine.graphs import Unions
from pillion.engine.highs import Entries, LinearProgram, Outcome
from pillion.model.arrays import Arcs, Floats, Ints, Mask, ints
from pillion.single.network import Network, NodePrices, Trips
from pillion.single.prove.cuts import Cut, CutMatrix, Term

_OPTIONS = {
    "simplex_scale_strategy": 0,
    "simplex_update_limit": 150,  # these bases factorise cheaply, and their updates fill in fast
    "simplex_dual_edge_weight_strategy": 1,  # Devex: exact weights cost too much after each change
}
MAX_UNIT = 4096.0
"""In larger units, a tick would vanish in HiGHS's tolerances, and no bound could be exact."""


class ArcBranch(NamedTuple):
    """Holds the trips on one arc between two numbers."""

    tail: int
    head: int
    length: int
    least: int
    most: int


class TripLp:
    """The LP on the arcs met so far. Costs are reduced by the flow's prices."""

    def __init__(self, network: Network, prices: NodePrices, arcs: Arcs) -> None:
        self.network, self.prices = network, prices
        self.arcs = Arcs.joined()
        self.lower, self.upper = ints([]), ints([])
        self.cuts: list[Cut] = []
        self.balance = np.append(network.supply, network.demand)
        self.work = 0
        self._idle, self.cut_least = ints([]), ints([])
        self._known: set[tuple[bytes, ...]] = set()
        self._matrix: CutMatrix | None = None
        # HiGHS sees reduced costs in this unit, which suits its absolute tolerances.
        typical = float(np.median(np.append(prices.reduced(arcs), 0)))
        self.unit = min(max(1.0, typical / 1024), MAX_UNIT)
        self.program = LinearProgram(**_OPTIONS)
        self.program.add_rows(self.balance, self.balance)
        self.add_arcs(arcs)

    @property
    def matrix(self) -> CutMatrix:
        if self._matrix is None:
            self._matrix = CutMatrix.of(self.network, self.cuts)
        return self._matrix

    def capacity(self, arcs: Arcs) -> Ints:
        return np.minimum(self.network.supply[arcs.tails], self.network.demand[arcs.heads])

    def has(self, arcs: Arcs) -> Mask:
        keys, own = arcs.keys(), np.append(np.sort(self.arcs.keys()), -1)
        return np.asarray(own[np.searchsorted(own[:-1], keys)] == keys)

    def add_arcs(self, arcs: Arcs) -> None:
        arcs = arcs.take(~self.has(arcs)).distinct()
        if not (count := len(arcs.tails)):
            return
        columns, rows, values = self.matrix.entries(arcs)
        own = np.arange(count)
        columns = np.concatenate([own, own, columns])
        drops = len(self.network.supply)
        rows = np.concatenate([arcs.tails, arcs.heads + drops, rows + len(self.balance)])
        entries = Entries(rows, columns, np.append(np.ones(2 * count), values))
        lower, upper = np.zeros_like(own), self.capacity(arcs)
        self.program.add_columns(self.prices.reduced(arcs) / self.unit, entries, upper)
        self.arcs = Arcs.joined(self.arcs, arcs)
        self.lower, self.upper = np.append(self.lower, lower), np.append(self.upper, upper)

    def drop_arcs(self, unwanted: Mask) -> None:
        """After a solve: drop those of the arcs that are out of the basis and at zero."""
        is_free = self.upper == self.capacity(self.arcs)
        unwanted = unwanted & is_free & (self.program.values() < 1e-9)
        unwanted[self.program.basic()[1]] = False
        self.program.delete_columns(np.flatnonzero(unwanted))
        self.arcs = self.arcs.take(~unwanted)
        self.lower, self.upper = self.lower[~unwanted], self.upper[~unwanted]

    def unknown(self, cuts: Iterable[Cut]) -> list[Cut]:
        return list({cut.key: cut for cut in cuts if cut.key not in self._known}.values())

    def add_cuts(self, new: list[Cut]) -> None:
        if not new:
            return
        columns, rows, values = CutMatrix.of(self.network, new).entries(self.arcs)
        least = ints([cut.least for cut in new])
        self.program.add_rows(least, np.inf, Entries(rows, columns, values))
        self._idle = np.append(self._idle, np.zeros_like(least))
        self._set_cuts(self.cuts + new)

    def retire_cuts(self) -> None:
        """Drop cuts that have been slack at a few calls running, once they are many."""
        rows = self.program.basic()[0] - len(self.balance)
        is_slack = np.zeros(len(self.cuts), dtype=bool)
        is_slack[rows[rows >= 0]] = True
        self._idle = np.where(is_slack, self._idle + 1, 0)
        old = self._idle >= 3
        if old.sum() > len(self.cuts) // 8:
            self.program.delete_rows(np.flatnonzero(old) + len(self.balance))
            self._idle = self._idle[~old]
            self._set_cuts([cut for cut, gone in zip(self.cuts, old, strict=True) if not gone])

    def impose(self, branches: Sequence[ArcBranch]) -> None:
        """Let exactly these branches hold."""
        *ends, least, most = ints(branches).reshape(-1, 5).T.copy()
        arcs = Arcs(*ends)
        self.add_arcs(arcs)
        order = np.argsort(self.arcs.keys())
        columns = order[np.searchsorted(self.arcs.keys()[order], arcs.keys())]
        lower, upper = np.zeros_like(self.lower), self.capacity(self.arcs)
        np.maximum.at(lower, columns, least)
        np.minimum.at(upper, columns, most)
        for column in np.flatnonzero((lower != self.lower) | (upper != self.upper)).tolist():
            self.program.limit_column(column, lower[column], upper[column])
        self.lower, self.upper = lower, upper

    def trial(self, column: int, least: int, most: int, steps: int, basis: object) -> float:
        """The objective after a few `steps` with other bounds on one arc; then back to `basis`."""
        self.program.limit_column(column, least, most)
        objective = np.inf if self.iterate(steps) is Outcome.INFEASIBLE else self.objective()
        self.program.limit_column(column, self.lower[column], self.upper[column])
        self.program.restore_basis(basis)
        return objective

    def start_from(self, flow: Trips) -> None:
        """Before any cut: start at a forest of tight arcs, those of the best flow first."""
        drops = len(self.network.supply)
        tight = np.flatnonzero(self.prices.reduced(self.arcs) == 0)
        is_unused = ~np.isin(self.arcs.keys()[tight], flow.arcs.keys())
        tight = tight[np.argsort(is_unused, kind="stable")]
        unions, in_forest = Unions(len(self.balance)), np.zeros(len(self.lower), dtype=bool)
        tails, heads = self.arcs.tails.tolist(), self.arcs.heads.tolist()
        for column in tight.tolist():
            in_forest[column] = unions.merge(tails[column], heads[column] + drops)
        is_root = np.array([unions.find(row) == row for row in range(len(self.balance))])
        self.program.set_basic(is_root, in_forest)

    def iterate(self, limit: int) -> Outcome:
        """At most `limit` steps of the dual simplex."""
        outcome = self.program.solve(limit)
        self.work += self.program.work()
        return outcome

    def restart(self, unit: float) -> None:
        """Forget the basis, which clears numerical trouble, and go on in another unit."""
        self.program.forget_basis()
        self.unit, costs = unit, self.prices.reduced(self.arcs)
        self.program.set_costs(np.arange(len(costs)), costs / unit)

    def objective(self) -> float:
        """In ticks, above the balance's bound. An estimate, never a proof."""
        return self.program.objective() * self.unit

    def tight_sets(self) -> list[Term]:
        """The sets among the cuts that exactly one trip leaves."""
        rows = self.program.row_values()[len(self.balance) :]
        tight = compress(self.cuts, rows < self.cut_least + 1e-3)
        return [cut.terms[0]._replace(always=0) for cut in tight if not cut.is_halved]

    def duals(self) -> Floats:
        return self.program.duals() * self.unit

    def ray(self) -> Floats:
        """After INFEASIBLE: the direction in which the duals grow without end."""
        ray = self.program.ray()
        # HiGHS has none for an LP without arcs, where any positive prices serve.
        return np.append(self.balance > 0, np.zeros(len(self.cuts))) if ray is None else ray

    def _set_cuts(self, cuts: list[Cut]) -> None:
        self.cuts, self._matrix = cuts, None
        self._known = {cut.key for cut in cuts}
        self.cut_least = ints([cut.least for cut in cuts])
