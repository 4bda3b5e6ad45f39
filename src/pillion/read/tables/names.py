"""Place names: always text, and matched across files despite case, spaces and Unicode form."""

import difflib
import unicodedata
from collections.abc import Callable
from functools import cached_property, partial

from pillion.model.arrays import Ints, ints
from pillion.model.messages import warn
from pillion.read.tables.headers import plain
from pillion.read.tables.reading import Reading, quoted

UNKNOWN = -1
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\u00ad"))


def tidy(name: str) -> str:
    if not name.isascii():
        name = unicodedata.normalize("NFC", name).translate(_INVISIBLE)
    return " ".join(name.split())


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name.casefold())


class Names:
    """The places that one table defines, numbered as they first appear."""

    def __init__(self, source: str, reading: Reading) -> None:
        self.places: list[str] = []
        self.source, self._reading = source, reading
        self._positions: dict[str, int] = {}

    def define(self, cells: list[str], where: Callable[[int], str]) -> Ints:
        """The position of each cell's place, adding those that are new."""
        found = dict.fromkeys(cells, UNKNOWN)
        for cell in found:
            if name := tidy(cell):
                key = _folded(name) if self._reading.ignore_case else name
                found[cell] = self._positions.setdefault(key, len(self.places))
                if found[cell] == len(self.places):
                    self.places.append(name)
        for first, second, *_ in [each for each in self._spellings.values() if len(each) > 1][:1]:
            warn(
                f"{self.source}: {quoted(self.places[first])} and {quoted(self.places[second])} "
                "are taken as different places; if they are one, use --ignore-case"
            )
        return self._reported(cells, found, where)

    def find(self, cells: list[str], where: Callable[[int], str]) -> Ints:
        """The position of each cell's place; UNKNOWN for those reported as faults."""
        return self._reported(cells, {cell: self.match(cell) for cell in set(cells)}, where)

    def match(self, cell: str) -> int:
        if (position := self._positions.get(name := tidy(cell))) is not None:
            return position
        alike = self._spellings.get(_folded(name), ())
        return alike[0] if len(alike) == 1 else UNKNOWN

    @cached_property
    def _spellings(self) -> dict[str, list[int]]:
        spellings: dict[str, list[int]] = {}
        for position, name in enumerate(self.places):
            spellings.setdefault(_folded(name), []).append(position)
        return spellings

    @cached_property
    def _plain(self) -> dict[str, str]:
        return {plain(name): name for name in self.places}

    def _reported(
        self, cells: list[str], found: dict[str, int], where: Callable[[int], str]
    ) -> Ints:
        positions = ints(list(map(found.__getitem__, cells)))
        for at in (positions == UNKNOWN).nonzero()[0].tolist():
            self._reading.fault(where(at), partial(self._cause, tidy(cells[at])))
        return positions

    def _cause(self, name: str) -> str:
        if not name:
            return (
                "a place is missing; a row of totals or notes has to go, and merged cells be filled"
            )
        key = _folded(name)
        if alike := self._spellings.get(key):
            choices = " or ".join(quoted(self.places[position]) for position in alike[:4])
            return f"{quoted(name)} could be {choices}; spell it exactly, or use --ignore-case"
        key, known = plain(key)[:100], list(self._plain)
        if len(known) > 5000:
            known = [each for each in known if each[:2] == key[:2] or each[-3:] == key[-3:]][:5000]
        nearest = difflib.get_close_matches(key, known or list(self._plain)[:5000], 1, 0)
        hint = "".join(f"; the nearest name is {quoted(self._plain[each])}" for each in nearest)
        return f"{quoted(name)} is not a place in {self.source}{hint}"
