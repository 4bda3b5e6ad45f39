"""What to do with a fractional solution of the LP: branch on an arc, and round it."""

import math
from collections.abc import Generator

import numpy as np

from pillion.engine.flow import min_cost_flow
from pillion.model.arrays import Arcs, Floats, ints, sum_by
from pillion.single.network import Network, Trips
from pillion.single.prove.lp import ArcBranch, TripLp

NEW_TRIALS, RETRIALS = 6, 4
"""Arcs tried at a branching: some for the first time, and those that did best before."""
TRIAL_STEPS = 25
"""A few arcs get a few simplex steps each: enough to rank them, at a fraction of a solve."""
WHOLE = 1e-5
"""A value this close to a whole number counts as one."""


class StrongBranching:
    """Tries the likeliest arcs for a few simplex steps each, and remembers how they did."""

    def __init__(self, lp: TripLp) -> None:
        self._lp = lp
        self._scores: dict[int, float] = {}

    def split(self, values: Floats, room: float) -> Generator[None, None, list[ArcBranch]]:
        """Branches that share out all rounds of the current one; none if the LP offers no arc.

        `room` is how far the objective must rise to close a branch.
        """
        lp = self._lp
        off = np.abs(values - np.rint(values))
        if off.max() < WHOLE:
            # Rounding has left a whole solution unproven: keep one of its arcs, or use it less.
            for column in np.flatnonzero(np.rint(values) > lp.lower)[:1].tolist():
                return self._sides(column, round(values[column]) - 1)
            return []

        columns = np.argsort(-off, kind="stable")[: np.count_nonzero(off >= off.max() / 2)].tolist()
        keys = dict(zip(columns, lp.arcs.keys()[columns].tolist(), strict=True))
        tried = [column for column in columns if keys[column] in self._scores]
        tried.sort(key=lambda column: -self._scores[keys[column]])
        untried = [column for column in columns if keys[column] not in self._scores]
        base, basis = lp.objective(), lp.program.save_basis()
        best, best_score = [], -1.0
        for column in tried[:RETRIALS] + untried[: NEW_TRIALS * (1 if self._scores else 2)]:
            sides, gains = self._sides(column, math.floor(values[column])), []
            for side in sides:
                gain = lp.trial(column, side.least, side.most, TRIAL_STEPS, basis) - base
                gains.append(max(min(gain, room), 1e-6))
                yield
                if 3 * gains[0] < best_score:
                    break
            score = self._scores[keys[column]] = (min(gains) ** 2 * max(gains)) ** (1 / 3)
            if score > best_score:
                best, best_score = sides if gains[0] <= gains[-1] else sides[::-1], score
            if min(gains) >= room:
                break
        return best

    def _sides(self, column: int, below: int) -> list[ArcBranch]:
        lp = self._lp
        tail, head, length = (int(part[column]) for part in lp.arcs)
        ranges = (int(lp.lower[column]), below), (below + 1, int(lp.upper[column]))
        return [
            ArcBranch(tail, head, length, least, most) for least, most in ranges if least <= most
        ]


def nearest_flow(network: Network, arcs: Arcs, values: Floats) -> Trips | None:
    """Balanced whole trips, each arc's value rounded up or down."""
    counts = np.maximum(ints(np.floor(values + WHOLE)), 0)
    parts = values - counts
    loose = parts > WHOLE
    drops = len(network.supply)
    supply = np.append(
        network.supply - sum_by(arcs.tails, counts, drops),
        sum_by(arcs.heads, counts, len(network.demand)) - network.demand,
    )
    choices = Arcs(arcs.tails, arcs.heads + drops, ints(1000 * (1 - parts))).take(loose)
    if not (solved := min_cost_flow(supply, choices, np.ones_like(choices.tails))):
        return None
    counts[loose] += solved[0]
    return Trips.of(arcs, counts)
