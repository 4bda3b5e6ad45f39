"""The contest program. A case of the contest's own size is solved without importing NumPy."""

from heapq import heappop, heappush
from itertools import compress
from math import inf

from pillion.errors import PillionError
from pillion.read.contest import Case
from pillion.solver.small import best_sequence, is_small

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pillion.problem import Problem


def shortest_round(case: Case) -> int:
    orders: dict[tuple[int, int], int] = {}
    for pickup, drop, count in zip(case.pickups, case.drops, case.counts, strict=True):
        if count:
            orders[pickup, drop] = orders.get((pickup, drop), 0) + count
    if is_small(counts := list(orders.values())):
        ends = [*orders, (case.home, case.home)]
        distance = _distances(case, {place for pair in ends for place in pair})
        if max(max(row.values()) for row in distance.values()) < inf:
            table = [[distance[drop][pickup] for pickup, _ in ends] for _, drop in ends]
            loaded = sum(distance[pickup][drop] * n for (pickup, drop), n in orders.items())
            return int(loaded + best_sequence(table, counts)[0])

    from pillion.solver.solve import solve_problem

    plan = solve_problem(as_problem(case), 0, None, 0, None, None)
    if not plan.is_optimal:
        raise PillionError(f"a round of {plan.length} was found, but could not be proven shortest")
    return int(plan.length)


def as_problem(case: Case, end: int | None = None, open: bool = False) -> "Problem":
    from pillion.problem import make_problem
    from pillion.travel.roads import Roads

    named = {case.home, end or case.home, *case.pickups, *case.drops}
    roads = Roads(zip(case.tails, case.heads, case.lengths, strict=True), places=sorted(named))
    orders = zip(case.pickups, case.drops, case.counts, strict=True)
    return make_problem(roads, orders, case.home, end, open)


def _distances(case: Case, places: set[int]) -> dict[int, dict[int, float]]:
    """Between all of `places`.

    Where roads are many, the shortest few are tried first: no way within a length uses a longer road.
    """
    sample = sorted(case.lengths[:: len(case.lengths) // 200 + 1])
    rank = 8 * case.size * len(sample) // max(1, len(case.lengths))
    longest: float = sample[rank] if rank < len(sample) else inf
    while True:
        exits: dict[int, list[tuple[int, int]]] = {place: [] for place in places}
        short = [length <= longest for length in case.lengths]
        for road in compress(range(len(short)), short):
            tail, head, length = case.tails[road], case.heads[road], case.lengths[road]
            exits.setdefault(tail, []).append((head, length))
            exits.setdefault(head, []).append((tail, length))
        table = {place: _dijkstra(exits, place, places) for place in places}
        farthest = max(max(row.values()) for row in table.values())
        if farthest <= longest:
            return table
        longest = farthest


def _dijkstra(
    exits: dict[int, list[tuple[int, int]]], start: int, targets: set[int]
) -> dict[int, float]:
    reached: dict[int, float] = dict.fromkeys(exits, inf)
    reached[start] = 0
    queue, left = [(0, start)], len(targets)
    while queue and left:
        distance, place = heappop(queue)
        if distance == reached[place]:
            left -= place in targets
            for other, length in exits[place]:
                if distance + length < reached[other]:
                    reached[other] = distance + length
                    heappush(queue, (distance + length, other))
    return {target: reached[target] for target in targets}
