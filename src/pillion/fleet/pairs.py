"""Which orders can follow each other, and which of those pairs look best under some prices."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from pillion.engine.kernels import kernel
from pillion.fleet.instance import COL, EARLY, FAR, LATE, PAID, ROW, SPAN, TIME, Instance
from pillion.model.arrays import Ints, ints

MANY_ORDERS = 2000


class Worth(NamedTuple):
    """A pair scores `before` its first order, plus its weighted cost, plus `after` its second.

    Each has a row for each order and a column for each stretch of its window. `before` falls along
    a row and `after` rises.
    """

    before: Ints
    after: Ints
    weight: int


class Ranked(NamedTuple):
    tails: Ints
    heads: Ints
    least: Ints
    """For each order, the least score of any pair that it begins."""


def grains(opens: Ints, closes: Ints, stretches: int) -> Ints:
    """For each window, the shift that turns seconds from its opening into a stretch."""
    return ints(np.frexp(np.maximum(closes - opens, 0) // stretches)[1])


def best_pairs(
    instance: Instance, left: Ints, worth: Worth, each: int, halt: Ints, cores: int = 1
) -> Ranked:
    """Of all pairs of different orders with loads `left`, the best few out of and into each."""
    alive = np.flatnonzero(left)
    orders, before, after = instance.orders[alive], worth.before[alive], worth.after[alive]
    grain = grains(orders[:, EARLY], orders[:, LATE], before.shape[1])
    firsts = ints(np.searchsorted(orders[:, LATE], orders[:, EARLY] + orders[:, SPAN]))

    def rank(tails: Ints) -> Ints:
        scan = np.column_stack([orders[:, COL], orders[:, LATE], after[:, 0], 0 * alive + FAR])
        best, scores = np.full((2, len(alive), each, 2), FAR), (before, after, worth.weight)
        _rank(instance.table, orders, tails, firsts, scan, grain, *scores, best, halt)
        return best

    # In the order of time, each pair would beat the one before it, and have to be filed.
    tails = np.random.default_rng(0).permutation(len(alive))
    if cores > 1 and len(alive) > MANY_ORDERS:
        with ThreadPoolExecutor(2, "pillion") as threads:
            best = np.concatenate([*threads.map(rank, np.array_split(tails, 2))], axis=2)
        best = np.take_along_axis(best, np.argsort(best[..., :1], axis=2)[:, :, :each], axis=2)
    else:
        best = rank(tails)
    sides, own, places = np.nonzero(best[..., 0] < FAR)
    other = best[sides, own, places, 1]
    keys = np.sort(np.where(sides, other << 32 | own, own << 32 | other))
    keys = keys[np.diff(keys, prepend=-1) > 0]
    least = np.full(len(left), FAR)
    least[alive] = best[0, :, 0, 0]
    return Ranked(alive[keys >> 32], alive[keys & 0xFFFFFFFF], least)


@kernel
def _rank(
    table: Ints,
    orders: Ints,
    tails: Ints,
    firsts: Ints,
    scan: Ints,
    grain: Ints,
    before: Ints,
    after: Ints,
    weight: int,
    best: Ints,
    halt: Ints,
) -> None:
    """`scan` has what every pair needs: column, late, least after, and the score to get in."""
    for tail in tails:
        if halt[0]:
            return
        cells, least, bar = table[orders[tail, ROW]], before[tail, -1], FAR
        early, busy = orders[tail, EARLY], orders[tail, SPAN]
        for head in range(firsts[tail], len(orders)):
            cost = weight * cells[scan[head, 0], PAID]
            if least + cost + scan[head, 2] >= max(bar, scan[head, 3]):
                continue
            lag = busy + cells[scan[head, 0], TIME]
            if early + lag > scan[head, 1] or head == tail:
                continue
            score = FAR
            for stretch in range(before.shape[1]):
                begins = early + (stretch << grain[tail])
                if begins > orders[tail, LATE] or begins + lag > scan[head, 1]:
                    break
                reached = max(begins + lag - orders[head, EARLY], 0) >> grain[head]
                score = min(score, before[tail, stretch] + cost + after[head, reached])
            if score < bar:
                bar = _keep(best[0, tail], score, head)
            if score < scan[head, 3]:
                scan[head, 3] = _keep(best[1, head], score, tail)


@kernel
def _keep(best: Ints, score: int, other: int) -> int:
    """Puts a score in its place among the best, and gives the worst of them."""
    at = len(best) - 1
    while at and best[at - 1, 0] > score:
        best[at, 0], best[at, 1] = best[at - 1, 0], best[at - 1, 1]
        at -= 1
    best[at, 0], best[at, 1] = score, other
    return int(best[-1, 0])
