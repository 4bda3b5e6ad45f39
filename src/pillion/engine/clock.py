"""What a search shares with the thread that waits for it: the deadline, and a way to stop."""

import math
import time
from abc import ABC, abstractmethod


class Stopped(Exception):
    """Unwinds the search when its time is up or it is no longer wanted."""


class Clock(ABC):
    def __init__(self, deadline: float = math.inf, stage: str = "") -> None:
        self.deadline, self.stage = deadline, stage
        self._cancelled = False

    @property
    @abstractmethod
    def has_plan(self) -> bool: ...

    def cancel(self) -> None:
        self._cancelled = True

    @property
    def is_late(self) -> bool:
        return time.monotonic() >= self.deadline

    @property
    def should_stop(self) -> bool:
        """The deadline binds only once there is a plan to give."""
        return self._cancelled or (self.has_plan and self.is_late)

    def check(self) -> None:
        if self.should_stop:
            raise Stopped
