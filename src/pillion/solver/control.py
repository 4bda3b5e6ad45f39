"""The clock of a one-vehicle search, with its best trips and bound so far."""

import math
import threading

from pillion.engine.clock import Clock
from pillion.solver.network import Trips


class Control(Clock):
    """Lengths here are of the empty driving alone, in ticks."""

    def __init__(self, deadline: float = math.inf, cores: int = 1) -> None:
        super().__init__(deadline, "balance")
        self.cores = cores
        self.best: Trips | None = None
        self.balanced: Trips | None = None
        """The latest trips that balance, for the quick stage to connect."""
        self.bound = 0
        self._lock = threading.Lock()

    @property
    def has_plan(self) -> bool:
        return self.best is not None

    @property
    def is_proven(self) -> bool:
        return self.best is not None and self.best.length == self.bound

    def offer(self, trips: Trips, *, wins_ties: bool = False) -> None:
        with self._lock:
            if self.best is None or trips.length < self.best.length + wins_ties:
                self.best = trips

    def raise_bound(self, bound: int) -> None:
        self.bound = max(self.bound, bound)
