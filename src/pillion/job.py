"""From a caller's problem to its plan. The command and the app are thin layers over `Job`."""

import os
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from pillion.check.breaks import warn_of_long_weeks
from pillion.model.errors import Interrupted, NoRoundError
from pillion.model.fleet import Vehicle
from pillion.model.messages import wording_errors
from pillion.model.problem import Problem, make_problem
from pillion.model.route import Result
from pillion.model.schedule import Schedule, Shift
from pillion.model.settings import Progress, Settings
from pillion.model.travel import Travel
from pillion.plan import FleetPlan, Plan, Review
from pillion.read.job.inputs import FilePath, Inputs, Source, files_of
from pillion.read.job.job_workbook import fill_from_workbook
from pillion.read.job.problem import read_problem
from pillion.read.tables.opening import is_path

if TYPE_CHECKING:
    from pillion.day.state import Day


@dataclass(eq=False, repr=False)
class Job(Inputs):
    """Orders, places and vehicles, read and checked at once.

    Each input flag of `pillion solve` is a keyword: `--load-time` is `load_time`. A table is a
    path or a DataFrame; `roads`, `matrix` and `places` also take `Roads`, `Matrix` and `Points`.
    A job workbook in place of the orders gives every keyword that is left out.
    """

    @wording_errors()
    def __post_init__(self) -> None:
        self.saved_time_limit = fill_from_workbook(self)
        self.problem, self._where, self.report, self._reading = read_problem(self)
        self._files = [os.path.abspath(path) for path in files_of(self)]

    def __repr__(self) -> str:
        return f"<Job of {len(self.problem.orders):,} orders>"

    def solve(
        self,
        *,
        time_limit: float | None = 30,
        seed: int = 0,
        threads: int | None = None,
        progress: Callable[[Progress], object] | None = None,
    ) -> Plan:
        """The best plan, or the best within the time limit. The arguments are those of `solve`."""
        return self.solve_with(Settings(time_limit, seed, threads, progress))

    @wording_errors()
    def solve_with(self, settings: Settings) -> Plan:
        try:
            return _plan_for(self.problem, settings, self._files)
        except NoRoundError as error:
            raise NoRoundError(f"{self._where(error.order)}: {error}", error.order) from None

    @wording_errors()
    def save_places(self, path: FilePath) -> None:
        """Write the stops on an extract, with what each address became, as a CSV for `places`."""
        from pillion.write.csv import save_places

        save_places(self.problem, os.fspath(path), self._files)

    @wording_errors()
    def check(self, plan: Source) -> str:
        """Replay a plan or its JSON, and raise at its first fault; or time a table of vehicles and
        orders, and raise with all its faults. Else say what holds."""
        from pillion.check.replay import CheckFailed, check_plan
        from pillion.read.plans.sources import PlanFile

        name, text = "the plan", plan.to_json() if isinstance(plan, Plan) else None
        plan = PlanFile.read(plan) if is_path(plan) else plan
        if isinstance(plan, PlanFile):
            name, text = plan.name, plan.saved_text()
        if text is not None:
            problem = self.problem
            if problem.dispatch and problem.fleet:
                problem = replace(problem, dispatch=self._day.settled)
            return check_plan(text, name, problem)
        review = self.review(plan)
        if review.faults:
            raise CheckFailed(review.verdict())
        return f"{review.verdict()}\n{review.plan.totals()}"

    @wording_errors()
    def review(self, plan: Source = None) -> Review:
        """Time a plan as it stands, without a search: by default, the job's own.

        It is what `plan` takes, such as `{"Tipper #1": [3, "Gravel"]}`. What began before `now`
        stays as the job's own plan has it.
        """
        from pillion.day.review import marked, review
        from pillion.day.rounds import review_round
        from pillion.read.plans.given import read_plan

        problem, own = self.problem, self.problem.dispatch and self.problem.dispatch.plan
        given = own if plan is None and own else read_plan(plan, problem, self._reading)
        files = [*self._files, *([os.path.abspath(plan)] if is_path(plan) else [])]
        if not problem.fleet:
            result, faults = review_round(problem, given)
            faults = [*given.misfits, *faults]
            return Review(Plan(marked(result, faults), files), tuple(faults))
        _, schedule, faults, bygones = review(self._day, given)
        faults = [*given.misfits, *faults]
        return Review(FleetPlan(marked(schedule, faults), files), tuple(faults), tuple(bygones))

    @cached_property
    def _day(self) -> "Day":
        from pillion.day.state import Day

        assert self.problem.fleet
        return Day(self.problem, self.problem.fleet)


def solve(
    travel: Travel,
    orders: Iterable[Sequence[Any]],
    home: Hashable,
    *,
    end: Hashable | None = None,
    open: bool = False,
    time_limit: float | None = 30,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Plan:
    """The shortest round from `home` that carries every load, or the best within the time limit.

    `orders` are rows of (from, to), optionally with a count and a name, or a DataFrame. The round
    finishes at home, at `end`, or if `open` at its last drop. `time_limit` is in seconds, without
    compiling; None runs until the proof. `progress` is called on this thread, about ten times a
    second. Ctrl-C raises `Interrupted`, which holds the best plan so far.
    """
    from pillion.distances import orders_of

    settings = Settings(time_limit, seed, threads, progress)
    rows = orders_of(orders) if hasattr(orders, "columns") else orders
    return _plan_for(make_problem(travel, rows, home, end, open), settings)


def _plan_for(problem: Problem, settings: Settings, files: Sequence[str] = ()) -> Plan:
    def published(result: Result) -> Plan:
        if isinstance(result, Schedule) and result.has_breaks:
            warn_of_long_weeks(_workload(result, shift) for shift in result.shifts)
        return FleetPlan(result, files) if isinstance(result, Schedule) else Plan(result, files)

    try:
        if problem.fleet and problem.dispatch:
            from pillion.day.replan import replan

            return published(replan(problem, problem.fleet, settings))
        if problem.dispatch and problem.dispatch.plan:
            from pillion.day.rounds import improve_round

            return published(improve_round(problem, problem.dispatch.plan, settings))
        if problem.fleet:
            from pillion.fleet.solve import solve_fleet

            return published(solve_fleet(problem, problem.fleet, settings))
        from pillion.single.solve import solve_round

        return published(solve_round(problem, settings))
    except Interrupted as stop:
        raise Interrupted(published(stop.plan)) from None


def _workload(plan: Schedule, shift: Shift) -> tuple[Vehicle, int, int]:
    """A shift's vehicle, and its seconds of driving and of all work."""
    orders = [leg.order - 1 for leg in shift.legs if leg.order]
    driven = sum(leg.time for leg in shift.legs)
    handled = plan.fleet.load_time[orders].sum() + plan.fleet.unload_time[orders].sum()
    return plan.vehicle_rows[shift.vehicle], driven, driven + int(handled)
