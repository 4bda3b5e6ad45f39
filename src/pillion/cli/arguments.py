"""The command line's grammar."""

import argparse
import re
from collections.abc import Callable
from typing import Any, NoReturn

from pillion.model.errors import InputError
from pillion.model.settings import parse_time_limit
from pillion.read.job.inputs import GROUPS, INPUTS, Input, Takes, flag
from pillion.read.tables.columns import NOTE
from pillion.write.formats import FORMATS
from pillion.write.words import LANGUAGES

_EXAMPLES = """examples:
  pillion app
  pillion solve orders.csv --places places.csv --vehicles trucks.csv --speed 50km/h
  pillion solve orders.csv --roads roads.csv --home Depot --map round.html
  pillion solve jobs.xlsx --places places.csv --home Depot -o plan.json
  pillion check plan.json jobs.xlsx --places places.csv --home Depot
  pillion solve jobs.xlsx --places places.csv --vehicles trucks.csv --speed 50km/h \\
      --plan plan.json --now 10:30 --out "Truck 2"
  pillion < cases.in

exit status: 0 a plan or a passed check, 1 no round or a failed check,
2 bad input or usage, 3 a plan that leaves loads, 130 interrupted"""


_COLUMNS = """columns (many other headers are recognised; --column chooses):
  orders    from, to; optional count, name, window or earliest and latest,
            drop_window or drop_earliest and drop_latest, load_time,
            unload_time, needs, size, priority, price, pin, duration, arrival;
            or from_lat, from_lon, to_lat, to_lon in place of --places
  places    name, and x, y or lat, lon; optional address, opening_hours, bays
  roads     from, to, length; optional oneway, time
  vehicles  optional name, home, end, count, start, finish, shift, breaks, has,
            capacity, available, late, cost, per_km, per_mile, per_hour
  plan      vehicle, order; in driving order"""


class _Parser(argparse.ArgumentParser):
    def __init__(self, **about: Any) -> None:
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(formatter_class=formatter, allow_abbrev=False, **about)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see {self.prog} --help")


def make_parser(arguments: list[str]) -> argparse.ArgumentParser:
    """Only a command that the `arguments` name gets its many flags, which take time to add."""
    parser = _Parser(
        prog="pillion",
        description="Plans vehicles that carry one load at a time, with a proof or a proven gap.",
        epilog=_EXAMPLES,
    )
    parser.add_argument("--version", action="store_true", help="show the version")
    commands = parser.add_subparsers(dest="command", title="commands")

    def command(name: str, purpose: str, epilog: str | None = None) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose, epilog=epilog)

    contest = command("contest", "print the exact length for each case of a contest file")
    contest.add_argument("file", nargs="?", default="-", help="default: standard input")
    solve = command("solve", "plan one vehicle's round, or a fleet's shifts", _COLUMNS)
    if "solve" in arguments:
        _add_inputs(solve)
        _add_search(solve)
        purpose = "with --osm: save what addresses became"
        _add_outputs(solve).add_argument(
            "--save-places", action=_Once, metavar="FILE", help=purpose
        )
    check = command("check", "replay a saved plan, or time and check a table of one")
    if "check" in arguments:
        purpose = "saved as JSON, or a table of vehicle and order"
        check.add_argument("checked", metavar="plan", help=purpose)
        _add_inputs(check)
        check.add_argument("--quiet", action="store_true", help="say nothing if the plan passes")
        _add_outputs(check)
    add = command("app", "plan in a browser, on this computer only").add_argument
    add("--port", type=_whole(0), default=0, metavar="N", help="default: any free one")
    add("--no-browser", action="store_true", help="only print the page's address")
    add("--shortcut", action="store_true", help="only make a shortcut that opens the app")
    return parser


def _add_inputs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "orders", metavar="file", help="a table of orders, a job workbook, a contest or TSPLIB file"
    )
    # Else, before Python 3.14, a southern latitude as in --home -33.9,151.2 is taken for a flag.
    vars(parser)["_negative_number_matcher"] = re.compile(r"-\.?[0-9]")
    groups = {title: parser.add_argument_group(title) for title in GROUPS}
    for name, row in INPUTS.items():
        if row.rivals and row.rivals not in groups:
            groups[row.rivals] = groups[row.group].add_mutually_exclusive_group()
        groups[row.rivals or row.group].add_argument(flag(name), help=row.help, **_how_given(row))


def _how_given(row: Input) -> dict[str, Any]:
    if row.takes is Takes.SWITCH:
        return {"action": "store_true"}
    how: dict[Takes, dict[str, Any]] = {
        Takes.PLACE: {"type": _typed_text},
        Takes.NUMBER: {"type": _whole(1)},
        Takes.CHOICE: {"choices": list(row.menu)},
        Takes.FILE: {"action": _Once},
        Takes.PAIRS: {"action": _Pairs},
    }
    action = _Once if row.is_once else "store"
    return {"metavar": row.metavar or None, "action": action} | how.get(row.takes, {})


def _add_search(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the search").add_argument
    add("--time-limit", type=_seconds, metavar="SECONDS", help="default 30; or inf")
    add("--seed", type=_whole(0), default=0, metavar="N", help="for the local search (default 0)")
    add("--threads", type=_whole(1), metavar="N", help="up to two are used")
    add("--quiet", action="store_true", help="show no progress, nor what was read")


def _add_outputs(parser: argparse.ArgumentParser) -> Any:
    group = parser.add_argument_group("the result")
    add = group.add_argument
    add("--format", choices=FORMATS, help="default: by the extension of -o, else text")
    add("-o", "--output", action=_Once, metavar="FILE", help="write there, not to standard output")
    add("--paths", action="store_true", help="list the places that each leg passes through")
    add("--semicolons", action="store_true", help="CSV with semicolons and decimal commas")
    add("--map", action=_Once, metavar="FILE", help="draw the plan: .html, .svg, .png or .pdf")
    add("--drivers", action=_Once, metavar="FILE", help="a .zip with a phone page for each driver")
    add("--language", choices=LANGUAGES, default="en", help="of the drivers' sheets and pages")
    return group


class _Once(argparse.Action):
    """Refuses a second value, which would silently take the place of the first."""

    def __call__(self, parser: Any, options: Any, value: Any, flag: str | None = None) -> None:
        if getattr(options, self.dest) is not None:
            parser.error(f"{flag} can be given only once")
        setattr(options, self.dest, value)


class _Pairs(argparse.Action):
    """Gathers KEY=VALUE flags in a mapping. Notes add up; of other keys the last counts."""

    def __call__(self, parser: Any, options: Any, value: Any, flag: str | None = None) -> None:
        key, _, named = value.partition("=")
        pairs, key, named = getattr(options, self.dest) or {}, _typed_text(key), _typed_text(named)
        key = key if self.dest in ("late", "pin") else key.lower()  # those have names as keys
        is_note = key.rpartition(".")[2] == NOTE
        pairs[key] = [*pairs.get(key, ()), named] if is_note else named
        setattr(options, self.dest, pairs)


def _typed_text(text: str) -> str:
    """In an ASCII locale, Python hands typed UTF-8 over as escaped bytes."""
    return text.encode(errors="surrogateescape").decode(errors="replace")


def _whole(least: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not text.isdecimal() or len(text) > 40 or int(text) < least:
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from {least} up")
        return int(text)

    return parse


def _seconds(text: str) -> float:
    if (seconds := parse_time_limit(text)) is None:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of seconds from 0 up")
    return seconds
