"""The linear programme, kept warm in HiGHS. No other module touches that library.

Rows are the drops, then the pickups, then the cuts. Nothing that HiGHS answers is trusted: its
duals are only a suggestion, from which `bounds` works out a proof.
"""

import enum
from collections.abc import Generator, Hashable, Iterable
from typing import NamedTuple

import highspy
import numpy as np

from pillion.arrays import Arcs, Floats, Ints, Mask, ints
from pillion.solver.network import Network, Prices, Trips
from pillion.solver.prove.cuts import Cut, CutMatrix
from pillion.solver.unions import Unions

UNLIMITED = 2**40
_STATUS = highspy.HighsModelStatus
import os


class Outcome(enum.Enum):
    SOLVED = enum.auto()
    INFEASIBLE = enum.auto()
    UNFINISHED = enum.auto()


class Branch(NamedTuple):
    """Holds the trips on one arc, or those leaving a cut's set, between two numbers."""

    subject: Cut | Arcs
    least: int
    most: int

    @property
    def key(self) -> Hashable:
        return self.subject.key if isinstance(self.subject, Cut) else int(self.subject.keys()[0])


class Relaxation:
    def __init__(self, network: Network, prices: Prices, arcs: Arcs) -> None:
        self.network, self.prices = network, prices
        self.arcs = Arcs.joined()
        self.lower, self.upper = ints([]), ints([])
        self.cuts: list[Cut] = []
        self.cut_lower, self.cut_upper = ints([]), ints([])
        self.balance = np.append(network.supply, network.demand)
        self.work = 0
        self._idle, self._least = ints([]), ints([])
        self._row_of: dict[frozenset[bytes], int] = {}
        self._matrix: CutMatrix | None = None
        # HiGHS sees reduced costs in this unit, which suits its absolute tolerances.
        self.unit = max(1.0, float(np.median(np.append(prices.reduced(arcs), 0))) / 1024)
        self._highs = highspy.Highs()
        options = {"output_flag": False, "presolve": "off", "solver": "simplex"}
        options |= {"simplex_dual_edge_weight_strategy": int(os.environ.get("EW",1)), "simplex_scale_strategy": 0}
        options |= eval(os.environ.get("HO","{}"))
        for name, value in options.items():
            self._highs.setOptionValue(name, value)
        self._highs.addRows(len(self.balance), self.balance, self.balance, 0, [], [], [])
        self.add_arcs(arcs)

    @property
    def matrix(self) -> CutMatrix:
        if self._matrix is None:
            self._matrix = CutMatrix(self.network, self.cuts)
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
        entries = _compressed(count, columns, rows, np.append(np.ones(2 * count), values))
        lower, upper = np.zeros_like(own), self.capacity(arcs)
        self._highs.addCols(count, self.prices.reduced(arcs) / self.unit, lower, upper, *entries)
        self.arcs = Arcs.joined(self.arcs, arcs)
        self.lower, self.upper = np.append(self.lower, lower), np.append(self.upper, upper)

    def drop_arcs(self, unwanted: Mask) -> None:
        """Drop those of the arcs that are out of the basis and at zero."""
        basic = self._highs.getBasicVariables()[1]
        unwanted = unwanted & (self.values() < 1e-9)
        unwanted[basic[basic >= 0]] = False
        self._highs.deleteCols(int(unwanted.sum()), np.flatnonzero(unwanted).astype(np.int32))
        self.arcs = self.arcs.take(~unwanted)
        self.lower, self.upper = self.lower[~unwanted], self.upper[~unwanted]

    def add_cuts(self, cuts: Iterable[Cut]) -> int:
        """How many were new."""
        new = list({cut.key: cut for cut in cuts if cut.key not in self._row_of}.values())
        if not new:
            return 0
        matrix = CutMatrix(self.network, new)
        columns, rows, values = matrix.entries(self.arcs)
        least, most = ints([cut.least for cut in new]), np.full(len(new), UNLIMITED)
        entries = _compressed(len(new), rows, columns, values)
        self._highs.addRows(len(new), least - matrix.offsets, np.full(len(new), np.inf), *entries)
        self.cut_lower = np.append(self.cut_lower, least)
        self.cut_upper = np.append(self.cut_upper, most)
        self._idle = np.append(self._idle, np.zeros_like(least))
        self._set_cuts(self.cuts + new)
        return len(new)

    def retire_cuts(self, patience: int) -> None:
        """Drop cuts that have been slack at `patience` calls running, once they are many."""
        basic = self._highs.getBasicVariables()[1]
        rows = -1 - basic[basic < 0] - len(self.balance)
        is_slack = np.zeros(len(self.cuts), dtype=bool)
        is_slack[rows[rows >= 0]] = True
        self._idle = (self._idle + 1) * is_slack
        is_branch = (self.cut_upper < UNLIMITED) | (self.cut_lower > self._least)
        old = (self._idle >= patience) & ~is_branch
        if old.sum() > len(self.cuts) // 8:
            rows = np.flatnonzero(old) + len(self.balance)
            self._highs.deleteRows(len(rows), rows.astype(np.int32))
            self.cut_lower, self.cut_upper = self.cut_lower[~old], self.cut_upper[~old]
            self._idle = self._idle[~old]
            self._set_cuts([cut for cut, gone in zip(self.cuts, old, strict=True) if not gone])

    def impose(self, branches: Iterable[Branch]) -> None:
        """Let exactly these branches hold."""
        branches = list(branches)
        self.add_cuts(b.subject for b in branches if isinstance(b.subject, Cut))
        if on_arcs := [b.subject for b in branches if isinstance(b.subject, Arcs)]:
            self.add_arcs(Arcs.joined(*on_arcs))
        keys = self.arcs.keys()
        lower, upper = np.zeros_like(self.lower), self.capacity(self.arcs)
        cut_lower, cut_upper = self._least.copy(), np.full(len(self.cuts), UNLIMITED)
        for subject, least, most in branches:
            if isinstance(subject, Cut):
                lows, highs, at = cut_lower, cut_upper, self._row_of[subject.key]
            else:
                lows, highs, at = lower, upper, int((keys == subject.keys()[0]).argmax())
            lows[at], highs[at] = max(lows[at], least), min(highs[at], most)
        changed = np.flatnonzero((lower != self.lower) | (upper != self.upper)).astype(np.int32)
        if len(changed):
            self._highs.changeColsBounds(len(changed), changed, lower[changed], upper[changed])
        for row in np.flatnonzero((cut_lower != self.cut_lower) | (cut_upper != self.cut_upper)):
            offset = self.matrix.offsets[row]
            most = np.inf if cut_upper[row] == UNLIMITED else cut_upper[row] - offset
            self._highs.changeRowBounds(row + len(self.balance), cut_lower[row] - offset, most)
        self.lower, self.upper, self.cut_lower, self.cut_upper = lower, upper, cut_lower, cut_upper

    def start_from(self, flow: Trips) -> None:
        """Before any cut: start at a forest of tight arcs, those of the best flow first."""
        drops = len(self.network.supply)
        tight = np.flatnonzero(self.prices.reduced(self.arcs) == 0)
        tight = tight[np.argsort(~np.isin(self.arcs.keys()[tight], flow.arcs.keys()), kind="stable")]
        unions, status = Unions(len(self.balance)), highspy.HighsBasisStatus
        columns = [status.kLower] * len(self.lower)
        tails, heads = self.arcs.tails.tolist(), self.arcs.heads.tolist()
        for column in tight.tolist():
            if unions.merge(tails[column], heads[column] + drops):
                columns[column] = status.kBasic
        basis = highspy.HighsBasis()
        basis.col_status = columns
        basis.row_status = [
            status.kBasic if unions.find(row) == row else status.kLower
            for row in range(len(self.balance))
        ]
        self._highs.setBasis(basis)

    def iterate(self, limit: int) -> Outcome:
        """At most `limit` steps of the dual simplex."""
        self._highs.setOptionValue("simplex_iteration_limit", limit)
        self._highs.run()
        steps = max(0, self._highs.getInfoValue("simplex_iteration_count")[1])
        size = self._highs.getNumNz() + 10 * self._highs.getNumRow()
        self.work += 150 + size // 25 + steps * (8 + size // 2500)
        self.its = getattr(self, "its", 0) + steps
        status = self._highs.getModelStatus()
        if status == _STATUS.kIterationLimit:
            return Outcome.UNFINISHED
        is_empty = status in (_STATUS.kInfeasible, _STATUS.kModelEmpty)
        return Outcome.INFEASIBLE if is_empty else Outcome.SOLVED

    def solve(self) -> Generator[None, None, Outcome]:
        """Solve in slices, pausing after each."""
        while (outcome := self.iterate(2000)) is Outcome.UNFINISHED:
            yield
        return outcome

    def basis(self) -> object:
        return self._highs.getBasis()

    def return_to(self, basis: object) -> None:
        """Go back to a basis taken since the last change of rows or columns."""
        self._highs.setBasis(basis)

    def restart(self) -> None:
        """Forget the basis, which clears numerical trouble."""
        self._highs.clearSolver()

    def objective(self) -> float:
        """In ticks, above the balance's bound. An estimate, never a proof."""
        return float(self._highs.getObjectiveValue()) * self.unit

    def values(self) -> Floats:
        return np.array(self._highs.getSolution().col_value, dtype=np.float64)

    def cut_values(self) -> Floats:
        rows = np.array(self._highs.getSolution().row_value, dtype=np.float64)
        return rows[len(self.balance) :] + self.matrix.offsets

    def duals(self) -> Floats:
        return np.array(self._highs.getSolution().row_dual, dtype=np.float64) * self.unit

    def ray(self) -> Floats:
        """After INFEASIBLE: the direction in which the duals grow without end."""
        _, has_ray, ray = self._highs.getDualRay()
        return np.array(ray) if has_ray else np.zeros(len(self.balance) + len(self.cuts))

    def _set_cuts(self, cuts: list[Cut]) -> None:
        self.cuts, self._matrix = cuts, None
        self._row_of = {cut.key: row for row, cut in enumerate(cuts)}
        self._least = ints([cut.least for cut in cuts])


def _compressed(count: int, major: Ints, minor: Ints, values: Floats) -> tuple[object, ...]:
    order = np.argsort(major, kind="stable")
    starts = np.searchsorted(major[order], np.arange(count))
    return len(order), starts.astype(np.int32), minor[order].astype(np.int32), values[order]
