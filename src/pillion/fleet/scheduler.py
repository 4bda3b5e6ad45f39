"""Shares a thread among tasks. A task pauses often, saying whether it had anything to do."""

import time
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from pillion.engine.clock import Stopped
from pillion.model.arrays import Ints

Task = Iterator[bool]
IDLE_SECONDS = 0.2
"""What a pause with nothing to do is charged, so that such a task is rarely asked."""


def side_by_side(one: Callable[[], None], other: Callable[[], None], over: Ints) -> None:
    """Runs both, each on a core. When either ends, `over[0]` is set to tell the other."""
    with ThreadPoolExecutor(1, "pillion") as other_core:
        pending = other_core.submit(other)
        pending.add_done_callback(lambda _: over.fill(1))
        try:
            with suppress(Stopped):
                one()
        finally:
            over[0] = 1
        pending.result()


class Scheduler:
    """The task that has had the least time for its weight goes next."""

    def __init__(self) -> None:
        self._tasks: dict[Hashable, tuple[Task, float]] = {}
        self._spent: dict[Hashable, float] = {}

    def __contains__(self, name: Hashable) -> bool:
        """Whether a task was ever added, even if it has ended."""
        return name in self._spent

    def add(self, name: Hashable, task: Task, weight: float = 1) -> None:
        self._spent[name] = min((self._spent[other] for other in self._tasks), default=0)
        self._tasks[name] = task, weight

    def drop(self, name: Hashable) -> None:
        self._tasks.pop(name, None)

    def step(self) -> None:
        name, began = min(self._tasks, key=self._spent.__getitem__), time.thread_time()
        task, weight = self._tasks[name]
        if (was_busy := next(task, None)) is None:
            self.drop(name)
        seconds = time.thread_time() - began + (0 if was_busy else IDLE_SECONDS)
        self._spent[name] += seconds / weight
