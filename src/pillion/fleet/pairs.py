"""Which orders can follow each other, and which of those pairs look best under some duals."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from pillion.engine.graphs import distinct
from pillion.engine.kernels import kernel
from pillion.fleet import rules
from pillion.fleet.instance import FAR, Instance, Rates, Rows, rows, rows_of
from pillion.model.arrays import Ints, ints

MANY_ORDERS = 2000
"""Above this, a second thread saves more than merging its results costs."""


class Scoring(NamedTuple):
    """A pair scores `before` its first order, plus its leg at `rates`, plus `after` its second.

    Both have a row for each order and a column for each bucket of its window. `before` falls along
    a row and `after` rises.
    """

    before: Ints
    after: Ints
    rates: Rates


class Pairs(NamedTuple):
    tails: Ints
    heads: Ints
    least: Ints
    """For each order, the least score of any pair that it begins, or FAR."""


class _Scan(NamedTuple):
    table: Rows
    orders: Rows
    firsts: Ints
    """For each order, the first that closes late enough to follow it."""
    grains: Ints
    scoring: Scoring


def grains(opens: Ints, closes: Ints, buckets: int) -> Ints:
    """For each window, the bit shift that turns seconds from its opening into a bucket."""
    return ints(np.frexp(np.maximum(closes - opens, 0) // buckets)[1])


def best_pairs(
    instance: Instance, left: Ints, scoring: Scoring, each: int, halt: Ints, cores: int = 1
) -> Pairs:
    """Of all pairs of different orders with loads `left`, the best `each` out of and into each.

    After a `halt` the answer is incomplete.
    """
    alive = np.flatnonzero(left)
    orders, before, after = instance.orders[alive], scoring.before[alive], scoring.after[alive]
    firsts = ints(np.searchsorted(orders.closes, orders.opens + orders.busy))
    grain = grains(orders.opens, orders.closes, before.shape[1])
    scan = _Scan(instance.table, orders, firsts, grain, Scoring(before, after, scoring.rates))

    def rank(tails: Ints) -> Rows:
        # All that a pair needs of its head lies together, with the score that it must beat there.
        heads = rows_of(
            ("column", "closes", "after", "bar"), len(alive), after=after[:, 0], bar=FAR
        )
        heads.fill_from(orders)
        best = rows((2, len(alive), each), ("score", "other"))
        best["score"] = FAR
        _rank(scan, tails, heads, best, halt)
        return best

    # In the order of time, each pair would beat the one before it, and have to be filed.
    tails = np.random.default_rng(0).permutation(len(alive))
    if cores > 1 and len(alive) > MANY_ORDERS:
        with ThreadPoolExecutor(2, "pillion") as threads:
            both = np.concatenate([*threads.map(rank, np.array_split(tails, 2))], axis=2)
        best = np.take_along_axis(both, np.argsort(both["score"], axis=2)[..., :each], axis=2)
    else:
        best = rank(tails)
    best = np.asarray(best)
    sides, own, places = np.nonzero(best["score"] < FAR)
    other = best["other"][sides, own, places]
    keys = distinct(np.where(sides, other << 32 | own, own << 32 | other))
    least = np.full(len(left), FAR)
    least[alive] = best["score"][0, :, 0]
    return Pairs(alive[keys >> 32], alive[keys & 0xFFFFFFFF], least)


@kernel
def _rank(scan: _Scan, tails: Ints, heads: Rows, best: Rows, halt: Ints) -> None:
    """Files each pair in `best[0]` under its tail, and in `best[1]` under its head."""
    table, orders, firsts, grain, (before, after, rates) = scan
    for tail in tails:
        if halt[0]:
            return
        first, least, bar = orders[tail], before[tail, -1], FAR
        cells = table[first.row]
        for at in range(firsts[tail], len(orders)):
            head = heads[np.uint32(at)]  # unsigned, so that no look-up tests for a negative
            leg = cells[np.uint32(head.column)]
            cost = rules.cost_of(rates, leg.distance, leg.time)
            if least + cost + head.after >= max(bar, head.bar):
                continue
            if not rules.can_follow(first, leg.time, head) or at == tail:
                continue
            score = FAR
            for bucket in range(before.shape[1]):
                begins = first.opens + (bucket << grain[tail])
                arrives = begins + first.busy + leg.time
                if begins > first.closes or arrives > head.closes:
                    break
                reached = max(arrives - orders[at].opens, 0) >> grain[at]
                score = min(score, before[tail, bucket] + cost + after[at, reached])
            if score < bar:
                bar = keep_best(best[0, tail], score, at)
            if score < head.bar:
                head.bar = keep_best(best[1, at], score, tail)


@kernel
def keep_best(best: Rows, score: int, other: int) -> int:
    """Puts a score in its place among the best, and gives the worst of them."""
    at = len(best) - 1
    while at and best[at - 1].score > score:
        best[at] = best[at - 1]
        at -= 1
    best[at].score, best[at].other = score, other
    return int(best[-1].score)
