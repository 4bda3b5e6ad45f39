"""Opens a job workbook, whose first sheet gives the keywords that a caller would."""

import math
import os
import re
import zipfile
from contextlib import suppress
from typing import Any

from pillion.model.errors import InputError
from pillion.model.messages import warn
from pillion.model.saved import JOB_HEADER, JOB_SHEET, JOB_VERSION, SavedJob
from pillion.read.job.inputs import INPUTS, Inputs, Takes, given, is_count
from pillion.read.source import read_bytes
from pillion.read.tables.columns import NOTE
from pillion.read.tables.grid import Grid, cell_at
from pillion.read.tables.opening import is_path
from pillion.read.tables.reading import listing, quoted
from pillion.read.tables.vocabulary import ANSWERS

TABLES = ("orders", *(name for name, row in INPUTS.items() if row.takes is Takes.FILE))
_BY_NAME = ("column", "late", "out")
"""The keywords that have a row for each of their entries."""
_SHEET_LIST_BYTES = 2**20


def is_job_workbook(source: Any) -> bool:
    """Looks only at the list of sheets, so that it costs other files nothing."""
    if is_path(source) and os.path.isfile(source):
        # Whatever is wrong with a damaged file is said when it is read as a table.
        with suppress(Exception), zipfile.ZipFile(source) as archive:
            sheets = archive.open("xl/workbook.xml").read(_SHEET_LIST_BYTES)
            return bool(re.search(rb'sheet\s[^>]*name="%b"' % JOB_SHEET.encode(), sheets))
    return False


def read_job_workbook(path: str) -> tuple[SavedJob, set[str]]:
    """What the first sheet says, and the kinds of table whose sheets hold no more than a header."""
    from pillion.read.tables.workbook import read_sheets

    grids = {grid.sheet: grid for grid in read_sheets(read_bytes(path), path)}
    if not (grid := grids.get(JOB_SHEET)):
        raise InputError(f"{path}: the sheet {JOB_SHEET!r} is empty")
    job = SavedJob({}, {}, {})
    for where, (what, name, value) in _entries(grid):
        try:
            _enter(job, what, name, value)
        except InputError as cause:
            raise InputError(f"{where}: {cause}") from None
        if what == "sheet" and value not in grids:
            raise InputError(f"{where}: there is no sheet {quoted(value)}, or it is empty")
    if "orders" not in job.sheets | job.files:
        raise InputError(f"{grid.name}: no row says which sheet holds the orders")
    bare = {kind for kind, sheet in job.sheets.items() if is_bare(grids[sheet].rows)}
    return job, bare - {"orders"}


def is_bare(rows: list[list[str]]) -> bool:
    """Whether a table is only a header, as in the template. One row with a number is data."""
    return len(rows) == 1 and not any(char.isdigit() for cell in rows[0] for char in cell)


def fill_from_workbook(inputs: Inputs) -> float | None:
    """If the orders are a job workbook, it gives the keywords left out. Returns its time limit."""
    if not is_job_workbook(inputs.orders):
        return None
    job, bare = read_job_workbook(path := os.fsdecode(inputs.orders))
    own = given(inputs)
    rivals = {row.rivals for row in own.values() if row.rivals}

    def is_open(name: str) -> bool:
        return name == "orders" or (name not in own and INPUTS[name].rivals not in rivals)

    sheets = {k: sheet for k, sheet in job.sheets.items() if is_open(k) and k not in bare}
    keywords: dict[str, Any] = dict.fromkeys(sheets, path)
    for kind in filter(is_open, job.files):
        keywords[kind] = os.path.join(os.path.dirname(path), job.files[kind])
        if not os.path.exists(keywords[kind]):
            raise InputError(f"{path}: this job needs {quoted(job.files[kind])} in the same folder")
    settings: dict[str, Any] = dict(job.settings)
    time_limit, columns = settings.pop("time_limit", None), settings.pop("column", {})
    if "late" in settings and own.keys() & {"now", "late"} == {"now"}:
        warn(
            f"{path}: the delays of {listing(settings.pop('late'))} count from the time at which "
            "it was saved, and are left out; give what remains of them with --late"
        )
    inputs.column = _beneath(columns, inputs.column, keywords)
    inputs.sheet = _beneath(sheets, inputs.sheet, keywords)
    for name, value in (keywords | {n: v for n, v in settings.items() if is_open(n)}).items():
        setattr(inputs, name, value)
    return None if time_limit is None else float(time_limit)


def _beneath(saved: dict[str, Any], own: Any, kinds: dict[str, str]) -> Any:
    """The caller's choices, and those saved for the workbook's tables that they leave open."""
    if own is not None and not hasattr(own, "keys"):
        return own  # which is refused later
    merged = dict(own or {})
    for key, value in saved.items():
        kind, _, role = key.partition(".")
        if kind in kinds and role == NOTE:
            more = merged.get(key, [])
            merged[key] = [*value, *(more if isinstance(more, list | tuple) else [more])]
        elif kind in kinds and role not in merged:
            merged.setdefault(key, value)
    return merged


def _entries(grid: Grid) -> list[tuple[str, list[str]]]:
    """The rows that have a value, each with where it stands, once the version is known to fit."""
    header = [cell.strip().lower() for cell in grid.rows[0]]
    if not set(JOB_HEADER) <= set(header):
        raise InputError(f"{grid.where(0)}: the header must have {listing(JOB_HEADER)}")
    entries, strays = [], []
    for line, row in zip(grid.lines[1:], grid.rows[1:], strict=True):
        cells = [cell_at(row, header.index(title)) for title in JOB_HEADER]
        grid.refuse_formulas(cells)
        what, name, value = (str(cell).strip() for cell in cells)
        entries.append((grid.at_line(line), [what.lower(), name, value]))
        if any(cell.strip() and not cell_at(header, at) for at, cell in enumerate(row)):
            strays.append(line)
    versions = [value for _, (what, _, value) in entries if what == "version"]
    if versions != [str(JOB_VERSION)]:
        found = f"its format version is {listing(versions)}" if versions else "it has no version"
        raise InputError(
            f"{grid.name}: {found}, and this Pillion opens version {JOB_VERSION}; "
            "a workbook from a later release needs that release"
        )
    if strays:
        raise InputError(f"{grid.at_lines(strays)}: a cell stands under no header")
    return [(where, cells) for where, cells in entries if cells[2] and cells[0] != "version"]


def _enter(job: SavedJob, what: str, name: str, value: str) -> None:
    settings: dict[str, Any] = job.settings
    if what in ("sheet", "file"):
        if name not in TABLES or (what, name) == ("sheet", "osm"):
            raise InputError(f"{quoted(name)} is no kind of table")
        if what == "file" and (re.search(r"[/\\:\0]", value) or not value.strip(".")):
            raise InputError(f"{quoted(value)} must be a file's name, without a folder")
        is_taken = name in job.sheets | job.files
        (job.sheets if what == "sheet" else job.files)[name] = value
    elif what == "setting":
        is_taken, settings[name] = name in settings, _setting(name, value)
    elif what not in _BY_NAME:
        kinds = ", ".join(("version", "sheet", "file", "setting", *_BY_NAME))
        raise InputError(f"{quoted(what)} is not one of {kinds}")
    elif what == "out":
        is_taken = False
        if _answer(value):
            settings.setdefault(what, []).append(name)
    elif what == "column" and name.partition(".")[0] not in TABLES:
        raise InputError(f"{quoted(name)} must name a table and a role, as in orders.count")
    elif what == "column" and name.endswith(f".{NOTE}"):
        is_taken = False
        settings.setdefault(what, {}).setdefault(name, []).append(value)
    else:
        is_taken = name in settings.setdefault(what, {})
        settings[what][name] = value
    if is_taken:
        raise InputError(f"{quoted(name)} is given twice")


def _setting(name: str, value: str) -> str | bool:
    """No setting is ever a path, so a workbook from elsewhere can make no other file be read."""
    if name == "time_limit":
        with suppress(ValueError):
            if 0 <= float(value) <= math.inf:
                return value
        raise InputError(f"{quoted(value)} is not a number of seconds")
    if name not in INPUTS or not INPUTS[name].label:
        raise InputError(f"there is no setting {quoted(name)}")
    if INPUTS[name].takes is Takes.FILE and not is_count(value):
        raise InputError(f"{quoted(value)} is not a number of {name}, or the word any")
    return _answer(value) if INPUTS[name].takes is Takes.SWITCH else value


def _answer(value: str) -> bool:
    if value.lower() not in ANSWERS:
        raise InputError(f"{quoted(value)} is neither yes nor no")
    return ANSWERS[value.lower()]
