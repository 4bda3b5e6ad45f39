"""How well a header names a role, by the words of the vocabulary."""

import re
import unicodedata
from functools import lru_cache

from pillion.model.units import SECONDS, UNITS
from pillion.read.patterns import by_word, regex
from pillion.read.tables import vocabulary
from pillion.read.tables.vocabulary import CURRENCIES, FROM_SIDE, TO_SIDE, Kind, Role

BY_MEANING, AMONG_FILLERS, WEAK, STRONG, EXACT = range(1, 6)
"""Degrees of fit: a pattern; a weak word among fillers, and alone; a strong word, likewise."""

_MEANING = by_word(vocabulary.MEANINGS)
_WORD = regex(r"[^\W_]+")
_SHORT_PARTS = frozenset(["to", "id", "pu", "do", "at", "x", "y", "z"])
_SIDES = {"from": set(FROM_SIDE.split("|")), "to": set(TO_SIDE.split("|"))}
_OF_A_PLACE = {"other", "address", "town", "number", "postcode", "street", "home", "load"}
_CURRENCY = regex(
    "|".join(rf"(?<![^\W\d_]){w}(?![^\W\d_])" if w.isalpha() else re.escape(w) for w in CURRENCIES),
    re.IGNORECASE,
)


def plain(text: str) -> str:
    """The text in lower case and without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ł", "l"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def plain_words(text: str) -> list[str]:
    return _WORD.findall(plain(text))


def _spaced(header: str) -> str:
    """A header made plain, with `PickupTime` as two words."""
    return plain(re.sub("(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", header[:80]))


@lru_cache(maxsize=4096)
def words_of(header: str) -> tuple[str, ...]:
    """A header's plain words, without those in brackets."""
    text = _spaced(header)
    return tuple(_WORD.findall(re.sub(r"\(.*?\)|\[.*?\]", " ", text)) or _WORD.findall(text))


def one_word(header: str) -> str:
    return "".join(words_of(header))


@lru_cache(maxsize=4096)
def unit_of(header: str) -> str:
    words = _WORD.findall(text := _spaced(header))
    # In "distance in km" and "dock in", the word is no inch.
    units = [UNITS[w] for w in words if w in UNITS and (w != "in" or re.search(r"[(\[]in\W", text))]
    return units[-1] if units else ""


@lru_cache(maxsize=4096)
def meanings_of(header: str) -> frozenset[str]:
    parts = [part for word in words_of(header) for part in re.findall(r"\d+|\D+", word)]
    if parts[:1] == ["del"]:  # as in Del Time; later in a header it is Spanish
        parts[0] = "delivery"
    for at in reversed(range(len(parts) - 1)):
        if joined := vocabulary.JOINED.get(
            (parts[at], parts[at + 1] if at + 1 < len(parts) else "")
        ):
            parts[at : at + 2] = [joined]
    parts = [part for part in parts if part in _MEANING or part not in UNITS]
    found = {meaning for part in parts for meaning in _split(part)}
    if "date" in found and found & {"time", "clock"}:
        found = found - {"date", "time"} | {"clock"}
    if unit_of(header) in SECONDS and "clock" not in found:
        found = found - {"time"} | {"duration"}
    return frozenset(found - {""})


def _split(word: str) -> tuple[str, ...]:
    """The meanings of a word, or of the two or three that it is made of, as in `Abholort`."""
    if word in _MEANING:
        return (_MEANING[word],)
    for cut in range(len(word) - 1, 1, -1) if len(word) < 30 else ():
        first, rest = word[:cut], word[cut:]
        is_word = all(len(part) > 2 or part in _SHORT_PARTS for part in (first, rest))
        if is_word and first in _MEANING and "other" not in (more := _split(rest)):
            return (_MEANING[first], *more)
    return ("other",)


@lru_cache(maxsize=4096)
def _spellings(header: str) -> tuple[str, str]:
    """The header as one word: whole, and without fillers and units."""
    core = [word for word in words_of(header) if word not in vocabulary.FILLERS]
    return one_word(header), "".join(word for word in core if word not in UNITS) or "".join(core)


def fit(header: str, role: Role) -> int:
    """How well a header names a role: 0 for not at all, up to EXACT."""
    whole, bare = _spellings(header)
    if whole in role.strong or bare in role.strong:
        return EXACT if whole in role.strong else STRONG
    if whole in role.weak or bare in role.weak:
        return WEAK if whole in role.weak else AMONG_FILLERS
    return BY_MEANING if meanings_of(header) in role.patterns else 0


def best_fit(header: str, kind: Kind) -> int:
    return max(fit(header, role) for role in kind.roles.values())


def currency_in(text: str) -> str:
    found = _CURRENCY.search(text[:80])
    return CURRENCIES.get(found[0].lower(), found[0]) if found else ""


def without_currency(cell: str) -> str:
    return _CURRENCY.sub("", cell).strip()


def rate_unit(text: str) -> str:
    """What money is counted for, in a header or a cell such as `cost per km` or `36/h`."""
    after = re.findall(
        r"(?=(?:/|(?<![a-z])(?:per|pro|za|par|por|rate))[ _]?([a-z]+))", plain(text[:80])
    )
    return next((UNITS[word] for word in after if word in UNITS), "")


def is_on_side(header: str, role: str) -> bool:
    """Whether a header could name the place at the `from` or the `to` end, as `pickup borough`."""
    meanings = meanings_of(header)
    return bool(meanings & _SIDES[role]) and meanings <= _SIDES[role] | _OF_A_PLACE
