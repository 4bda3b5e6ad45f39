"""Moments and durations in words, and the local clock where daylight saving changes it."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

DAY = 86_400


def moment_text(seconds: int, day: date | None) -> str:
    """06:42 or 06:42:10; past midnight 25:10, or where there are dates, with its date."""
    prefix = "-" if seconds < 0 else ""
    if day and 0 < day.toordinal() + seconds // DAY <= date.max.toordinal():
        prefix, seconds = f"{day + timedelta(seconds // DAY)} ", seconds % DAY
    minutes, rest = divmod(abs(seconds), 60)
    return f"{prefix}{minutes // 60:02}:{minutes % 60:02}" + (f":{rest:02}" if rest else "")


def duration_text(seconds: int) -> str:
    """Exact, as in 7 h 20 min."""
    parts = (seconds // 3600, "h"), (seconds // 60 % 60, "min"), (seconds % 60, "s")
    return " ".join([f"{number} {unit}" for number, unit in parts if number]) or "0 s"


class ClockChange(NamedTuple):
    """At this moment, clocks are put forward `by` so many seconds, or back if that is negative."""

    at: int
    by: int


def on_local_clock(seconds: int, changes: Sequence[ClockChange]) -> int:
    """What a wall clock shows when so many seconds have passed since the first midnight."""
    shown = seconds
    for at, by in changes:
        if 0 < at <= seconds:
            shown += by
        elif seconds < at <= 0:
            shown -= by
    return shown


def from_local_clock(local: int, changes: Sequence[ClockChange]) -> int:
    """The inverse of `on_local_clock`."""
    guess = 2 * local - on_local_clock(local, changes)
    return guess + local - on_local_clock(guess, changes)
