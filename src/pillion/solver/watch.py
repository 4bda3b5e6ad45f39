"""Sees to it that there is a plan when the time limit comes, however far the stages have got."""

from pillion.model.messages import warn
from pillion.model.settings import Settings
from pillion.solver.control import Control
from pillion.solver.network import Network, Trips
from pillion.solver.quick import quick_round

GRACE = 1.0
"""Seconds that the stages always get, so that a limit of 0 still gives most jobs a good plan."""
WAYS_ARE_MISSING = (
    "past the time limit and still without a plan: some ways are missing, so not every sequence "
    "of the loads can be driven; going on until one is found"
)


class Watch:
    """Runs on the caller's thread."""

    def __init__(self, control: Control, settings: Settings) -> None:
        self._control, self._settings = control, settings
        self._begun = self._measured = settings.elapsed
        self._tried: list[Trips | None] = []
        self._rough: Trips | None = None

    def note_measured(self) -> None:
        """The loaded legs are measured. A quick round's empty legs will take no longer."""
        self._measured = self._settings.elapsed

    def look(self, network: Network) -> None:
        control, balanced = self._control, self._control.balanced
        limit, elapsed = self._settings.time_limit, self._settings.elapsed
        # A good plan that is a moment away is worth being that moment late.
        is_due = control.seconds_left <= max(0, self._measured - self._begun - GRACE) - GRACE / 5
        if control.has_plan or not is_due or elapsed < self._begun + GRACE:
            return
        if not self._tried or self._tried[0] is not balanced:
            self._tried = [balanced]
            if rough := quick_round(network, balanced):
                self._rough = rough
                control.offer(rough)
        elif limit and elapsed > limit:
            control.warn(WAYS_ARE_MISSING)

    def explain(self) -> None:
        """After the search: say what the limit has cost, if more than usual."""
        limit, control = self._settings.time_limit, self._control
        if not limit or not control.has_plan or control.is_proven:
            return
        if self._measured > limit + GRACE:
            warn(
                "past the time limit: reading the input and measuring the loaded legs took "
                f"{self._measured:.0f} s, which left no time to search"
            )
        elif self._rough is control.best:
            warn("the time limit came early in the search, so this plan is a rough one")
