"""The kinds of value that flags take."""

import argparse
import math
from collections.abc import Callable
from typing import Any


class Once(argparse.Action):
    """A second value would silently take the place of the first."""

    def __call__(self, parser: Any, options: Any, value: Any, flag: str | None = None) -> None:
        if getattr(options, self.dest) is not None:
            parser.error(f"{flag} can be given only once")
        setattr(options, self.dest, value)


def typed_text(text: str) -> str:
    """In an ASCII locale, Python hands typed UTF-8 over as escaped bytes."""
    return text.encode(errors="surrogateescape").decode(errors="replace")


def whole(least: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not text.isdecimal() or len(text) > 40 or int(text) < least:
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from {least} up")
        return int(text)

    return parse


def seconds(text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not number >= 0:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of seconds from 0 up")
    return number


def assignment(keys: list[str]) -> Callable[[str], tuple[str, str]]:
    def parse(text: str) -> tuple[str, str]:
        key, _, value = text.partition("=")
        if key.lower() not in keys or not value.strip():
            choices = ", ".join(dict.fromkeys(key for key in keys if "." not in key))
            raise argparse.ArgumentTypeError(
                f"{text!r} must be one of {choices}, then = and a name"
            )
        return key.lower(), value

    return parse
