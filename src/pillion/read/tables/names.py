"""Place names: always text, and matched across files despite case, spaces and Unicode form."""

import unicodedata
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property, partial
from itertools import count, islice, repeat

import numpy as np

from pillion.model.arrays import Ints, ints
from pillion.model.messages import warn
from pillion.read.patterns import regex
from pillion.read.tables.content import BLANKS
from pillion.read.tables.grid import cell_text
from pillion.read.tables.headers import plain
from pillion.read.tables.reading import Reading, listing, quoted

UNKNOWN = -1
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\u00ad"))
_STRAY = ".,;:'\"` "
_FLOAT = regex(r"(-?[0-9]+)\.0")


def tidy(name: str) -> str:
    if not name.isascii():
        name = unicodedata.normalize("NFC", name).translate(_INVISIBLE)
    return " ".join(name.split())


def name_in(cell: str) -> str:
    """The tidy name, or nothing for a blank such as `n/a`. `NA` in capitals is a name."""
    name = tidy(cell)
    return "" if name.lower() in BLANKS and name != "NA" else name


def folded(name: str) -> str:
    return name.lower() if name.isascii() else unicodedata.normalize("NFKC", name.casefold())


def name_key(cell: str) -> str:
    """The same for all spellings of a name that differ only in case, spaces or Unicode form."""
    return folded(tidy(cell))


def distinct_cells(cells: Sequence[str]) -> tuple[list[str], Ints]:
    """The cells without repeats, and for each cell which of those it is."""
    firsts: dict[str, int] = {}
    first_of = np.fromiter(map(firsts.setdefault, cells, count()), np.int64, len(cells))
    return list(firsts), ints((np.cumsum(first_of == np.arange(len(cells))) - 1)[first_of])


def tidied(cells: list[str]) -> list[str]:
    """`tidy` for each. One look at them all mostly shows that nothing is to be done."""
    text = "|".join(cells)
    has_gaps = any(gap in f"|{text}|" for gap in ("  ", "| ", " |"))
    return (
        cells if text.isascii() and text.isprintable() and not has_gaps else list(map(tidy, cells))
    )


class Names:
    """The places that a table defines, numbered as they first appear."""

    def __init__(self, source: str, reading: Reading) -> None:
        self.places: list[str] = []
        self.source, self._reading = source, reading
        self._positions: dict[str, int] = {}
        self._unfolded: dict[str, list[int]] = {}
        """The places whose names have capitals or the like, by their folded names."""

    @classmethod
    def of(cls, places: Sequence[Hashable], source: str, reading: Reading) -> "Names":
        """The names of places of any type, which keep their positions."""
        names = cls(source, reading)
        names.extend([tidy(cell_text(place)) for place in places])
        return names

    def extend(self, names: list[str]) -> None:
        """Adds tidy names as new places."""
        self._positions.update(zip(names, count(len(self.places))))
        text = "".join(names)
        for position, name in enumerate(names if folded(text) != text else (), len(self.places)):
            if (key := folded(name)) != name:
                self._unfolded.setdefault(key, []).append(position)
        self.places += names

    def define(self, cells: list[str], where: Callable[[int], str]) -> Ints:
        """The position of each cell's place. The table's places are defined once, all together."""
        distinct, inverse = distinct_cells(cells)
        names = self._joined_floats(tidied(distinct))
        if self._reading.ignore_case:
            firsts: dict[str, str] = {}
            names = [firsts.setdefault(folded(name), name) for name in names]
        if names is distinct and all(names):
            self.extend(names)
        else:
            self.extend(list(dict.fromkeys(filter(None, names))))
            inverse = self.exactly(names)[inverse]
        self._warn_of_twins()
        return self._reported(cells, inverse, where)

    def find(self, cells: list[str], where: Callable[[int], str]) -> Ints:
        """The position of each cell's place; UNKNOWN for those reported as faults."""
        return self._reported(cells, self.match_all(cells), where)

    def match_all(self, cells: list[str]) -> Ints:
        positions = self.exactly(cells)
        if len(rest := np.flatnonzero(positions == UNKNOWN)):
            distinct, inverse = distinct_cells([cells[at] for at in rest.tolist()])
            positions[rest] = ints(list(map(self.match, distinct)))[inverse]
        return positions

    def match(self, cell: str) -> int:
        if (position := self._positions.get(name := tidy(cell))) is not None:
            return position
        if alike := self._alike(name):
            return alike[0] if len(alike) == 1 else UNKNOWN
        whole = _FLOAT.fullmatch(name)
        return self._positions.get(whole[1] if whole else f"{name}.0", UNKNOWN)

    def exactly(self, names: list[str]) -> Ints:
        return np.fromiter(map(self._positions.get, names, repeat(UNKNOWN)), np.int64, len(names))

    def has(self, cell: str) -> bool:
        return self.match(cell) != UNKNOWN or bool(self._alike(tidy(cell)))

    def _alike(self, name: str) -> list[int]:
        """The places whose names differ from this one by no more than case."""
        own = [self._positions[key]] if (key := folded(name)) in self._positions else []
        return sorted(own + self._unfolded.get(key, []))

    def _joined_floats(self, names: list[str]) -> list[str]:
        """A program that holds one column as floats writes 1.0 there, and 1 in the other."""
        if ".0|" not in "|".join(names) + "|":
            return names
        wholes = {name: found[1] for name in names if (found := _FLOAT.fullmatch(name))}
        if not (twins := sorted(set(wholes.values()).intersection(names))):
            return names
        pair = f"'{twins[0]}.0' and '{twins[0]}'"
        warn(f"{self.source}: {pair} are taken as one place, and so are the like")
        return [wholes.get(name, name) for name in names]

    def _warn_of_twins(self) -> None:
        shared = (k for k, each in self._unfolded.items() if len(each) + (k in self._positions) > 1)
        for first, second, *_ in map(self._alike, islice(shared, 1)):
            warn(
                f"{self.source}: {quoted(self.places[first])} and {quoted(self.places[second])} "
                "are taken as different places; if they are one, use --ignore-case"
            )
        strays = (name for name in self.places if name.strip(_STRAY) != name)
        for name in islice((name for name in strays if self.has(name.strip(_STRAY))), 5):
            warn(
                f"{self.source}: {quoted(name)} and {quoted(name.strip(_STRAY))} "
                "are taken as different places; if they are one, spell them alike"
            )

    @cached_property
    def _plain(self) -> dict[str, str]:
        return {plain(name): name for name in self.places}

    def _reported(self, cells: list[str], positions: Ints, where: Callable[[int], str]) -> Ints:
        for at in (positions == UNKNOWN).nonzero()[0].tolist():
            self._reading.fault(where(at), partial(self.why_unknown, cells[at]))
        return positions

    def why_unknown(self, cell: str) -> str:
        if not (name := tidy(cell)):
            return "a place is missing; fill it in, or take the row out"
        if alike := self._alike(name):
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
