"""GeoJSON, GPX, KML, JSON lists and DataFrames, each as a grid with a row for every record."""

import json
import re
from collections.abc import Sequence
from itertools import compress
from typing import Any

from pillion.model.errors import InputError
from pillion.model.messages import warn
from pillion.read.patterns import regex
from pillion.read.tables.formats import refusal
from pillion.read.tables.grid import Grid, Number, cell_text

Record = dict[str, Any]
_MULTIPLE = ("MultiPoint", "MultiLineString")
_COORDINATES = regex("(?i)x|y|lat|latitude|lon|lng|long|longitude")


def parse_json(text: str, name: str) -> Any:
    """The parsed JSON; None for text that does not begin as JSON does."""
    if not re.match(r'\s*(\{\s*["}]|\[\s*[\[{\]])', text):
        return None
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        try:  # one object on each line
            return [json.loads(line) for line in text.split("\n") if line.strip()]
        except (ValueError, RecursionError):
            cause = f"this is not valid JSON: {error.msg}"
            raise InputError(f"{name}, line {error.lineno}: {cause}") from None
    except (ValueError, RecursionError):
        cause = "this JSON is nested too deeply, or a number is too long"
        raise InputError(f"{name}: {cause}") from None


def json_grid(data: Any, name: str, wants_points: bool) -> Grid:
    keys = set(data) if isinstance(data, dict) else set()
    if keys & {"shipments", "jobs"} and "vehicles" in keys:
        raise refusal(
            name,
            "a VROOM problem in JSON, which is not read",
            "give its shipments as a table of from and to, with --matrix or --places and --home",
        )
    if {"version", "lower_bound"} <= keys:
        raise refusal(name, "a saved plan", "to check it, use pillion check PLAN with its inputs")
    if keys & {"distances", "durations", "origin_addresses"}:
        raise refusal(name, "a router's table of distances", "give it as --matrix FILE")
    if "elements" in keys and keys & {"osm3s", "generator"}:
        raise refusal(
            name, "OpenStreetMap data in JSON", "export it as .osm for --osm, or as GeoJSON"
        )
    if keys and data.get("type") in ("FeatureCollection", "Feature"):
        return _geojson(data, name, wants_points)
    if isinstance(data, list) and data and all(isinstance(row, list) for row in data):
        rows = [[_text(cell) for cell in row] or [""] for row in data]
        return Grid(name, rows, range(1, len(rows) + 1))
    if len(lists := _lists_of_records(data)) != 1:
        raise refusal(
            name,
            "JSON, but neither GeoJSON, a router's table, nor one list of records",
            "save its table as CSV",
        )
    return _grid(name, dict(enumerate(map(_flat, lists[0]), 1)), "record")


def is_geo_xml(text: str) -> bool:
    return bool(re.match(r"(?s)\s*(<[?!].*?>\s*)*<(\w+:)?(gpx|kml)\b", text[:2000]))


def xml_grid(text: str, name: str) -> Grid:
    from defusedxml import DefusedXmlException, ElementTree

    try:
        root = ElementTree.fromstring(text.lstrip())
    except (ElementTree.ParseError, DefusedXmlException) as error:
        raise InputError(f"{name}: this is not valid GPX or KML: {error}") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    records: dict[int, Record] = {}
    if root.tag == "gpx":
        for number, point in enumerate(root.findall("wpt") or root.findall("rte/rtept"), 1):
            records[number] = {key: point.findtext(key) for key in ("name", "desc")}
            records[number] |= {key: point.get(key) for key in ("lat", "lon")}
        return _grid(name, records, "waypoint")
    marks = list(root.iter("Placemark"))
    for number, mark in enumerate(marks, 1):
        if (position := mark.findtext(".//Point/coordinates")) or mark.findtext("address"):
            fields = mark.iter("SimpleData")
            data = {each.get("name", ""): "".join(each.itertext()).strip() for each in fields}
            data |= {each.get("name", ""): each.findtext("value", "") for each in mark.iter("Data")}
            lon, lat, *_ = [*(position or "").strip().split(","), ""]
            own = {key: mark.findtext(key) for key in ("name", "address") if mark.findtext(key)}
            records[number] = _located(data | own, {"lat": lat, "lon": lon})
    return _grid(name, records, "placemark", len(marks))


def _geojson(data: Record, name: str, wants_points: bool) -> Grid:
    features = data.get("features", [data])
    if not isinstance(features, list) or not all(isinstance(each, dict) for each in features):
        raise InputError(f"{name}: this is not valid GeoJSON: its features are no list of objects")
    is_projected = data.get("crs") and not re.search("CRS84|4326|4258|4269|4283", str(data["crs"]))
    axes, records = ("x", "y") if is_projected else ("lon", "lat"), {}
    for number, feature in enumerate(features, 1):
        record, geometry = _flat(_object(feature, "properties")), _object(feature, "geometry")
        record = {"id": feature["id"]} | record if "id" in feature else record
        kind, points = geometry.get("type"), geometry.get("coordinates", ())
        if kind in _MULTIPLE and isinstance(points, list) and len(points) == 1:
            kind, points = kind.removeprefix("Multi"), points[0]
        try:
            if kind == "Point" and wants_points:
                record = _located(record, dict(zip(axes, points[:2], strict=True)))
            elif kind == "LineString" and not wants_points:
                for side, point in (("from", points[0]), ("to", points[-1])):
                    record |= {f"{side}_{a}": v for a, v in zip(axes, point[:2], strict=True)}
            elif kind and wants_points:
                continue
        except (TypeError, ValueError, LookupError):
            raise InputError(f"{name}, feature {number}: its coordinates are not valid") from None
        records[number] = record
    return _grid(name, records, "feature", len(features))


def _object(feature: Record, key: str) -> Record:
    return found if isinstance(found := feature.get(key), dict) else {}


def _located(record: Record, position: Record) -> Record:
    """The geometry says where a point is, whatever its properties say."""
    return {k: v for k, v in record.items() if not _COORDINATES.fullmatch(k)} | position


def _lists_of_records(data: Any, depth: int = 3) -> list[list[Record]]:
    if isinstance(data, dict) and depth:
        return [each for value in data.values() for each in _lists_of_records(value, depth - 1)]
    is_records = isinstance(data, list) and data and all(isinstance(row, dict) for row in data)
    return [data] if is_records else []


def _flat(record: Record) -> Record:
    flat: Record = {}
    for key, value in record.items():
        if isinstance(value, dict):
            flat |= {f"{key} {inner}": each for inner, each in value.items()}
        else:
            flat[key] = value
    return flat


def _text(value: object) -> str:
    return "" if value is None else cell_text(value)


def _grid(name: str, records: dict[int, Record], noun: str, total: int = 0) -> Grid:
    if not records:
        raise InputError(
            f"{name}: there is no {noun} that is a point; tracks and areas are not read"
        )
    keys = list(dict.fromkeys(key for record in records.values() for key in record))
    if len(keys) > 1000:
        raise InputError(
            f"{name}: its {noun}s have {len(keys):,} different fields, so it is no table"
        )
    rows = [[_text(record.get(key)) for key in keys] or [""] for record in records.values()]
    grid = Grid(name, [keys or [""], *rows], [0, *records], noun)
    grid.has_header = True
    if others := [number for number in range(1, total + 1) if number not in records]:
        warn(f"{grid.at_lines(others)}: not a point, so left out")
    return grid


def is_frame(source: object) -> bool:
    return hasattr(source, "columns") and hasattr(source, "iloc")


def frame_grid(frame: Any, name: str, index_names_rows: bool) -> Grid:
    """Row 1 is the frame's first. An index of bare numbers counts only if `index_names_rows`."""
    labels = [_label(label) for label in frame.columns]
    has_header = labels != [str(at) for at in range(len(labels))]
    columns = [frame.iloc[:, at] for at in range(len(labels))]
    index = frame.index
    is_square = len(index) == len(labels) and set(map(_label, index)) == set(labels)
    is_numbering = index.dtype.kind in "iu" and index.name is None
    is_default = is_numbering and index.equals(type(frame)(index=range(len(index))).index)
    if has_header:
        has_index = is_square or not is_numbering or (index_names_rows and not is_default)
    else:
        has_index = has_header = is_square and not is_default and index_names_rows
    if has_index:
        labels = ["" if level is None else str(level) for level in index.names] + labels
        columns = [index.get_level_values(at) for at in range(index.nlevels)] + columns
    rows = list(map(list, zip(*map(_texts, columns), strict=True)))
    filled = list(map(any, rows))
    rows, lines = list(compress(rows, filled)), list(compress(range(1, len(rows) + 1), filled))
    grid = Grid(name, [labels, *rows], [0, *lines]) if has_header else Grid(name, rows, lines)
    grid.has_header, grid.values = has_header, lambda at: columns[at].tolist()
    return grid


def _label(label: object) -> str:
    return " ".join(map(str, label)) if isinstance(label, tuple) else str(cell_text(label))


def _texts(column: Any) -> Sequence[str]:
    values, blanks = column.tolist(), column.isna().tolist()
    if column.dtype.kind in "iu" and not any(blanks):
        return list(map(Number, values))
    if str(column.dtype) == "float32":  # by way of text, it keeps the decimals it was written with
        values = column.to_numpy().astype(str).astype(float).tolist()
    texts = ["" if blank else cell_text(value) for value, blank in zip(values, blanks, strict=True)]
    if column.dtype.kind == "M" and all(text[10:19] in ("", " 00:00:00") for text in texts):
        return [text[:10] for text in texts]  # pandas holds a date as its midnight
    return texts
