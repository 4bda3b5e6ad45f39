"""Reads a form, runs one search at a time, and times the plans that are made by hand."""

import logging
import re
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

from pillion.app.board import delays_left, difference
from pillion.app.form import Form
from pillion.app.plans import HandMove, Plans
from pillion.app.sheets import order_rows, ready
from pillion.app.uploads import Upload, Uploads
from pillion.day.review import marked
from pillion.job import Job
from pillion.model.dispatch import Fault
from pillion.model.errors import InputError, Interrupted, PillionError, PillionWarning
from pillion.model.messages import naming_flags
from pillion.model.printable import printable
from pillion.model.report import Report
from pillion.model.schedule import Schedule
from pillion.model.settings import Progress
from pillion.plan import FleetPlan, Review, result_of
from pillion.read.clock.durations import parse_duration
from pillion.read.osm.cache import CACHE_FOLDER

Message = dict[str, Any]
"""A message, with the file and the line that it concerns."""
T = TypeVar("T")


class Busy(PillionError):
    pass


class BroughtPlan(NamedTuple):
    """A plan in one of the uploads."""

    file: Upload
    sheet: str


Start = FleetPlan | BroughtPlan | None
"""The plan that a search or a move starts from."""


@dataclass
class Run:
    """A search, as the page follows it."""

    time_limit: float
    state: str = "running"
    """Then done, stopped or failed."""
    progress: Progress = field(default=Progress("read", None, 0, 0))
    unit: str = ""
    errors: list[Message] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)
    plan: dict[str, Any] | None = None
    should_stop: bool = False


class Workspace:
    def __init__(self, uploads: Uploads) -> None:
        self._uploads = uploads
        # Warnings are caught for the whole process, so only one thread may work at a time.
        self._turn = threading.Lock()
        self._last_asked: tuple[Form, Start] | None = None
        self._last_timed: tuple[Job, Review]
        self.run: Run | None = None
        self.plans = Plans()

    def refuse_if_busy(self) -> None:
        if self.run and self.run.state == "running":
            raise Busy("a search is running; stop it first")

    @contextmanager
    def catching(self, errors: list[Message], warned: list[Message]) -> Iterator[None]:
        """Waits for its turn to work, and turns whatever goes wrong into messages."""
        with self._turn, naming_flags(), warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", PillionWarning)
            # What is prepared from an upload goes when that does. The thread is the app's own.
            CACHE_FOLDER.set(self._uploads.folder / "prepared")
            try:
                yield
            except PillionError as error:
                errors += map(self._message, str(error).split("\n"))
            except MemoryError:
                errors.append(self._message("there is not enough memory for this input"))
            except Exception as error:
                logging.getLogger("pillion.app").error("a fault in Pillion", exc_info=True)
                errors.append(self._message(f"a fault in Pillion: {type(error).__name__}: {error}"))
            said = (str(each.message) for each in caught if each.category is PillionWarning)
            warned += map(self._message, dict.fromkeys(said))

    def in_turn(self, work: Callable[..., T], *given: Any) -> T:
        """What `work` returns. Whatever goes wrong with it is an InputError."""
        errors: list[Message] = []
        with self.catching(errors, []):
            return work(*given)
        raise InputError("\n".join(error["text"] for error in errors))

    def check(self, form: Form) -> tuple[dict[str, Any], Report]:
        errors: list[Message] = []
        warned: list[Message] = []
        report, orders = Report(), []
        with self.catching(errors, warned):
            form.seconds()
            job = self._job(form, None)
            report, orders = job.report, order_rows(form) if job.problem.fleet else []
            orders = orders if len(orders) == len(job.problem.orders) else []
        doubts = [
            self._message(doubt.sentence)
            | {"table": doubt.table, "column": doubt.column, "roles": doubt.roles}
            for doubt in report.doubts
        ]
        answer = {"errors": errors, "warnings": _without(warned, doubts), "doubts": doubts}
        return answer | {"report": list(map(self._message, report.lines)), "orders": orders}, report

    def start(self, form: Form, start: Start) -> None:
        self.refuse_if_busy()
        self.run = Run(form.seconds())
        threading.Thread(target=self._search, args=(form, start, self.run), daemon=True).start()

    def timed(
        self, form: Form, start: Start, move: HandMove | None, is_trial: bool
    ) -> dict[str, Any]:
        """A plan as it works out for this job, after a move if there is one. Call it `in_turn`."""
        # A drag asks about one plan many times over.
        if self._last_asked != (form, start):
            job = self._job(form, start, is_searching=False)
            self._last_timed, self._last_asked = (job, job.review(_as_plan(start))), (form, start)
        job, as_given = self._last_timed
        if not isinstance(as_given.plan, FleetPlan):
            raise InputError("the job has no vehicles or hours, so make the plan anew under Job")
        position, review = 0, as_given
        if move:
            position, routes = move.made(job, as_given.plan.routes())
            review = job.review(routes)
        faults = [self._message(fault.text)["text"] for fault in review.faults]
        known = {self._message(fault.text)["text"] for fault in as_given.faults}
        # The plan shows its faults, which must call the files what the user calls them.
        named = marked(result_of(review.plan), list(map(Fault, faults)))
        assert isinstance(named, Schedule)
        return {
            "position": position,
            "difference": difference(result_of(as_given.plan), result_of(review.plan)),
            "faults": [fault for fault in faults if fault not in known],
            "plan": None if is_trial else self.plans.keep(FleetPlan(named), job, faults),
        }

    def delays_left(self, form: Form, plan: FleetPlan) -> dict[str, str]:
        """The form's delays, which are the plan's, as they stand at the form's later time."""
        dispatch, result = self._job(form, plan).problem.dispatch, result_of(plan)
        assert dispatch and dispatch.now is not None and isinstance(result, Schedule)
        delays = {name: parse_duration(text, "") for name, text in form.day.late.items()}
        left = delays_left(result, delays, dispatch.now + result.offset)
        return {name: f"{-(-seconds // 60)}min" for name, seconds in left.items()}

    def _job(self, form: Form, start: Start, *, is_searching: bool = True) -> Job:
        """Timing a plan needs the earlier one only for its past, and charges for no change."""
        keywords = ready(form).keywords(_as_plan(start) if is_searching or form.day.now else None)
        if not is_searching and "plan" in keywords:
            keywords["change_cost"] = 0
        if isinstance(start, BroughtPlan) and start.sheet:
            keywords["sheet"]["plan"] = start.sheet
        job = Job(**keywords)
        # The plan shows its doubts, which must call the files what the user calls them.
        basis = job.problem.basis
        doubts = [self._uploads.with_names(doubt) for doubt in basis.doubts]
        job.problem = replace(job.problem, basis=replace(basis, doubts=doubts))
        return job

    def _search(self, form: Form, start: Start, run: Run) -> None:
        def watch(progress: Progress) -> None:
            run.progress = progress
            if run.should_stop:
                raise KeyboardInterrupt

        state, doubts = "failed", []
        with self.catching(run.errors, run.warnings):
            job = self._job(form, start)
            doubts = [self._message(doubt.sentence) for doubt in job.report.doubts]
            run.unit = "s" if job.problem.minimizes_time else job.problem.travel.unit
            run.unit = "" if job.minimize == "cost" else run.unit
            try:
                plan, outcome = job.solve(time_limit=run.time_limit, progress=watch), "done"
            except Interrupted as stop:
                plan, outcome = stop.plan, "stopped"
            except KeyboardInterrupt:
                raise PillionError("the search was stopped before it had a plan") from None
            run.progress = Progress("draw", plan.cost, plan.lower_bound, run.progress.seconds)
            run.plan, state = self.plans.keep(plan, job), outcome
        run.warnings, run.state = _without(run.warnings, doubts), state

    def _message(self, message: str) -> Message:
        file = self._uploads.concerned(message)
        line = file and re.search(rf"{file.key}[^:]*?, (?:line|row) (\d+)", message)
        edited = file and re.search(rf"edited[/\\]([a-z]+)_\w+[/\\]{file.key}", message)
        return {
            "text": printable(self._uploads.with_names(message)),
            "file": file and file.key,
            "table": edited[1] if edited else "",
            "line": int(line[1]) if line else None,
        }


def _as_plan(start: Start) -> FleetPlan | str | None:
    """As `Job` takes it."""
    return str(start.file.path) if isinstance(start, BroughtPlan) else start


def _without(warned: list[Message], doubts: list[Message]) -> list[Message]:
    """A doubt is also a warning, but is shown in a place of its own."""
    texts = {doubt["text"] for doubt in doubts}
    return [warning for warning in warned if warning["text"] not in texts]
