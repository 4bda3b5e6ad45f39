"""Shares a thread among tasks. A task pauses often, saying whether it had anything to do."""

import time
from collections.abc import Hashable, Iterator

Task = Iterator[bool]
IDLE_SECONDS = 0.2
"""What a pause with nothing to do is charged."""


class Turns:
    """The task that has had the least time for its weight goes next."""

    def __init__(self) -> None:
        self._tasks: dict[Hashable, tuple[Task, float]] = {}
        self._spent: dict[Hashable, float] = {}

    def __contains__(self, name: Hashable) -> bool:
        """Also after it has ended."""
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
        self._spent[name] += (time.thread_time() - began + IDLE_SECONDS * (not was_busy)) / weight
