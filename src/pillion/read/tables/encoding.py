"""Bytes to text. Unicode says what it is; a Windows code page has to be told by its spelling."""

import os
import re
import unicodedata
from collections.abc import Callable

from pillion.model.errors import InputError
from pillion.read.patterns import regex
from pillion.read.source import decode_as, decode_marked, read_bytes
from pillion.read.tables.reading import Reading, quoted

# The accented letters of the languages that each code page serves.
_CENTRAL = (
    "ąćęłńóśźż",
    "áčďéěíňóřšťúůýž",
    "áäčďéíĺľňóôŕšťúýž",
    "áéíóöőúüű",
    "ăâîşţ",
    "čćđšž",
    "äöüß",
)
_WESTERN = (
    "àâæçéèêëîïôœùûüÿ",
    "áéíñóúü",
    "áàâãçéêíóôõú",
    "àèéìòóùïíúç",
    "äöüßé",
    "åäöæøé",
    "áðéíóúýþæö",
)
_ALPHABETS = {"cp1252": _WESTERN, "cp1250": _CENTRAL, "iso8859-2": _CENTRAL}
_WORD = regex(r"[^\x00-\x40\x5b-\x60\x7b-\x7f\xa0–—„“”‘’«»°€…]+")
_Spellings = dict[str, set[str]]
"""The accented words of a text, by the code page that gives them."""
_SAMPLE = 2**20
"""So many bytes have words enough to tell a spelling."""


def decode(data: bytes, name: str, reading: Reading) -> str:
    text = decode_marked(data, name)
    if text is None and b"\0" in data.rstrip(b"\0"):
        line = data[: data.index(b"\0")].count(b"\n") + 1
        raise InputError(f"{name}, line {line}: a zero byte; this is not a text file or a workbook")
    if text is None and (text := _as_utf8(data)) is None:
        text = decode_as(data, reading.encoding or _code_page(data, name, reading), name)
    return text.replace("\ufeff", "").rstrip("\x1a\0")


def _as_utf8(data: bytes) -> str | None:
    try:
        return data.decode()
    except UnicodeDecodeError:
        return None


def _code_page(data: bytes, name: str, reading: Reading) -> str:
    lossy = data.decode(errors="replace")
    if len(lossy) - len(lossy.encode("ascii", "ignore")) >= 3 * lossy.count("\ufffd"):
        decode_as(data, "utf-8", name)  # UTF-8 with a damaged line, which this names
    spellings = _likeliest(data)
    if not spellings:
        raise InputError(f"{name}: its encoding cannot be told; name it with --encoding")
    if len(spellings) > 1:
        known = _words(" ".join(reading.names)).union(*map(_certain_words, reading.paths))
        spellings = _best(spellings, lambda words, _: -len(words & known))
    (page, words), *others = spellings.items()
    if others:
        other, other_words = others[0]
        reading.doubt(
            f"{name}: read as {page}, which gives {quoted(min(words - other_words, default=''))}; "
            f"if that should be {quoted(min(other_words - words, default=''))}, "
            f"use --encoding {other}"
        )
    elif 2 * _misfits(words, page) > len(words):
        reading.doubt(
            f"{name}: read as {page}, which gives {quoted(min(words, key=len))}; "
            "if that is wrong, use --encoding"
        )
    return page


def _likeliest(data: bytes) -> _Spellings:
    spellings: _Spellings = {}
    sample = b"\n".join(line for line in data.splitlines() if not line.isascii())[:_SAMPLE]
    for page in _ALPHABETS:
        text = sample.decode(page, errors="replace")
        if not re.search("[\x80-\x9f\ufffd]", text) and _words(text) not in spellings.values():
            spellings[page] = _words(text)
    return _best(spellings, _misfits)


def _best(spellings: _Spellings, faults: Callable[[set[str], str], int]) -> _Spellings:
    counts = {page: faults(words, page) for page, words in spellings.items()}
    return {page: spellings[page] for page in counts if counts[page] == min(counts.values())}


def _words(text: str) -> set[str]:
    words = _WORD.findall(unicodedata.normalize("NFC", text).lower())
    return {word for word in words if not word.isascii()}


def _misfits(words: set[str], page: str) -> int:
    """How many words no single language of the code page could spell."""
    accents = [{letter for letter in word if not letter.isascii()} for word in words]
    return sum(not any(each <= set(letters) for letters in _ALPHABETS[page]) for each in accents)


def _certain_words(path: str) -> set[str]:
    if not os.path.isfile(path):
        return set()
    data = read_bytes(path)
    if (text := decode_marked(data, path) or _as_utf8(data)) is not None:
        return _words(text[:_SAMPLE])
    spellings = list(_likeliest(data).values())
    return spellings[0] if len(spellings) == 1 else set()
