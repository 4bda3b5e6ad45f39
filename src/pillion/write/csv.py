"""CSV for a spreadsheet: a plan's legs, and the places that were looked up."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache, lru_cache
from itertools import islice
from typing import Any

from pillion.model.errors import InputError
from pillion.model.printable import printable
from pillion.model.problem import Problem
from pillion.model.route import Result
from pillion.write.activities import loads_left, steps_of
from pillion.write.columns import (
    MOST_ROWS,
    Column,
    data_columns,
    extra_columns,
    spans_text,
    values_of,
)
from pillion.write.figures import Exact, stamp
from pillion.write.files import check_target, replacing
from pillion.write.formats import Options

_FORMULA_START = re.compile(r'(?:^|(?<=[;,]))(?=[ "]*[-=+@＝＋－＠])')


def csv_chunks(plan: Result, options: Options) -> Iterator[str]:
    """With `semicolons`, also decimal commas, as Excel expects in much of Europe."""
    mark, delimiter = (",", ";") if options.semicolons else (".", ",")
    return _chunks(_rows(plan, options.paths, mark), delimiter)


def save_places(problem: Problem, path: str, taken: Iterable[str]) -> None:
    """The stops as a table that --places reads. `taken` are files that must not be overwritten."""
    geography = problem.travel.geography
    if geography is None or not geography.located:
        raise InputError("--save-places is for places that are looked up with --osm")
    if path.lower().endswith((".xlsx", ".ods", ".json", ".geojson", ".gpx", ".kml")):
        raise InputError(f"{path}: places are saved as CSV, so name the file .csv")
    check_target(path, taken)
    rows = [["name", "lat", "lon", "found"]]
    rows += ([_inert(p.name), repr(p.lat), repr(p.lon), _inert(p.found)] for p in geography.located)
    with replacing(path) as file:
        file.writelines(chunk.encode() for chunk in _chunks(iter(rows), ","))


def _chunks(rows: Iterator[list[Any]], delimiter: str) -> Iterator[str]:
    yield "\ufeff"  # without it, Excel takes the file for a code page
    while batch := list(islice(rows, 100)):
        buffer = io.StringIO()
        csv.writer(buffer, delimiter=delimiter).writerows(batch)
        yield buffer.getvalue()


def _rows(plan: Result, paths: bool, mark: str) -> Iterator[list[Any]]:
    columns, scale = data_columns(plan), plan.problem.travel.scale
    # Blank columns are filled only for the loads that are left.
    if plan.has_clock:
        columns += Column("reason", "blank", "leg"), *extra_columns(plan)
    if plan.minimize == "cost":
        columns.append(Column("price", "blank", "leg"))
    recent = lru_cache(1000)  # lengths recur, and a leg departs when the last one is done
    wording: dict[str, Callable[[Any], str]] = {
        "text": cache(_inert),
        "length": recent(lambda ticks: scale.text(ticks).replace(".", mark)),
        "moment": recent(lambda seconds: "" if seconds is None else stamp(seconds, plan)),
        "spans": lambda spans: spans_text(spans, plan),
        "blank": lambda _: "",
    }
    worded = [(at, wording[each.kind]) for at, each in enumerate(columns) if each.kind in wording]
    titles, values = [column.title for column in columns], values_of(columns)
    if paths:
        titles.append("path")
    yield titles
    for step in steps_of(plan, MOST_ROWS):
        row = list(values(step))
        for at, word in worded:
            row[at] = word(row[at])
        if paths:
            row.append(_inert(" > ".join(map(str, plan.path(step.ends)))))
        yield row
    money = Exact(plan).money
    for left in loads_left(plan):
        cells = left._asdict() | {"from": left.origin, "to": left.destination, "times": left.loads}
        cells["price"] = "" if left.price is None else money(left.price).replace(".", mark)
        yield [_inert(cells.get(title, "")) for title in titles]


def _inert(value: object) -> str:
    """Text that no spreadsheet runs, even one that splits the line at the other separator."""
    return _FORMULA_START.sub("'", printable(value))
