"""Chooses how to split a branch that its bound cannot close."""

import itertools
import math
from collections.abc import Generator, Hashable

import numpy as np

from pillion.arrays import Arcs, Floats, ints
from pillion.solver.prove.cuts import Cut
from pillion.solver.prove.lp import UNLIMITED, Branch, Outcome, Relaxation
from pillion.solver.prove.separate import Support
import os
TRIALS = int(os.environ.get("TR",6))
TRIAL_STEPS = int(os.environ.get("TS",25))
RETRIALS=int(os.environ.get("RT",4))
HOPE=float(os.environ.get("HP",8))
WHOLE = 1e-5

Split = tuple[Branch, Branch]


class Brancher:
    """Tries the likeliest splits for a few simplex steps, and remembers how they did."""

    def __init__(self, lp: Relaxation) -> None:
        self._lp = lp
        self._scores: dict[Hashable, float] = {}

    def choose(
        self, values: Floats, branches: tuple[Branch, ...], room: float
    ) -> Generator[None, None, Split | None]:
        """The split that raises the LP most on both sides; None if nothing is left open.

        `room` is how far the objective must rise to close a branch.
        """
        lp = self._lp
        splits = _fractional_splits(lp, values)
        if len(splits) < 2:
            return splits[0] if splits else _whole_split(lp, values)
        tried = [split for split in splits if split[0].key in self._scores]
        tried.sort(key=lambda split: -self._scores[split[0].key])
        untried = [split for split in splits if split[0].key not in self._scores]
        fresh = TRIALS * (1 if branches else 2)
        splits = tried[:RETRIALS] + untried[:fresh]

        base = lp.objective()
        lp.add_cuts(side.subject for side, _ in splits if isinstance(side.subject, Cut))
        basis = lp.basis()
        best, best_score = splits[0], 0.0
        for split in splits:
            gains = []
            for side in split:
                lp.impose((*branches, side))
                is_empty = lp.iterate(TRIAL_STEPS) is Outcome.INFEASIBLE
                gains.append(room if is_empty else min(room, max(lp.objective() - base, 1e-6)))
                lp.return_to(basis)
                yield
                if _score(gains[0], min(room, HOPE * gains[0] + best_score)) < best_score:
                    break
            score = self._scores[split[0].key] = _score(gains[0], gains[-1])
            if score > best_score:
                best, best_score = split if gains[0] <= gains[-1] else split[::-1], score
            if min(gains) >= room:
                break
        return best


def _score(first: float, second: float) -> float:
    return float((min(first, second) ** 2 * max(first, second)) ** (1 / 3))


def _fractional_splits(lp: Relaxation, values: Floats) -> list[Split]:
    """Splits on the trips that leave a set, which bind both directions at once, and on arcs."""
    support = Support.of(lp.network, lp.arcs, values)
    leaving = support.leaving()
    pairs = leaving[support.low] + leaving[support.high] - support.weights
    known = lp.cut_values() * ints([len(cut.sets) == 1 for cut in lp.cuts])
    ends = np.column_stack([support.low, support.high])
    weight = np.ones(len(values))
    kinds = (
        [_around(Cut.of(support.groups, [ends[at]]), pairs[at]) for at in _most_fractional(pairs)],
        [_around(lp.cuts[at], known[at]) for at in _most_fractional(known)],
        [_around(lp.arcs.take(ints([at])), values[at]) for at in _most_fractional(values)],
    )
    kinds = [kinds[int(k)] for k in os.environ.get("K","012")] if kinds[0] else kinds
    mixed = (split for row in itertools.zip_longest(*kinds) for split in row if split)
    return list({low.key: (low, high) for low, high in mixed if low.least <= low.most}.values())


def _most_fractional(values: Floats) -> list[int]:
    off = np.abs(values - np.rint(values))
    fractional = np.flatnonzero((off > WHOLE) & (off >= off.max(initial=0) / 2))
    return list(fractional[np.argsort(-off[fractional], kind="stable")[:60]].tolist())


def _around(subject: Cut | Arcs, value: float) -> Split:
    least = subject.least if isinstance(subject, Cut) else 0
    below = math.floor(value)
    return Branch(subject, least, below), Branch(subject, below + 1, UNLIMITED)


def _whole_split(lp: Relaxation, values: Floats) -> Split | None:
    """Where rounding has left a whole solution unproven: keep one of its arcs, or use it less."""
    for at in np.flatnonzero(np.rint(values) > lp.lower)[:1]:
        return _around(lp.arcs.take(ints([at])), round(values[at]) - 0.5)
    return None
