"""Runs a search on a thread of its own, and watches its clock."""

import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, TypeVar

from pillion.engine.clock import Clock, Stopped
from pillion.model.errors import PillionError, is_lack_of_memory
from pillion.model.messages import warn

TICK = 0.1
"""Seconds between looks at the clock, and between calls of `report`."""
THREADS = min(os.cpu_count() or 1, 8)
"""Each needs tables of its own, and more would mostly wait for memory."""
Part = TypeVar("Part")
Result = TypeVar("Result")

_abandoned: set[threading.Thread] = set()


def supervise(work: Callable[[], None], clock: Clock, report: Callable[[], None]) -> None:
    """Wait for `work` on another thread, so that no solver call or compilation delays a stop.

    If the work breaks down once there is a plan, that is a warning, and the plan is kept.
    """
    outcome: Future[None] = Future()

    def run() -> None:
        try:
            work()
            outcome.set_result(None)
        except Stopped:
            outcome.set_result(None)
        except BaseException as error:
            outcome.set_exception(error)

    worker, warned = threading.Thread(target=run, name="pillion"), 0
    try:
        try:
            worker.start()
        except RuntimeError:  # no room for another thread, so the work must watch the clock alone
            run()
        while True:
            is_over = outcome.done() or clock.should_stop
            for message in clock.warnings[warned:]:
                warned += 1
                warn(message)
            if is_over:
                break
            report()
            wait([outcome], TICK)
        if outcome.done() and (error := outcome.exception()):
            _keep_plan_or_raise(error, clock)
    finally:
        clock.cancel()
        _abandoned.difference_update([each for each in [*_abandoned] if not each.is_alive()])
        if worker.is_alive():
            _abandoned.add(worker)


def on_all_cores(work: Callable[[Part], Result], parts: Sequence[Part]) -> Iterator[Result]:
    """`map` on several threads. Parts that have not begun are dropped if the caller stops early."""
    with ThreadPoolExecutor(THREADS, "pillion") as pool:
        yield from pool.map(work, parts) if len(parts) > 1 else map(work, parts)


def start_python(module: str, *arguments: str, **pipes: Any) -> "subprocess.Popen[bytes] | None":
    """Run one of Pillion's modules as a process, with its output piped. None if that cannot be."""
    # Inside an application, the executable may be the application.
    if not os.path.basename(sys.executable or "").lower().startswith("python"):
        return None
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    command = [sys.executable, "-P", "-m", module, *arguments]
    try:
        return subprocess.Popen(command, stdout=subprocess.PIPE, env=environment, **pipes)
    except OSError:
        return None


def _keep_plan_or_raise(error: BaseException, clock: Clock) -> None:
    # A failed assertion means that the plan or its bound cannot be trusted.
    is_mishap = isinstance(error, Exception) and not isinstance(
        error, AssertionError | PillionError
    )
    is_short = is_lack_of_memory(error)
    if not is_mishap or not clock.has_plan:
        raise (MemoryError() if is_short else error) from error.__cause__
    cause = "memory ran out" if is_short else f"{type(error).__name__}: {error}"
    warn(f"the search stopped early ({cause}); this is the best plan so far")


def _before_fork() -> None:
    """A worker that is still loading or compiling would leave the child with half of that."""
    for worker in [*_abandoned]:
        if worker is not threading.current_thread():
            worker.join()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork)
