"""The parts of the page that are words and tables. They read without the script, too."""

from collections.abc import Iterator
from itertools import groupby

from pillion.model.printable import printable
from pillion.model.route import Result
from pillion.model.schedule import Schedule
from pillion.model.travel import OSM_CREDIT, OSM_LICENCE, OSM_LICENCE_URL
from pillion.write.activities import Left, Step
from pillion.write.columns import Remark, StepCells
from pillion.write.figures import Readable, counted, share_text
from pillion.write.headline import (
    change_line,
    cost_text,
    fault_lines,
    gap_percent,
    loads_missed,
    outline,
    verdict,
)
from pillion.write.page.data import MOST_LEFT, PageContent
from pillion.write.page.drivers import escape, notes_html
from pillion.write.palette import colour_of
from pillion.write.stops import StopWording, notes_text
from pillion.write.tables import PlainTable, cost_table, left_groups, moves_table

MOST_PLACES_PASSED = 12
"""A longer list of junctions tells a driver nothing."""
NEAR = 5
"""Percent. A smaller gap is less than driving times are off by, and no cause for concern."""
FEW_ROWS = 3
"""A panel with no more rows starts open; a longer one would push the vehicles out of sight."""
OSM_LINK = (
    f'{OSM_CREDIT}, <a href="{OSM_LICENCE_URL}" target="_blank" rel="noreferrer">{OSM_LICENCE}</a>'
)


def headline(plan: Result, figures: Readable) -> str:
    ticks, vehicles = plan.ticks, plan.vehicles
    loads = f"{plan.loads:,}"
    if plan.loads < plan.loads_ordered:
        loads += f" <small>of {plan.loads_ordered:,}</small>"
    facts = [
        ("Load carried" if loads == "1" else "Loads carried", loads),
        ("Vehicle" if vehicles == 1 else "Vehicles", f"{vehicles:,}"),
    ]
    if figures.unit != "s":
        facts.append((f"Distance{figures.manner}", escape(figures.length(ticks.length))))
        empty = f"Empty: {escape(figures.length(ticks.empty))}"
        facts.append((empty, share_text(ticks.empty, ticks.length)))
    if plan.time is not None:
        facts.append(("Driving time", figures.duration(plan.time)))
    if plan.minimize == "cost":
        charge = plan.earlier.change_cost if isinstance(plan, Schedule) and plan.earlier else 0
        label = f"Cost, {cost_text(plan, figures, charge)} of it for moves" if charge else "Cost"
        facts.append((label, cost_text(plan, figures, plan.cost)))
    tiles = "".join(f"<div><dt>{label}</dt><dd>{value}</dd></div>" for label, value in facts)
    short = " short" if loads_missed(plan) else ""
    return f'<dl class="figures{short}">{tiles}</dl>{_verdict(plan, figures)}'


def _verdict(plan: Result, figures: Readable) -> str:
    """Only a proven plan that leaves no load in the lurch gets a tick; a small gap looks calm."""
    lead, colon, rest = escape(verdict(plan, figures)).partition(":")
    if faults := plan.problem.basis.faults:
        return f'<p class="verdict short"><b>{lead}{colon}</b>{rest}</p>'
    gap, look = gap_percent(plan), "optimal" if plan.is_optimal else "open"
    *weightier, _ = plan.criteria
    is_near = gap is not None and gap <= NEAR and all(c.value == c.bound for c in weightier)
    if faults is not None:
        look = "near"
    elif is_near and not plan.is_optimal:
        look, lead = "near", "Close to the best"
    if missed := loads_missed(plan):
        alert = f"{counted(missed, 'load')} left behind."
        return f'<p class="verdict short"><b>{alert}</b> {lead}{colon}{rest}</p>'
    return f'<p class="verdict {look}"><b>{lead}{colon}</b>{rest}</p>'


def basis(plan: Result) -> str:
    """The rules in force, those that are missing, and the doubts."""
    known = plan.problem.basis
    chips = [f"<li>{_text(rule)}</li>" for rule in known.rules]
    chips += (f'<li class="missing">{_text(rule)}</li>' for rule in known.missing)
    html = f'<ul id="rules"><li>Planned with</li>{"".join(chips)}</ul>' if chips else ""
    if known.doubts:
        items = "".join(f"<li>{_text(doubt)}</li>" for doubt in known.doubts)
        title = f"{counted(len(known.doubts), 'doubt')} about how the tables were read"
        is_open = " open" if len(known.doubts) <= 2 else ""
        html += (
            f'<details id="doubts"{is_open}><summary>{title}</summary><ul>{items}</ul></details>'
        )
    return html


def credit_html(note: str) -> str:
    return escape(note).replace(OSM_CREDIT, OSM_LINK)


def side_panels(listing: PageContent) -> Iterator[str]:
    """Above the vehicles: the broken rules, the loads left, the changes and the costs."""
    plan, figures = listing.plan, listing.figures
    if faults := plan.problem.basis.faults:
        body = "".join(f"<li>{escape(fault)}</li>" for fault in fault_lines(plan))
        yield _panel("broken", f"{counted(len(faults), 'rule')} broken", f"<ul>{body}</ul>", True)
    groups = zip(("left", "better"), left_groups(plan).items(), listing.left_groups, strict=True)
    for key, (name, group), listed in groups:
        if group:
            title = f"{counted(sum(left.loads for left in group), 'load')} {name.lower()}"
            body = "".join(_left_items(listing.guide, listed, len(group) - len(listed)))
            yield _panel(key, title, f"<ul>{body}</ul>", len(group) <= FEW_ROWS)
    if (moves := moves_table(plan)) and (title := escape(change_line(plan, figures))):
        items = (
            f"<li><b>{_text(origin)} → {_text(drop)}</b> <span>{counted(loads, 'load')} of order "
            f"{_text(order)}</span> <span>{_text(before)} → <b>{_text(after)}</b></span></li>"
            for order, origin, drop, loads, before, after in moves.rows[:MOST_LEFT]
        )
        yield _panel("changes", title, f"<ul>{''.join(items)}</ul>", len(moves.rows) <= FEW_ROWS)
    if costs := cost_table(plan):
        yield _panel("costs", "Costs by vehicle and by kind", _table(costs, figures), False)


def _panel(key: str, title: str, body: str, is_open: bool) -> str:
    opened = " open" if is_open else ""
    return f'<details id="{key}" class="panel"{opened}><summary>{title}</summary>{body}</details>'


def _left_items(guide: StopWording, listed: list[Left], more: int) -> Iterator[str]:
    for reason, alike in groupby(listed, lambda left: left.reason):
        yield f"<li><h3>{_text(reason)}</h3>"
        for left in alike:
            price = "" if left.price is None else f", at {guide.figures.money(left.price)} each"
            yield (
                f'<button data-order="{left.order}">'
                f"<b>{_text(left.origin)} → {_text(left.destination)}</b> "
                f"<span>{counted(left.loads, 'load')} of {escape(left.carrying)}{price}</span> "
                f"<span>{_text(notes_text(guide.order_notes(left.order)))}</span></button>"
            )
    if more:
        yield f'<li class="more">The CSV lists {counted(more, "more order")}.</li>'


def _table(table: PlainTable, figures: Readable) -> str:
    head = "".join(f"<th>{column.title}" for column in table.columns)
    rows = ("".join(f"<td>{escape(cell)}" for cell in row) for row in table.worded(figures))
    return f"<table><tr>{head}<tr>{'<tr>'.join(rows)}</table>"


def sheets(listing: PageContent) -> Iterator[str]:
    """A section for each vehicle, with a list of its legs."""
    plan, shown, guide = listing.plan, listing.itineraries, listing.guide
    if not shown:
        yield '<p class="more">There is nothing to drive.</p>'
    if not listing.is_whole:
        yield (
            f'<p class="more">The plan has {plan.driven_legs:,} legs, and this list only the '
            "first. The text, CSV and JSON go on to the end.</p>"
        )
    geography = plan.problem.travel.geography
    has_streets = geography is not None and geography.streets is not None
    cells = StepCells(guide, guide.figures)
    classes = [column.title.split()[0].lower() for column in cells.columns]
    for at, itinerary in enumerate(shown):
        colours = (f"--{k}:{colour_of(k, at, len(shown))}" for k in ("loaded", "empty"))
        yield f'<section class="sheet" style="{";".join(colours)}">'
        if itinerary.totals:
            yield (
                f'<h2><button aria-expanded="false"><b>{_text(itinerary.name)}</b> '
                f"<span>{escape(outline(itinerary, listing.figures))}</span></button></h2>"
            )
        # Only the chosen vehicle's table shows, so the script unpacks it when it is wanted.
        yield "<noscript><table>" if len(shown) > 1 else "<table>"
        # End tags that HTML lets go are left out, as they would be a fifth of a large page.
        if notes := guide.vehicle_notes(itinerary):
            yield f'<tbody class="remark"><tr><td>{notes_html(notes)}'
        for row in cells.rows(itinerary):
            if isinstance(row, Remark):
                yield f'<tbody class="remark {row.kind}"><tr><td>{escape(row.text)}'
                continue
            pairs = zip(classes, cells(row), strict=True)
            html = "".join([f"<td class={name}>{escape(cell)}" for name, cell in pairs if cell])
            for line in _details(guide, row) if row.order else ():
                html += f"<tr class=info><td>{line}"
            is_told = has_streets or len(guide.path(row)) <= MOST_PLACES_PASSED
            if is_told and (way := guide.via(row)):
                html += f'<tr class="via"><td>via {escape(way)}'
            yield f'<tbody class="entry {row.kind}"><tr><td class=leg>{row.leg}{html}'
        yield "</table></noscript></section>" if len(shown) > 1 else "</table></section>"


def _details(guide: StopWording, step: Step) -> Iterator[str]:
    """A loaded leg's windows, its earlier vehicle and its notes."""
    for task, window in zip(("Window", "Drop window"), guide.windows(step), strict=True):
        if window:
            look = " class=tight" if window.is_tight else ""
            yield f"<span{look}>{task} {guide.window_text(window)}</span>"
    if step.was_on:
        yield f"<span class=moved>Was on {_text(step.was_on)}</span>"
    if notes := guide.order_notes(step.order):
        yield notes_html(notes)
    for place in step.ends:
        if notes := guide.place_notes(place):
            yield f"{_text(place)} · {notes_html(notes)}"


def _text(value: object) -> str:
    return escape(printable(value))
