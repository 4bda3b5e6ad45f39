"""What was read, for the user to check before trusting a proof."""

from typing import NamedTuple


class TableReport(NamedTuple):
    kind: str
    """orders, roads, places, vehicles, matrix or times."""
    source: str
    headers: tuple[str, ...]
    roles: dict[str, int]
    """The 0-based column that serves as each role."""


class Report(NamedTuple):
    lines: tuple[str, ...] = ()
    tables: tuple[TableReport, ...] = ()

    def __str__(self) -> str:
        return "\n".join(self.lines)
