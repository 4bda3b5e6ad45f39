"""Runs a search on a thread of its own, and watches its clock."""

import threading
from collections.abc import Callable
from concurrent.futures import Future

from pillion.engine.clock import Clock, Stopped

TICK = 0.1
"""Seconds between looks at the clock, and between calls of `report`."""


def supervise(work: Callable[[], None], clock: Clock, report: Callable[[], None]) -> None:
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
        while not clock.should_stop:
            report()
            try:
                return outcome.result(TICK)
            except TimeoutError:
                pass
    finally:
        clock.cancel()
