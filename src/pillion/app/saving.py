"""From the page's form to a job workbook, and back."""

import csv
import io
import re
from collections.abc import Iterable
from typing import Any

from pillion.app.form import RUNNING_DAY, Form
from pillion.app.sheets import SheetRows, cells_of, ready
from pillion.app.uploads import Upload
from pillion.model.route import Result
from pillion.model.saved import SavedJob, Setting
from pillion.read.job.job_workbook import read_job_workbook
from pillion.write.csv import csv_chunks
from pillion.write.formats import Options
from pillion.write.job_workbook import Rows, job_workbook

_TEMPLATE = {
    "orders": ["name", "from", "to", "count", "earliest", "latest", "needs", "note"],
    "vehicles": ["name", "home", "start", "finish", "has"],
    "places": ["name", "lat", "lon"],
}
_TEMPLATE_SETTINGS = ("speed", "load_time", "unload_time", "home", "vehicles", "hours", "breaks")


def template() -> bytes:
    """A job with headers only. Its blank settings, and tables left empty, are passed over."""
    job = SavedJob(_sheet_names(_TEMPLATE), {}, dict.fromkeys(_TEMPLATE_SETTINGS, ""))
    return job_workbook(job, {kind: [header] for kind, header in _TEMPLATE.items()})


def saved(form: Form, plan: Result | None) -> tuple[bytes, list[str]]:
    """The workbook, and the names of the files that it cannot hold, such as a street map."""
    held: dict[str, SheetRows] = {}
    files = {}
    for table in form.used():
        if cells := cells_of(table, form):
            held[table.kind] = cells
        else:
            files[table.kind] = table.file.name
    tables: dict[str, Rows] = {kind: cells.values() for kind, cells in held.items()}
    settings: dict[str, Setting] = {**form.options, "time_limit": form.time_limit}
    if _needs_decimal_point(list(held.values())):
        settings.setdefault("decimal", "point")
    settings |= {"out": form.day.out, "column": ready(form).choices()["column"]}
    if plan and plan.has_clock:
        text = "".join(csv_chunks(plan, Options("csv"))).removeprefix("\ufeff")
        tables["plan"] = list(csv.reader(io.StringIO(text)))
        settings |= form.day._asdict()
    job = SavedJob(_sheet_names(tables), files, {k: v for k, v in settings.items() if v})
    return job_workbook(job, tables), list(files.values())


def opened(file: Upload) -> dict[str, Any]:
    """The form that a job workbook stands for. A file that it names is for the user to add."""
    job, bare = read_job_workbook(str(file.path))
    options: dict[str, Any] = dict(job.settings)
    columns = options.pop("column", {})
    day = {name: options.pop(name) for name in RUNNING_DAY if name in options}

    tables: list[dict[str, Any]] = [
        file.as_table(kind, sheet) for kind, sheet in job.sheets.items() if kind != "plan"
    ]
    tables += (
        {"file": None, "name": n, "kind": kind, "sheet": ""} for kind, n in job.files.items()
    )
    for table in tables:
        own = (key for key in columns if key.startswith(f"{table['kind']}."))
        table["columns"] = {key.partition(".")[2]: columns[key] for key in own}
    has_plan = "plan" in job.sheets.keys() - bare
    plan = {"file": file.key, "sheet": job.sheets["plan"]} if has_plan else None
    return {"tables": tables, "options": options, "day": day, "plan": plan}


def _sheet_names(kinds: Iterable[str]) -> dict[str, str]:
    return {kind: kind.capitalize() for kind in kinds}


def _needs_decimal_point(tables: list[SheetRows]) -> bool:
    """Commas between cells show that 1.250 is a decimal. A sheet does not, so it must be said."""

    def any_cell(pattern: str, among: list[SheetRows]) -> bool:
        return any(re.match(pattern, cell) for t in among for row in t.rows for cell in row)

    with_commas = [table for table in tables if table.separator == ","]
    is_doubtful = any_cell(r"\s*-?[1-9]\d{0,2}\.\d{3}(?![\d.])", with_commas)
    return is_doubtful and not any_cell(r"\s*-?[\d.]+,\d", tables)
