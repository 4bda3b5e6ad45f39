"""The flags that say what a job is: one for each field of `Inputs`."""

import argparse

from pillion.cli.values import Once, assignment, typed_text, whole
from pillion.read.tables.headers import MATRIX, ORDERS, PLACES, ROADS

_KINDS = (ORDERS, ROADS, PLACES, MATRIX)


def add_inputs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "orders", metavar="file", help="a table of orders, a contest file or a TSPLIB file"
    )
    group = parser.add_argument_group("the problem")
    group.add_argument("--case", type=whole(1), metavar="K", help="of a contest file (default 1)")
    group.add_argument("--home", type=typed_text, metavar="PLACE", help="where the round starts")
    finish = group.add_mutually_exclusive_group().add_argument
    finish("--end", type=typed_text, metavar="PLACE", help="finish there, not at home")
    finish("--open", action="store_true", help="finish at the last drop")
    travel = group.add_mutually_exclusive_group().add_argument
    travel(
        "--roads",
        action=Once,
        metavar="FILE",
        help="a table of from, to, length and optional oneway",
    )
    travel("--matrix", action=Once, metavar="FILE", help="a labelled distance table, rows = from")
    travel("--osm", action=Once, metavar="FILE", help="an OpenStreetMap extract; needs --places")
    group.add_argument(
        "--places", action=Once, metavar="FILE", help="a table of name with x, y or lat, lon"
    )
    group.add_argument(
        "--metric",
        choices=("euclidean", "manhattan", "chebyshev", "great-circle"),
        help="between --places (default: euclidean for x, y; great-circle for lat, lon)",
    )

    add = parser.add_argument_group("if a table is ambiguous").add_argument
    roles = [r for k in _KINDS for role in k.roles for r in (role, f"{k.name}.{role}")]
    add(
        "--column", action="append", default=[], type=assignment(roles), metavar="ROLE=HEADER",
        help="a column by its header or number, as in length=km or orders.from=2",
    )  # fmt: skip
    add(
        "--sheet", action="append", default=[], metavar="TABLE=NAME",
        type=assignment([kind.name for kind in _KINDS]), help="a sheet, as in orders=Monday",
    )  # fmt: skip
    add("--decimal", choices=("point", "comma"), help="the decimal mark")
    add("--encoding", metavar="NAME", help="of files that are not Unicode, as in cp1250")
    add("--ignore-case", action="store_true", help="places that differ only in case are one")
