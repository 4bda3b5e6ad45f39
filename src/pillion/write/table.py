"""The itinerary as an HTML table, for the page and for notebooks."""

from collections.abc import Sequence
from html import escape
from itertools import islice

from pillion.model.printable import printable
from pillion.model.route import Result
from pillion.write.steps import Step, cargo, driven_legs, listed_legs, repeat_text, steps
from pillion.write.text import UNROLLED, totals, verdict

NOTEBOOK_ROWS = 30


def itinerary_html(plan: Result, shown: Sequence[Step]) -> str:
    text = plan.problem.travel.scale.text
    rows = []
    for step in shown:
        if step.opens_block:
            rows.append(f'<tr class="repeat"><td colspan="6">{repeat_text(step)}</td></tr>')
        leg = step.leg
        times = f" × {step.times}" if step.times > 1 else ""
        cells = step.number, *leg[:2], cargo(plan, leg), text(step.ticks) + times, text(step.total)
        row = "".join(f"<td>{_inert(cell)}</td>" for cell in cells)
        rows.append(f'<tr class="leg {"loaded" if leg.order else "empty"}">{row}</tr>')
    titles = "".join(f"<th>{t}</th>" for t in ("Leg", "From", "To", "Carrying", "Length", "Total"))
    body = "\n".join(rows)
    return f"<table><thead><tr>{titles}</tr></thead><tbody>\n{body}\n</tbody></table>"


def is_partial(plan: Result, shown: Sequence[Step]) -> bool:
    driven = driven_legs(plan)
    return len(shown) < (driven if driven <= UNROLLED else listed_legs(plan))


def notebook_html(plan: Result) -> str:
    shown = list(islice(steps(plan, UNROLLED), NOTEBOOK_ROWS))
    more = f"<p>The first of {driven_legs(plan):,} legs; <code>plan.legs()</code> gives all.</p>"
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(totals(plan))}</b> '
        f"{escape(verdict(plan))}</p>{itinerary_html(plan, shown)}"
        f"{more * is_partial(plan, shown)}</div>"
    )


def _inert(value: object) -> str:
    # Set apart, a dollar sign starts no formula in a notebook.
    return escape(printable(value)).replace("$", "<span>$</span>")
