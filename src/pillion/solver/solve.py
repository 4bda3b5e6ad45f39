"""`solve`: runs the stages beside a clock, and turns their best trips into a plan."""

import math
import os
import threading
import time
from collections.abc import Callable, Hashable, Iterable, Sequence
from concurrent.futures import Future
from functools import partial
from numbers import Integral, Real
from typing import Any

from pillion.solver.control import Control, Progress, Stopped
from pillion.model.arrays import exact_dot
from pillion.model.errors import InputError, Interrupted, NoRoundError
from pillion.model.problem import Problem, make_problem
from pillion.model.travel import Travel
from pillion.plan import Plan
from pillion.solver.network import make_network
from pillion.solver.prepare.reach import NO_SEQUENCE, check_reach
from pillion.solver.prepare.twins import merge_twins, part_twins
from pillion.solver.stages import run_stages
from pillion.solver.walk.route import make_plan
from pillion.travel.roads import Roads

TICK = 0.1
"""Seconds between looks at the clock, and between calls of `progress`."""
WALK_SECONDS_PER_ORDER = 2e-5


def solve(
    travel: Travel,
    orders: Iterable[Sequence[Any]],
    home: Hashable,
    *,
    end: Hashable | None = None,
    open: bool = False,
    time_limit: float | None = 30,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Plan:
    """The shortest round from `home` that carries every load, or the best within the time limit.

    `orders` are rows of (from, to), optionally with a count and a name, or a DataFrame. The round
    finishes at home, at `end`, or if `open` at its last drop. `time_limit` is in seconds and binds
    once a first plan exists; None runs until the proof. `progress` is called on this thread, about
    ten times a second. Ctrl-C raises `Interrupted`, which holds the best plan so far.
    """
    started = time.monotonic()
    problem = make_problem(travel, orders, home, end, open)
    return solve_problem(problem, started, time_limit, seed, threads, progress)


def solve_problem(
    problem: Problem,
    started: float,
    time_limit: float | None,
    seed: int,
    threads: int | None,
    progress: Callable[[Progress], object] | None,
) -> Plan:
    """`solve`, with the time limit counted from `started` on the monotonic clock."""
    _check_settings(time_limit, seed, threads)
    travel = problem.travel
    network, loads = make_network(problem)
    carried = travel.lengths(problem.pickups[loads.orders], problem.drops[loads.orders])
    check_reach(problem, network, loads, carried)
    loaded = exact_dot(carried, loads.counts[:-1])

    # Roads get by without a table, so they do not pay for one just to look for twins.
    has_table = network.legs.has_table and not isinstance(travel, Roads)
    searched, searched_loads = merge_twins(network, loads) if has_table else (network, loads)

    seconds = math.inf if time_limit is None else time_limit
    control = Control(started + seconds - WALK_SECONDS_PER_ORDER * len(carried))

    def report() -> None:
        if progress:
            bound, best, number = control.bound, control.best, travel.scale.number
            length = None if best is None else number(loaded + best.length)
            elapsed = time.monotonic() - started
            progress(Progress(control.stage, length, number(loaded + bound), elapsed))

    def best_plan() -> Plan:
        bound, best = control.bound, control.best
        if best is None:
            raise NoRoundError(NO_SEQUENCE)
        if searched is not network:
            best = part_twins(network, loads, searched_loads, best)
        return make_plan(problem, network, loads, carried, best, bound)

    cores = int(threads or os.cpu_count() or 1)
    work = partial(run_stages, searched, searched_loads, control, int(seed), cores)
    try:
        _supervise(work, control, report)
        report()
        return best_plan()
    except KeyboardInterrupt:
        if control.best is None:
            raise
        raise Interrupted(best_plan()) from None


def _supervise(work: Callable[[], None], control: Control, report: Callable[[], None]) -> None:
    """Wait for `work` on another thread, so that no solver call or compilation delays a stop."""
    outcome: Future[None] = Future()

    def run() -> None:
        try:
            work()
            outcome.set_result(None)
        except Stopped:
            outcome.set_result(None)
        except BaseException as error:
            outcome.set_exception(error)

    try:
        threading.Thread(target=run, name="pillion").start()
        while not control.should_stop:
            report()
            try:
                return outcome.result(TICK)
            except TimeoutError:
                pass
    finally:
        control.cancel()


def _check_settings(time_limit: Any, seed: Any, threads: Any) -> None:
    if time_limit is not None and not (isinstance(time_limit, Real) and float(time_limit) >= 0):
        raise InputError(f"the time limit is {time_limit!r}, not a number of seconds from 0 up")
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"the seed is {seed!r}, not a whole number from 0 up")
    if threads is not None and (not isinstance(threads, Integral) or threads < 1):
        raise InputError(f"threads is {threads!r}, not a whole number from 1 up")
