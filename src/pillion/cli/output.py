"""Which writer a command line asks for, and where its result goes."""

import os
import sys
from argparse import Namespace
from collections.abc import Iterator

from pillion.cli.arguments import FORMATS
from pillion.model.errors import InputError
from pillion.model.problem import Problem
from pillion.model.route import Round
from pillion.write.csv import csv_chunks
from pillion.write.files import check_target, replacing
from pillion.write.geo import geography_on_earth, geojson_chunks, gpx_chunks
from pillion.write.json import json_chunks
from pillion.write.text import text_chunks

_BY_EXTENSION = {form: form for form in FORMATS} | {"txt": "text", "": "text"}
_PICTURES = ("html", "svg", "png", "pdf")


class Output:
    """Refuses what it can before the solving starts."""

    def __init__(self, options: Namespace, inputs: list[str]) -> None:
        self._options = options
        self._path: str | None = None if options.output == "-" else options.output
        self._form = options.format or _BY_EXTENSION.get(_extension(self._path or ""))
        if self._form is None:
            hint = "--map for a picture" if _extension(options.output) in _PICTURES else "--format"
            raise InputError(
                f"-o {self._path}: the extension is not .txt, .json, .csv, .geojson or .gpx; "
                f"use {hint}"
            )
        if self._path is not None:
            check_target(self._path, inputs)
        if options.map is not None:
            if _extension(options.map) not in _PICTURES:
                raise InputError(f"--map {options.map}: use .html, .svg, .png or .pdf")
            check_target(options.map, [*inputs, *filter(None, [self._path])])

    def check(self, problem: Problem) -> None:
        if self._form in ("geojson", "gpx"):
            geography_on_earth(problem, f"--format {self._form}")

    def write(self, plan: Round) -> None:
        try:
            self._write_route(plan)
        except BrokenPipeError:
            self._write_map(plan)  # a reader that has seen enough still wants its picture
            raise
        self._write_map(plan)

    def _write_route(self, plan: Round) -> None:
        is_terminal = self._path is None and sys.stdout.isatty()
        chunks = self._chunks(plan, is_terminal)
        if self._path is not None:
            with replacing(self._path) as file:
                file.writelines(chunk.encode() for chunk in chunks)
            return
        encoding = sys.stdout.encoding if is_terminal else "utf-8"
        sys.stdout.buffer.writelines(chunk.encode(encoding, "backslashreplace") for chunk in chunks)
        sys.stdout.flush()

    def _chunks(self, plan: Round, is_terminal: bool) -> Iterator[str]:
        paths = self._options.paths
        match self._form:
            case "json":
                return json_chunks(plan, paths=paths)
            case "csv":
                return csv_chunks(plan, paths=paths, semicolons=self._options.semicolons)
            case "geojson":
                return geojson_chunks(plan)
            case "gpx":
                return gpx_chunks(plan)
        return text_chunks(plan, paths=paths, brief=is_terminal)

    def _write_map(self, plan: Round) -> None:
        if (path := self._options.map) is None:
            return
        with replacing(path) as file:
            if _extension(path) == "html":
                from pillion.write.map.page import page_html

                file.write(page_html(plan).encode())
            else:
                from pillion.write.map.figure import save_figure

                save_figure(plan, file, _extension(path))


def _extension(path: str) -> str:
    return os.path.splitext(path)[1][1:].lower()
