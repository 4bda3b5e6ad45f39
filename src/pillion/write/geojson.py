"""The plan as GeoJSON (RFC 7946)."""

from collections.abc import Iterator

import numpy as np

from pillion.model.arrays import Floats
from pillion.model.route import Result
from pillion.model.travel import OSM_CREDIT, OSM_LICENCE, OSM_LICENCE_URL, Geography
from pillion.write.activities import DRAWN_LEGS, MOMENTS, Left, Step, loads_left, steps_of
from pillion.write.figures import stamp
from pillion.write.formats import Options
from pillion.write.geometry import geography_on_earth, homes, line_on_earth
from pillion.write.json import quote, totals_members


def geojson_chunks(plan: Result, _: Options) -> Iterator[str]:
    geography = geography_on_earth(plan.problem, "GeoJSON")
    credit = f', "attribution": {quote(geography.credit)}' if geography.credit else ""
    if OSM_CREDIT in geography.credit:
        credit += f', "license": {quote(OSM_LICENCE)}, "license_url": {quote(OSM_LICENCE_URL)}'
    yield f'{{"type": "FeatureCollection", {totals_members(plan)}{credit}, "features": [\n'
    for at, feature in enumerate(_features(plan, geography)):
        yield f",\n{feature}" if at else feature
    yield "]}\n"


def _features(plan: Result, geography: Geography) -> Iterator[str]:
    travel = plan.problem.travel
    for home in homes(plan.problem):
        name = quote(travel.places[home])
        yield _feature(f'"kind": "home", "name": {name}', geography.coordinates[[home]])
    for step in steps_of(plan, DRAWN_LEGS):
        properties = (
            f'"kind": "{step.kind}", "leg": {step.leg}, {_trip(step)}, '
            f'"length": {travel.scale.text(step.length)}, "times": {step.times}'
        )
        if step.time is not None:
            properties += f', "time": {step.time}'
        if plan.has_clock:
            properties += f', "vehicle": {quote(step.vehicle)}'
            for key in MOMENTS:
                at = getattr(step, key)
                properties += f', "{key}": {"null" if at is None else quote(stamp(at, plan))}'
            if step.breaks:
                spans = ([stamp(at, plan) for at in span] for span in step.breaks)
                objects = (f'{{"start": "{start}", "end": "{end}"}}' for start, end in spans)
                properties += f', "breaks": [{", ".join(objects)}]'
        yield _feature(properties, line_on_earth(plan, geography, step))
    for left in loads_left(plan):
        yield _feature(
            f'"kind": "left", {_trip(left)}, "count": {left.loads}, "reason": {quote(left.reason)}',
            geography.coordinates[[travel.positions[left.origin]]],
        )


def _trip(trip: Step | Left) -> str:
    return (
        f'"from": {quote(trip.origin)}, "to": {quote(trip.destination)}, '
        f'"order": {trip.order or "null"}, "name": {quote(trip.name) if trip.name else "null"}'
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
        rise = (next_lat - lat) * (edge - lon) / (next_lon + 2 * edge - lon or 1)
        crossing = round(lat + rise, 7)
        parts.append([*lead, *line[start : at + 1].tolist(), [edge, crossing]])
        start, lead = at + 1, [[-edge, crossing]]
    if not parts:
        return f'{{"type": "LineString", "coordinates": {line.tolist()}}}'
    return f'{{"type": "MultiLineString", "coordinates": {[*parts, lead + line[start:].tolist()]}}}'
