"""What the tables of one job share: the flags that settle doubts, and the faults found so far."""

from collections.abc import Callable
from dataclasses import dataclass, field

from pillion.model.errors import InputError

FAULTS_SHOWN = 10


@dataclass
class Reading:
    encoding: str | None = None
    decimal: str | None = None
    """The decimal mark, "." or ","."""
    columns: dict[str, str] = field(default_factory=dict)
    """Headers or column numbers, by role ("length") or by table and role ("roads.length")."""
    sheets: dict[str, str] = field(default_factory=dict)
    ignore_case: bool = False
    time_unit: str = ""
    notes: list[str] = field(default_factory=list)
    """How things were taken, for the report."""
    paths: list[str] = field(default_factory=list)
    """All the tables. Their spelling, and that of the typed `names`, can reveal a code page."""
    names: list[str] = field(default_factory=list)
    columns_used: set[str] = field(default_factory=set)
    _faults: list[str] = field(default_factory=list)
    _unshown: int = 0

    def fault(self, where: str, cause: str | Callable[[], str]) -> None:
        """Note a fault and read on. A cause that is slow to word may be given as a function."""
        if len(self._faults) < FAULTS_SHOWN:
            text = f"{where}: {cause if isinstance(cause, str) else cause()}"
            self._faults += [text] * (text not in self._faults)
        else:
            self._unshown += 1

    def stop_at_faults(self) -> None:
        if self._faults:
            more = [f"... and {self._unshown:,} more"] if self._unshown else []
            raise InputError("\n".join(self._faults + more))


def quoted(value: object) -> str:
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")
