"""Patterns and word lists, as the readers write them."""

import re
from collections.abc import Mapping
from typing import Any, TypeVar, cast

T = TypeVar("T")


class _Pending:
    def __init__(self, source: str, flags: int) -> None:
        self._arguments = source, flags

    def __getattr__(self, name: str) -> Any:
        setattr(self, name, found := getattr(re.compile(*self._arguments), name))
        return found


def regex(source: str, flags: int = 0) -> re.Pattern[str]:
    """As `re.compile`, but when first used: compiling all takes a tenth of a small job's time.

    Use the pattern's methods, since the functions of `re` do not take it.
    """
    return cast(re.Pattern[str], _Pending(source, flags))


def by_word(lists: Mapping[T, str]) -> dict[str, T]:
    """The value of each word, from each value's words with spaces between them."""
    return {word: value for value, words in lists.items() for word in words.split()}
