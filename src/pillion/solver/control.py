"""What the search shares with the thread that waits for it: the clock, and the best so far."""

import math
import threading
import time
from typing import NamedTuple

from pillion.solver.network import Trips


class Progress(NamedTuple):
    """Where the work stands. `length` is None until there is a plan."""

    stage: str
    length: int | float | None
    lower_bound: int | float
    seconds: float


class Stopped(Exception):
    """Unwinds the search when its time is up or it is no longer wanted."""


class Control:
    """Lengths here are of the empty driving alone, in ticks."""

    def __init__(self, deadline: float = math.inf) -> None:
        self.deadline = deadline
        self.stage = "balance"
        self.best: Trips | None = None
        self.bound = 0
        self._cancelled = False
        self._lock = threading.Lock()

    def offer(self, trips: Trips) -> None:
        with self._lock:
            if self.best is None or trips.length < self.best.length:
                self.best = trips

    def raise_bound(self, bound: int) -> None:
        self.bound = max(self.bound, bound)

    def cancel(self) -> None:
        self._cancelled = True

    @property
    def is_late(self) -> bool:
        return time.monotonic() >= self.deadline

    @property
    def should_stop(self) -> bool:
        """The deadline binds only once there is a plan to give."""
        return self._cancelled or (self.best is not None and self.is_late)

    def check(self) -> None:
        if self.should_stop:
            raise Stopped
