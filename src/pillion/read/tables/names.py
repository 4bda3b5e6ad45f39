"""Place names: always text, and matched across files despite case, spaces and Unicode form."""

import re
import unicodedata
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property, partial
from itertools import repeat

import numpy as np

from pillion.model.arrays import Ints
from pillion.model.messages import warn
from pillion.read.tables.grid import cell_text
from pillion.read.tables.headers import plain
from pillion.read.tables.reading import Reading, listing, quoted

UNKNOWN = -1
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\u00ad"))
_STRAY = ".,;:'\"` "
_FLOAT = re.compile(r"(-?[0-9]+)\.0")


def tidy(name: str) -> str:
    if not name.isascii():
        name = unicodedata.normalize("NFC", name).translate(_INVISIBLE)
    return " ".join(name.split())


def folded(name: str) -> str:
    return name.lower() if name.isascii() else unicodedata.normalize("NFKC", name.casefold())


def looked_up(cells: Sequence[str], found: dict[str, int]) -> Ints:
    return np.fromiter(map(found.__getitem__, cells), np.int64, len(cells))


class Names:
    """The places that a table defines, numbered as they first appear."""

    def __init__(self, source: str, reading: Reading) -> None:
        self.places: list[str] = []
        self.source, self._reading = source, reading
        self._positions: dict[str, int] = {}
        self._spellings: dict[str, list[int]] = {}

    @classmethod
    def of(cls, places: Sequence[Hashable], source: str, reading: Reading) -> "Names":
        """For places of any type, which keep their positions."""
        names = cls(source, reading)
        names.extend([tidy(cell_text(place)) for place in places])
        return names

    def extend(self, names: list[str]) -> None:
        """Adds tidy names as new places."""
        for position, name in enumerate(names, len(self.places)):
            self._positions[name] = position
            self._spellings.setdefault(folded(name), []).append(position)
        self.places += names

    def define(self, cells: list[str], where: Callable[[int], str]) -> Ints:
        """The position of each cell's place, adding those that are new."""
        tidied = {cell: tidy(cell) for cell in dict.fromkeys(cells)}
        self._join_floats(tidied)
        if self._reading.ignore_case:
            firsts: dict[str, str] = {}
            tidied = {cell: firsts.setdefault(folded(name), name) for cell, name in tidied.items()}
        self.extend([n for n in dict.fromkeys(tidied.values()) if n and n not in self._positions])
        self._warn_of_twins()
        found = {cell: self._positions.get(name, UNKNOWN) for cell, name in tidied.items()}
        return self._reported(cells, found, where)

    def find(self, cells: list[str], where: Callable[[int], str]) -> Ints:
        """The position of each cell's place; UNKNOWN for those reported as faults."""
        return self._reported(cells, {cell: self.match(cell) for cell in set(cells)}, where)

    def match(self, cell: str) -> int:
        if (position := self._positions.get(cell)) is not None:
            return position
        if (position := self._positions.get(name := tidy(cell))) is not None:
            return position
        if alike := self._spellings.get(folded(name)):
            return alike[0] if len(alike) == 1 else UNKNOWN
        whole = _FLOAT.fullmatch(name)
        return self._positions.get(whole[1] if whole else f"{name}.0", UNKNOWN)

    def exactly(self, names: list[str]) -> Ints:
        return np.fromiter(map(self._positions.get, names, repeat(UNKNOWN)), np.int64, len(names))

    def has(self, cell: str) -> bool:
        return self.match(cell) != UNKNOWN or folded(tidy(cell)) in self._spellings

    def _join_floats(self, tidied: dict[str, str]) -> None:
        """A program that holds one column as floats writes 1.0 there, and 1 in the other."""
        floats = {
            c: f[1] for c, n in tidied.items() if n.endswith(".0") and (f := _FLOAT.fullmatch(n))
        }
        names = set(tidied.values()) if floats else set()
        if twin := next((whole for whole in floats.values() if whole in names), None):
            warn(
                f"{self.source}: '{twin}.0' and '{twin}' are taken as one place, and so are the "
                f"like"
            )
            tidied |= floats

    def _warn_of_twins(self) -> None:
        for first, second, *_ in [each for each in self._spellings.values() if len(each) > 1][:1]:
            warn(
                f"{self.source}: {quoted(self.places[first])} and {quoted(self.places[second])} "
                "are taken as different places; if they are one, use --ignore-case"
            )
        strays = [name for name in self.places if name[0] in _STRAY or name[-1] in _STRAY]
        for name in [name for name in strays if self.has(name.strip(_STRAY))][:5]:
            warn(
                f"{self.source}: {quoted(name)} and {quoted(name.strip(_STRAY))} "
                "are taken as different places; if they are one, spell them alike"
            )

    @cached_property
    def _plain(self) -> dict[str, str]:
        return {plain(name): name for name in self.places}

    def _reported(
        self, cells: list[str], found: dict[str, int], where: Callable[[int], str]
    ) -> Ints:
        positions = looked_up(cells, found)
        for at in (positions == UNKNOWN).nonzero()[0].tolist():
            self._reading.fault(where(at), partial(self.why_unknown, cells[at]))
        return positions

    def why_unknown(self, cell: str) -> str:
        if not (name := tidy(cell)):
            return "a place is missing; fill it in, or take the row out"
        if alike := self._spellings.get(folded(name)):
            choices = " or ".join(quoted(self.places[position]) for position in alike[:4])
            return f"{quoted(name)} could be {choices}; spell it exactly, or use --ignore-case"
        hint = f", whose places are {listing(self.places, 3)}" if self.places else ""
        if (near := self._nearest(plain(name)[:100])) is not None:
            hint = f"; the nearest name is {quoted(near)}"
        return f"{quoted(name)} is not a place in {self.source}{hint}"

    def _nearest(self, key: str) -> str | None:
        from rapidfuzz import fuzz, process

        if key.isdecimal():  # one number is never a slip for another, but zeros do get lost
            return next((n for n in self.places if n.lstrip("0") == key.lstrip("0")), None)
        least = 72 if len(key) > 3 else 66  # in a very short name, one slip is a third of it
        if best := process.extractOne(key, [*self._plain], scorer=fuzz.ratio, score_cutoff=least):
            return self._plain[best[0]]
        longer = [name for each, name in self._plain.items() if f" {key} " in f" {each} "]
        return longer[0] if len(longer) == 1 and len(key) > 3 else None
