"""Messages are written with the command's flags. A Python caller reads them with keywords."""

import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from pillion.model.errors import PillionError, PillionWarning

_IS_COMMAND = ContextVar("is_command", default=False)
_WORD = r"""(?:'[^']*'|"[^"]*"|[^\s,;()]+(?:,[^\s,;()]+)?)"""
# What stands in quotes is the user's own text, and is passed over.
_FLAG = (
    rf"""(?<!\w)(?:'(?:\\.|[^'\\\n])*'|"[^"\n]*")(?!\w)"""
    rf"|(?<![^\s(])--(?P<table>column|sheet) (?P<key>[\w.]+)=(?P<choice>{_WORD})?"
    rf"|(?<![^\s(])--(?P<flag>[a-z]+(?:-[a-z]+)*)(?![\w-]|\.\w)(?: (?P<value>{_WORD}))?"
)
_SWITCHES = {"paths", "semicolons"}
_CHOICES = set("any text json csv geojson gpx xlsx".split())


def learn_keyword(name: str, is_switch: bool, choices: Iterable[str]) -> None:
    """The table of inputs says which flags take no value, and which words are values."""
    _CHOICES.update(choices)
    if is_switch:
        _SWITCHES.add(name)


@contextmanager
def naming_flags() -> Iterator[None]:
    """For the command: messages stay as they are written."""
    token = _IS_COMMAND.set(True)
    try:
        yield
    finally:
        _IS_COMMAND.reset(token)


@contextmanager
def wording_errors() -> Iterator[None]:
    """Goes round whatever a caller can enter by."""
    try:
        yield
    except PillionError as error:
        error.args = (worded(str(error)), *error.args[1:])
        raise


def worded(message: str) -> str:
    return message if _IS_COMMAND.get() else re.sub(_FLAG, _as_keyword, message)


def warn(message: str) -> None:
    warnings.warn(worded(message), PillionWarning, stacklevel=2)


def _as_keyword(found: re.Match[str]) -> str:
    if found["table"]:
        return f"{found['table']}={{{found['key']!r}: {_literal(found['choice'] or 'HEADER')}}}"
    if not found["flag"]:
        return found[0]
    name, value = found["flag"].replace("-", "_"), found["value"] or ""
    rest = f" {value}" if value else ""
    if name in _SWITCHES:
        return f"{name}=True{worded(rest)}"
    if value in _CHOICES or value.isupper() or re.fullmatch(r"[^'\"]*\d[^'\"]*", value):
        return f"{name}={_literal(value)}"
    return f"{name}={worded(rest)}"


def _literal(value: str) -> str:
    """Capitals stand for what the user is to fill in."""
    if value[0] in "'\"" or value.isdecimal():
        return value
    return "..." if value.isupper() and value.replace(",", "").isalpha() else repr(value)
