"""Places with coordinates or addresses: those of a list, and those that other rows bring along."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Hashable
from itertools import compress

import numpy as np

from pillion.model.arrays import Floats, Ints, ints
from pillion.model.errors import InputError
from pillion.read.osm.request import Address
from pillion.read.tables.coordinates import Coordinates
from pillion.read.tables.names import UNKNOWN, Names, distinct_cells

_DECIMALS = 9  # of a degree, a tenth of a millimetre
_BATCH = 2**15  # labels that are spelt at a time, so that they stay in the processor's cache


class Places:
    """The coordinates of `names`, gathered in parts. Each knows where its rows were written."""

    def __init__(self, names: Names, is_lonlat: bool | None) -> None:
        self.names, self.is_lonlat, self.unit = names, is_lonlat, ""
        self.addresses: dict[int, Address] = {}
        self._parts: list[Floats] = []
        self._starts: list[int] = []
        self._wheres: list[Callable[[int], str]] = []
        self._size = 0
        self._variants: dict[tuple[Hashable, ...], int] = {}
        self._uses = Counter[str]()
        self._unnamed: list[Ints] = []
        """The positions of the places that are called by their coordinates."""

    @property
    def axes(self) -> int:
        return self._parts[0].shape[1] if self._parts else 2

    @property
    def coordinates(self) -> Floats:
        """A row for each name, as in `Coordinates`."""
        if len(self._parts) != 1:
            self._parts = [np.concatenate(self._parts) if self._parts else np.empty((0, 2))]
        return self._parts[0]

    def where(self, position: int) -> str:
        part = bisect_right(self._starts, position) - 1
        return self._wheres[part](position - self._starts[part])

    def locate(self, located: Coordinates, where: Callable[[int], str]) -> None:
        """Gives the names that were added last their coordinates."""
        rows, is_lonlat, unit = located
        if not len(rows):
            return
        is_other_unit = unit and self.unit and unit != self.unit
        if self._size and (rows.shape[1] != self.axes or is_other_unit):
            own = f"{self.axes} coordinates" + (f" in {self.unit}" if self.unit else "")
            raise InputError(f"{where(0)}: the other places have {own}, and this one must too")
        self.is_lonlat, self.unit = is_lonlat, self.unit or unit
        self._parts.append(rows)
        self._starts.append(self._size)
        self._wheres.append(where)
        self._size += len(rows)

    @property
    def split_names(self) -> list[str]:
        """The names that stand for more than one place."""
        return list(self._uses)

    def add_named(
        self, names: list[str], located: Coordinates, where: Callable[[int], str]
    ) -> Ints:
        """The position of each row's place."""
        firsts, inverse = _distinct_rows(np.column_stack([distinct_cells(names)[1], located.rows]))
        positions, fresh = np.empty(len(firsts), np.int64), []
        for at in np.argsort(firsts).tolist():
            row, size = firsts[at], len(self.names.places)
            positions[at] = self._variant(names[row], *located.rows[row].tolist())
            if len(self.names.places) > size:
                fresh.append(row)
        self.locate(located._replace(rows=located.rows[ints(fresh)]), lambda at: where(fresh[at]))
        return positions[inverse]

    def add_points(self, located: Coordinates, where: Callable[[int], str]) -> Ints:
        """The position of each row's place, which is called by its coordinates."""
        rows = np.round(located.rows, _DECIMALS)
        firsts, inverse = _distinct_rows(rows)
        labels = _position_labels(rows[firsts, ::-1] if located.is_lonlat else rows[firsts])
        positions = self.names.exactly(labels)
        if self._unnamed and len(rows) and rows.shape[1] == self.axes:
            # There may be millions, which are quicker to compare than to keep in a dictionary.
            earlier = np.concatenate(self._unnamed)
            earlier = earlier[np.isin(self.coordinates[earlier, 0], rows[:, 0])]
            known = {self.names.places[at]: at for at in earlier.tolist()}
            pairs = zip(labels, positions.tolist(), strict=True)
            positions = ints([known.get(label, position) for label, position in pairs])
        is_fresh = positions == UNKNOWN
        fresh = firsts[is_fresh]
        positions[is_fresh] = np.arange(len(fresh)) + len(self.names.places)
        if len(fresh):
            self._unnamed.append(positions[is_fresh])
        self.names.places += compress(labels, is_fresh.tolist())
        self.locate(located._replace(rows=rows[fresh]), lambda at: where(fresh[at]))
        return positions[inverse]

    def add_address(self, name: str, address: Address | None, where: Callable[[], str]) -> int:
        """The position of a place that will be looked up: by its address, or else its name."""
        size = len(self.names.places)
        if (position := self._variant(name, address)) == size:
            self.locate(Coordinates(np.full((1, 2), np.nan), True), lambda _: where())
            self.addresses |= {position: address} if address else {}
        return position

    def _variant(self, name: str, *position: Hashable) -> int:
        """One name at several positions makes several places: the second is `name (2)`."""
        key = name.casefold(), *position
        if key not in self._variants:
            label = name
            while self.names.match(label) != UNKNOWN:
                self._uses[name] += 1
                label = f"{name} ({self._uses[name] + 1})"
            self._variants[key] = len(self.names.places)
            self.names.extend([label])
        return self._variants[key]


def _distinct_rows(rows: Floats) -> tuple[Ints, Ints]:
    """The first of each distinct row, and for each row which of those it equals."""
    keys = np.zeros(len(rows), np.int64)
    for at, column in enumerate(rows.T):
        values, ranks = np.unique(column, return_inverse=True)
        keys = keys * len(values) + ranks
        if at:
            keys = ints(np.unique(keys, return_inverse=True)[1])
    firsts = np.empty(keys.max(initial=-1) + 1, np.int64)
    firsts[keys[::-1]] = np.arange(len(rows))[::-1]
    return firsts, keys


def _position_labels(rows: Floats) -> list[str]:
    """A name for each row, as in 40.758,-73.9855, spelt by array since there may be millions."""
    labels: list[str] = []
    for start in range(0, len(rows), _BATCH):
        letters = np.vstack([_letters(column) for column in rows[start : start + _BATCH].T])
        letters[-1] = ord("\n")
        labels += letters.T.tobytes().replace(b"\0", b"").decode().split()
    return labels


def _letters(numbers: Floats) -> np.ndarray[tuple[int, ...], np.dtype[np.uint8]]:
    """A column for each number: its characters and a comma, with 0 for those left out."""
    parts, wholes = np.modf(np.abs(numbers))
    whole, part = wholes.astype(np.int64), np.rint(parts * 10**_DECIMALS).astype(np.int32)
    width = len(str(whole.max()))
    letters = np.zeros((width + _DECIMALS + 3, len(numbers)), np.uint8)
    letters[0, numbers < 0], letters[width + 1, part > 0], letters[-1] = b"-.,"
    for at in range(width, 0, -1):
        letters[at] = (whole % 10 + ord("0")) * ((whole > 0) | (at == width))
        whole //= 10
    has_digits = np.zeros(len(numbers), dtype=bool)
    for at in range(width + 1 + _DECIMALS, width + 1, -1):
        part, digit = np.divmod(part, 10)
        has_digits |= digit > 0
        letters[at] = np.where(has_digits, digit + ord("0"), 0)
    return letters
