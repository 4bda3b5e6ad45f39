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

    def __reduce__(self) -> "tuple[Any, ...]":
        return type(self), (self.plan,)


def is_lack_of_memory(error: BaseException | None) -> bool:
    """Libraries that cannot be loaded, or threads started, for want of memory say so variously."""
    signs = "failed to map", "cannot allocate", "bad_alloc", "start new thread", "out of memory"
    while error is not None:
        is_systems = isinstance(error, ImportError | OSError | RuntimeError)
        if isinstance(error, MemoryError) or (
            is_systems and any(sign in str(error).lower() for sign in signs)
        ):
            return True
        error = error.__cause__ or error.__context__
    return False
