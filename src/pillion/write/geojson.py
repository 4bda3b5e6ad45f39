"""The plan as GeoJSON (RFC 7946)."""

from collections.abc import Hashable, Iterator

import numpy as np

from pillion.model.arrays import Floats
from pillion.model.route import Leg, Result
from pillion.model.schedule import Schedule, ShiftLeg
from pillion.model.travel import Geography
from pillion.write.duties import MOMENTS, duties, loads_left
from pillion.write.earth import UNROLLED, geography_on_earth, leg_line
from pillion.write.figures import stamp
from pillion.write.geometry import homes
from pillion.write.json import quote, totals_members
from pillion.write.steps import order_name, steps


def geojson_chunks(plan: Result) -> Iterator[str]:
    geography = geography_on_earth(plan.problem, "GeoJSON")
    credit = f', "attribution": {quote(geography.credit)}' if geography.credit else ""
    yield f'{{"type": "FeatureCollection", {totals_members(plan)}{credit}, "features": [\n'
    for at, feature in enumerate(_features(plan, geography)):
        yield ",\n" * bool(at) + feature
    yield "]}\n"


def _features(plan: Result, geography: Geography) -> Iterator[str]:
    travel = plan.problem.travel

    def trip(origin: Hashable, destination: Hashable, order: int | None) -> str:
        name = order_name(plan, order)
        return (
            f'"from": {quote(origin)}, "to": {quote(destination)}, '
            f'"order": {order or "null"}, "name": {quote(name) if name else "null"}'
        )

    def driven(number: int, leg: Leg | ShiftLeg, ticks: int, times: int, more: str = "") -> str:
        properties = (
            f'"kind": "{"loaded" if leg.order else "empty"}", "leg": {number}, '
            f"{trip(leg.origin, leg.destination, leg.order)}, "
            f'"length": {travel.scale.text(ticks)}, "times": {times}'
        )
        properties += "" if leg.time is None else f', "time": {leg.time}'
        return _feature(properties + more, leg_line(plan, geography, leg))

    for home in homes(plan.problem):
        name = quote(travel.places[home])
        yield _feature(f'"kind": "home", "name": {name}', geography.coordinates[[home]])
    if not isinstance(plan, Schedule):
        yield from (driven(s.number, s.leg, s.ticks, s.times) for s in steps(plan, UNROLLED))
        return
    for duty in duties(plan, UNROLLED):
        for move in duty.moves:
            clock = f', "vehicle": {quote(duty.name)}' + "".join(
                f', "{key}": {"null" if at is None else quote(stamp(at, plan.day))}'
                for key, at in zip(MOMENTS, move.moments, strict=True)
            )
            yield driven(move.number, move.leg, move.ticks, duty.times, clock)
    for left in loads_left(plan):
        yield _feature(
            f'"kind": "left", {trip(left.origin, left.destination, left.order)}, '
            f'"count": {left.loads}, "reason": {quote(left.reason)}',
            geography.coordinates[[travel.positions[left.origin]]],
        )


def _feature(properties: str, line: Floats) -> str:
    return f'{{"type": "Feature", "properties": {{{properties}}}, "geometry": {_geometry(line)}}}'


def _geometry(line: Floats) -> str:
    line = line.round(7)
    if (line == line[0]).all():
        return f'{{"type": "Point", "coordinates": {line[0].tolist()}}}'
    # The RFC asks for a line to be cut where it crosses the antimeridian.
    parts, start = [], 0
    lead: list[list[float]] = []
    for at in np.flatnonzero(np.abs(np.diff(line[:, 0])) > 180).tolist():
        (lon, lat), (next_lon, next_lat) = line[at : at + 2].tolist()
        edge = 180.0 if lon > 0 else -180.0
        crossing = round(
            lat + (next_lat - lat) * (edge - lon) / (next_lon + 2 * edge - lon or 1), 7
        )
        parts.append([*lead, *line[start : at + 1].tolist(), [edge, crossing]])
        start, lead = at + 1, [[-edge, crossing]]
    if not parts:
        return f'{{"type": "LineString", "coordinates": {line.tolist()}}}'
    return f'{{"type": "MultiLineString", "coordinates": {[*parts, lead + line[start:].tolist()]}}}'
