"""The cheapest targets from each source among points, by search in a k-d tree."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pillion.engine.kernels import clear_heap, heap_size, kernel, least_key, new_heap, pop, push
from pillion.model.arrays import Floats, Ints, Records, ints, records
from pillion.model.travel import BATCH

_MANHATTAN, _CHEBYSHEV, _STRAIGHT = range(3)
LOW, HIGH = 0, 1
"""A box's two corners."""
BUCKET = 16
"""So close to the leaves, it is quicker to try them all."""


class _PointQuery(NamedTuple):
    """The tree's boxes, the `best` bonus in each, and what is asked of them."""

    boxes: Floats
    best: Ints
    norm: int
    radius: float
    sources: Floats
    limits: Ints
    wanted: int


def search(
    sources: Floats,
    targets: Floats,
    metric: str,
    radius: float,
    bonus: Ints,
    limits: Ints,
    count: int,
) -> Iterator[tuple[Ints, Ints]]:
    """Pairs of positions for `Travel.cheapest`, and perhaps some that are a tick over the limit.

    Coordinates are in ticks. With a `radius`, straight lines are chords of that sphere.
    """
    if not len(targets):
        return
    order, boxes = _tree(targets.tobytes(), targets.shape[1])
    best = _largest(np.append(bonus, np.full(len(order) - len(bonus), bonus.min()))[order])
    norm = {"manhattan": _MANHATTAN, "chebyshev": _CHEBYSHEV}.get(metric, _STRAIGHT)
    count = min(count, len(targets))
    heap, stack = new_heap(count), records(64, "value node")
    query = _PointQuery(boxes, best, norm, radius, sources, limits, count)
    found, done = records(BATCH + count, "source leaf"), 0
    while done < len(sources):
        done, filled = _explore(query, done, heap, stack, found)
        yield found["source"][:filled].copy(), order[found["leaf"][:filled]]


@lru_cache(2)  # drops and pickups are searched in turns
def _tree(coordinates: bytes, axes: int) -> tuple[Ints, Floats]:
    """A complete binary tree: each leaf's point, and each node's box."""
    points = np.frombuffer(coordinates).reshape(-1, axes)
    leaves = 1 << (len(points) - 1).bit_length()
    order = np.arange(leaves)
    padded = np.full((leaves, points.shape[1]), np.nan)
    padded[: len(points)] = points
    for level in range(leaves.bit_length() - 1):
        cells = padded[order].reshape(1 << level, -1, points.shape[1])
        across = np.ascontiguousarray(cells.transpose(0, 2, 1))
        spans = np.fmax.reduce(across, axis=2) - np.fmin.reduce(across, axis=2)
        along = cells[np.arange(len(cells)), :, spans.argmax(axis=1)]
        halves = np.argpartition(along, along.shape[1] // 2, axis=1)
        order = np.take_along_axis(order.reshape(along.shape), halves, axis=1).ravel()
    boxes = np.full((2 * leaves, 2, points.shape[1]), np.nan)
    boxes[leaves:] = padded[order][:, None]
    while leaves := leaves // 2:
        left, right = slice(2 * leaves, 4 * leaves, 2), slice(2 * leaves + 1, 4 * leaves, 2)
        boxes[leaves : 2 * leaves, LOW] = np.fmin(boxes[left, LOW], boxes[right, LOW])
        boxes[leaves : 2 * leaves, HIGH] = np.fmax(boxes[left, HIGH], boxes[right, HIGH])
    return ints(order), boxes


def _largest(leaves: Ints) -> Ints:
    """For each node of the tree, the largest of its leaves."""
    levels = [leaves]
    while len(levels[-1]) > 1:
        levels.append(np.maximum(levels[-1][::2], levels[-1][1::2]))
    return np.concatenate([levels[-1], *reversed(levels)])


def _gap(box: Floats, norm: int, radius: float, point: Floats) -> int:
    """The way to a box. Rounded down, it never exceeds a length rounded to nearest."""
    gap = 0.0
    for axis in range(len(point)):
        at = point[axis]
        step = max(box[LOW, axis] - at, at - box[HIGH, axis], 0.0)
        if norm == _CHEBYSHEV:
            gap = max(gap, step)
        else:
            gap += step * step if norm == _STRAIGHT else step
    if norm == _STRAIGHT:
        gap = math.sqrt(gap)
    if radius:  # a hair short, since near the antipodes the arc magnifies the chord's rounding
        gap = 2 * radius * math.asin(min(gap / (2 * radius) * (1 - 1e-14), 1.0))
    return int(gap)


@kernel
def _explore(
    query: _PointQuery, done: int, heap: Ints, stack: Records, found: Records
) -> tuple[int, int]:
    """Depth first, the nearer child first. `heap` holds the best so far, the worst on top."""
    boxes, best, norm, radius, sources, limits, count = query
    leaves = len(boxes) // 2
    filled = steps = 0
    while done < len(sources) and filled + count <= len(found) and steps < 16 * BATCH:
        point, limit, depth = sources[done], limits[done], 1
        stack[0].value, stack[0].node = limit - 1, 1
        while depth:
            depth -= 1
            node = stack[depth].node
            if stack[depth].value >= limit:
                continue
            spread = 2 if node * BUCKET < leaves else min(BUCKET, leaves)
            steps += spread
            for turn in range(spread):
                child = node * spread + turn
                box = boxes[np.uint64(child)]
                if math.isnan(box[LOW, 0]):
                    continue
                value = _gap(box, norm, radius, point) - best[np.uint64(child)]
                if value < limit and child < leaves:
                    stack[depth].value, stack[depth].node = value, child
                    has_sibling = turn and depth and stack[depth - 1].node == child - 1
                    if has_sibling and stack[depth - 1].value < value:
                        stack[depth].value, stack[depth].node = stack[depth - 1].value, child - 1
                        stack[depth - 1].value, stack[depth - 1].node = value, child
                    depth += 1
                elif value < limit:
                    push(heap, -value, child - leaves)
                    if heap_size(heap) > count:
                        pop(heap)
                    if heap_size(heap) == count:
                        limit = -least_key(heap)
        for _, leaf in heap[1 : heap_size(heap) + 1]:
            found[filled].source, found[filled].leaf = done, leaf
            filled += 1
        clear_heap(heap)
        done += 1
    return done, filled
