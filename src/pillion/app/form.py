"""What the page has filled in, as keywords of `Job` and as the command that does the same."""

import os
import re
import shlex
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from html import escape
from typing import Any, NamedTuple

from pillion.app.uploads import Upload, Uploads
from pillion.model.errors import InputError
from pillion.model.settings import DEFAULT_TIME_LIMIT, parse_time_limit
from pillion.read.job.inputs import INPUTS, Input, Takes, flag
from pillion.read.job.job_workbook import TABLES
from pillion.read.tables.columns import NOTE
from pillion.read.tables.grid import WIDEST

KINDS = tuple(kind for kind in TABLES if kind != "plan")
RUNNING_DAY = ("now", "late", "out")
"""The keywords that the plan's own controls set, and that tomorrow does not inherit."""
# No keyword that can be a path has a field, but for `vehicles`, which is checked below.
_FIELDS = {name: row for name, row in INPUTS.items() if row.label and name not in RUNNING_DAY}

Edits = dict[int, dict[int, str] | None]
"""By a row's id: new texts by column, or None for a row that is removed."""


class UploadedTable(NamedTuple):
    file: Upload
    kind: str
    """One of KINDS, or empty for a table that is set aside."""
    sheet: str
    columns: dict[str, str | list[str]]
    """The user's choices by role: a header, or a number if that is no use. "note" has a list."""
    edits: Edits

    @property
    def is_rewritten(self) -> bool:
        """A job workbook's tables are taken out of it, or its saved settings would apply again."""
        return bool(self.edits) or self.file.is_job


class DayState(NamedTuple):
    """How the day stands. Vehicles go by the names that the plan shows."""

    now: str
    late: dict[str, str]
    out: list[str]


class Form(NamedTuple):
    tables: list[UploadedTable]
    options: dict[str, str | bool]
    time_limit: str
    day: DayState

    def seconds(self) -> float:
        if (seconds := parse_time_limit(self.time_limit or str(DEFAULT_TIME_LIMIT))) is None:
            raise InputError(f"--time-limit: {self.time_limit!r} is not a number of seconds")
        return seconds

    def keywords(self, plan: object = None) -> dict[str, Any]:
        """The time of day means something only with a `plan` to start from."""
        keywords: dict[str, Any] = dict(self.options)
        if count := keywords.get("vehicles"):
            if count.lower() != "any" and (not count.isdecimal() or len(count) > 12):
                raise InputError(f"--vehicles: {count!r} is not a number, or the word any")
            keywords["vehicles"] = int(count) if count.isdecimal() else "any"
        for table in self.used():
            if table.kind in keywords:
                raise InputError(
                    f"{table.file.path}: the {table.kind} are given twice; set one aside"
                )
            keywords[table.kind] = str(table.file.path)
        if "orders" not in keywords:
            raise InputError(
                "add a table of orders, with a row for each load: from where, to where"
            )
        day = {"out": self.day.out} if plan is None else self.day._asdict() | {"plan": plan}
        return keywords | self.choices() | {name: value for name, value in day.items() if value}

    def choices(self) -> dict[str, dict[str, Any]]:
        """The sheets and columns that the user has chosen."""
        used = self.used()
        return {
            "sheet": {table.kind: table.sheet for table in used if table.sheet},
            "column": {f"{t.kind}.{r}": at for t in used for r, at in t.columns.items() if at},
        }

    def command(self) -> str:
        def given(name: str, value: str | bool) -> list[str]:
            if isinstance(value, bool):
                return [flag(name)]
            return [f"{flag(name)}={value}"] if value.startswith("-") else [flag(name), value]

        words = ["pillion", "solve"]
        if any(table.is_rewritten for table in self.used()) or any(self.day):
            words.append("job.xlsx")
        else:
            for table in sorted(self.used(), key=lambda table: KINDS.index(table.kind)):
                name = re.sub("^-", "./-", table.file.name)
                words += [name] if table.kind == "orders" else given(table.kind, name)
            for name, value in self.options.items():
                words += given(name, value)
            for name, chosen in self.choices().items():
                for key, values in chosen.items():
                    for value in values if isinstance(values, list) else [values]:
                        words += given(name, f"{key}={value}")
            words += given("time_limit", self.time_limit) if self.time_limit else []
        words += ["-o", "plan.xlsx", "--map", "plan.html"]
        return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)

    def used(self) -> list[UploadedTable]:
        return [table for table in self.tables if table.kind]


def with_fields(page: str) -> str:
    """The app's page, with a field for each input that has a label. Switches come last."""
    rows = sorted(_FIELDS.items(), key=lambda each: each[1].takes is Takes.SWITCH)
    for mark, is_rare in ("<!-- fields -->", False), ("<!-- rare fields -->", True):
        fields = [_field(name, row) for name, row in rows if row.is_rare == is_rare]
        page = page.replace(mark, "\n".join(fields))
    return page


def _field(name: str, row: Input) -> str:
    title, hint = f"<span>{escape(row.label)}</span>", escape(row.hint)
    label = f'label data-with="{row.only_with}"' if row.only_with in ("osm", "roads") else "label"
    if row.takes is Takes.SWITCH:
        return f'<{label} class="switch"><input name="{name}" type="checkbox">{title}</label>'
    if row.menu:
        entries = ({"": row.hint} | dict(row.menu)).items()
        menu = "".join(f'<option value="{key}">{escape(text)}</option>' for key, text in entries)
        return f'<{label}>{title}<select name="{name}">{menu}</select></label>'
    offers = ' list="places"' if row.takes is Takes.PLACE else ""
    box = f'<input name="{name}" placeholder="{hint}" data-unit="{row.unit}"{offers}>'
    return f"<{label}>{title}{box}{f'<i>{row.unit}</i>' if row.unit else ''}</label>"


def parse_form(sent: Any, uploads: Uploads) -> Form:
    with as_the_page_sends():
        tables = [_table(table, uploads) for table in sent["tables"]]
        options = {name: value for name, value in sent["options"].items() if value}
        time_limit = text_of(options.pop("time_limit", ""))
        for name, value in options.items():
            if not (value is True if _FIELDS[name].takes is Takes.SWITCH else text_of(value)):
                raise ValueError
        day = sent.get("day", {})
        late = {text_of(name): text_of(by) for name, by in day.get("late", {}).items()}
        out = [text_of(name) for name in day.get("out", [])]
        return Form(tables, options, time_limit, DayState(text_of(day.get("now", "")), late, out))


@contextmanager
def as_the_page_sends() -> Iterator[None]:
    """Refuses a request whose parts are missing, or of the wrong type."""
    try:
        yield
    except InputError:
        raise
    except (TypeError, LookupError, AttributeError, ValueError, OverflowError):
        raise InputError("this is not a form that the page sends") from None


def text_of(value: object) -> str:
    if not isinstance(value, str):
        raise TypeError
    return value.encode(errors="replace").decode()


def _table(sent: Any, uploads: Uploads) -> UploadedTable:
    if sent["kind"] not in ("", *KINDS):
        raise ValueError
    columns: dict[str, str | list[str]] = {
        role: list(map(text_of, chosen)) if role == NOTE else text_of(chosen)
        for role, chosen in sent.get("columns", {}).items()
    }
    edits: Edits = {
        int(row): cells if cells is None else {_column(at): text_of(c) for at, c in cells.items()}
        for row, cells in sent.get("edits", {}).items()
    }
    sheet = text_of(sent.get("sheet", ""))
    return UploadedTable(uploads[sent["file"]], sent["kind"], sheet, columns, edits)


def _column(text: str) -> int:
    if not 0 <= int(text) <= WIDEST:
        raise ValueError
    return int(text)
