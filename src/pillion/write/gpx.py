"""The plan as GPX 1.1: a track for each vehicle, and a waypoint for each stop."""

from collections.abc import Hashable, Iterator
from html import escape

from pillion.model.moments import duration_text, moment_text
from pillion.model.printable import printable
from pillion.model.route import Result
from pillion.write.activities import DRAWN_LEGS, itineraries, loads_left
from pillion.write.figures import counted
from pillion.write.formats import Options
from pillion.write.geometry import geography_on_earth, line_on_earth
from pillion.write.headline import summary


def gpx_chunks(plan: Result, _: Options) -> Iterator[str]:
    travel, geography = plan.problem.travel, geography_on_earth(plan.problem, "GPX")
    credit = f'<copyright author="{escape(geography.credit)}"/>' if geography.credit else ""
    yield (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<gpx version="1.1" creator="Pillion" xmlns="http://www.topografix.com/GPX/1/1">\n'
        f"<metadata><desc>{escape(summary(plan))}</desc>{credit}</metadata>\n"
    )
    for place, label, tasks in _waypoints(plan):
        yield (
            f"<wpt {_attributes(*geography.coordinates[travel.positions[place]])}>"
            f"<name>{_inert(f'{label} {place}')}</name>"
            f"<desc>{_inert('; '.join(tasks))}</desc></wpt>\n"
        )
    for itinerary in itineraries(plan, DRAWN_LEGS):
        yield f"<trk><name>{_inert(itinerary.name)}</name><trkseg>\n"
        for at, step in enumerate(itinerary.walk()):
            points = line_on_earth(plan, geography, step)[1 if at else 0 :].tolist()
            yield "".join(f"<trkpt {_attributes(*point)}/>\n" for point in points)
        yield "</trkseg></trk>\n"
    yield "</gpx>\n"


def _waypoints(plan: Result) -> Iterator[tuple[Hashable, str, list[str]]]:
    """Each stop's place, its label, and what to do there.

    Times stand in the descriptions: GPX's own are in UTC, and a plan has no time zone.
    """

    def at(seconds: int | None, task: str) -> str:
        return task if seconds is None else f"{moment_text(plan.local(seconds), plan.day)} {task}"

    for itinerary in itineraries(plan, DRAWN_LEGS):
        shift = itinerary.totals
        label, tasks = (f"{itinerary.name}: ", []) if shift else ("", ["start"])
        place, number = plan.problem.travel.places[plan.problem.home], 0
        for step in itinerary.walk():
            if step.heading and step.times > 1:
                tasks.append(step.heading)
            if step.order:
                tasks.append(at(step.load_start, f"pick up {step.carrying}"))
            if shift:
                tasks.append(at(step.depart, "depart"))
            tasks += (
                at(start, f"break of {duration_text(end - start)}") for start, end in step.breaks
            )
            yield step.origin, f"{label}{number}", tasks or ["finish"]
            place, number = step.destination, step.leg
            tasks = [at(step.arrive, "arrive")] if shift else []
            if step.order:
                tasks.append(at(step.unload_start, f"drop {step.carrying}"))
        if shift or not tasks:
            tasks.append(at(shift.end if shift else None, "finish"))
        yield place, f"{label}{number}", tasks
    for left in loads_left(plan):
        what = f"{counted(left.loads, 'load')} of {left.carrying} to {left.destination}"
        yield left.origin, "Left behind:", [f"{what}: {left.reason}"]


def _attributes(lon: float, lat: float) -> str:
    return f'lat="{lat:.7f}" lon="{(round(lon, 7) + 180) % 360 - 180:.7f}"'


def _inert(text: str) -> str:
    return escape(printable(text))
