"""Stage walk: an Euler circuit as blocks with repeats, in time that ignores the counts."""

from collections.abc import Iterator
from typing import NamedTuple

LOOK_BACK = 12


class Cycle(NamedTuple):
    repeat: int
    arcs: list[int]


def walk(tails: list[int], heads: list[int], counts: list[int], start: int) -> list[Cycle]:
    """Blocks of arcs that lead from `start` over every arc `counts` times and back.

    The arcs must be balanced and connected. Only blocks that end where they start repeat.
    """
    cycles = _split_into_cycles(tails, heads, counts)
    through: dict[int, list[tuple[int, int]]] = {}
    for number, cycle in enumerate(cycles):
        for at, arc in enumerate(cycle.arcs):
            through.setdefault(tails[arc], []).append((number, at))
    driven = [False] * len(cycles)
    blocks: list[Cycle] = []

    def detours(node: int) -> Iterator[int]:
        """Drive the cycles through `node`, giving the arcs that need a pass of their own."""
        for number, at in through.pop(node):
            if driven[number]:
                continue
            driven[number] = True
            repeat, arcs = cycles[number]
            arcs = arcs[at:] + arcs[:at]
            # One pass stands apart if other cycles may have to branch off it.
            apart = repeat <= 2 or any(heads[arc] in through for arc in arcs)
            if repeat - apart > 1:
                blocks.append(Cycle(repeat - apart, arcs))
            elif repeat > 1:
                yield from arcs
            if apart:
                yield from arcs

    pending = [detours(start)]
    while pending:
        for arc in pending[-1]:
            if not blocks or blocks[-1].repeat > 1:
                blocks.append(Cycle(1, []))
            blocks[-1].arcs.append(arc)
            if heads[arc] in through:
                pending.append(detours(heads[arc]))
                break
        else:
            pending.pop()
    return blocks


def _split_into_cycles(tails: list[int], heads: list[int], counts: list[int]) -> list[Cycle]:
    """Each cycle uses up an arc, so there are no more cycles than arcs."""
    left = list(counts)
    exits: dict[int, list[int]] = {}
    between: dict[int, dict[int, list[int]]] = {}
    for arc in sorted(range(len(tails)), key=lambda arc: (counts[arc], -arc)):
        exits.setdefault(tails[arc], []).append(arc)
        if counts[arc] > 1:
            between.setdefault(tails[arc], {}).setdefault(heads[arc], []).append(arc)

    def next_arc(nodes: list[int]) -> int | None:
        # Closing a cycle early keeps blocks short, and so the plan.
        if closing := between.get(nodes[-1]):
            for node in nodes[-1 : -LOOK_BACK - 1 : -1]:
                if arcs := closing.get(node):
                    while arcs and not left[arcs[-1]]:
                        arcs.pop()
                    if arcs:
                        return arcs[-1]
        arcs = exits[nodes[-1]]
        while arcs and not left[arcs[-1]]:
            arcs.pop()
        return arcs[-1] if arcs else None

    cycles = []
    for origin in exits:
        nodes, depth = [origin], {origin: 0}
        path: list[int] = []
        while (step := next_arc(nodes)) is not None:
            path.append(step)
            at = depth.setdefault(heads[step], len(nodes))
            if at == len(nodes):
                nodes.append(heads[step])
                continue
            cycle = Cycle(min(map(left.__getitem__, path[at:])), path[at:])
            cycles.append(cycle)
            for used in cycle.arcs:
                left[used] -= cycle.repeat
            for node in nodes[at + 1 :]:
                del depth[node]
            del path[at:], nodes[at + 1 :]
    return cycles
