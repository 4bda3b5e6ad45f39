"""A first look at the orders: the places that they speak of settle other tables' doubts."""

from collections.abc import Iterable

from pillion.read.tables.columns import Chooser
from pillion.read.tables.content import Sample
from pillion.read.tables.coordinates import parse_point
from pillion.read.tables.grid import WIDEST, Grid
from pillion.read.tables.headers import is_on_side
from pillion.read.tables.layout import find_layout
from pillion.read.tables.names import name_key
from pillion.read.tables.reading import Reading
from pillion.read.tables.vocabulary import ORDERS


class Mentions:
    """The first cells of every column of the orders that may hold places, and the typed names."""

    def __init__(self, grid: Grid, reading: Reading) -> None:
        header, _, body = find_layout(grid, ORDERS, reading) if grid.start else (None, 0, 0)
        rows = grid.start[body:]
        found = Chooser(header or [], rows, ORDERS, reading, None).choose()
        firsts = Sample(rows, found.get("from", [0])[0])
        is_pairs = firsts.share(lambda cell: parse_point(cell, True) is not None) > 0.5
        self.has_points = is_pairs or bool(found.keys() & {"from_lat", "from_x", "from_latlon"})
        """Whether the orders bring coordinates of their own."""
        self.header = header
        columns = {*found.get("from", ()), *found.get("to", ())}
        for at, cell in enumerate((header or [])[:WIDEST]):
            if is_on_side(cell, "from") or is_on_side(cell, "to"):
                columns.add(at)
        samples = [Sample(rows, at) for at in columns or range(len(header[:20]) if header else 2)]
        self._columns = [set(map(_key, each.cells)) for each in samples if each.cells]
        self._typed = set(map(_key, reading.names))

    def share_among(self, names: Iterable[str]) -> tuple[float, float]:
        """How much of the orders' two best columns is among `names`, and how much of the typed."""
        keys = set(map(_key, names))
        best = sorted(len(column & keys) / len(column) for column in self._columns)[-2:]
        typed = len(self._typed & keys) / len(self._typed) if self._typed else 1
        return sum(best) / len(best) if best else 1, typed

    def are_among(self, names: Iterable[str]) -> bool:
        return self.share_among(names) == (1, 1)


def _key(cell: str) -> str:
    return name_key(cell).removesuffix(".0")
