"""The legs as CSV for a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from pillion.model.printable import printable
from pillion.model.route import Result
from pillion.write.steps import order_name, steps

UNROLLED = 1_000_000
"""A sheet holds little more."""
_FORMULA_START = re.compile(r'(?:^|(?<=[;,]))(?=[ "]*[-=+@＝＋－＠])')
_HEADER = ["leg", "from", "to", "order", "name", "length", "times", "total"]


def csv_chunks(plan: Result, *, paths: bool = False, semicolons: bool = False) -> Iterator[str]:
    """With `semicolons`, also decimal commas, as Excel expects in much of Europe."""
    scale, mark = plan.problem.travel.scale, "," if semicolons else "."
    rows = (
        [
            step.number,
            _inert(step.leg.origin),
            _inert(step.leg.destination),
            step.leg.order,
            _inert(order_name(plan, step.leg)),
            scale.text(step.ticks).replace(".", mark),
            step.times,
            scale.text(step.total).replace(".", mark),
            *([_inert(" > ".join(map(str, plan.path(step.leg))))] if paths else []),
        ]
        for step in steps(plan, UNROLLED)
    )
    yield "\ufeff"  # without it, Excel takes the file for a code page
    batch: list[list[object]] = [[*_HEADER, "path"] if paths else [*_HEADER]]
    while batch:
        buffer = io.StringIO()
        csv.writer(buffer, delimiter=";" if semicolons else ",").writerows(batch)
        yield buffer.getvalue()
        batch = [list(row) for row in islice(rows, 10_000)]


def _inert(value: object) -> str:
    """Text that no spreadsheet runs, even one that splits the line at the other separator."""
    return _FORMULA_START.sub("'", printable(value))
