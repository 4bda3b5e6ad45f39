"""Which course may follow which, and the time that the turn takes."""

import numpy as np

from pillion.engine.graphs import by_row, entries_of
from pillion.engine.supervise import on_all_cores
from pillion.model.arrays import Floats, Ints, Mask, ints
from pillion.read.osm.extract import positions_in
from pillion.read.osm.links import CutWays
from pillion.read.osm.profiles import Profile
from pillion.read.osm.restrictions import Restrictions, Run
from pillion.travel.streets.network import ENTERED, LEFT, PER_DEGREE, PIECE, Array, Lines, TurnGraph


def make_turns(
    cut: CutWays, is_barred: Mask, delays: Array, rules: Restrictions, profile: Profile
) -> TurnGraph:
    """A vehicle turns round only where it cannot go on, so never just to get round a ban.

    `is_barred` and `delays` are by junction.
    """
    tails, is_open = cut.links.ends.ravel(), cut.links.speeds.ravel() > 0
    leaving = np.flatnonzero(is_open)
    firsts, order = by_row(tails[leaving], len(is_barred))
    leaving = leaving[order]
    del order
    is_used = np.repeat(is_open[::2] | is_open[1::2], 2)
    is_fork = np.bincount(tails[is_used], minlength=len(is_barred)) > 2
    bearings = _bearings(cut.shapes)
    forbidden = _keys([run for run in rules.forbidden if len(run) == 2])
    allowed = _keys([(*run, c) for run, cs in rules.only.items() if len(run) == 1 for c in cs])
    is_bound = np.zeros(len(tails), dtype=bool)
    is_bound[allowed >> 32] = True

    counts = np.zeros(len(tails), np.int32)

    def turns_from(start: int) -> tuple[Array, Array]:
        """The heads and milliseconds of the turns from a piece of the courses, which it counts."""
        some = np.flatnonzero(is_open[start : start + PIECE]) + start
        owners, exits = entries_of(firsts, tails[some ^ 1])
        before, after = some[owners], leaving[exits]
        at = tails[after]
        is_back = tails[after ^ 1] == tails[before]
        is_onward = ~is_back & ~is_barred[at]
        goes_on = is_onward & (cut.is_local[before] | ~cut.is_local[after])
        is_dead_end = np.bincount(owners[goes_on], minlength=len(some)) == 0
        is_legal = is_onward | (is_back & is_dead_end[owners])
        is_legal &= ~is_bound[before]
        keys = before << 32 | after
        ordered = positions_in(allowed, keys)[0]
        is_legal[ordered] = (is_onward | is_back)[ordered]
        is_legal[positions_in(forbidden, keys)[0]] = False

        before, at, after, is_back = (each[is_legal] for each in (before, at, after, is_back))
        bend = 1 + np.cos(bearings[after] - bearings[before ^ 1])
        seconds = profile.turn * bend * is_fork[at] + delays[at, before & 1]
        seconds = seconds + np.where(is_back, profile.dead_end, 0)
        counts[some] = np.bincount(owners[is_legal], minlength=len(some))
        return after.astype(np.int32), np.rint(1000 * seconds).astype(np.int32)

    pieces = on_all_cores(turns_from, range(0, len(tails), PIECE))
    heads, times = map(np.concatenate, zip(*pieces, strict=True))
    starts = np.append(0, np.cumsum(counts)).astype(np.int32)
    courses = np.arange(len(tails), dtype=np.int32)
    return _with_copies(TurnGraph(courses, starts, heads, times), rules)


def _keys(pairs: list[Run]) -> Ints:
    return np.unique(ints([before << 32 | after for before, after in pairs]))


def _bearings(shapes: Lines) -> Floats:
    """In which each course sets off."""
    here = np.column_stack([shapes.starts[:-1], shapes.starts[1:] - 1]).ravel()
    there = np.column_stack([shapes.starts[:-1] + 1, shapes.starts[1:] - 2]).ravel()
    starts = shapes.points.take(here, axis=0)
    east, north = (shapes.points.take(there, axis=0).astype(np.float64) - starts).T
    squeeze = np.cos(np.radians(starts[:, 1] / PER_DEGREE))
    return np.asarray(np.arctan2(east * squeeze, north))


def _with_copies(turns: TurnGraph, rules: Restrictions) -> TurnGraph:
    """Adds a state for each way of being part way through a restriction over ways."""
    begun = {run[:done] for run in rules.forbidden for done in range(2, len(run))}
    runs = sorted(begun.union(run for run in rules.only if len(run) > 1))
    states = {run: state for state, run in enumerate(runs, len(turns.courses))}
    counts, heads, delays = [], [], []
    for run in runs:
        span = slice(*turns.starts[run[-1] : run[-1] + 2])
        # Restrictions may overlap, so every ending of the run counts, the longest first.
        endings = [run[skipped:] for skipped in range(len(run))]
        for course, delay in zip(turns.heads[span].tolist(), turns.delays[span], strict=True):
            if not any(
                (*ending, course) in rules.forbidden
                or course not in rules.only.get(ending, [course])
                for ending in endings
            ):
                longer = (states.get((*ending, course)) for ending in endings)
                heads.append(next(filter(None, longer), course))
                delays.append(delay)
        counts.append(len(heads))
    for run in (run for run in runs if len(run) == 2):
        own = turns.heads[slice(*turns.starts[run[0] : run[0] + 2])]
        own[own == run[1]] = states[run]
    added = [run[-1] for run in runs], ints(counts) + turns.starts[-1], heads, delays
    return TurnGraph(
        *(np.append(a, np.array(b, np.int32)) for a, b in zip(turns, added, strict=True))
    )


def keep_out(turns: TurnGraph, is_local: Mask, lengths: Ints) -> TurnGraph:
    """A leg may begin and end outside the through roads, but not leave them and come back.

    Whatever lies outside gets a copy. Turns from the through roads lead to the copies, and no
    turn leads back from there. `is_local` is by course, and `lengths` by link.
    """
    if not is_local.any():
        return turns
    through = _only(turns, ~is_local[turns.courses[turns.heads]])
    if (hub := through.main_state(lengths)) is None:
        return turns
    is_through = through.reach(hub) == ENTERED | LEFT
    del through
    outside = np.flatnonzero(~is_through & (turns.reach(hub) & ENTERED > 0))
    inward = np.arange(len(turns.courses), dtype=np.int32)
    inward[outside] = len(turns.courses) + np.arange(len(outside))

    owners, rows = entries_of(turns.starts, outside)
    stays = ~is_through[turns.heads[rows]]
    counts, rows = np.bincount(owners[stays], minlength=len(outside)), rows[stays]
    leaves = np.repeat(is_through, np.diff(turns.starts))
    return TurnGraph(
        np.append(turns.courses, turns.courses[outside]),
        np.append(turns.starts, turns.starts[-1] + np.cumsum(counts)).astype(np.int32),
        np.append(np.where(leaves, inward[turns.heads], turns.heads), inward[turns.heads[rows]]),
        np.append(turns.delays, turns.delays[rows]),
    )


def _only(turns: TurnGraph, is_kept: Mask) -> TurnGraph:
    before: Array = np.zeros(len(is_kept) + 1, np.int32)
    np.cumsum(is_kept, out=before[1:])
    return TurnGraph(
        turns.courses, before[turns.starts], turns.heads[is_kept], turns.delays[is_kept]
    )
