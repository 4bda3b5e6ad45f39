"""The itinerary as plain text."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice

from pillion.model.printable import printable
from pillion.model.route import Result
from pillion.model.schedule import Schedule
from pillion.write.duties import duties
from pillion.write.figures import Exact, Readable, counted
from pillion.write.headline import summary
from pillion.write.itinerary import LEFT_TITLES, FleetCells, RoundCells, is_number, left_cells
from pillion.write.steps import UNROLLED, driven_legs, listed_legs, steps, via

SHOWN_OF_LONG = 20
_FOR_ALL = "For all of them, add -o plan.txt (or .csv, .json), or pipe the output.\n"


def text_chunks(plan: Result, *, paths: bool = False, brief: bool = False) -> Iterator[str]:
    """`brief` is for a terminal: it rounds the figures, and cuts a long itinerary short."""
    figures = Readable(plan) if brief else Exact(plan)
    yield summary(plan, figures) + "\n\n"
    if isinstance(plan, Schedule) and plan.unserved:
        yield from _left(plan, brief)
    is_cut = brief and listed_legs(plan) > UNROLLED
    if not plan.route:
        yield "There is nothing to drive.\n"
    elif isinstance(plan, Schedule):
        yield from _outlines(plan) if is_cut else _fleet(plan, paths)
    else:
        yield from _round(plan, figures, paths, is_cut)


def _round(plan: Result, figures: Exact, paths: bool, is_cut: bool) -> Iterator[str]:
    shown = list(islice(steps(plan, UNROLLED), SHOWN_OF_LONG if is_cut else None))
    cells = RoundCells(plan, figures)
    # A large plan drives the same legs in many blocks, so each is worded once.
    worded = {leg: cells(leg) for leg in dict.fromkeys(step.leg for step in shown)}
    line = _aligner(cells.titles, worded.values())
    lines = {leg: line(*row) for leg, row in worded.items()}
    indent = max(3, len(str(shown[-1].number)))

    yield "Leg".rjust(indent) + line(*cells.titles)
    for step in shown:
        if step.heading:
            yield f"{step.heading}:\n"
        yield str(step.number).rjust(indent) + lines[step.leg]
        if paths and (way := via(plan, step.leg)):
            yield f"{'':{indent}}  via {way}\n"
    if is_cut:
        yield f"\nThese are the first of {driven_legs(plan):,} legs. {_FOR_ALL}"


def _fleet(plan: Schedule, paths: bool) -> Iterator[str]:
    figures = Readable(plan)
    cells = FleetCells(plan, figures)
    listed = [(duty, list(map(cells, duty.moves))) for duty in duties(plan, UNROLLED)]
    line = _aligner(cells.titles, (row for _, rows in listed for row in rows))
    indent = max(3, len(str(max(len(rows) for _, rows in listed))))
    for at, (duty, rows) in enumerate(listed):
        yield "\n" * bool(at) + f"{printable(duty.name)}: {duty.outline(figures)}\n"
        yield "Leg".rjust(indent) + line(*cells.titles)
        for move, row in zip(duty.moves, rows, strict=True):
            yield str(move.number).rjust(indent) + line(*row)
            if paths and (way := via(plan, move.leg)):
                yield f"{'':{indent}}  via {way}\n"


def _outlines(plan: Schedule) -> Iterator[str]:
    figures = Readable(plan)
    for duty in islice(duties(plan, UNROLLED), SHOWN_OF_LONG):
        yield f"{printable(duty.name)}: {duty.outline(figures)}\n"
    vehicles = counted(plan.vehicles, "vehicle")
    yield f"\nThe plan has {driven_legs(plan):,} legs on {vehicles}. {_FOR_ALL}"


def _left(plan: Schedule, brief: bool) -> Iterator[str]:
    rows = list(islice(left_cells(plan), SHOWN_OF_LONG if brief else None))
    line = _aligner(LEFT_TITLES, rows)
    yield f"Left behind: {counted(sum(left.count for left in plan.unserved), 'load')}\n"
    yield from (line(*row) for row in (LEFT_TITLES, *rows))
    if len(rows) < len(plan.unserved):
        yield f"These are the first of {len(plan.unserved):,} orders. {_FOR_ALL}"
    yield "\n"


def _aligner(titles: Sequence[str], rows: Iterable[Sequence[str]]) -> Callable[..., str]:
    """Sets cells in columns, all but the last padded."""
    widths = [min(40, max(map(len, column))) for column in zip(titles, *rows, strict=True)]
    fields = (
        f"  {{:{'>' if is_number(title) else '<'}{width}}}"
        for title, width in zip(titles[:-1], widths, strict=False)
    )
    return ("".join(fields) + "  {}\n").format
