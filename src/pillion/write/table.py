"""The start of the itinerary as HTML tables, for notebooks."""

from collections.abc import Iterable, Iterator, Sequence
from html import escape
from itertools import islice

from pillion.model.printable import printable
from pillion.model.route import Result
from pillion.model.schedule import Schedule
from pillion.write.duties import duties
from pillion.write.figures import Readable
from pillion.write.headline import summary
from pillion.write.itinerary import LEFT_TITLES, FleetCells, RoundCells, is_number, left_cells
from pillion.write.steps import UNROLLED, driven_legs, steps

NOTEBOOK_ROWS = 30
Row = Sequence[str]
"""One of a single cell is a heading."""


def notebook_html(plan: Result) -> str:
    figures = Readable(plan)
    first, *rest = map(_inert, summary(plan, figures).split("\n"))
    parts = [f"<p><b>{first}</b><br>{'<br>'.join(rest)}</p>"]
    legs = f"{driven_legs(plan):,} legs; <code>plan.to_frame()</code> gives the rest"
    if isinstance(plan, Schedule):
        if plan.unserved:
            orders = f"{len(plan.unserved):,} orders; <code>plan.unserved</code> gives all"
            parts += "<p><b>Left behind</b></p>", _table(LEFT_TITLES, left_cells(plan), orders)
        cells = FleetCells(plan, figures)
        parts.append(_table(["Leg", *cells.titles], _fleet_rows(plan, cells, figures), legs))
    else:
        plain = RoundCells(plan, figures)
        parts.append(_table(["Leg", *plain.titles], _round_rows(plan, plain), legs))
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _round_rows(plan: Result, cells: RoundCells) -> Iterator[Row]:
    for step in steps(plan, UNROLLED):
        if step.heading:
            yield [step.heading]
        yield [str(step.number), *cells(step.leg)]


def _fleet_rows(plan: Schedule, cells: FleetCells, figures: Readable) -> Iterator[Row]:
    for duty in duties(plan, UNROLLED):
        yield [f"{duty.name}: {duty.outline(figures)}"]
        yield from ([str(move.number), *cells(move)] for move in duty.moves)


def _table(titles: Row, rows: Iterable[Row], of_what: str) -> str:
    sides = [f'style="text-align:{"right" if is_number(title) else "left"}"' for title in titles]

    def line(cells: Row, tag: str = "td") -> str:
        if len(cells) == 1:
            heading = _inert(cells[0])
            return f'<tr><th colspan="{len(titles)}" style="text-align:left">{heading}</th></tr>'
        pairs = zip(sides, cells, strict=True)
        return (
            f"<tr>{''.join(f'<{tag} {side}>{_inert(cell)}</{tag}>' for side, cell in pairs)}</tr>"
        )

    shown = list(islice(rows, NOTEBOOK_ROWS + 1))
    body = "\n".join(map(line, shown[:NOTEBOOK_ROWS]))
    more = f"<p>The first of {of_what}.</p>" * (len(shown) > NOTEBOOK_ROWS)
    return f"<table><thead>{line(titles, 'th')}</thead><tbody>\n{body}\n</tbody></table>{more}"


def _inert(value: object) -> str:
    # Set apart, a dollar sign starts no formula in a notebook.
    return escape(printable(value)).replace("$", "<span>$</span>")
