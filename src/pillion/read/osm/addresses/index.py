"""The addresses and names of an extract, arranged for looking up and for the cache."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from pillion.engine.graphs import distinct, row_starts
from pillion.model.arrays import Ints, Records, ints
from pillion.read.osm.addresses import spelling
from pillion.read.osm.addresses.collect import collect
from pillion.read.osm.elements import MISSING
from pillion.read.osm.extract import open_extract
from pillion.travel.points import in_space
from pillion.travel.streets.network import PER_DEGREE, Array, pack

BY_STREET, BY_LAST_WORD, BY_NAME = "s:", "w:", "n:"
"""What a key begins with."""
TOWNS = {"place=city": 15_000, "place=town": 6000, "place=village": 3000, "place=hamlet": 1000}
DISTRICTS = {"place=borough": 6000, "place=suburb": 3000, "place=quarter": 2000}
DISTRICTS |= {"place=neighbourhood": 1000}
"""Metres from the middle within which something may be said to lie in such a place."""
NEXT_DOOR = 500
"""Metres within which a thing without a town takes that of another."""


class Index(NamedTuple):
    texts: Array
    facts: Records
    points: Array
    towns: Array
    """Each thing's town as mapped, or else that of its neighbours, or else the nearest."""
    keys: Array
    starts: Ints
    things: Array
    """Those of each key."""


def make_index(path: str) -> Index:
    with open_extract(path, f"Reading the addresses in {path}") as extract:
        texts, facts, points, named = collect(extract)
        extract.bar(0.8)
        keys = {"": 0}

        def keyed(prefix: str, things: Ints, names: Array) -> Ints:
            spelt, which = np.unique(names, return_inverse=True)
            found = (_key(prefix, texts[name]) for name in spelt.tolist())
            numbers = ints([keys.setdefault(key, len(keys)) for key in found])[which]
            return ints((numbers << 32 | things)[(numbers > 0) & (points[things, 0] != MISSING)])

        houses = np.flatnonzero(facts["number"])
        pairs = np.concatenate(
            [
                keyed(BY_STREET, houses, facts["street"][houses]),
                keyed(BY_LAST_WORD, houses, facts["street"][houses]),
                keyed(BY_NAME, ints(named["thing"]), named["name"]),
            ]
        )
        pairs = distinct(pairs)
        starts = row_starts(pairs >> 32, len(keys))
        extract.bar(0.9)
        towns, things = _towns(texts, facts, points), (pairs & 2**32 - 1).astype(np.int32)
    return Index(pack(texts), facts, points, towns, pack(list(keys)), starts, things)


def _key(prefix: str, text: str) -> str:
    words = spelling.words(text)
    if prefix == BY_LAST_WORD:  # streets named after people often go by the surname
        last = [word for word in words[1:][-1:] if word.isalpha() and len(word) > 2]
        words = [word for word in last if word not in spelling.GENERIC]
    return prefix + spelling.joined(words) if words else ""


def _towns(texts: list[str], facts: Records, points: Array) -> Array:
    towns, is_placed = facts["town"].copy(), points[:, 0] != MISSING
    kinds = np.unique(facts["kind"]).tolist()
    radii = np.zeros(len(texts))
    radii[kinds] = [TOWNS.get(texts[kind], 0) for kind in kinds]
    places = np.flatnonzero((radii[facts["kind"]] > 0) & is_placed)
    towns[places] = facts["name"][places]
    mapped = np.flatnonzero((facts["town"] > 0) & is_placed)
    for known, reach, count in (
        (mapped, np.full(len(mapped), NEXT_DOOR), 1),
        (places, radii[facts["kind"][places]], 8),
    ):
        if len(known) and len(left := np.flatnonzero((towns == 0) & is_placed)):
            tree = KDTree(in_space(points[known] / PER_DEGREE), balanced_tree=False)
            ranks, where = list(range(1, count + 1)), in_space(points[left] / PER_DEGREE)
            metres, near = tree.query(where, ranks, distance_upper_bound=reach.max())
            near = np.minimum(near, len(known) - 1)
            shares = metres / reach[near]
            best = near[np.arange(len(left)), shares.argmin(axis=1)]
            towns[left] = np.where(shares.min(axis=1) < 1, towns[known[best]], 0)
    return towns
