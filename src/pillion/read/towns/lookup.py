"""Which town a name means, such as `Dallas, TX`, `Tulsa (Oklahoma)` or `PL-25-001 Kielce`.

Of several towns with one name, the likeliest is the one that a gravity model gives the most traffic
with the job's other towns: its people over the square of its distance from them.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pillion.model.arrays import Floats
from pillion.model.errors import InputError
from pillion.read.patterns import regex
from pillion.read.tables.reading import quoted
from pillion.read.towns.gazetteer import Area, Town, areas, name_key, towns_called
from pillion.travel.points import arc_over, in_space

_LONGEST_NAME = 120
_POSTCODE = regex(r"(?i)\b[a-z]\d[a-z] ?\d[a-z]\d\b|\b\d[\d-]*\d\b|\b\d\b")
_NEAR = 100_000
"""Metres added to each distance, so that a hamlet next door does not outweigh a city."""
_SAME_TOWN = 15_000
"""Metres within which two entries are a town and its centre or district."""
_CLEAR_LEAD = 100
"""So many times as likely as the next, a town is taken without a doubt."""
_ALIAS_WEIGHT = 0.1
"""For a town that is found by a former or foreign name."""
_ABROAD_WEIGHT = 0.1
"""For a town in a country that the job does not otherwise touch."""
_MOST_COMPARED = 500
"""So many of the job's towns tell where it lies."""


class TownMatch(NamedTuple):
    town: Town
    rivals: list[Town]
    """Others of that name that may be meant."""


def countries_of(text: str) -> list[Area]:
    """From --country, as in `PL` or `Germany, Austria`."""
    found = []
    for name in text.split(","):
        if not (named := [area for area in areas().get(name_key(name), ()) if not area.region]):
            raise InputError(
                f"--country: {quoted(name.strip())} is not one such as US, PL or Spain"
            )
        found += named
    return found


def find_towns(names: Sequence[str], countries: Sequence[Area] = ()) -> list[TownMatch | None]:
    """None for a name that no town has. A name that gives its own country may lie in any."""
    readings = [list(_readings(name)) if len(name) <= _LONGEST_NAME else [] for name in names]
    called = towns_called({key for each in readings for key, _ in each})
    candidates = [_candidates(each, called, countries) for each in readings]
    found = [towns for towns in candidates if towns]
    chosen = [max(towns, key=_size) for towns in found]
    for _ in range(2):  # the second round is among towns that the first has put right
        others = _in_space(chosen[:_MOST_COMPARED])
        shares = Counter(town.country for town in chosen)
        matches = []
        for at, towns in enumerate(found):
            rest = np.delete(others, slice(at, at + 1), axis=0)
            matches.append(_likeliest(towns, rest, shares - Counter([chosen[at].country])))
        chosen = [match.town for match in matches]
    remaining = iter(matches)
    return [next(remaining) if towns else None for towns in candidates]


def _readings(name: str) -> Iterator[tuple[str, list[list[Area]]]]:
    """Each way to split a name into a town's key and areas that hold it, the longest town first."""
    if prefixed := re.fullmatch(r"([A-Z]{1,2})(?:[- ]?\d[\d-]* |-| - )(.+)", name.strip()):
        yield from _readings(f"{prefixed[2].lower()}, {prefixed[1].lower()}")
    words = re.findall(r"[^\s,;()/]+", _POSTCODE.sub(" ", name))
    for cut in range(len(words), 0, -1):
        if (within := _areas_in(words[cut:])) is not None:
            yield name_key(" ".join(words[:cut])), within


def _areas_in(words: list[str]) -> list[list[Area]] | None:
    """For `TX USA`, what each of the two may be. None if a word is no area."""
    if not words:
        return []
    for cut in range(len(words), 0, -1):
        named = areas().get(name_key(" ".join(words[:cut])))
        if named and len(words) - cut <= 4 and (rest := _areas_in(words[cut:])) is not None:
            return [named, *rest]
    return None


def _candidates(
    readings: list[tuple[str, list[list[Area]]]],
    called: dict[str, list[Town]],
    countries: Sequence[Area],
) -> list[Town]:
    for key, within in readings:
        towns = [t for t in called[key] if all(any(a.holds(t) for a in each) for each in within)]
        inside = [town for town in towns if any(area.holds(town) for area in countries)]
        if inside or (towns and (within or not countries)):
            return inside or towns
    return []


def _size(town: Town) -> float:
    return max(town.people, 500) * (_ALIAS_WEIGHT if town.is_alias else 1)


def _likeliest(towns: list[Town], others: Floats, countries: Counter[str]) -> TownMatch:
    """`others` and `countries` are where the job's other towns lie."""
    if len(towns) == 1:
        return TownMatch(towns[0], [])
    points, weights = _in_space(towns), np.array(list(map(_size, towns)), float)
    if len(others):
        weights /= (np.median(_metres(points, others), axis=1) + _NEAR) ** 2
        weights *= [1 if countries[town.country] else _ABROAD_WEIGHT for town in towns]
    best, *rest = np.argsort(-weights, kind="stable").tolist()
    is_apart = _metres(points, points[best : best + 1])[:, 0] > _SAME_TOWN
    rivals = [at for at in rest if is_apart[at] and weights[at] * _CLEAR_LEAD > weights[best]]
    return TownMatch(towns[best], [towns[at] for at in rivals])


def _in_space(towns: Sequence[Town]) -> Floats:
    return in_space(np.array([(town.lon, town.lat) for town in towns]).reshape(-1, 2))


def _metres(points: Floats, others: Floats) -> Floats:
    return arc_over(np.linalg.norm(points[:, None] - others, axis=2))
