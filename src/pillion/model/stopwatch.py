"""The time that limits are counted in. It stands still while kernels compile."""

import time


class Stopwatch:
    """Only one thread at a time pauses it: the one that holds the compiler's lock."""

    def __init__(self) -> None:
        self._depth = 0
        self._state: tuple[float, float | None] = 0.0, None
        """The seconds paused so far, and when the present pause began."""

    @property
    def is_paused(self) -> bool:
        return self._state[1] is not None

    def now(self) -> float:
        paused, since = self._state
        return (time.monotonic() if since is None else since) - paused

    def pause(self) -> None:
        self._depth += 1
        if self._depth == 1:
            self._state = self._state[0], time.monotonic()

    def resume(self) -> None:
        self._depth -= 1
        if not self._depth:
            self._state = time.monotonic() - self.now(), None


STOPWATCH = Stopwatch()
