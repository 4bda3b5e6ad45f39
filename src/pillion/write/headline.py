"""The totals and the proof or gap, in plain words. Nothing here may claim more than is proven."""

from collections.abc import Iterator
from fractions import Fraction
from math import ceil

from pillion.model.printable import printable
from pillion.model.route import Result, Round
from pillion.model.schedule import Schedule
from pillion.write.activities import Itinerary, loads_left
from pillion.write.figures import Exact, Readable, counted, share_text

MOST_FAULTS = 20
"""More would push the plan itself out of sight. `pillion check` lists all."""


def summary(plan: Result, figures: Exact | None = None) -> str:
    """The totals and the verdict. Programs read the first two lines, so by default it is exact."""
    figures = figures or Exact(plan)
    lines = [totals(plan, figures), verdict(plan, figures)]
    if plan.has_clock:
        lines.insert(0 if isinstance(figures, Readable) else 2, workload(plan))
    if plan.time is not None:
        lines.append(f"Driving time {figures.duration(plan.time)}.")
    return "\n".join(filter(None, [*lines, cost_line(plan, figures), change_line(plan, figures)]))


def totals_lines(plan: Result, figures: Exact) -> list[str]:
    """For a plan that was only timed, so that nothing is proven of it."""
    lines = [totals(plan, figures), workload(plan) if plan.has_clock else ""]
    if plan.time is not None:
        lines.append(f"Driving time {figures.duration(plan.time)}.")
    if left := [each.carrying for each in loads_left(plan)]:
        more = f" and {len(left) - 10:,} more" if len(left) > 10 else ""
        lines.append(f"Not carried, or not in full: {', '.join(left[:10])}{more}.")
    cost = cost_line(plan, figures)
    if not cost and (_has_vehicle_costs(plan) or _charges_changes(plan)):
        cost = f"Cost {cost_text(plan, figures, plan.cost)}."
    has_moves = isinstance(plan, Schedule) and plan.changes
    return [*filter(None, [*lines, cost, change_line(plan, figures) if has_moves else ""])]


def basis_lines(plan: Result, *, only_doubts: bool = False) -> list[str]:
    """What the proof rests on: the rules that are broken, in force and missing, and the doubts."""
    basis, lines = plan.problem.basis, [f"Broken: {fault}" for fault in fault_lines(plan)]
    for title, phrases in ("Rules in force", basis.rules), ("Planned with", basis.missing):
        if phrases and not only_doubts:
            lines.append(f"{title}: {printable('; '.join(phrases))}.")
    return lines + [f"Doubt: {printable(doubt)}" for doubt in basis.doubts]


def fault_lines(plan: Result) -> list[str]:
    """The first of the rules that a given plan breaks."""
    faults = plan.problem.basis.faults or ()
    lines = [printable(fault) for fault in faults[:MOST_FAULTS]]
    if len(faults) > MOST_FAULTS:
        lines.append(f"and {len(faults) - MOST_FAULTS:,} more, which `pillion check` lists")
    return lines


def cost_line(plan: Result, figures: Exact) -> str:
    if not isinstance(plan, Schedule) or (cost := plan.cost_by_kind) is None:
        return ""
    names = "vehicles", "distance", "hours", "loads left", "loads moved"
    parts = [
        f"{name} {figures.money(part)}" for name, part in zip(names, cost, strict=True) if part
    ]
    total = f"Cost {cost_text(plan, figures, plan.cost)}"
    return f"{total}: {', '.join(parts)}." if parts else f"{total}."


def change_line(plan: Result, figures: Exact) -> str:
    """What the plan gains or loses against the one that it started from."""
    if isinstance(plan, Round) and plan.earlier_cost is not None:
        saved = plan.earlier_cost - plan.cost
        amount = cost_text(plan, figures, saved) if saved else "nothing"
        return f"Against the earlier plan: {amount} saved."
    if not isinstance(plan, Schedule) or (earlier := plan.earlier) is None:
        return ""
    if plan.problem.basis.faults is not None and not earlier.moves:
        return ""  # It is the earlier plan itself.
    parts = [f"{counted(plan.changes, 'load')} moved" if plan.changes else "no load moved"]
    if earlier.cost is None:
        new = sum(move.loads for move in earlier.moves if move.before is None)
        lost = sum(move.loads for move in earlier.moves if move.after is None)
        parts += (f"{n:,} {what}" for n, what in ((new, "added"), (lost, "dropped")) if n)
    else:
        gains = {"load": plan.loads - earlier.loads, "vehicle": plan.vehicles - earlier.vehicles}
        for noun, more in gains.items():
            if more:
                parts.append(f"{counted(abs(more), noun)} {'more' if more > 0 else 'fewer'}")
        if saved := earlier.cost - (plan.cost - earlier.change_cost):
            amount = cost_text(plan, figures, abs(saved))
            parts.append(f"{amount} saved" if saved > 0 else f"{amount} more")
    since = "" if earlier.now is None else f", from {Readable(plan).clock(earlier.now)} on"
    return f"Against the earlier plan{since}: {', '.join(parts)}."


def loads_missed(plan: Result) -> int:
    """The loads left that have no price, so that nobody is known to carry them."""
    return sum(left.loads for left in loads_left(plan) if left.price is None)


def title(plan: Result, figures: Readable) -> str:
    if not isinstance(plan, Schedule):
        return f"Round from {printable(plan.problem.travel.places[plan.problem.home])}"
    legs = [leg for shift in plan.shifts for leg in (*shift.legs[:1], *shift.legs[-1:])]
    days = sorted(filter(None, {figures.date_of(leg.depart) for leg in legs}))
    dates = " to ".join(map(figures.date_text, dict.fromkeys(days[:1] + days[-1:])))
    return f"Fleet plan for {dates}" if dates else "Fleet plan"


def heading(itinerary: Itinerary, figures: Readable) -> str:
    """A vehicle's name and outline. A round needs none."""
    return f"{printable(itinerary.name)}: {outline(itinerary, figures)}" if itinerary.totals else ""


def outline(itinerary: Itinerary, figures: Readable) -> str:
    """A shift's hours and totals."""
    if not (shift := itinerary.totals):
        return ""
    loads, length = counted(shift.loads, "load"), figures.length(shift.length)
    parts = (
        figures.span(shift.start, shift.end),
        f"each {loads}" if itinerary.times > 1 else loads,
        length if figures.unit else f"length {length}",
        f"{share_text(shift.empty, shift.length)} empty",
    )
    cost = itinerary.shift.cost if itinerary.shift else None
    return ", ".join(parts) + (f", cost {figures.money(Fraction(sum(cost)))}" if cost else "")


def totals(plan: Result, figures: Exact) -> str:
    length, loaded, empty = map(figures.length, plan.ticks)
    return f"Total length {length}{figures.manner}: loaded {loaded}, empty {empty}."


def workload(plan: Result) -> str:
    loads = counted(plan.loads_ordered, "load")
    if plan.loads < plan.loads_ordered:
        loads = f"{plan.loads:,} of {loads}"
    elif plan.loads > 1:
        loads = f"All {loads}"
    return (
        f"{loads} carried on {counted(plan.vehicles, 'vehicle')}; "
        f"{share_text(plan.ticks.empty, plan.ticks.length)} of the length is empty."
    )


def verdict(plan: Result, figures: Exact) -> str:
    if faults := plan.problem.basis.faults:
        return f"This plan cannot be driven: it breaks {counted(len(faults), 'rule')}."
    if faults is not None:
        return "This plan is valid: it was checked as given, with no search for a better one."
    if plan.has_clock:
        claims = "; ".join(_claims(plan, figures))
        return f"{'This plan is' if plan.is_optimal else 'Not'} proven best: {claims}."
    best = "quickest" if plan.problem.minimizes_time else "shortest"
    if plan.is_optimal:
        return f"This round is proven {best}."
    return f"Not proven {best}: a round could {_gap(plan, figures)}."


def gap_percent(plan: Result) -> float | None:
    """The gap as a share of what planning can change, or of all money. Rounded up."""
    gap = plan.cost - plan.lower_bound
    changeable = plan.cost if plan.minimize == "cost" else plan.cost - plan.loaded_cost
    # Where loads are left, a better plan may carry others, and save more than all of that.
    return -(-10_000 * gap // max(1, changeable)) / 100 if gap <= changeable else None


def _has_vehicle_costs(plan: Result) -> bool:
    return isinstance(plan, Schedule) and any(row.cost for row in plan.fleet.vehicles)


def _charges_changes(plan: Result) -> bool:
    earlier = plan.earlier if isinstance(plan, Schedule) else None
    return earlier is not None and (earlier.change_cost > 0 or earlier.now is not None)


def cost_text(plan: Result, figures: Exact, cost: int, *, up: bool = False) -> str:
    """Costs may have more decimals than lengths and times have."""
    if isinstance(plan, Schedule) and plan.per_money:
        money = Fraction(cost, plan.per_money)
        return figures.money(Fraction(ceil(100 * money), 100) if up else money)
    scale, is_time = plan.cost_scale, plan.problem.minimizes_time
    finer = int(10 ** (scale.decimals - (0 if is_time else figures.scale.decimals)))
    if cost % finer and not isinstance(figures, Readable):
        return f"{scale.text(cost)} {'s' if is_time else figures.unit}".rstrip()
    return (figures.duration if is_time else figures.length)(-(-cost // finer), up=up)


def _claims(plan: Result, figures: Exact) -> Iterator[str]:
    """What is proven of each criterion, among the plans that are as good in those before it."""
    conditions: list[str] = []
    for name, value, bound in plan.criteria:
        rival = f"plan with {' and '.join(conditions)}" if conditions else "plan"
        if name == "cost":
            yield _cost_claim(plan, figures, rival)
        elif name == "vehicles":
            needs = f"a {rival} needs at least {counted(bound, 'vehicle')}"
            yield f"no {rival} uses fewer vehicles" if value == bound else needs
            conditions.append("no more vehicles")
        elif name == "priority":
            if value < bound:
                yield f"its priorities add up to {value:,}, and up to {bound:,} might be reached"
            elif loads_missed(plan):
                yield "no plan carries a higher sum of priorities"
            if value < bound or loads_missed(plan):
                conditions.append("as high a priority")
        elif loads_missed(plan):
            has_prices = any(left.price is not None for left in loads_left(plan))
            unpriced = " without a price" if has_prices else ""
            more = f"up to {counted(bound - value, 'more load')}{unpriced} might fit"
            yield f"no {rival} carries more loads{unpriced}" if value == bound else more
            conditions.append(f"as many {'such loads' if unpriced else 'loads'}")


def _cost_claim(plan: Result, figures: Exact, rival: str) -> str:
    if plan.cost > plan.lower_bound == 0:
        return "there is no lower bound yet"
    if plan.cost > plan.lower_bound:
        return f"a {rival} could {_gap(plan, figures)}"
    cheapest = f"no {rival} costs less than its {cost_text(plan, figures, plan.cost)}"
    if _charges_changes(plan):
        return f"{cheapest}, the charge for moved loads included"
    if plan.minimize == "cost":
        return cheapest
    if _has_vehicle_costs(plan):
        return f"{cheapest}, vehicles' costs included"
    return f"no {rival} {'has less driving time' if plan.problem.minimizes_time else 'is shorter'}"


def _gap(plan: Result, figures: Exact) -> str:
    gap = cost_text(plan, figures, plan.cost - plan.lower_bound, up=True)
    cheaper = f"cost at most {gap} less than its {cost_text(plan, figures, plan.cost)}"
    if plan.minimize == "cost":
        saving, base = cheaper, "the cost"
    elif _charges_changes(plan):
        saving, base = cheaper, "the cost beyond the loaded legs"
    elif _has_vehicle_costs(plan):
        saving, base = cheaper, "the cost of empty driving and vehicles"
    elif plan.problem.minimizes_time:
        saving, base = f"take at most {gap} less driving", "the empty driving time"
    else:
        saving, base = f"be at most {gap} shorter", "the empty length"
    percent = gap_percent(plan)
    return saving if percent is None else f"{saving} ({percent:.15g}% of {base})"
