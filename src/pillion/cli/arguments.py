"""The command line's grammar."""

import argparse
import math
from collections.abc import Callable
from typing import Any, NoReturn

from pillion.model.errors import InputError
from pillion.read.tables.headers import MATRIX, ORDERS, PLACES, ROADS

FORMATS = ("text", "json", "csv", "geojson", "gpx")
_KINDS = (ORDERS, ROADS, PLACES, MATRIX)
_EXAMPLES = """examples:
  pillion < cases.in
  pillion solve orders.csv --roads roads.csv --home Depot --map round.html
  pillion solve jobs.xlsx --places places.csv --home Depot -o plan.json
  pillion check plan.json jobs.xlsx --places places.csv --home Depot

exit status: 0 a plan or a passed check, 1 no round or a failed check,
2 bad input or usage, 130 interrupted"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see {self.prog} --help")


class _Once(argparse.Action):
    """A second value would silently take the place of the first."""

    def __call__(self, parser: Any, options: Any, value: Any, flag: str | None = None) -> None:
        if getattr(options, self.dest) is not None:
            parser.error(f"{flag} can be given only once")
        setattr(options, self.dest, value)


def make_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="pillion",
        description="The shortest round for one vehicle carrying one load at a time, with a proof.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="store_true", help="show the version")
    commands = parser.add_subparsers(dest="command", title="commands")

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)

    contest = command("contest", "print the exact length for each case of a contest file")
    contest.add_argument("file", nargs="?", default="-", help="default: standard input")
    solve = command("solve", "find the shortest round and show its route")
    _add_inputs(solve)
    _add_search(solve)
    _add_outputs(solve)
    check = command("check", "replay a saved plan against its inputs")
    check.add_argument("plan", help="a plan saved as JSON")
    _add_inputs(check)
    check.add_argument("--quiet", action="store_true", help="say nothing if the plan passes")
    return parser


def _add_inputs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", help="a table of orders, a contest file or a TSPLIB file")
    group = parser.add_argument_group("the problem")
    group.add_argument("--case", type=_whole(1), metavar="K", help="of a contest file (default 1)")
    group.add_argument("--home", type=_name, metavar="PLACE", help="where the round starts")
    finish = group.add_mutually_exclusive_group().add_argument
    finish("--end", type=_name, metavar="PLACE", help="finish there, not at home")
    finish("--open", action="store_true", help="finish at the last drop")
    travel = group.add_mutually_exclusive_group().add_argument
    travel(
        "--roads",
        action=_Once,
        metavar="FILE",
        help="a table of from, to, length and optional oneway",
    )
    travel("--matrix", action=_Once, metavar="FILE", help="a labelled distance table, rows = from")
    travel("--osm", action=_Once, metavar="FILE", help="an OpenStreetMap extract; needs --places")
    group.add_argument(
        "--places", action=_Once, metavar="FILE", help="a table of name with x, y or lat, lon"
    )
    group.add_argument(
        "--metric",
        choices=("euclidean", "manhattan", "chebyshev", "great-circle"),
        help="between --places (default: euclidean for x, y; great-circle for lat, lon)",
    )

    add = parser.add_argument_group("if a table is ambiguous").add_argument
    roles = [r for k in _KINDS for role in k.roles for r in (role, f"{k.name}.{role}")]
    add(
        "--column", action="append", default=[], type=_assignment(roles), metavar="ROLE=HEADER",
        help="a column by its header or number, as in length=km or orders.from=2",
    )  # fmt: skip
    add(
        "--sheet", action="append", default=[], metavar="TABLE=NAME",
        type=_assignment([kind.name for kind in _KINDS]), help="a sheet, as in orders=Monday",
    )  # fmt: skip
    add("--decimal", choices=("point", "comma"), help="the decimal mark")
    add("--encoding", metavar="NAME", help="of files that are not Unicode, as in cp1250")
    add("--ignore-case", action="store_true", help="places that differ only in case are one")


def _add_search(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the search").add_argument
    add("--time-limit", type=_seconds, default=30.0, metavar="SECONDS", help="default 30; or inf")
    add("--seed", type=_whole(0), default=0, metavar="N", help="for the local search (default 0)")
    add("--threads", type=_whole(1), metavar="N", help="up to two are used")
    add("--quiet", action="store_true", help="show no progress")


def _add_outputs(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the result").add_argument
    add("--format", choices=FORMATS, help="default: by the extension of -o, else text")
    add("-o", "--output", action=_Once, metavar="FILE", help="write there, not to standard output")
    add("--paths", action="store_true", help="list the places that each leg passes through")
    add("--semicolons", action="store_true", help="CSV with semicolons and decimal commas")
    add("--map", action=_Once, metavar="FILE", help="draw the round: .html, .svg, .png or .pdf")


def _name(text: str) -> str:
    """In an ASCII locale, Python hands typed UTF-8 over as escaped bytes."""
    return text.encode(errors="surrogateescape").decode(errors="replace")


def _whole(least: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not text.isdecimal() or len(text) > 40 or int(text) < least:
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from {least} up")
        return int(text)

    return parse


def _seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not seconds >= 0:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of seconds from 0 up")
    return seconds


def _assignment(keys: list[str]) -> Callable[[str], tuple[str, str]]:
    def parse(text: str) -> tuple[str, str]:
        key, _, value = text.partition("=")
        if key.lower() not in keys or not value.strip():
            choices = ", ".join(dict.fromkeys(key for key in keys if "." not in key))
            raise argparse.ArgumentTypeError(
                f"{text!r} must be one of {choices}, then = and a name"
            )
        return key.lower(), value

    return parse
