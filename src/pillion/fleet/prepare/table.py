"""The distance and time from every home and drop to every pickup and end."""

import numpy as np

from pillion.engine.clock import Clock
from pillion.fleet.instance import FAR, Cell, Rows, rows
from pillion.model.arrays import NO_WAY, Ints, ints
from pillion.model.errors import InputError
from pillion.model.problem import ANYWHERE, Problem
from pillion.model.travel import BATCH, Measures

NARROW = 2**31 - 1
"""The most that a 32-bit table holds. It takes half the memory, and nearly every job fits."""
MAX_PAIRS = 400_000_000
"""Each takes 8 bytes."""


def numbered(places: Ints) -> tuple[Ints, Ints]:
    """The distinct places, and each one's number. In order of appearance, scans follow memory."""
    _, first, which = np.unique(places, return_index=True, return_inverse=True)
    return places[np.sort(first)], ints(np.argsort(np.argsort(first))[which])


def counts_seconds(problem: Problem) -> bool:
    """Whether distances are times. Money is paid for lengths, even along the quickest ways."""
    return problem.minimizes_time and not (problem.fleet and problem.fleet.minimizes_cost)


def distances_of(measures: Measures, problem: Problem) -> Ints:
    """The measure that is minimised; zero where there is no way."""
    distances = measures.seconds if counts_seconds(problem) else measures.lengths
    return np.where(distances < NO_WAY, distances, 0)


def measure_table(problem: Problem, sources: Ints, targets: Ints, clock: Clock) -> Rows:
    """Where there is no way, the time is NARROW or FAR, as the table is narrow or wide."""
    if len(sources) * len(targets) > MAX_PAIRS:
        raise InputError(
            f"there are {len(sources):,} different drops and {len(targets):,} different pickups; "
            f"for a fleet, the one times the other can be at most {MAX_PAIRS:,}"
        )
    table, is_free = rows((len(sources), len(targets)), Cell._fields, np.int32), targets == ANYWHERE
    starts_free = sources == ANYWHERE
    sources = np.where(starts_free, sources[0], sources)  # the first is a drop
    targets, step = np.where(is_free, sources[0], targets), 2 * BATCH // len(targets) + 1
    for start in range(0, len(sources), step):
        clock.check()
        measures = problem.travel.tables(sources[start : start + step], targets)
        distances, times = distances_of(measures, problem), measures.seconds
        if max(distances.max(), times.max(initial=0, where=times < NO_WAY)) >= NARROW:
            table = widened(table)
        table.distance[start : start + step] = distances
        table.time[start : start + step] = np.minimum(times, no_way(table))
    table[:, is_free] = table[starts_free] = 0
    return table


def no_way(table: Rows) -> int:
    return NARROW if table.time.dtype == np.int32 else FAR


def widened(table: Rows) -> Rows:
    if no_way(table) == FAR:
        return table
    wide = rows(table.shape, Cell._fields)
    wide.fill_from(table)
    wide.time[table.time == NARROW] = FAR
    return wide
