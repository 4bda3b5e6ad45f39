"""The round on the Earth, as GeoJSON (RFC 7946) and GPX 1.1."""

from collections.abc import Iterator
from html import escape

import numpy as np

from pillion.model.arrays import Floats
from pillion.model.errors import InputError
from pillion.model.printable import printable
from pillion.model.problem import Problem
from pillion.model.route import Leg, Result
from pillion.model.travel import Geography
from pillion.travel.points import Points, in_space
from pillion.write.geometry import trace, unlocated_stops
from pillion.write.json import quote, totals_members
from pillion.write.steps import Step, cargo, order_name, repeat_text, steps
from pillion.write.text import summary

UNROLLED = 20_000
LONGEST_STRAIGHT = 20_000
"""Metres. A longer great circle gets points in between, since readers join points straight."""


def geography_on_earth(problem: Problem, form: str) -> Geography:
    """Also called before solving, to say early what is missing."""
    geography = problem.travel.geography
    if geography is None or not geography.is_lonlat:
        raise InputError(
            f"{form} needs latitudes and longitudes: give --places with the columns name, lat, lon"
        )
    if missing := unlocated_stops(problem, geography):
        names = ", ".join(repr(problem.travel.places[place]) for place in missing[:5])
        more = f" and {len(missing) - 5:,} more" if missing[5:] else ""
        raise InputError(f"{form} needs latitudes and longitudes, and --places lacks {names}{more}")
    return geography


def geojson_chunks(plan: Result) -> Iterator[str]:
    problem, geography = plan.problem, geography_on_earth(plan.problem, "GeoJSON")
    text = problem.travel.scale.text
    credit = f', "attribution": {quote(geography.credit)}' if geography.credit else ""
    yield f'{{"type": "FeatureCollection", {totals_members(plan)}{credit}, "features": [\n'
    name = quote(problem.travel.places[problem.home])
    yield _feature(f'"kind": "home", "name": {name}', geography.coordinates[[problem.home]])
    for step in steps(plan, UNROLLED):
        leg, name = step.leg, order_name(plan, step.leg)
        properties = (
            f'"kind": "{"loaded" if leg.order else "empty"}", "leg": {step.number}, '
            f'"from": {quote(leg.origin)}, "to": {quote(leg.destination)}, '
            f'"order": {leg.order or "null"}, "name": {quote(name) if name else "null"}, '
            f'"length": {text(step.ticks)}, "times": {step.times}'
        )
        yield ",\n" + _feature(properties, _line(plan, geography, leg))
    yield "]}\n"


def gpx_chunks(plan: Result) -> Iterator[str]:
    problem, geography = plan.problem, geography_on_earth(plan.problem, "GPX")
    listed = list(steps(plan, UNROLLED))
    credit = f'<copyright author="{escape(geography.credit)}"/>' if geography.credit else ""
    yield (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<gpx version="1.1" creator="Pillion" xmlns="http://www.topografix.com/GPX/1/1">\n'
        f"<metadata><desc>{escape(summary(plan))}</desc>{credit}</metadata>\n"
    )
    stops = [(0, problem.travel.places[problem.home], "start")]
    stops += [(step.number, step.leg.destination, _arrival(plan, step)) for step in listed]
    for (number, place, done), after in zip(stops, [*listed, None], strict=True):
        tasks = [done] if done else []
        if after and after.opens_block:
            tasks.append(repeat_text(after))
        if after and after.leg.order:
            tasks.append(f"pick up {cargo(plan, after.leg)}")
        yield (
            f"<wpt {_attributes(*geography.coordinates[problem.travel.positions[place]])}>"
            f"<name>{number} {escape(printable(place))}</name>"
            f"<desc>{escape('; '.join(tasks or ['finish']))}</desc></wpt>\n"
        )
    yield "<trk><name>Round</name><trkseg>\n"
    for at, step in enumerate(listed):
        points = _line(plan, geography, step.leg)[bool(at) :].tolist()
        yield "".join(f"<trkpt {_attributes(*point)}/>\n" for point in points)
    yield "</trkseg></trk>\n</gpx>\n"


def _arrival(plan: Result, step: Step) -> str:
    return f"drop {cargo(plan, step.leg)}" if step.leg.order else ""


def _attributes(lon: float, lat: float) -> str:
    return f'lat="{lat:.7f}" lon="{(round(lon, 7) + 180) % 360 - 180:.7f}"'


def _line(plan: Result, geography: Geography, leg: Leg) -> Floats:
    line = trace(geography, plan.paths[leg.origin, leg.destination])
    if not isinstance(plan.problem.travel, Points) or leg.length <= LONGEST_STRAIGHT:
        return line
    start, end = in_space(line)
    x, y, z = np.linspace(start, end, int(leg.length // LONGEST_STRAIGHT) + 2)[1:-1].T
    between = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).T
    return np.vstack([line[0], between, line[-1]])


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
