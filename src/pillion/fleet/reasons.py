"""Why loads are left, in words that a dispatcher can act on."""

from pillion.fleet.instance import EARLY, LATE
from pillion.fleet.prepare.model import Model
from pillion.fleet.prepare.reach import Obstacle
from pillion.model.arrays import NO_WAY
from pillion.model.moments import duration_text, moment_text


def own_fault(model: Model, order: int) -> str:
    """For an order of the problem that could not be kept by any vehicle anywhere."""
    fleet, (pickup, drop, *_) = model.fleet, model.problem.orders[order]
    if model.carrying[order] >= NO_WAY:
        return f"no way leads from {pickup} to {drop}"
    for opens, closes in (fleet.earliest, fleet.latest), (fleet.drop_earliest, fleet.drop_latest):
        if opens[order] > closes[order]:
            return "a window closes before it opens"
    arrival = int(fleet.earliest[order] + fleet.load_time[order] + model.carrying[order])
    return _too_late(model, f"it cannot be at {drop}", arrival, int(fleet.drop_latest[order]))


def obstacle_text(model: Model, order: int, obstacle: Obstacle) -> str:
    fleet, (pickup, drop, *_) = model.fleet, model.problem.orders[order]
    cause, time, limit = obstacle
    needs = fleet.needs[order]
    vehicle = f"vehicle with {_words(needs)}" if needs else "vehicle"
    if cause == "needs":
        lacking = needs.difference(*(row.has for row in fleet.vehicles if row.count))
        return f"no vehicle has {_words(lacking or needs)}" if needs else "there is no vehicle"
    if cause == "way":
        return f"no {vehicle} has a way to {pickup}, and on from {drop} to its end"
    if cause == "late" and time > fleet.latest[order]:
        return _too_late(model, f"no {vehicle} can be at {pickup}", time, int(fleet.latest[order]))
    arrival = time + int(fleet.load_time[order] + model.carrying[order])
    if cause == "late" and arrival > fleet.drop_latest[order]:
        closes = int(fleet.drop_latest[order])
        return _too_late(model, f"no {vehicle} can bring it to {drop}", arrival, closes)
    for kind, (row, *_) in zip(model.instance.kinds.tolist(), model.rows, strict=True):
        # Where nothing can make it wait, a vehicle's longest shift was folded into its finish.
        if cause == "back" and kind[LATE] == limit == kind[EARLY] + fleet.vehicles[row].shift:
            cause, time, limit = "shift", time - kind[EARLY], fleet.vehicles[row].shift
    if cause == "shift":
        return (
            f"it takes {duration_text(time)} with the way there and back; "
            f"the longest shift of a {vehicle} is {duration_text(limit)}"
        )
    return (
        f"a {vehicle} would be done at {moment_text(time, fleet.day)} at the earliest, "
        f"but must finish by {moment_text(limit, fleet.day)}"
    )


def no_room(model: Model, order: int, *, is_proven: bool, fits_alone: bool) -> str:
    needs = model.fleet.needs[order]
    vehicle = f"vehicle with {_words(needs)}" if needs else "vehicle"
    if fits_alone:
        cause = f"no {vehicle} has time for it beside the other loads; add one, or widen the hours"
    else:
        cause = f"no {vehicle} can drive straight to it and back within its hours and the windows"
    return cause if is_proven else f"{cause} (a longer search might still fit it in)"


def _too_late(model: Model, start: str, soonest: int, closes: int) -> str:
    first, last = (moment_text(moment, model.fleet.day) for moment in (soonest, closes))
    return f"{start} before {first}; its window closes at {last}"


def _words(needs: frozenset[str]) -> str:
    return " and ".join(sorted(needs))
