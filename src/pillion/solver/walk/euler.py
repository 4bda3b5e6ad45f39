"""Stage walk: an Euler circuit as blocks with repeats, in time that ignores the counts."""

from collections.abc import Iterator
from typing import NamedTuple

LOOK_BACK = 13
"""Drops and pickups alternate, so every other one of so many nodes may close a cycle."""


class Cycle(NamedTuple):
    repeat: int
    arcs: list[int]


def walk(tails: list[int], heads: list[int], counts: list[int], start: int) -> list[Cycle]:
    """Blocks of arcs that lead from `start` over every arc `counts` times and back.

    The arcs must be balanced and connected. Only blocks that end where they start repeat.
    """
    cycles = _split_into_cycles(tails, heads, counts)
    through: dict[int, list[int]] = {node: [] for node in tails}
    for number, cycle in enumerate(cycles):
        for arc in cycle.arcs:
            through[tails[arc]].append(number)
    driven = [False] * len(cycles)
    blocks: list[Cycle] = []

    def detours(node: int) -> Iterator[int]:
        """Drive the cycles through `node`, giving the arcs that need a pass of their own."""
        for number in through.pop(node):
            if driven[number]:
                continue
            driven[number] = True
            repeat, arcs = cycles[number]
            at = list(map(tails.__getitem__, arcs)).index(node)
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
    left, size = list(counts), max(tails) + 1
    exits: list[list[int]] = [[] for _ in range(size)]
    repeated: list[dict[int, int]] = [{} for _ in range(size)]
    for arc in sorted(range(len(tails) - 1, -1, -1), key=counts.__getitem__):
        exits[tails[arc]].append(arc)
        if counts[arc] > 1:
            repeated[tails[arc]][heads[arc]] = arc

    cycles, depth = [], [-1] * size
    for origin in range(size):
        nodes, depth[origin] = [origin], 0
        path: list[int] = []
        while True:
            arcs = exits[nodes[-1]]
            while arcs and not left[arcs[-1]]:
                arcs.pop()
            if not arcs:
                break
            arc = arcs[-1]
            # Closing a cycle early keeps blocks short, and so the plan.
            if closing := repeated[nodes[-1]]:
                for node in nodes[-2:-LOOK_BACK:-2]:
                    if node in closing and left[closing[node]]:
                        arc = closing[node]
                        break
            path.append(arc)
            if (at := depth[heads[arc]]) < 0:
                depth[heads[arc]] = len(nodes)
                nodes.append(heads[arc])
                continue
            arcs = path[at:]
            repeat = min(map(left.__getitem__, arcs))
            cycles.append(Cycle(repeat, arcs))
            for arc in arcs:
                left[arc] -= repeat
                depth[heads[arc]] = -1
            depth[nodes[at]] = at
            del path[at:], nodes[at + 1 :]
    return cycles
