"""The plan as GPX 1.1: a track for each vehicle, and a waypoint for each stop."""

from collections.abc import Hashable, Iterator, Sequence
from html import escape

from pillion.model.moments import moment_text
from pillion.model.printable import printable
from pillion.model.route import Leg, Result
from pillion.model.schedule import Schedule, ShiftLeg
from pillion.model.travel import Geography
from pillion.write.duties import duties, loads_left
from pillion.write.earth import UNROLLED, geography_on_earth, leg_line
from pillion.write.figures import counted
from pillion.write.headline import summary
from pillion.write.steps import cargo, steps

Waypoint = tuple[Hashable, str, list[str]]
"""The place, its label, and what to do there."""


def gpx_chunks(plan: Result) -> Iterator[str]:
    travel, geography = plan.problem.travel, geography_on_earth(plan.problem, "GPX")
    credit = f'<copyright author="{escape(geography.credit)}"/>' if geography.credit else ""
    yield (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<gpx version="1.1" creator="Pillion" xmlns="http://www.topografix.com/GPX/1/1">\n'
        f"<metadata><desc>{escape(summary(plan))}</desc>{credit}</metadata>\n"
    )
    stops = _fleet_stops(plan) if isinstance(plan, Schedule) else _round_stops(plan)
    for place, label, tasks in stops:
        yield (
            f"<wpt {_attributes(*geography.coordinates[travel.positions[place]])}>"
            f"<name>{_inert(f'{label} {place}')}</name>"
            f"<desc>{_inert('; '.join(tasks))}</desc></wpt>\n"
        )
    if isinstance(plan, Schedule):
        for duty in duties(plan, UNROLLED):
            yield from _track(plan, geography, duty.name, [move.leg for move in duty.moves])
    else:
        yield from _track(plan, geography, "Round", [step.leg for step in steps(plan, UNROLLED)])
    yield "</gpx>\n"


def _round_stops(plan: Result) -> Iterator[Waypoint]:
    place, number, tasks = plan.problem.travel.places[plan.problem.home], 0, ["start"]
    for step in steps(plan, UNROLLED):
        order = step.leg.order
        tasks += [step.heading] if step.heading and step.times > 1 else []
        tasks += [f"pick up {cargo(plan, order)}"] if order else []
        yield place, str(number), tasks or ["finish"]
        place, number = step.leg.destination, step.number
        tasks = [f"drop {cargo(plan, order)}"] if order else []
    yield place, str(number), tasks or ["finish"]


def _fleet_stops(plan: Schedule) -> Iterator[Waypoint]:
    """Times stand in the descriptions: GPX's own are in UTC, and a plan has no time zone."""

    def at(seconds: int, task: str) -> str:
        return f"{moment_text(seconds, plan.day)} {task}"

    for duty in duties(plan, UNROLLED):
        tasks: list[str] = []
        for move in duty.moves:
            leg, load = move.leg, cargo(plan, move.leg.order)
            tasks += [at(move.begins, f"pick up {load}")] if leg.order else []
            yield leg.origin, f"{duty.name}: {move.number - 1}", [*tasks, at(leg.depart, "depart")]
            tasks = [at(leg.arrive, "arrive")]
            tasks += [at(move.unloads, f"drop {load}")] if leg.order else []
        yield leg.destination, f"{duty.name}: {len(duty.moves)}", [*tasks, at(duty.end, "finish")]
    for left in loads_left(plan):
        what = f"{counted(left.loads, 'load')} of {cargo(plan, left.order)} to {left.destination}"
        yield left.origin, "Left behind:", [f"{what}: {left.reason}"]


def _track(
    plan: Result, geography: Geography, name: str, legs: Sequence[Leg | ShiftLeg]
) -> Iterator[str]:
    yield f"<trk><name>{_inert(name)}</name><trkseg>\n"
    for at, leg in enumerate(legs):
        points = leg_line(plan, geography, leg)[bool(at) :].tolist()
        yield "".join(f"<trkpt {_attributes(*point)}/>\n" for point in points)
    yield "</trkseg></trk>\n"


def _attributes(lon: float, lat: float) -> str:
    return f'lat="{lat:.7f}" lon="{(round(lon, 7) + 180) % 360 - 180:.7f}"'


def _inert(text: str) -> str:
    return escape(printable(text))
