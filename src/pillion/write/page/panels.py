"""The parts of the page that are words and tables. They read without the script, too."""

from collections.abc import Iterator
from functools import cache
from html import escape
from itertools import groupby

from pillion.model.printable import printable
from pillion.model.route import Result
from pillion.model.schedule import Schedule
from pillion.write.figures import Readable, counted, share_text
from pillion.write.headline import loads_carried, verdict
from pillion.write.page.data import Paths, left_by_reason
from pillion.write.palette import colour_of
from pillion.write.steps import cargo, driven_legs, way_text
from pillion.write.tours import Tours

MOST_PLACES_PASSED = 12
"""A longer list of junctions tells a driver nothing."""


def headline(plan: Result, figures: Readable) -> str:
    ticks, carried = plan.ticks, loads_carried(plan)
    left = int(plan.problem.counts.sum()) - carried
    loads = f"{carried:,}" + f" <small>of {carried + left:,}</small>" * bool(left)
    vehicles = plan.vehicles if isinstance(plan, Schedule) else int(bool(plan.route))
    facts = [
        ("Load carried" if loads == "1" else "Loads carried", loads),
        ("Vehicle" if vehicles == 1 else "Vehicles", f"{vehicles:,}"),
        (f"Distance{figures.manner}", escape(figures.length(ticks.length))),
        (f"Empty: {escape(figures.length(ticks.empty))}", share_text(ticks.empty, ticks.length)),
    ]
    if plan.time is not None:
        facts.append(("Driving time", figures.duration(plan.time)))
    tiles = "".join(f"<div><dt>{label}</dt><dd>{value}</dd></div>" for label, value in facts)
    lead, colon, rest = escape(verdict(plan, figures)).partition(":")
    return (
        f'<dl class="figures{" short" * bool(left)}">{tiles}</dl>'
        f'<p class="verdict {plan.status}"><b>{lead}{colon}</b>{rest}</p>'
    )


def left_behind(plan: Result) -> str:
    if not isinstance(plan, Schedule) or not plan.unserved:
        return ""
    listed, items = left_by_reason(plan), []
    for reason, alike in groupby(listed, lambda left: left.reason):
        items.append(f"<li><h3>{_text(reason)}</h3>")
        items += (
            f"<button><b>{_text(left.origin)} → {_text(left.destination)}</b> "
            f"<span>{counted(left.loads, 'load')} of {escape(cargo(plan, left.order))}</span>"
            "</button>"
            for left in alike
        )
    more = len(plan.unserved) - len(listed)
    items += [f'<li class="more">The CSV lists {counted(more, "more order")}.</li>'] * bool(more)
    loads = counted(sum(left.count for left in plan.unserved), "load")
    return f'<section id="left"><h2>{loads} left behind</h2><ul>{"".join(items)}</ul></section>'


def sheets(plan: Result, tours: Tours, paths: Paths) -> Iterator[str]:
    """A section for each vehicle: on the screen a list of legs, on paper a table."""
    if not tours.each:
        yield '<p class="more">There is nothing to drive.</p>'
    if not tours.is_whole:
        yield (
            f'<p class="more">The plan has {driven_legs(plan):,} legs, and this list only the '
            "first. The text, CSV and JSON go on to the end.</p>"
        )
    geography = plan.problem.travel.geography
    has_streets = geography is not None and geography.streets is not None
    classes = [title.split()[0].lower() for title in tours.titles]
    titles = zip(["leg", *classes], ["Leg", *tours.titles], strict=True)
    head = "".join(f'<th class="{name}">{escape(title)}</th>' for name, title in titles)

    @cache
    def via(ends: tuple[object, object]) -> str:
        is_told = has_streets or len(paths[ends]) <= MOST_PLACES_PASSED
        way = escape(way_text(plan, paths[ends])) if is_told else ""
        return f'<tr class="via"><td><td colspan="{len(classes)}">via {way}' if way else ""

    for at, tour in enumerate(tours.each):
        colours = (f"--{k}:{colour_of(k, at, len(tours.each))}" for k in ("loaded", "empty"))
        yield f'<section class="sheet" style="{";".join(colours)}">'
        if isinstance(plan, Schedule):
            yield (
                f'<h2><button aria-expanded="false"><b>{escape(tour.name)}</b> '
                f"<span>{escape(tour.outline)}</span></button></h2>"
            )
        yield f"<table><thead><tr>{head}</thead>"
        # End tags that HTML lets go are left out, as they would be a fifth of a large page.
        for number, leg, cells, heading in tour.entries:
            if heading:
                yield f'<tbody class="repeat"><tr><td colspan="{len(classes) + 1}">{heading}'
            pairs = zip(classes, cells, strict=True)
            row = "".join(f"<td class={name}>{escape(cell)}" for name, cell in pairs)
            kind = "loaded" if leg.order else "empty"
            yield f'<tbody class="entry {kind}"><tr><td class=leg>{number}{row}{via(leg[:2])}'
        yield "</table></section>"


def _text(value: object) -> str:
    return escape(printable(value))
