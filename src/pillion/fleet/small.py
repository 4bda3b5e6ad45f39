"""Stage small: where few shifts exist at all, list them in plain Python, and compile nothing."""

from pillion.fleet.instance import COUNT, FAR, SPAN, Instance
from pillion.fleet.roster import Drive, Duty

MOST_STEPS = 120_000

_Ways = list[tuple[Drive, tuple[int, ...]]]


def all_duties(instance: Instance) -> list[Duty] | None:
    """For each kind and set of loads, the cheapest duty; None if that takes too long."""
    orders, steps = instance.orders.tolist(), 0
    duties: dict[tuple[int, tuple[int, ...]], Duty] = {}
    if len(orders) ** 3 * len(instance.kinds) > 2 * MOST_STEPS:
        return None
    for kind, vehicle in enumerate(instance.kinds.tolist()):
        usable = [at for at in range(len(orders)) if instance.allowed[kind, at]]
        layer: dict[tuple[tuple[int, ...], int], _Ways] = {((), -1): [(Drive.start(vehicle), ())]}
        while layer:
            longer: dict[tuple[tuple[int, ...], int], _Ways] = {}
            for (loads, _), ways in layer.items():
                if (steps := steps + len(ways) * (len(usable) + len(loads))) > MOST_STEPS:
                    return None
                for drive, stops in ways:
                    if stops and (done := drive.finish(instance, vehicle)):
                        known = duties.get((kind, loads))
                        if known is None or done.cost < known.cost:
                            duties[kind, loads] = Duty(kind, stops, done.cost)
                    for at in usable:
                        is_left = loads.count(at) < orders[at][COUNT]
                        after = drive.serve(instance, orders[at]) if is_left else None
                        if after and _may_finish(after, vehicle):
                            rivals = longer.setdefault((tuple(sorted((*loads, at))), at), [])
                            _add(rivals, after, (*stops, at), vehicle[SPAN] < FAR)
            layer = longer
    return list(duties.values())


def _may_finish(drive: Drive, vehicle: list[int]) -> bool:
    _, _, _, finish, longest, _, _ = vehicle
    return drive.free <= finish and drive.duration <= longest


def _add(ways: _Ways, drive: Drive, stops: tuple[int, ...], has_shift: bool) -> None:
    def is_as_good(one: Drive, other: Drive) -> bool:
        is_as_short = one.spent <= other.spent and one.leave_by >= other.leave_by
        return one.cost <= other.cost and one.free <= other.free and (is_as_short or not has_shift)

    if not any(is_as_good(known, drive) for known, _ in ways):
        ways[:] = [*(way for way in ways if not is_as_good(drive, way[0])), (drive, stops)]
