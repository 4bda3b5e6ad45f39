"""Answers questions about the things in an index."""

from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from pillion.model.arrays import Floats
from pillion.read.osm.addresses import spelling
from pillion.read.osm.addresses.index import BY_NAME, BY_STREET, DISTRICTS, TOWNS, Index
from pillion.read.osm.profiles import ROADS
from pillion.read.osm.request import Address
from pillion.travel.streets.network import PER_DEGREE, metres_between, unpack

_LANDMARKS = ("place=", "railway=", "public_transport=", "natural=", "highway=bus_stop")
_STREETS = {f"highway={road}" for road in (*ROADS, "pedestrian")}
_REACH = TOWNS | DISTRICTS
BUILDING, LANDMARK, ROAD = range(3)


class Thing(NamedTuple):
    street: str
    number: str
    postcode: str
    own_town: str
    name: str
    kind: str
    """Its main tag, such as shop=bakery."""
    town: str
    lon: float
    lat: float

    @property
    def point(self) -> Floats:
        return np.array([self.lon, self.lat])

    @property
    def rank(self) -> int:
        """A bus stop or a street is often named after what stands beside it, which ranks before."""
        if self.kind.startswith(_LANDMARKS):
            return LANDMARK
        return ROAD if self.kind.startswith("highway=") else BUILDING

    def text(self, *, by_name: bool) -> str:
        address = str(Address(self.street, self.number, self.postcode, self.town))
        if not by_name:
            is_between = self.kind == "addr=interpolated"
            return f"{address} (between two mapped numbers)" if is_between else address
        key, _, value = self.kind.partition("=")
        kind = "street" if self.rank == ROAD else key if value == "yes" else value.replace("_", " ")
        label = f"{self.name} ({kind or 'house'})"
        return label if address in ("", self.name) else f"{label}, {address}"


class Gazetteer:
    def __init__(self, index: Index) -> None:
        self._index, self._texts = index, unpack(index.texts)
        self._keys = {key: at for at, key in enumerate(unpack(index.keys))}
        self._numbers, self._kinds = index.facts["number"], index.facts["kind"]
        self.houses = lru_cache(1000)(self._houses)
        self.towns_on = lru_cache(1000)(self._towns_on)
        self.settlements = lru_cache(1000)(self._settlements)

    @property
    def has_houses(self) -> bool:
        return bool(self._numbers.any())

    def __contains__(self, key: str) -> bool:
        return key in self._keys

    def things(self, key: str, most: int | None = None) -> list[Thing]:
        return list(map(self.thing, self._positions(key)[:most]))

    def thing(self, at: int) -> Thing:
        index = self._index
        texts = (self._texts[text] for text in (*index.facts[at].tolist(), index.towns[at]))
        return Thing._make((*texts, *(index.points[at] / PER_DEGREE).tolist()))

    def is_town(self, key: str) -> bool:
        return key in self._town_keys or bool(self.settlements(key))

    def around(self, key: str, thing: Thing) -> list[Thing]:
        """The towns and districts of this name that the thing may lie in."""
        near = self.settlements(key)
        return [
            each for each in near if metres_between(each.point, thing.point) < _REACH[each.kind]
        ]

    def alike(self, key: str, count: int) -> list[tuple[float, str]]:
        """The streets and names that are spelt most like it, each with a score."""
        from rapidfuzz import fuzz, process

        found = []
        for prefix, keys in self._by_prefix.items():
            for near, score, _ in process.extract(
                key, keys, scorer=fuzz.ratio, limit=count, score_cutoff=70
            ):
                for thing in self.things(prefix + near, 1):
                    found.append((score, thing.name if prefix == BY_NAME else thing.street))
        return found

    def _positions(self, key: str) -> list[int]:
        at = self._keys.get(key, 0)
        return list(self._index.things[slice(*self._index.starts[at : at + 2])].tolist())

    def _houses(self, key: str) -> dict[str, list[tuple[int, str]]]:
        """On the streets of this name, by the stem of each number: the things and those numbers."""
        found: dict[str, list[tuple[int, str]]] = {}
        for at in self._positions(key):
            for number in _numbers_in(self._texts[self._numbers.item(at)]):
                found.setdefault(spelling.stem(number), []).append((at, number))
        return found

    def _towns_on(self, street: str) -> set[str]:
        """Those that have houses on a street of this name, or the street itself."""
        towns, key = self._index.towns, spelling.key(street)
        named = self._positions(BY_NAME + key)
        roads = [at for at in named if self._texts[self._kinds.item(at)] in _STREETS]
        found = np.unique(towns[roads + self._positions(BY_STREET + key)]).tolist()
        return {self._texts[town] for town in found if town}

    def _settlements(self, key: str) -> list[Thing]:
        named = self._positions(BY_NAME + key)
        return [self.thing(at) for at in named if self._texts[self._kinds.item(at)] in _REACH]

    @cached_property
    def _town_keys(self) -> set[str]:
        towns = np.flatnonzero(np.bincount(self._index.towns)).tolist()
        return {spelling.key(self._texts[town]) for town in towns}

    @cached_property
    def _by_prefix(self) -> dict[str, list[str]]:
        return {
            prefix: [key[len(prefix) :] for key in self._keys if key.startswith(prefix)]
            for prefix in (BY_STREET, BY_NAME)
        }


_numbers_in = lru_cache(2**16)(spelling.numbers_in)
