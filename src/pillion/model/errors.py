"""What can go wrong, as the caller sees it."""

TYPE_CHECKING = False  # importing typing would slow the contest program
if TYPE_CHECKING:
    from typing import Any


class PillionError(Exception):
    """The base of every error that input can cause."""


class InputError(PillionError, ValueError):
    """The input is malformed, ambiguous or past a limit."""


class NoRoundError(PillionError):
    """The input is well formed, but no round carries all its loads."""

    def __init__(self, message: str, order: int | None = None) -> None:
        super().__init__(message)
        self.order = order
        """The 1-based position of the order to blame, if there is one."""


class PillionWarning(UserWarning):
    """The input was usable, but the user should know how it was taken."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped the search; `plan` is the best one found until then."""

    def __init__(self, plan: "Any") -> None:
        super().__init__()
        self.plan = plan
