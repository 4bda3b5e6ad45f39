"""The plan as plain text."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import islice
from operator import attrgetter

from pillion.model.route import Result
from pillion.write.activities import FEW_LEGS, Step, itineraries
from pillion.write.columns import Column, Remark, StepCells
from pillion.write.figures import Exact, Readable, counted
from pillion.write.formats import Options
from pillion.write.headline import basis_lines, heading, summary
from pillion.write.stops import StopWording
from pillion.write.tables import PlainTable, side_tables

SHOWN_OF_LONG = 20
"""Rows: with the totals above them, they fill a terminal."""
WIDEST = 40
"""A longer cell pushes its own row aside, and not the whole column."""
_FOR_ALL = "For all of them, add -o plan.txt (or .csv, .json), or pipe the output.\n"


def text_chunks(plan: Result, options: Options) -> Iterator[str]:
    """For a terminal it is brief: it rounds the figures, and cuts a long itinerary short."""
    guide, brief = StopWording(plan), options.terminal is not None
    readable = guide.figures
    figures = readable if brief else Exact(plan)
    lines = [summary(plan, figures)]
    # Programs read a round's piped text line by line, so it gains nothing but doubts.
    lines += basis_lines(plan, only_doubts=not brief and not plan.has_clock)
    yield "\n".join(lines) + "\n\n"
    for table in side_tables(plan):
        yield from _table(table, readable, brief)
    is_cut = brief and plan.listed_legs > FEW_LEGS
    if not plan.listed_legs:
        yield "There is nothing to drive.\n"
    elif is_cut and plan.has_clock:
        for itinerary in islice(itineraries(plan, FEW_LEGS), SHOWN_OF_LONG):
            yield heading(itinerary, readable) + "\n"
        vehicles = counted(plan.vehicles, "vehicle")
        yield f"\nThe plan has {plan.driven_legs:,} legs on {vehicles}. {_FOR_ALL}"
    else:
        cells = StepCells(guide, readable if plan.has_clock else figures, spares=brief)
        yield from _legs(guide, cells, options.paths, SHOWN_OF_LONG if is_cut else None)
        if is_cut:
            yield f"\nThese are the first of {plan.driven_legs:,} legs. {_FOR_ALL}"


def _legs(guide: StopWording, cells: StepCells, paths: bool, most: int | None) -> Iterator[str]:
    # A large plan drives the same legs over and over, so each is worded once.
    moments = ("depart", "arrive", "unload_end") if guide.plan.has_clock else ()
    alike = attrgetter("origin", "destination", "order", *moments)
    known: dict[Hashable, int] = {}
    worded: list[list[str]] = []
    ways, listed, indent = [], [], len("Leg")
    for itinerary in itineraries(guide.plan, FEW_LEGS):
        rows: list[Remark | tuple[int, int]] = []
        for row in islice(cells.rows(itinerary), most):
            if not isinstance(row, Step):
                rows.append(row)
                continue
            if (at := known.get(key := alike(row))) is None:
                at = known[key] = len(worded)
                worded.append(cells(row))
                ways.append(guide.via(row) if paths else "")
            rows.append((number := row.leg, at))
        listed.append((heading(itinerary, guide.figures), rows))
        indent = max(indent, len(str(number)))
    line, margin = _aligner(cells.columns, worded), " " * (indent + 2)
    lines = [
        f"{line(*row)}{margin}via {way}\n" if way else line(*row)
        for row, way in zip(worded, ways, strict=True)
    ]
    titles = "Leg".rjust(indent) + line(*(column.title for column in cells.columns))
    for at, (title, rows) in enumerate(listed):
        yield ("\n" if at else "") + (f"{title}\n" if title else "") + titles
        for entry in rows:
            if isinstance(entry, tuple):
                number, wording = entry
                yield str(number).rjust(indent) + lines[wording]
            else:
                yield f"{entry.text}:\n" if entry.kind == "heading" else f"{margin}{entry.text}\n"


def _table(table: PlainTable, figures: Readable, brief: bool) -> Iterator[str]:
    rows = list(islice(table.worded(figures), SHOWN_OF_LONG if brief else None))
    line = _aligner(table.columns, rows)
    yield f"{table.title}\n"
    yield from (line(*row) for row in ([column.title for column in table.columns], *rows))
    if len(rows) < len(table.rows):
        what = "rows" if table.name == "Costs" else "orders"
        yield f"These are the first of {len(table.rows):,} {what}. {_FOR_ALL}"
    yield "\n"


def _aligner(columns: Sequence[Column], rows: Iterable[Sequence[str]]) -> Callable[..., str]:
    """What sets a row's cells in columns."""
    titles = [column.title for column in columns]
    widths = [min(WIDEST, max(map(len, cells))) for cells in zip(titles, *rows, strict=True)]
    fields = [
        f"  {{:{'>' if column.is_flush_right else '<'}{width}}}"
        for column, width in zip(columns, widths, strict=True)
    ]
    if not columns[-1].is_flush_right:
        fields[-1] = "  {}"
    return ("".join(fields) + "\n").format
