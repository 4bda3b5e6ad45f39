"""The legs as CSV for a spreadsheet."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from functools import cache
from itertools import islice
from typing import Any

from pillion.model.printable import printable
from pillion.model.route import Result
from pillion.model.schedule import Schedule
from pillion.write.duties import MOMENTS, loads_left
from pillion.write.figures import stamp
from pillion.write.rows import LENGTHS, columns, rows

_FORMULA_START = re.compile(r'(?:^|(?<=[;,]))(?=[ "]*[-=+@＝＋－＠])')


def csv_chunks(plan: Result, *, paths: bool = False, semicolons: bool = False) -> Iterator[str]:
    """With `semicolons`, also decimal commas, as Excel expects in much of Europe."""
    lines = _lines(plan, paths, "," if semicolons else ".")
    yield "\ufeff"  # without it, Excel takes the file for a code page
    while batch := list(islice(lines, 10_000)):
        buffer = io.StringIO()
        csv.writer(buffer, delimiter=";" if semicolons else ",").writerows(batch)
        yield buffer.getvalue()


def _lines(plan: Result, paths: bool, mark: str) -> Iterator[list[Any]]:
    names, scale = columns(plan), plan.problem.travel.scale
    wording: dict[str, Callable[[Any], str]] = {}
    wording |= dict.fromkeys(("vehicle", "from", "to", "name"), cache(inert))
    wording |= dict.fromkeys(LENGTHS, lambda ticks: scale.text(ticks).replace(".", mark))
    if isinstance(plan, Schedule):
        wording |= dict.fromkeys(MOMENTS, lambda at: "" if at is None else stamp(at, plan.day))
    worded = [(at, wording[name]) for at, name in enumerate(names) if name in wording]
    blank, origin = [""] * isinstance(plan, Schedule), names.index("from")
    names += ["reason"] * len(blank) + ["path"] * paths
    yield names
    for row in rows(plan):
        row += blank
        if paths:
            row.append(inert(" > ".join(map(str, plan.path(row[origin : origin + 2])))))
        for at, word in worded:
            row[at] = word(row[at])
        yield row
    for left in loads_left(plan) if isinstance(plan, Schedule) else ():
        cells = {"from": left.origin, "to": left.destination, "order": left.order}
        cells |= {"name": left.name, "times": left.loads, "reason": left.reason}
        yield [inert(cells.get(name, "")) for name in names]


def inert(value: object) -> str:
    """Text that no spreadsheet runs, even one that splits the line at the other separator."""
    return _FORMULA_START.sub("'", printable(value))
