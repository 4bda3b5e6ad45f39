"""Every way to read what a user typed as something that is mapped."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from pillion.read.osm.addresses import spelling
from pillion.read.osm.addresses.gazetteer import Gazetteer, Thing
from pillion.read.osm.addresses.index import BY_LAST_WORD, BY_NAME, BY_STREET, DISTRICTS

MOST_WORDS = 24
"""A longer text is no address, and every run of its words would have to be tried."""
OTHER_TOWNS = "another town has a street of that name"
_UNCONFIRMED = "the extract cannot confirm the rest"
_LETTERS = re.compile(r"[^\W\d]|bis|ter")
_ELSEWHERE, _NEAR, _IN = 1, 2, 3
"""Where a thing lies with respect to a town that is named."""
_INDOORS = set("apt apartment flat floor unit suite room lok lokal og eg etage krs as".split())


class Word(NamedTuple):
    text: str
    part: int
    """How many commas come before it."""
    at: int


class Match(NamedTuple):
    thing: Thing
    by_name: bool
    doubts: tuple[str, ...] | None
    """What does not quite agree; None if the town or other words rule the thing out."""
    used: int
    """The number of words that name the street and the house, or the thing."""
    is_direct: bool
    """A house and not a shop in it; a thing by its main name."""


class Query:
    def __init__(self, text: str, gazetteer: Gazetteer) -> None:
        parts = enumerate(re.split(r"[,;\n()]| - (?!\d)", text))
        found = [(word, part) for part, piece in parts for word in spelling.words(piece)]
        self.words = [Word(word, part, at) for at, (word, part) in enumerate(found)]
        self._gazetteer = gazetteer

    def matches(self) -> Iterator[Match]:
        for span in _spans(self.words if len(self.words) <= MOST_WORDS else []):
            for thing in self._gazetteer.things(BY_NAME + _key(span)):
                doubts = self._doubts(thing, span, span, by_name=True)
                yield Match(thing, True, doubts, len(span), spelling.key(thing.name) == _key(span))
        for key, street, number in self.streets():
            wanted = "".join(word.text for word in number)
            stem, taken = spelling.stem(wanted), street + number
            for at, mapped in self._gazetteer.houses(key).get(stem, ()):
                # 12 may stand for 12a and 12a for 12, but 12a does not for 12b.
                if wanted.startswith(mapped) or wanted == stem:
                    thing = self._gazetteer.thing(at)
                    doubts = self._doubts(thing, street, taken, by_name=False)
                    if doubts is not None:
                        if mapped != wanted:
                            doubts += ("that very number is not mapped",)
                        if key.startswith(BY_LAST_WORD):
                            doubts += ("its full name is longer",)
                    is_house = thing.kind.partition("=")[0] in ("", "building")
                    yield Match(thing, False, doubts, len(taken), is_house)

    def streets(self) -> Iterator[tuple[str, list[Word], list[Word]]]:
        """The key of a street with houses, its words, and those of a number beside them."""
        words = self.words if len(self.words) <= MOST_WORDS else []
        for span in _spans(words):
            key = BY_STREET + _key(span)
            if key not in self._gazetteer:
                key = BY_LAST_WORD + _key(span)
            if key in self._gazetteer:
                before, after = words[: span[0].at], words[span[-1].at + 1 :]
                for number in (after[:2], after[:1], before[-2:], before[-1:]):
                    if number and number[0].text[0].isdecimal() and self._is_whole(number, span):
                        yield key, span, number

    def _is_whole(self, number: list[Word], street: list[Word]) -> bool:
        """Whether these are a number with the letter that follows it, if one does."""
        following = self.words[number[0].at + 1 :][:1]
        letter = [
            word
            for word in following
            if word.part == number[0].part and word not in street and _LETTERS.fullmatch(word.text)
        ]
        return number[1:] == letter

    def _doubts(
        self, thing: Thing, own: list[Word], taken: list[Word], *, by_name: bool
    ) -> tuple[str, ...] | None:
        """Judges the thing by the words that are left."""
        left = [word for word in self.words if word not in taken]
        doubts = []
        if by_name:
            for text in (f"{thing.street} {thing.number}", f"{thing.number} {thing.street}"):
                left = _without(left, spelling.key(text))
            left = _without(left, spelling.key(thing.street))
        rest = _without(left, spelling.key(thing.postcode))
        is_sure = len(rest) < len(left)
        left = [word for word in rest if not re.fullmatch(r"\d{2,5}-?\d{2,4}", word.text)]
        has_code = len(left) < len(rest) and not is_sure
        if is_other_code := has_code and bool(thing.postcode):
            doubts.append("its postcode is another")

        towns = [(self._town_fit(_key(span), thing), span) for span in _spans(left)]
        fit, town = max(towns, key=lambda each: (each[0], len(each[1])), default=(0, []))
        if fit == _ELSEWHERE or (is_other_code and not fit):
            return None
        if fit:
            left, is_sure = [word for word in left if word not in town], is_sure or fit == _IN
            if fit == _NEAR:
                doubts.append("it is only near that town")
        elif has_code:
            doubts.append(_UNCONFIRMED)
        for word in left:
            is_before = word.at < own[0].at
            is_indoors = len(word.text) <= 2 or word.text in _INDOORS or word.text[0].isdecimal()
            if by_name and (is_before or word.text[0].isdecimal()):
                return None
            if word.part == own[0].part and (is_before or by_name or not is_indoors):
                return None
            if not (is_sure or is_indoors):
                if thing.town and not is_before:  # a town that the extract does not have
                    return None
                doubts.append(_UNCONFIRMED)
        if not (is_sure or fit or by_name) and len(self._gazetteer.towns_on(thing.street)) > 1:
            doubts.append(OTHER_TOWNS)
        return tuple(dict.fromkeys(doubts))

    def _town_fit(self, key: str, thing: Thing) -> int:
        if not self._gazetteer.is_town(key):
            return 0
        around, own = self._gazetteer.around(key, thing), spelling.key(thing.town)
        if key == own or any(p.kind in DISTRICTS or spelling.key(p.name) == own for p in around):
            return _IN
        return _NEAR if around and not thing.own_town else _ELSEWHERE


def _spans(words: list[Word]) -> Iterator[list[Word]]:
    """Each run of words that follow one another, with no comma between."""
    for start, first in enumerate(words):
        for stop, last in enumerate(words[start:], start + 1):
            if last.part != first.part or last.at - first.at != stop - start - 1:
                break
            yield words[start:stop]


def _key(words: list[Word]) -> str:
    return spelling.joined([word.text for word in words])


def _without(words: list[Word], key: str) -> list[Word]:
    found = next((span for span in _spans(words) if _key(span) == key), [])
    return [word for word in words if word not in found]
