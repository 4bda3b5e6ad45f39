"""How a search is to run, and what it tells while it does."""

import math
import os
from collections.abc import Callable
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any, NamedTuple

from pillion.model.errors import InputError
from pillion.model.stopwatch import STOPWATCH

DEFAULT_TIME_LIMIT = 30


class Progress(NamedTuple):
    """Where the work stands. `length` is of what is minimised, and None until there is a plan."""

    stage: str
    length: int | float | None
    lower_bound: int | float
    seconds: float


@dataclass(frozen=True)
class Settings:
    time_limit: float | None = DEFAULT_TIME_LIMIT
    """Seconds from `started`; None runs until the proof."""
    seed: int = 0
    threads: int | None = None
    progress: Callable[[Progress], object] | None = None
    started: float = field(default_factory=STOPWATCH.now)

    def __post_init__(self) -> None:
        limit: Any = self.time_limit
        if limit is not None and not (isinstance(limit, Real) and float(limit) >= 0):
            raise InputError(f"the time limit is {limit!r}, not a number of seconds from 0 up")
        seed: Any = self.seed
        if not isinstance(seed, Integral) or seed < 0:
            raise InputError(f"the seed is {seed!r}, not a whole number from 0 up")
        threads: Any = self.threads
        if threads is not None and (not isinstance(threads, Integral) or threads < 1):
            raise InputError(f"threads is {threads!r}, not a whole number from 1 up")

    @property
    def deadline(self) -> float:
        return self.started + (math.inf if self.time_limit is None else self.time_limit)

    @property
    def elapsed(self) -> float:
        return STOPWATCH.now() - self.started

    @property
    def cores(self) -> int:
        return int(self.threads or os.cpu_count() or 1)


def parse_time_limit(text: str) -> float | None:
    """None unless it is a number of seconds from 0 up, or inf."""
    try:
        return float(text) if float(text) >= 0 else None
    except ValueError:
        return None
