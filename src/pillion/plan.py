"""The plan that a caller gets: a route, its totals, and ways to show and save it."""

import os
from collections.abc import Hashable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, BinaryIO, NamedTuple, TextIO

from pillion.model.errors import InputError
from pillion.model.messages import wording_errors
from pillion.model.printable import printable
from pillion.model.route import Block, Leg, Result
from pillion.model.schedule import Schedule, ShiftLeg
from pillion.write.activities import itineraries
from pillion.write.figures import Exact, Readable, counted
from pillion.write.files import as_bytes, check_target, replacing
from pillion.write.formats import FORMATS, MAPS, Options, extensions, format_of, write_plan
from pillion.write.headline import basis_lines, summary, totals_lines
from pillion.write.words import LANGUAGES

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from pillion.model.dispatch import Fault


class Plan:
    """A round. Lengths are ints if all those of the input were whole, else floats."""

    def __init__(self, result: Result, inputs: Sequence[str] = ()) -> None:
        self._result, self._inputs = result, inputs
        self.length, self.loaded, self.empty = map(result.problem.travel.scale.number, result.ticks)
        self.time = result.time
        """Seconds of driving, where they are known."""
        self.minimize = result.minimize
        scale, cost, lower_bound = result.stated
        self.cost = scale.number(cost)
        """What is minimised: money, or else length or driving time plus the vehicles' costs."""
        self.lower_bound = scale.number(lower_bound)
        """Proven: no plan costs less."""
        self.is_optimal, self.status = result.is_optimal, result.status

    @property
    def route(self) -> tuple[Block, ...]:
        return self._result.route

    def legs(self) -> Iterator[Leg]:
        """Every leg in driving order, lazily, with repeats unrolled."""
        for block in self.route:
            for _ in range(block.repeat):
                yield from block.legs

    def path(self, leg: Leg | ShiftLeg) -> list[Hashable]:
        """The places that a leg of this plan passes through, from first to last."""
        return self._result.path(leg)

    def summary(self, *, readable: bool = False) -> str:
        """The totals and the proof or gap; if `readable`, rounded, and with the rules in force."""
        result = self._result
        if readable:
            return "\n".join([summary(result, Readable(result)), *basis_lines(result)])
        return summary(result)

    def totals(self, *, readable: bool = False) -> str:
        """The summary without the proof, and with the loads that are left."""
        figures = Readable(self._result) if readable else Exact(self._result)
        return "\n".join(totals_lines(self._result, figures))

    def to_json(self, *, paths: bool = False) -> str:
        """The plan as `pillion solve --format json` writes it."""
        from pillion.write.json import json_chunks

        return "".join(json_chunks(self._result, Options("json", paths)))

    def to_frame(self) -> Any:
        """A pandas row for each leg."""
        from pillion.write.notebook import legs_frame

        return legs_frame(self._result)

    @wording_errors()
    def save(
        self,
        file: str | os.PathLike[str] | BinaryIO | TextIO,
        *,
        format: str | None = None,
        paths: bool = False,
        semicolons: bool = False,
        language: str = "en",
    ) -> None:
        """Write the plan or its map, in the format that the extension or `format` names.

        A path is written whole or not at all, and never over an input. An open file gets text by
        default, and a terminal only the start of a long itinerary. `language` is the drivers'.
        """
        if format is not None and format not in FORMATS + MAPS:
            raise InputError(f"the format is {format!r}, not one of {', '.join(FORMATS + MAPS)}")
        if language not in tuple(LANGUAGES):
            raise InputError(f"the language is {language!r}, not one of {', '.join(LANGUAGES)}")
        if not isinstance(file, str | os.PathLike):
            with as_bytes(file) as (stream, terminal):
                options = Options(format or "text", paths, semicolons, language, terminal)
                write_plan(self._result, stream, options)
            return
        path = os.fspath(file)
        if (form := format or format_of(path)) is None:
            raise InputError(f"{path}: the extension is not {extensions(FORMATS + MAPS)}")
        check_target(path, self._inputs)
        with replacing(path) as stream:
            write_plan(self._result, stream, Options(form, paths, semicolons, language))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the map on Matplotlib axes, new ones by default, and return them."""
        from pillion.write.map.figure import plot

        return plot(self._result, ax)

    def plot_timeline(self, ax: "Axes | None" = None) -> "Axes":
        """As `plot`, with a row for each vehicle: loaded, empty, handling and waiting."""
        from pillion.write.map.figure import plot_timeline

        return plot_timeline(self._result, ax)

    def __repr__(self) -> str:
        return (
            f"<Plan {self.status}: length {self.length}, loaded {self.loaded}, "
            f"empty {self.empty}, lower bound {self.lower_bound}>"
        )

    def _repr_html_(self) -> str:
        from pillion.write.notebook import notebook_html

        return notebook_html(self._result)


class FleetPlan(Plan):
    """Shifts for a fleet. Its `route` has a block for each shift, without the clock."""

    def __init__(self, result: Schedule, inputs: Sequence[str] = ()) -> None:
        super().__init__(result, inputs)
        self.shifts, self.unserved = result.shifts, result.unserved
        self.vehicles, self.vehicles_at_least = result.vehicles, result.vehicles_at_least
        """Those used; and proven: no plan carries as many loads on fewer."""
        self.loads, self.loads_at_most = result.loads, result.loads_at_most
        """Those carried; and proven: no plan carries more."""
        self.day = result.day
        """The legs' seconds count from the midnight that begins it."""
        self.doubts = tuple(result.problem.basis.doubts)
        """Columns that were not used but may hold a rule, each in a sentence."""
        self.priority, self.priority_at_most = result.priority, result.priority_at_most
        """Where orders have priorities: the sum carried; and proven: no plan carries a higher."""
        self.changes = result.changes
        """The loads on another vehicle than in the plan that was given, if one was."""

    def legs(self) -> Iterator[ShiftLeg]:  # type: ignore[override]  # a leg, with its clock
        """Every leg, vehicle by vehicle."""
        for shift in self.shifts:
            for _ in range(shift.repeat):
                yield from shift.legs

    def routes(self) -> dict[str, list[int]]:
        """Each vehicle's orders in turn, numbered from 1, as `Job.review` and `plan` take them."""
        every = itineraries(self._result, self._result.driven_legs)
        return {each.name: [step.order for step in each.steps if step.order] for each in every}

    def __repr__(self) -> str:
        return (
            f"<FleetPlan {self.status}: {self.loads} loads on {self.vehicles} vehicles, "
            f"cost {self.cost}, lower bound {self.lower_bound}>"
        )


class Review(NamedTuple):
    """A given plan with its times and totals, and the rules that it breaks."""

    plan: Plan
    faults: tuple["Fault", ...]
    bygones: tuple["Fault", ...] = ()
    """Faults that were past mending at `now`. They leave the plan valid."""

    def verdict(self) -> str:
        head = f"The plan breaks {counted(len(self.faults), 'rule')}:"
        lines = [head if self.faults else "The plan is valid."]
        lines += (f"  {printable(fault.text)}" for fault in self.faults)
        lines += (f"Past mending: {printable(fault.text)}." for fault in self.bygones)
        return "\n".join(lines)


def result_of(plan: Plan) -> Result:
    """What a plan is made of, for Pillion's own use."""
    return plan._result  # noqa: SLF001
