"""Sees to it that there is a plan when the time limit comes, however far the stages have got."""

from pillion.model.messages import warn
from pillion.model.settings import Settings
from pillion.solver.control import Control
from pillion.solver.network import Network, Trips
from pillion.solver.quick import quick_round

GRACE = 1.0
"""Seconds that the stages always get, so that a limit of 0 still gives most jobs a good plan."""


class Watch:
    """For the caller's thread, once it has measured the loaded legs from `begun` on."""

    def __init__(
        self, network: Network, control: Control, settings: Settings, begun: float
    ) -> None:
        self._network, self._control, self._settings = network, control, settings
        self._ready, self._earliest = settings.elapsed, begun + GRACE
        self._tried: list[Trips | None] = []
        self._rough: Trips | None = None
        # The empty legs take no longer to measure than the loaded ones did.
        self._needed = self._ready - begun

    def look(self) -> None:
        control, balanced = self._control, self._control.balanced
        is_due = control.seconds_left <= self._needed and self._settings.elapsed >= self._earliest
        if control.has_plan or not is_due:
            return
        if not self._tried or self._tried[-1] is not balanced:
            self._tried[:] = [balanced]
            if rough := quick_round(self._network, balanced):
                self._rough = rough
                control.offer(rough)
        elif self._settings.time_limit and self._settings.elapsed > self._settings.time_limit:
            control.warn(
                "past the time limit and still without a plan: some ways are missing, so not "
                "every sequence of the loads can be driven; going on until one is found"
            )

    def explain(self) -> None:
        """After the search: say what the limit has cost, if more than usual."""
        limit, control = self._settings.time_limit, self._control
        if not limit or control.is_proven:
            return
        if self._ready > limit + GRACE:
            warn(
                f"past the time limit: reading the input and measuring the loaded legs took "
                f"{self._ready:.0f} s, so this plan is a rough one"
            )
        elif self._rough and self._rough is control.best:
            warn("the time limit came early in the search, so this plan is a rough one")
