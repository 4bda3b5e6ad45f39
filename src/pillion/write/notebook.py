"""The plan in a notebook: its first legs as HTML tables, and all of them as a DataFrame."""

from collections.abc import Iterable, Iterator, Sequence
from html import escape
from itertools import islice
from typing import Any

from pillion.model.errors import PillionError
from pillion.model.printable import printable
from pillion.model.route import Result
from pillion.write.activities import FEW_LEGS, itineraries, loads_left, steps_of
from pillion.write.columns import (
    MOST_ROWS,
    Column,
    Remark,
    StepCells,
    data_columns,
    extra_columns,
    spans_text,
    values_of,
)
from pillion.write.headline import basis_lines, heading, summary
from pillion.write.stops import StopWording
from pillion.write.tables import side_tables

NOTEBOOK_ROWS = 30
"""About a screenful."""
Row = Sequence[str]
"""A row of a single cell is a heading."""


def legs_frame(plan: Result) -> Any:
    """With the columns of the CSV. Moments are timestamps, or without dates, times since 0:00."""
    try:
        import pandas
    except ImportError:
        raise PillionError("to_frame needs pandas: pip install pandas") from None
    columns, number = data_columns(plan) + extra_columns(plan), plan.problem.travel.scale.number
    names = [column.title for column in columns]
    rows = [list(row) for row in map(values_of(columns), steps_of(plan, MOST_ROWS))]
    name, length, total = map(names.index, ("name", "length", "total"))
    for row in rows:
        row[name] = row[name] or None
        row[length], row[total] = number(row[length]), number(row[total])
    frame = pandas.DataFrame(rows, columns=names).astype({"order": "Int64"})
    for moment in (column.title for column in columns if column.kind == "moment"):
        seconds = frame[moment].map(lambda at: plan.local(int(at)), na_action="ignore")
        since = pandas.to_timedelta(seconds.astype(float), unit="s")
        frame[moment] = pandas.Timestamp(plan.day) + since if plan.day else since
    if "breaks" in frame:
        frame["breaks"] = [spans_text(spans, plan) for spans in frame["breaks"]]
    if plan.has_clock:
        frame.attrs["unserved"] = [
            {"order": left.order, "count": left.loads, "reason": left.reason}
            for left in loads_left(plan)
        ]
    return frame


def notebook_html(plan: Result) -> str:
    guide = StopWording(plan)
    figures, cells = guide.figures, StepCells(guide, guide.figures)

    def rows() -> Iterator[Row]:
        for itinerary in itineraries(plan, FEW_LEGS):
            if title := heading(itinerary, figures):
                yield [title]
            for row in cells.rows(itinerary):
                yield [row.text] if isinstance(row, Remark) else [str(row.leg), *cells(row)]

    first, *rest = map(_inert, [*summary(plan, figures).split("\n"), *basis_lines(plan)])
    parts = [f"<p><b>{first}</b><br>{'<br>'.join(rest)}</p>"]
    for table in side_tables(plan):
        of_what = f"{len(table.rows):,} rows; the workbook has all"
        parts.append(f"<p><b>{table.name}</b></p>")
        parts.append(_table(table.columns, table.worded(figures), of_what))
    legs = f"{plan.driven_legs:,} legs; <code>plan.to_frame()</code> gives the rest"
    parts.append(_table([Column("Leg", "count"), *cells.columns], rows(), legs))
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _table(columns: Sequence[Column], rows: Iterable[Row], of_what: str) -> str:
    sides = [f'style="text-align:{"right" if each.is_flush_right else "left"}"' for each in columns]

    def line(cells: Row, tag: str = "td") -> str:
        if len(cells) == 1:
            title = _inert(cells[0])
            return f'<tr><th colspan="{len(columns)}" style="text-align:left">{title}</th></tr>'
        pairs = zip(sides, map(_inert, cells), strict=True)
        return f"<tr>{''.join(f'<{tag} {side}>{cell}</{tag}>' for side, cell in pairs)}</tr>"

    shown = list(islice(rows, NOTEBOOK_ROWS + 1))
    head = line([column.title for column in columns], "th")
    body = "\n".join(map(line, shown[:NOTEBOOK_ROWS]))
    more = f"<p>The first of {of_what}.</p>" if len(shown) > NOTEBOOK_ROWS else ""
    return f"<table><thead>{head}</thead><tbody>\n{body}\n</tbody></table>{more}"


def _inert(value: object) -> str:
    # Set apart, a dollar sign starts no formula in a notebook.
    return escape(printable(value)).replace("$", "<span>$</span>")
