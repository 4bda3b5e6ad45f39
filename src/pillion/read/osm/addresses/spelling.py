"""What stays the same however an address is typed."""

import re
import unicodedata
from functools import lru_cache

_LETTERS = str.maketrans(
    {"ł": "l", "ø": "o", "đ": "d", "ð": "d", "þ": "th", "æ": "a", "œ": "o", "ı": "i", "ħ": "h"}
    | dict.fromkeys(map(chr, range(0x300, 0x370)), "")
    | dict.fromkeys("–—−", "-")
)
_WORD = re.compile(r"\d[^\W_]*(?:[-/]\d[^\W_]*)*|[^\W\d_]+")
_SHORT = {
    long: short
    for short, *longs in map(
        str.split,
        "st street saint sankt, rd road, av avenue ave avenida, blvd boulevard bd, dr drive, "
        "ln lane, ct court, sq square, hwy highway, pkwy parkway, ter terrace, cres crescent, "
        "pl place plac platz plaza, al aleja aleje, os osiedle, sw swietego swietej, "
        "gen generala, ks ksiedza, n north, s south, e east, w west, ne northeast, "
        "nw northwest, se southeast, sw southwest".split(", "),
    )
    for long in longs
}
_ENDINGS = re.compile(r"(str)(?:asse|aat)$|(pl)atz$")
_SILENT = {"ul", "ulica", "nr"}
GENERIC = {*_SHORT.values(), "str", "way", "weg", "gasse", "allee", "close", "katu", "gata"}
"""Words that do not tell one street from another."""
_RANGE = re.compile(r"(\d{1,6})([a-z]?)-(\d{0,6})([a-z]?)")


def words(text: str) -> list[str]:
    """Without case, accents and punctuation, and abbreviated. A house number is one word."""
    text = text.casefold()
    if not text.isascii():
        text = unicodedata.normalize("NFKD", text).translate(_LETTERS)
    text = re.sub(r"(?:(?<=\d)|(?<=\d[a-z])) *([-/]) *(?=\d)", r"\1", text)
    return [_short(word) for word in _WORD.findall(text) if word not in _SILENT]


def _short(word: str) -> str:
    word = _SHORT.get(word) or _ENDINGS.sub(r"\1\2", word)
    return word.replace("ae", "a").replace("oe", "o").replace("ue", "u")  # umlauts spelt out


@lru_cache(2**14)
def key(text: str) -> str:
    return joined(words(text))


def joined(parts: list[str]) -> str:
    return "".join(parts).replace("-", "")


def stem(number: str) -> str:
    """The 12 of 12a and of 12/5."""
    return found[0] if (found := re.match(r"\d{1,9}", number)) else ""


def numbers_in(mapped: str) -> list[str]:
    """The first is as mapped; the others are those in a list or a range, such as 12-16 or 3a-c."""
    mapped = mapped.casefold()
    listed = ["".join(words(part)) for part in re.split(r"[;,+&]", mapped)]
    found = ["".join(words(mapped)) if len(listed) == 1 else mapped, *listed]
    for part in re.split(r"[;,]", mapped.replace(" ", "").replace("–", "-")):
        if span := _RANGE.fullmatch(part):
            low, high = int(span[1]), int(span[3] or span[1])
            if low < high < low + 100:
                found += map(str, range(low, high + 1, 1 if (high - low) % 2 else 2))
            elif low == high and span[2] and span[4]:
                found += (f"{low}{chr(code)}" for code in range(ord(span[2]), ord(span[4]) + 1))
    return found
