"""The tags that limit a vehicle's weight and size, and the conditions that depend on those."""

import operator
import re
from collections.abc import Iterable, Iterator, Mapping

from pillion.read.osm import values
from pillion.read.osm.profiles import Profile

Tagged = Mapping[str, str]

_MEASURES = {
    "weight": ("weight", values.tonnes),
    "weightrating": ("weight", values.tonnes),
    "gcweight": ("weight", values.tonnes),
    "gcweightrating": ("weight", values.tonnes),
    "axleload": ("axle_load", values.tonnes),
    "height": ("height", values.metres),
    "width": ("width", values.metres),
    "length": ("length", values.metres),
}
"""For each word of the map's, the profile's field and how an amount is read."""
_NO_LIMIT = {"none", "no", "default", "unsigned", "no_sign", "no_indications", "unlimited"}
LOW_CLEARANCE = 3
"""Metres, for `maxheight=below_default`: lower than a truck may be, and nobody has measured it."""
_EXCEPT_LOCAL = re.compile(r"none *@ *\(? *(destination|delivery)")
_COMPARISON = re.compile(rf"({'|'.join(_MEASURES)}) *([<>]=?) *(.+)")
_COMPARE = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def sided(keys: Iterable[str], side: str) -> Iterable[str]:
    """Each key, after its form for one direction."""
    return (each for key in keys for each in (f"{key}:{side}", key))


def as_for(tags: Tagged, profile: Profile) -> dict[str, str]:
    """The tags, with each condition that the vehicle meets in place of its plain tag."""
    met = {key: value for key, value, holds in _conditions(tags, profile) if holds}
    own = dict(tags) | met
    if {"motor_vehicle", "vehicle", "access"} & {key.partition(":")[0] for key in met}:
        # That cars may pass says nothing of a truck that is singled out by its size.
        own = {key: text for key, text in own.items() if key.split(":")[0] not in profile.stands_in}
    return own


def is_by_size(condition: str) -> bool:
    """Whether nothing but the vehicle decides a value such as `no @ (weight>7.5)`."""
    return all(all(map(_COMPARISON.fullmatch, terms)) for _, terms in _parts(condition))


def exceeded(tags: Tagged, profile: Profile, side: str) -> Iterator[bool]:
    """For each limit that the vehicle exceeds, whether traffic to a place there is excepted."""
    for keys, key, size, limit in _limits(tags, profile, side):
        if limit and size > limit + 1e-9:
            texts = (tags.get(f"{each}:conditional", "") for each in (key, *keys))
            yield any(map(_EXCEPT_LOCAL.search, texts))


def unread(tags: Tagged, profile: Profile) -> list[str]:
    """The limits on this vehicle that are not understood, as key=value."""
    keys = [key for key, _, holds in _conditions(tags, profile) if holds is None]
    found = {f"{key}:conditional" for key in keys}
    for side in ("forward", "backward"):
        found |= {key for _, key, _, limit in _limits(tags, profile, side) if limit is None}
    return [f"{key}={tags[key]}" for key in sorted(found - {"width"})]


def _limits(
    tags: Tagged, profile: Profile, side: str
) -> Iterator[tuple[list[str], str, float, float | None]]:
    """Of each limit: its keys, the one that counts, the vehicle's size, and the most allowed."""
    modes = list(profile.modes)
    if "hgv" in modes:  # a limit for vans binds what is heavier too
        modes.insert(1, "goods")
    for word, (field, read) in _MEASURES.items():
        signed, physical = f"max{word}", f"max{word}:physical"
        stems = [signed, physical]
        if word == "width" and profile.name == "truck":
            stems.append("width")
        for stem in stems:
            keys = [*(f"{stem}:{mode}" for mode in modes), stem]
            key = next(filter(tags.__contains__, sided(keys, side)), "")
            if key and tags[key] not in _NO_LIMIT:
                is_low = word == "height" and tags[key] == "below_default"
                limit = LOW_CLEARANCE if is_low else read(tags[key])
                yield keys, key, getattr(profile, field), limit


def _conditions(tags: Tagged, profile: Profile) -> Iterator[tuple[str, str, bool | None]]:
    """Each key with a value that depends on size alone, and whether that holds; None if unread."""
    for key, text in tags.items():
        for value, terms in _parts(text) if key.endswith(":conditional") else ():
            holds: list[bool | None] = []
            for found in filter(None, map(_COMPARISON.fullmatch, terms)):
                field, read = _MEASURES[found[1]]
                limit = read(found[3])
                holds.append(_COMPARE[found[2]](getattr(profile, field), limit) if limit else None)
            if len(holds) == len(terms):
                yield key.removesuffix(":conditional"), value, None if None in holds else all(holds)


def _parts(text: str) -> Iterator[tuple[str, list[str]]]:
    """Each value of a conditional tag, with the terms that must all hold for it."""
    for value, condition in re.findall(r"([^;@]+)@ *(\([^)]*\)|[^;]*)", text[:1000]):
        terms = re.split(" and ", condition.lower())
        yield value.strip(), [term.strip("() ") for term in terms]
