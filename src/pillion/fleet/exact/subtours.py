"""A bound for long shifts, on which exact pricing is too slow: the subtour LP.

Every load is reached from a yard, so the loads of any set of orders cannot all be followed by loads
of that set. The LP suggests duals for such sets; the bound is worked out over all pairs, exactly.
"""

from collections.abc import Iterator

import numpy as np

from pillion.engine.highs import Entries, LinearProgram, Outcome
from pillion.fleet import rules
from pillion.fleet.flow.successors import yard_costs
from pillion.fleet.instance import FAR
from pillion.fleet.objective import Goal, Totals
from pillion.fleet.state import SearchState
from pillion.model.arrays import Floats, Ints, Mask, components, exact_dot, ints

MOST_ORDERS = 1500
"""Each round goes over all pairs and sets, which beyond this takes seconds."""
ARCS_EACH = 4
"""Added out of each order in a round, which keeps the LP small."""
THRESHOLDS = 1e-6, 0.2, 0.34, 0.49, 0.51, 0.67, 0.9
"""The arcs used more than one of these fall into parts, and each part is tried as a set."""


class SubtourLP:
    """For plans that carry every load. The last node is one yard, with the best of each type."""

    def __init__(self, state: SearchState) -> None:
        self._state, instance = state, state.instance
        orders, self._counts, size = instance.orders, instance.orders.loads, len(instance.orders)
        legs = instance.cells(orders[:, None], orders)
        fits = rules.can_follow(orders[:, None], legs.time, orders)
        fits[np.diag_indices(size)] &= self._counts > 1
        self._costs = costs = np.full((size + 1, size + 1), FAR)
        costs[:size, :size] = np.where(fits, rules.cost_of(instance.least_rates, *legs), FAR)
        costs[size, :size], costs[:size, size] = yard_costs(instance, 0 * instance.types.row)[:, 0]
        self._unit = state.objective.usual / 4096
        self._scale = 2 ** max(0, 36 - state.objective.usual.bit_length())
        self._lp = LinearProgram()
        # Rows: leaving each order and the yard, entering each order, and then the sets.
        ends = np.concatenate([self._counts, [0], self._counts])
        self._lp.add_rows(ends, ends)
        self._tails, self._heads = ints([]), ints([])
        self._sets = np.zeros((0, size + 1), dtype=bool)
        routes = [[size, *route.stops, size] for route in state.incumbent.routes]
        tails, heads = ([node for path in routes for node in path[cut]] for cut in np.s_[:-1, 1:])
        self._add_arcs(ints(tails), ints(heads))

    def steps(self) -> Iterator[bool]:
        """A task that raises the bound. The incumbent must carry every load."""
        state, counts, size = self._state, self._counts, len(self._counts)
        while True:
            fleet = state.standing().bounds.vehicles, state.instance.most_vehicles
            self._lp.limit_row(size, *fleet)
            is_solved = self._lp.solve() is Outcome.SOLVED
            duals = np.nan_to_num(self._lp.duals()) * self._unit
            bound, reduced = self.bound(
                duals[size + 1 : 2 * size + 1], duals[2 * size + 1 :], fleet
            )
            state.prove(Goal(Totals(cost=1), Totals(vehicles=fleet[1])), bound)
            yield True
            sets = self._violated(self._lp.values())
            reduced = reduced / self._scale - duals[: size + 1, None]
            reduced[self._tails, self._heads] = 0
            heads = np.argpartition(reduced, min(ARCS_EACH, size), axis=1)[:, :ARCS_EACH]
            tails, places = np.nonzero(np.take_along_axis(reduced, heads, 1) < -1e-4 * self._unit)
            if not is_solved or not (len(tails) or len(sets)):
                return
            self._add_arcs(tails, heads[tails, places])
            for members in sets:
                inside = np.flatnonzero(members[self._tails] & members[self._heads])
                most = int(counts[members[:size]].sum()) - 1
                self._lp.add_rows(-np.inf, most, Entries(np.zeros_like(inside), inside))
            self._sets = np.vstack([self._sets, *sets])

    def bound(self, entering: Floats, of_sets: Floats, fleet: tuple[int, int]) -> tuple[int, Ints]:
        """The bound that any duals give, and each arc's reduced cost in units of the scale."""
        scale, counts = self._scale, self._counts
        most = 2.0**52 / (len(of_sets) + 1)  # so that floats add them exactly
        duals = np.append(ints(np.clip(np.rint(entering * scale), -(2.0**52), 2.0**52)), 0)
        tolls = np.clip(np.rint(-of_sets * scale), 0, np.floor(most))
        sets = self._sets[tolls > 0].astype(np.float64)
        tolls = tolls[tolls > 0]
        reduced = (
            np.minimum(self._costs, FAR // scale) * scale - duals + ints(sets.T * tolls @ sets)
        )
        *leaving, yard = reduced.min(axis=1).tolist()
        total = exact_dot(ints(leaving) + duals[:-1], counts) + min(yard * each for each in fleet)
        total -= exact_dot(ints(tolls), ints(sets[:, :-1]) @ counts - 1)
        return self._state.instance.loaded_cost - (-total // scale), reduced

    def _violated(self, values: Floats) -> list[Mask]:
        size, found = len(self._counts), {}
        between = np.flatnonzero((self._tails < size) & (self._heads < size) & (values > 1e-6))
        tails, heads, values = self._tails[between], self._heads[between], values[between]
        for threshold in THRESHOLDS:
            parts, part = components(size, tails[values > threshold], heads[values > threshold])
            inside = np.bincount(part[tails], values * (part[tails] == part[heads]), parts)
            for each in np.flatnonzero(inside > np.bincount(part, self._counts) - 0.99).tolist():
                members = np.append(part == each, False)
                found[members.tobytes()] = members
        return list(found.values())

    def _add_arcs(self, tails: Ints, heads: Ints) -> None:
        size = len(self._counts)
        for tail, head in {*zip(tails.tolist(), heads.tolist(), strict=True)}:
            sets = np.flatnonzero(self._sets[:, tail] & self._sets[:, head]) + 2 * size + 1
            rows = [tail, size + 1 + head, *sets] if head < size else [tail, *sets]
            cost = self._costs[tail, head] / self._unit
            self._lp.add_columns(cost, Entries(rows, np.zeros_like(rows)))
            self._tails, self._heads = np.append(self._tails, tail), np.append(self._heads, head)
