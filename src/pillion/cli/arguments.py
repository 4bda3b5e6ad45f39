"""The command line's grammar."""

import argparse
from typing import NoReturn

from pillion.cli.input_flags import add_inputs
from pillion.cli.values import Once, seconds, whole
from pillion.model.errors import InputError
from pillion.write.formats import FORMATS

_EXAMPLES = """examples:
  pillion app
  pillion solve orders.csv --places places.csv --vehicles trucks.csv --speed 50km/h
  pillion solve orders.csv --roads roads.csv --home Depot --map round.html
  pillion solve jobs.xlsx --places places.csv --home Depot -o plan.json
  pillion check plan.json jobs.xlsx --places places.csv --home Depot
  pillion < cases.in

exit status: 0 a plan or a passed check, 1 no round or a failed check,
2 bad input or usage, 3 a plan that leaves loads, 130 interrupted"""


_COLUMNS = """columns (many other headers are recognised; --column chooses):
  orders    from, to; optional count, name, earliest, latest, drop_earliest,
            drop_latest, load_time, unload_time, needs; or from_lat, from_lon,
            to_lat, to_lon in place of --places
  places    name, and x, y or lat, lon
  roads     from, to, length; optional oneway, time
  vehicles  optional name, home, end, count, start, finish, shift, cost, has"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see {self.prog} --help")


def make_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="pillion",
        description="Plans vehicles that carry one load at a time, with a proof or a proven gap.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="store_true", help="show the version")
    commands = parser.add_subparsers(dest="command", title="commands")

    def command(name: str, purpose: str, epilog: str | None = None) -> argparse.ArgumentParser:
        return commands.add_parser(
            name,
            help=purpose,
            description=purpose,
            epilog=epilog,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )

    contest = command("contest", "print the exact length for each case of a contest file")
    contest.add_argument("file", nargs="?", default="-", help="default: standard input")
    solve = command("solve", "plan one vehicle's round, or a fleet's shifts", _COLUMNS)
    add_inputs(solve)
    _add_search(solve)
    _add_outputs(solve)
    check = command("check", "replay a saved plan against its inputs")
    check.add_argument("plan", help="a plan saved as JSON")
    add_inputs(check)
    check.add_argument("--quiet", action="store_true", help="say nothing if the plan passes")
    add = command("app", "plan in a browser, on this computer only").add_argument
    add("--port", type=whole(0), default=0, metavar="N", help="default: any free one")
    add("--no-browser", action="store_true", help="only print the page's address")
    return parser


def _add_search(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the search").add_argument
    add("--time-limit", type=seconds, default=30.0, metavar="SECONDS", help="default 30; or inf")
    add("--seed", type=whole(0), default=0, metavar="N", help="for the local search (default 0)")
    add("--threads", type=whole(1), metavar="N", help="up to two are used")
    add("--quiet", action="store_true", help="show no progress, nor what was read")


def _add_outputs(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the result").add_argument
    add("--format", choices=FORMATS, help="default: by the extension of -o, else text")
    add("-o", "--output", action=Once, metavar="FILE", help="write there, not to standard output")
    add("--paths", action="store_true", help="list the places that each leg passes through")
    add("--semicolons", action="store_true", help="CSV with semicolons and decimal commas")
    add("--map", action=Once, metavar="FILE", help="draw the plan: .html, .svg, .png or .pdf")
    add("--save-places", action=Once, metavar="FILE", help="with --osm: save what addresses became")
