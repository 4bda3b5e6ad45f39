"""Searches in a contraction hierarchy, where every best way first climbs and then descends.

Places go by their ranks here. A search has a label for each list: the even ones climb from the
source, and the odd ones from the target, against the direction of the roads.
"""

import numpy as np

from pillion.engine.kernels import kernel
from pillion.model.arrays import NO_WAY, Ints
from pillion.travel.routing.contraction import END, FIRST, MIDDLE, SECOND, is_less

BEFORE = 0
"""With FIRST and SECOND, the columns of the labels. Between searches FIRST is NO_WAY in all."""


@kernel
def _climb(starts: Ints, links: Ints, labels: Ints, own: int, limit: int) -> None:
    """Follow a list's links unless its label is past the limit, and clear that label."""
    reach, labels[own, FIRST] = labels[own, FIRST], NO_WAY
    if reach > limit:
        return
    # Unsigned, an index is not tested for counting from the end.
    for link in range(np.uint64(starts[own]), np.uint64(starts[own + 1])):
        above, first = np.uint64(2 * links[link, END] + (own & 1)), reach + links[link, FIRST]
        if first <= labels[above, FIRST]:
            second = labels[own, SECOND] + links[link, SECOND]
            if is_less(first, second, labels[above, FIRST], labels[above, SECOND]):
                labels[above, FIRST], labels[above, SECOND] = first, second
                labels[above, BEFORE] = own >> 1


@kernel
def _meet(
    parents: Ints, starts: Ints, links: Ints, labels: Ints, slots: Ints, source: int, target: int
) -> tuple[int, int, int]:
    """Both measures of the best way that stays below the places with `slots`, and its summit."""
    for own in (2 * source, 2 * target + 1):
        labels[own, FIRST] = labels[own, SECOND] = 0
    least, least_second, summit = NO_WAY, NO_WAY, -1
    while min(source, target) < len(parents):
        node = min(source, target)
        above = parents[node] if slots[node] < 0 else len(parents)
        source, target = above if source == node else source, above if target == node else target
        if slots[node] >= 0:
            continue
        first = labels[2 * node, FIRST] + labels[2 * node + 1, FIRST]
        second = labels[2 * node, SECOND] + labels[2 * node + 1, SECOND]
        if first < NO_WAY and is_less(first, second, least, least_second):
            least, least_second, summit = first, second, node
        for own in range(2 * node, 2 * node + 2):
            _climb(starts, links, labels, own, min(least, NO_WAY - 1))
    return least, least_second, summit


@kernel
def measure_pairs(
    parents: Ints,
    starts: Ints,
    links: Ints,
    labels: Ints,
    slots: Ints,
    top: Ints,
    gates: Ints,
    pairs: Ints,
    found: Ints,
) -> None:
    """Climb only as far as the places with `slots`; the tables `top` have the ways among those."""
    for at in range(len(pairs)):
        source, target = pairs[at, 0], pairs[at, 1]
        least, least_second, _ = _meet(parents, starts, links, labels, slots, source, target)
        outs = _gather(parents, labels, slots, source, 0, least, gates)
        ins = _gather(parents, labels, slots, target, 1, least, gates)
        for out in range(outs):
            row = gates[0, out, END]
            for into in range(ins):
                column = np.uint64(gates[1, into, END])
                first = gates[0, out, FIRST] + top[0, row, column] + gates[1, into, FIRST]
                if first <= least:
                    second = gates[0, out, SECOND] + top[-1, row, column] + gates[1, into, SECOND]
                    if first < NO_WAY and is_less(first, second, least, least_second):
                        least, least_second = first, second
        found[at, 0], found[at, 1] = least, least_second


@kernel
def _gather(
    parents: Ints, labels: Ints, slots: Ints, node: int, side: int, limit: int, gates: Ints
) -> int:
    """Move the labels that a climb has left at the top into `gates`; how many there are."""
    count = 0
    while node < len(parents):
        own = 2 * node + side
        if labels[own, FIRST] < NO_WAY and labels[own, FIRST] <= limit:
            gates[side, count, END], gates[side, count, FIRST] = slots[node], labels[own, FIRST]
            gates[side, count, SECOND] = labels[own, SECOND]
            count += 1
        labels[own, FIRST], node = NO_WAY, parents[node]
    return count


@kernel
def trace(
    parents: Ints,
    starts: Ints,
    links: Ints,
    labels: Ints,
    slots: Ints,
    source: int,
    target: int,
    ahead: Ints,
    path: Ints,
) -> int:
    """Write the best way's places to `path`, as far as they fit; how many there are.

    No place may have a slot. `ahead` is room for a stack of the places still to come.
    """
    summit = _meet(parents, starts, links, labels, slots, source, target)[2]
    if summit < 0:
        return 0
    depth, node = 0, summit
    while node != target:
        depth, node = depth + 1, labels[2 * node + 1, BEFORE]
    node = summit
    for at in range(depth, 0, -1):
        node = ahead[at] = labels[2 * node + 1, BEFORE]
    node = summit
    while node != source:
        depth += 1
        ahead[depth], node = node, labels[2 * node, BEFORE]
    path[0], count = source, 1
    while depth:
        goal = ahead[depth]
        link = starts[2 * node] if node < goal else starts[2 * goal + 1]
        while links[link, END] != max(node, goal):
            link += 1
        if links[link, MIDDLE] >= 0:
            depth += 1
            ahead[depth] = links[link, MIDDLE]
        else:
            path[min(count, len(path) - 1)] = node = goal
            count, depth = count + 1, depth - 1
    return count


@kernel
def select(starts: Ints, links: Ints, slots: Ints, steps: Ints) -> tuple[int, int]:
    """Number the places with `slots` of 0 and all above them, and list the links down to them.

    Steps are rows of upper slot, both measures and lower slot, the lowest first.
    """
    chosen = count = 0
    for node in range(len(slots)):
        if slots[node] == 0:
            slots[node] = chosen
            for link in range(starts[2 * node + 1], starts[2 * node + 2]):
                slots[links[link, END]] = 0
                for column in range(MIDDLE):
                    steps[count, column] = links[link, column]
                steps[count, MIDDLE] = chosen
                count += 1
            chosen += 1
    for step in range(count):
        steps[step, END] = slots[steps[step, END]]
    return chosen, count


@kernel
def sweep(
    parents: Ints,
    starts: Ints,
    links: Ints,
    labels: Ints,
    slots: Ints,
    steps: Ints,
    sources: Ints,
    targets: Ints,
    lanes: Ints,
    found: Ints,
    row: int,
) -> None:
    """Climb from a few sources, and descend for all at once; fill the tables from `row` on.

    `lanes` and `found` have a layer for each measure that is wanted.
    """
    for lane in range(len(sources)):
        node = sources[lane]
        labels[2 * node, FIRST] = labels[2 * node, SECOND] = 0
        while node < len(parents):
            if slots[node] >= 0 and labels[2 * node, FIRST] < NO_WAY:
                for layer in range(len(lanes)):
                    lanes[layer, slots[node], lane] = labels[2 * node, FIRST + layer]
            _climb(starts, links, labels, 2 * node, NO_WAY - 1)
            node = parents[node]
    _descend(steps, lanes)
    for layer in range(len(lanes)):
        for start in range(0, len(targets), 64):  # a stretch at a time stays in the cache
            stretch = targets[start : start + 64]
            for lane in range(len(sources)):
                cells = found[layer, row + lane, start:]
                for at in range(len(stretch)):
                    cells[at] = lanes[layer, np.uint64(stretch[at]), lane]


@kernel
def _descend(steps: Ints, lanes: Ints) -> None:
    for step in range(len(steps) - 1, -1, -1):
        upper, lower = lanes[0, steps[step, END]], lanes[0, steps[step, MIDDLE]]
        first, second = steps[step, FIRST], steps[step, SECOND]
        if len(lanes) > 1:
            uppers, lowers = lanes[1, steps[step, END]], lanes[1, steps[step, MIDDLE]]
            for lane in range(len(lower)):
                new, old = upper[lane] + first, lower[lane]
                kept = lowers[lane] if old <= new else NO_WAY
                lowers[lane] = min(kept, uppers[lane] + second if new <= old else NO_WAY)
        for lane in range(len(lower)):
            lower[lane] = min(lower[lane], upper[lane] + first)
