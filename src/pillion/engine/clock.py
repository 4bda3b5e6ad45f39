"""What a search shares with the thread that waits for it: the deadline, and a way to stop."""

import math
from abc import ABC, abstractmethod

from pillion.model.stopwatch import STOPWATCH


class Stopped(Exception):
    """Unwinds the search when its time is up or it is no longer wanted."""


class Clock(ABC):
    def __init__(self, deadline: float = math.inf, stage: str = "") -> None:
        self.deadline, self._stage = deadline, stage
        self.warnings: list[str] = []
        self._cancelled = False

    @property
    def stage(self) -> str:
        return "compile" if STOPWATCH.is_paused else self._stage

    @stage.setter
    def stage(self, stage: str) -> None:
        self._stage = stage

    def warn(self, message: str) -> None:
        """From any thread. The caller gets each warning once, on its own thread."""
        if message not in self.warnings:
            self.warnings.append(message)

    @property
    @abstractmethod
    def has_plan(self) -> bool: ...

    def cancel(self) -> None:
        self._cancelled = True

    @property
    def seconds_left(self) -> float:
        return self.deadline - STOPWATCH.now()

    @property
    def is_late(self) -> bool:
        return self.seconds_left <= 0

    @property
    def should_stop(self) -> bool:
        """The deadline binds only once there is a plan to give."""
        return self._cancelled or (self.has_plan and self.is_late)

    def check(self) -> None:
        if self.should_stop:
            raise Stopped
