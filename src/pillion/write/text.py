"""The itinerary as plain text."""

from collections.abc import Iterator
from functools import cache
from itertools import islice

from pillion.model.printable import printable
from pillion.model.route import Result
from pillion.write.steps import cargo, driven_legs, length_text, listed_legs, repeat_text, steps

UNROLLED = 250
"""Up to this many legs are listed, and drawn, one by one."""
SHOWN_OF_LONG = 20


def totals(plan: Result) -> str:
    length, loaded, empty = (length_text(plan, ticks) for ticks in plan.ticks)
    return f"Total length {length}: loaded {loaded}, empty {empty}."


def verdict(plan: Result) -> str:
    if plan.is_optimal:
        return "This round is proven shortest."
    gap = plan.cost - plan.lower_bound
    share = (
        -(-10_000 * gap // max(1, plan.cost - plan.loaded_cost)) / 100
    )  # rounded up, so that it stays a bound
    return (
        f"Not proven shortest: a round could be at most {length_text(plan, gap)} shorter "
        f"({share:g}% of the empty length)."
    )


def summary(plan: Result) -> str:
    return f"{totals(plan)}\n{verdict(plan)}"


def text_chunks(plan: Result, *, paths: bool = False, brief: bool = False) -> Iterator[str]:
    """`brief` cuts a long itinerary short, for a terminal."""
    yield summary(plan) + "\n\n"
    if not plan.route:
        yield "There is nothing to drive.\n"
        return
    is_cut = brief and listed_legs(plan) > UNROLLED
    shown = list(islice(steps(plan, UNROLLED), SHOWN_OF_LONG if is_cut else None))
    scale, name = plan.problem.travel.scale, cache(printable)
    # A large plan drives the same legs in many blocks, so each is worded once.
    cells = {
        leg: (name(leg.origin), name(leg.destination), scale.text(scale.ticks(leg.length)))
        for leg in dict.fromkeys(step.leg for step in shown)
    }
    titles = "From", "To", "Length"
    widths = (
        min(40, max(map(len, column))) for column in zip(titles, *cells.values(), strict=True)
    )
    line = "  {{:{}}}  {{:{}}}  {{:>{}}}  {{}}\n".format(*widths).format
    lines = {leg: line(*row, cargo(plan, leg)) for leg, row in cells.items()}
    indent = max(3, len(str(shown[-1].number)))

    yield "Leg".rjust(indent) + line(*titles, "Carrying")
    was_repeated = False
    for step in shown:
        if step.opens_block:
            yield f"{repeat_text(step)}:\n"
        elif was_repeated and step.times == 1:
            yield "Then once:\n"
        was_repeated = step.times > 1
        yield str(step.number).rjust(indent) + lines[step.leg]
        if paths and len(path := plan.path(step.leg)) > 2:
            yield f"{'':{indent}}  via {', '.join(map(name, path[1:-1]))}\n"
    if is_cut:
        yield (
            f"\nThese are the first of {driven_legs(plan):,} legs. For all of them, add "
            "-o plan.txt (or .csv, .json), or pipe the output.\n"
        )
