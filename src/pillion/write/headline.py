"""The totals and the proof or gap, in plain words. Nothing here may claim more than is proven."""

from pillion.model.printable import printable
from pillion.model.route import Result
from pillion.model.schedule import Schedule
from pillion.write.figures import Exact, Readable, counted, date_text, share_text


def summary(plan: Result, figures: Exact | None = None) -> str:
    """Programs read the first two lines, so by default their figures are exact."""
    figures = figures or Exact(plan)
    lines = [totals(plan, figures), verdict(plan, figures)]
    if isinstance(plan, Schedule):
        lines.insert(0 if isinstance(figures, Readable) else 2, workload(plan))
    if plan.time is not None:
        lines.append(f"Driving time {figures.duration(plan.time)}.")
    return "\n".join(lines)


def title(plan: Result, figures: Readable) -> str:
    if not isinstance(plan, Schedule):
        return f"Round from {printable(plan.problem.travel.places[plan.problem.home])}"
    legs = [leg for shift in plan.shifts for leg in (*shift.legs[:1], *shift.legs[-1:])]
    days = sorted(filter(None, {figures.date_of(leg.depart) for leg in legs}))
    if not days:
        return "Fleet plan"
    return f"Fleet plan for {' to '.join(map(date_text, dict.fromkeys([days[0], days[-1]])))}"


def loads_carried(plan: Result) -> int:
    return plan.loads if isinstance(plan, Schedule) else int(plan.problem.counts.sum())


def totals(plan: Result, figures: Exact) -> str:
    length, loaded, empty = map(figures.length, plan.ticks)
    return f"Total length {length}{figures.manner}: loaded {loaded}, empty {empty}."


def workload(plan: Schedule) -> str:
    ordered = int(plan.problem.counts.sum())
    loads = counted(ordered, "load")
    if plan.unserved:
        loads = f"{plan.loads:,} of {loads}"
    return (
        f"{'All ' * (ordered > 1 and not plan.unserved)}{loads} carried on "
        f"{counted(plan.vehicles, 'vehicle')}; "
        f"{share_text(plan.ticks.empty, plan.ticks.length)} of the length is empty."
    )


def verdict(plan: Result, figures: Exact) -> str:
    if isinstance(plan, Schedule):
        claims = "; ".join(_claims(plan, figures))
        return f"{'This plan is' if plan.is_optimal else 'Not'} proven best: {claims}."
    best = "quickest" if plan.problem.minimizes_time else "shortest"
    if plan.is_optimal:
        return f"This round is proven {best}."
    return f"Not proven {best}: a round could {_gap(plan, figures)}."


def gap_percent(plan: Result) -> float | None:
    """Of what planning can change. Rounded up, so that it stays a bound."""
    gap, changeable = plan.cost - plan.lower_bound, plan.cost - plan.loaded_cost
    # Where loads are left, a better plan may carry others, and save more than all of that.
    return -(-10_000 * gap // max(1, changeable)) / 100 if gap <= changeable else None


def has_vehicle_costs(plan: Result) -> bool:
    return isinstance(plan, Schedule) and any(row.cost for row in plan.fleet.vehicles)


def cost_text(plan: Result, figures: Exact, cost: int, *, up: bool = False) -> str:
    """Costs may have more decimals than lengths and times have."""
    scale, is_time = plan.cost_scale, plan.problem.minimizes_time
    finer = int(10 ** (scale.decimals - (0 if is_time else figures.scale.decimals)))
    if cost % finer and not isinstance(figures, Readable):
        return f"{scale.text(cost)} {'s' if is_time else figures.unit}".rstrip()
    return (figures.duration if is_time else figures.length)(-(-cost // finer), up=up)


def _claims(plan: Schedule, figures: Exact) -> list[str]:
    claims, rival = [], "plan"
    if more := plan.loads_at_most - plan.loads:
        claims.append(f"up to {counted(more, 'more load')} might fit")
    elif plan.unserved:
        claims.append("no plan carries more loads")
    if plan.unserved:
        rival = "plan with as many loads"
    if plan.fleet.minimizes_vehicles:
        if plan.vehicles == plan.vehicles_at_least:
            claims.append(f"no {rival} uses fewer vehicles")
        else:
            claims.append(f"a {rival} needs at least {counted(plan.vehicles_at_least, 'vehicle')}")
        rival += f" {'and' if plan.unserved else 'with'} no more vehicles"
    if plan.cost > plan.lower_bound == 0:
        claims.append("there is no lower bound yet")
    elif plan.cost > plan.lower_bound:
        claims.append(f"a {rival} could {_gap(plan, figures)}")
    elif has_vehicle_costs(plan):
        cost = cost_text(plan, figures, plan.cost)
        claims.append(f"no {rival} costs less than its {cost}, vehicles' costs included")
    else:
        less = "has less driving time" if plan.problem.minimizes_time else "is shorter"
        claims.append(f"no {rival} {less}")
    return claims


def _gap(plan: Result, figures: Exact) -> str:
    gap = cost_text(plan, figures, plan.cost - plan.lower_bound, up=True)
    if has_vehicle_costs(plan):
        saving = f"cost at most {gap} less than its {cost_text(plan, figures, plan.cost)}"
        base = "the cost of empty driving and vehicles"
    elif plan.problem.minimizes_time:
        saving, base = f"take at most {gap} less driving", "the empty driving time"
    else:
        saving, base = f"be at most {gap} shorter", "the empty length"
    percent = gap_percent(plan)
    return saving if percent is None else f"{saving} ({percent:.15g}% of {base})"
