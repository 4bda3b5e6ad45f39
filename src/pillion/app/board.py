"""A plan as the dispatcher's controls need it, and how it differs from another."""

from collections import Counter
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from pillion.model.fleet import Vehicle
from pillion.model.printable import printable
from pillion.model.route import Result
from pillion.model.schedule import Schedule, vehicle_name
from pillion.write.activities import DRAWN_LEGS, Itinerary, Left, Step, itineraries, loads_left
from pillion.write.figures import Readable, counted
from pillion.write.headline import outline, verdict
from pillion.write.stops import notes_text

SPARES_SHOWN = 10
"""Of a row's vehicles that have no work. A row may stand for any number."""
NOTICED = 5 * 60
"""Seconds. A driver whose loads are the same is told only of times that move by so much."""


class Total(NamedTuple):
    """A figure by which two plans are compared."""

    title: str
    value: Any
    word: Callable[[Any], str]
    change: str
    """Words a difference, as "{amount} {more}" does."""


def board(plan: Result) -> dict[str, Any]:
    """Each vehicle's loads, in driving order. Vehicles without work are listed too."""
    if not isinstance(plan, Schedule) or plan.driven_legs > DRAWN_LEGS:
        return {"vehicles": None}
    now = plan.earlier.now if plan.earlier else None
    shifts, figures = _shifts(plan), Readable(plan)

    def load(step: Step) -> dict[str, Any]:
        about = {"order": step.order, "leg": step.leg, "label": _label(step), "begins": step.begins}
        return about | {"has_begun": now is not None and step.begins < now}

    vehicles = [
        {
            "name": name,
            "outline": outline(shifts[name], figures) if name in shifts else "",
            "loads": list(map(load, _loads(shifts.get(name)))),
        }
        for name, _ in _vehicles(plan, shifts)
    ]
    left = [{"order": each.order, "label": _label(each)} for each in loads_left(plan)]
    return {"vehicles": vehicles, "left": left}


def delays_left(plan: Schedule, delays: dict[str, int], now: int) -> dict[str, int]:
    """What remains at `now` of the delays that the plan was made with, which would count anew."""
    if not plan.earlier or plan.earlier.now is None:
        return delays
    shifts, left = _shifts(plan), {}
    starts = {name: row.start + plan.offset for name, row in _vehicles(plan, shifts)}

    def free(name: str, moment: int) -> int:
        begun = [s for s in shifts[name].steps if s.begins < moment] if name in shifts else []
        ends = (step.unload_end or step.arrive or moment for step in begun)
        return max(moment, starts.get(name, moment), *ends)

    for name, delay in delays.items():
        left[name] = min(delay, free(name, plan.earlier.now) + delay - free(name, now))
    return {name: delay for name, delay in left.items() if delay > 0}


def difference(before: Result, after: Result) -> str:
    """In a few words, as "1 more vehicle, 12 km more"."""
    pairs = _paired_totals(before, after)
    changes = [_change(old, new) for old, new in pairs if new.title != "Empty"]
    return ", ".join(filter(None, changes)) or "the same totals"


def comparison(first: Result, second: Result) -> dict[str, Any]:
    """Two plans side by side: their totals, and each vehicle's loads."""
    totals = [
        (new.title, old.word(old.value), new.word(new.value), _change(old, new))
        for old, new in _paired_totals(first, second)
    ]
    shifts, figures = (_shifts(first), _shifts(second)), (Readable(first), Readable(second))
    vehicles, notes_of = [], second.problem.basis.vehicle_notes
    for name in shifts[0] | shifts[1]:
        old, new = (_loads(each.get(name)) for each in shifts)
        sides = _side(old, new, figures[0]), _side(new, old, figures[1])
        shift = (shifts[1].get(name) or shifts[0][name]).shift
        notes = notes_text(notes_of.get(shift.vehicle, ())) if shift else ""
        news = _news(old, new, figures[1])
        vehicles.append({"name": name, "notes": notes, "sides": sides, "news": news})
    return {
        "totals": totals,
        "difference": difference(first, second),
        "proofs": [verdict(first, figures[0]), verdict(second, figures[1])],
        "vehicles": vehicles,
        "left": [
            [f"{counted(each.loads, 'load')} of {_label(each)}" for each in loads_left(plan)]
            for plan in (first, second)
        ],
    }


def _shifts(plan: Result) -> dict[str, Itinerary]:
    return {each.name: each for each in itineraries(plan, DRAWN_LEGS)} if plan.has_clock else {}


def _loads(shift: Itinerary | None) -> list[Step]:
    return [step for step in shift.steps if step.order] if shift else []


def _vehicles(plan: Schedule, shifts: dict[str, Itinerary]) -> Iterator[tuple[str, Vehicle]]:
    used = Counter(each.shift.vehicle for each in shifts.values() if each.shift)
    for row in plan.fleet.vehicles:
        unseen, spares = used[row.name], SPARES_SHOWN if row.count <= SPARES_SHOWN else 1
        for number in range(1, row.count + 1):
            yield (name := vehicle_name(row, number, number, plan.vehicle_rows)), row
            if name in shifts:
                unseen -= 1
            else:
                spares -= 1
            if unseen <= 0 and spares <= 0:
                break


def _label(load: Step | Left) -> str:
    """It leaves out the order's number, which changes when rows are added or removed."""
    ends = f"{load.origin} → {load.destination}"
    return printable(f"{load.name} ({ends})" if load.name else ends)


def _paired_totals(first: Result, second: Result) -> list[tuple[Total, Total]]:
    old = {total.title: total for total in _totals(first)}
    return [(old[total.title], total) for total in _totals(second) if total.title in old]


def _totals(plan: Result) -> Iterator[Total]:
    figures, count = Readable(plan), "{:,}".format
    # Two jobs may count lengths with different decimals, so they are compared as fractions.
    per_unit = plan.problem.travel.scale.per_unit

    def length(value: Fraction) -> str:
        return figures.length(round(value * per_unit))

    yield Total("Loads carried", plan.loads, count, "{amount} {fewer} load{s}")
    yield Total("Vehicles", plan.vehicles, count, "{amount} {fewer} vehicle{s}")
    yield Total("Distance", Fraction(plan.ticks.length, per_unit), length, "{amount} {less}")
    yield Total("Empty", Fraction(plan.ticks.empty, per_unit), length, "{amount} {less}")
    if plan.time is not None:
        yield Total("Driving time", plan.time, figures.duration, "{amount} {less} driving")
    if isinstance(plan, Schedule) and (costs := plan.cost_by_kind):
        yield Total("Cost", sum(costs) - costs.changes, figures.money, "costs {amount} {less}")


def _change(old: Total, new: Total) -> str:
    gain = new.value - old.value
    if (amount := new.word(abs(gain))) == new.word(0):
        return ""
    fewer, less = ("more", "more") if gain > 0 else ("fewer", "less")
    return new.change.format(amount=amount, fewer=fewer, less=less, s="s" if abs(gain) != 1 else "")


def _beyond(loads: list[Step], others: list[Step]) -> list[Step]:
    """The loads that the others lack. Of several alike, those are the last."""
    room, extra = Counter(map(_label, others)), []
    for load in loads:
        room[_label(load)] -= 1
        if room[_label(load)] < 0:
            extra.append(load)
    return extra


def _side(loads: list[Step], others: list[Step], figures: Readable) -> list[tuple[str, str, bool]]:
    """Each load's time and label, and whether the other plan has it elsewhere."""
    extra = {load.leg for load in _beyond(loads, others)}
    return [(figures.clock(load.begins), _label(load), load.leg in extra) for load in loads]


def _news(old: list[Step], new: list[Step], figures: Readable) -> list[str]:
    """What a driver must be told; nothing if the day is as it was."""
    gone, come = _beyond(old, new), _beyond(new, old)
    news = [f"No longer: {_label(load)}" for load in gone]
    news += (f"New: {_label(load)}, loading at {figures.clock(load.begins)}" for load in come)
    turns: dict[str, list[int]] = {}
    for turn, load in enumerate(before := [load for load in old if load not in gone]):
        turns.setdefault(_label(load), []).append(turn)
    for turn, load in enumerate(load for load in new if load not in come):
        was = before[old_turn := turns[_label(load)].pop(0)]
        if old_turn != turn or abs(load.begins - was.begins) >= NOTICED:
            now, then = figures.clock(load.begins), figures.clock(was.begins)
            news.append(f"{_label(load)}: loading at {now}, not {then}")
    return news
