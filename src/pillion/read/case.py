"""A case of a contest file as a problem. Apart from its reader, since this loads NumPy."""

from pillion.model.problem import Problem, make_problem
from pillion.read.contest import Case
from pillion.travel.roads import Roads


def as_problem(case: Case, end: int | None = None, open: bool = False) -> Problem:
    named = {case.home, end or case.home, *case.pickups, *case.drops}
    roads = Roads(zip(case.tails, case.heads, case.lengths, strict=True), places=sorted(named))
    orders = zip(case.pickups, case.drops, case.counts, strict=True)
    return make_problem(roads, orders, case.home, end, open)
