"""Checks a saved plan of either kind against its problem."""

from pillion.check.round import round_faults
from pillion.check.saved import parse_plan
from pillion.check.shifts import Shifts
from pillion.model.errors import PillionError
from pillion.model.problem import Problem
from pillion.model.route import FLEET_VERSION


class CheckFailed(PillionError):
    """The plan is well formed, but cannot be driven with these inputs as it says."""


def check_plan(text: str, name: str, problem: Problem) -> str:
    """Raise `CheckFailed` at the first thing wrong, in driving order; else say what holds."""
    plan = parse_plan(text, name)
    is_fleet = plan["version"] == FLEET_VERSION
    if is_fleet and problem.fleet:
        faults = Shifts(plan, problem, problem.fleet).faults()
    elif is_fleet:
        faults = iter(["it is for a fleet; give the --vehicles, --hours or --shift that it had"])
    elif problem.fleet:
        faults = iter(["it is a round without a clock, and these inputs are for a fleet"])
    else:
        faults = round_faults(plan, problem)
    for fault in faults:
        raise CheckFailed(f"{name} fails the check: {fault}")
    if not is_fleet:
        return (
            f"The plan is valid: it carries every load, and its length is {plan['length']}.\n"
            "This checks the route and its lengths, not the lower bound."
        )
    left = sum(each["count"] for each in plan["unserved"])
    loads = f"all but {left:,} of the loads" if left else "every load"
    return (
        f"The plan is valid: it carries {loads} on {plan['vehicles']:,} vehicle(s), "
        f"and its length is {plan['length']}.\n"
        "This checks the shifts, their lengths and their times, not the bounds."
    )
