"""Stage dive: fix the routes that the LP uses most, a few at a time, and price again."""

from collections.abc import Iterator

import numpy as np

from pillion.fleet.columns.generation import ColumnGeneration
from pillion.fleet.solution import Solution
from pillion.model.stopwatch import STOPWATCH


def dive(
    generation: ColumnGeneration, share: float, rounds: int, pace: float, rng: np.random.Generator
) -> Iterator[Solution]:
    """The routes fixed so far, after each step. It uses up the generation's master.

    A step fixes a `share` of the routes in use, then prices for so many `rounds` at this `pace`.
    """
    master, fixed, took = generation.master, Solution(), 0.0
    chosen_for = np.count_nonzero(master.left)
    master.drop_unfit()
    while master.vehicles > 0.01:
        began = STOPWATCH.now()
        fixed += master.fix_most_used(hurried(share, took, generation.state.seconds_left), rng)
        if not master.left.any() or not master.idle.any():
            break
        if np.count_nonzero(master.left) < 0.8 * chosen_for:
            chosen_for = np.count_nonzero(master.left)
            generation.rechoose_arcs()
        generation.run(rounds, pace)
        yield fixed
        took = STOPWATCH.now() - began
    yield fixed


def hurried(share: float, took: float, seconds_left: float) -> float:
    """Steps get quicker as they go, so all the rest take about the last's time over the share."""
    return max(share, 2 * took / max(seconds_left, 1e-3))
