"""The formats, and the writer of each: a function from a plan and `Options` to text or bytes."""

import os
from importlib import import_module
from itertools import islice
from typing import BinaryIO, NamedTuple

from pillion.model.problem import Problem
from pillion.model.route import Result

FORMATS = ("text", "json", "csv", "geojson", "gpx", "xlsx", "zip")
MAPS = ("html", "svg", "png", "pdf")
_BY_EXTENSION = {form: form for form in FORMATS + MAPS} | {"txt": "text", "": "text"}
_WRITERS = {
    "text": "text.text_chunks",
    "json": "json.json_chunks",
    "csv": "csv.csv_chunks",
    "geojson": "geojson.geojson_chunks",
    "gpx": "gpx.gpx_chunks",
    "xlsx": "workbook.workbook_bytes",
    "zip": "page.drivers.phone_pages",
    "html": "page.page.page_html",
} | dict.fromkeys(("svg", "png", "pdf"), "map.figure.picture")
"""By name, so that a run loads only those that it uses."""


class Options(NamedTuple):
    form: str
    paths: bool = False
    semicolons: bool = False
    language: str = "en"
    """Of the drivers' sheets."""
    terminal: str | None = None
    """The encoding of the terminal that is written to, if it is one."""


def write_plan(plan: Result, file: BinaryIO, options: Options) -> None:
    module, _, function = _WRITERS[options.form].rpartition(".")
    made = getattr(import_module(f"pillion.write.{module}"), function)(plan, options)
    if isinstance(made, bytes):
        file.write(made)
        return
    chunks = iter([made] if isinstance(made, str) else made)
    while batch := list(islice(chunks, 100)):  # a chunk may be a single line
        file.write("".join(batch).encode(options.terminal or "utf-8", "backslashreplace"))


def check_format(form: str, problem: Problem) -> None:
    """Refuses before the solving what would be refused after it."""
    if form in ("geojson", "gpx"):
        from pillion.write.geometry import geography_on_earth

        geography_on_earth(problem, f"--format {form}")


def format_of(path: str) -> str | None:
    return _BY_EXTENSION.get(os.path.splitext(path)[1][1:].lower())


def extensions(forms: tuple[str, ...]) -> str:
    *others, last = (".txt" if form == "text" else f".{form}" for form in forms)
    return f"{', '.join(others)} or {last}"
