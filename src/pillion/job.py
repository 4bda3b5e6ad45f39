"""From a caller's problem to its plan."""

import time
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

from pillion.model.errors import Interrupted
from pillion.model.problem import make_problem
from pillion.model.settings import Progress, Settings
from pillion.model.travel import Travel
from pillion.plan import Plan
from pillion.solver.solve import solve_round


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
    if hasattr(orders, "columns"):
        from pillion.read.tables.orders import orders_from_frame

        orders = orders_from_frame(orders)
    problem = make_problem(travel, orders, home, end, open)
    try:
        return Plan(solve_round(problem, Settings(time_limit, seed, threads, progress, started)))
    except Interrupted as stop:
        raise Interrupted(Plan(stop.plan)) from None
