"""The stops with their coordinates, as a table that --places reads."""

import csv
import io
from collections.abc import Iterable

from pillion.model.errors import InputError
from pillion.model.problem import Problem
from pillion.write.csv import inert
from pillion.write.files import check_target, replacing


def save_places(problem: Problem, path: str, taken: Iterable[str]) -> None:
    """`taken` are the files that must not be overwritten."""
    geography = problem.travel.geography
    if geography is None or not geography.located:
        raise InputError("--save-places is for places that are looked up with --osm")
    if path.lower().endswith((".xlsx", ".ods", ".json", ".geojson", ".gpx", ".kml")):
        raise InputError(f"{path}: places are saved as CSV, so name the file .csv")
    check_target(path, taken)
    table = io.StringIO()
    rows = (
        (inert(n), repr(lat), repr(lon), inert(found)) for n, lat, lon, found in geography.located
    )
    csv.writer(table).writerows([("name", "lat", "lon", "found"), *rows])
    with replacing(path) as file:
        file.write(table.getvalue().encode("utf-8-sig"))
