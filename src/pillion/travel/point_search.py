"""The cheapest targets from each source among points, by best-first search in a k-d tree."""

import math
from collections.abc import Iterator

import numpy as np

from pillion.arrays import Floats, Ints, ints
from pillion.kernels import kernel, pop, push
from pillion.travel.base import BATCH

_MANHATTAN, _CHEBYSHEV, _STRAIGHT = range(3)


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
    order, boxes, best = _tree(targets, bonus)
    norm = {"manhattan": _MANHATTAN, "chebyshev": _CHEBYSHEV}.get(metric, _STRAIGHT)
    count = min(count, len(targets))
    heap = np.zeros((len(boxes) + 2, 2), np.int64)
    found = np.empty((BATCH + count, 2), np.int64)
    done = 0
    while done < len(sources):
        done, filled = _explore(boxes, best, norm, radius, sources, limits, count, done, heap, found)
        yield found[:filled, 0].copy(), order[found[:filled, 1]]


def _tree(points: Floats, bonus: Ints) -> tuple[Ints, Floats, Ints]:
    """A complete binary tree: each leaf's point, and each node's box and largest bonus."""
    leaves = 1 << (len(points) - 1).bit_length()
    order = np.arange(leaves)
    padded = np.full((leaves, points.shape[1]), np.nan)
    padded[: len(points)] = points
    for level in range(leaves.bit_length() - 1):
        cells = padded[order].reshape(1 << level, -1, points.shape[1])
        spans = np.fmax.reduce(cells, axis=1) - np.fmin.reduce(cells, axis=1)
        along = cells[np.arange(len(cells)), :, spans.argmax(axis=1)]
        halves = np.argpartition(along, along.shape[1] // 2, axis=1)
        order = np.take_along_axis(order.reshape(along.shape), halves, axis=1).ravel()
    boxes = np.full((2 * leaves, 2, points.shape[1]), np.nan)
    boxes[leaves:] = padded[order][:, None]
    best = np.zeros(2 * leaves, np.int64)
    best[leaves:] = np.append(bonus, np.full(leaves - len(bonus), bonus.min()))[order]
    while leaves := leaves // 2:
        left, right = slice(2 * leaves, 4 * leaves, 2), slice(2 * leaves + 1, 4 * leaves, 2)
        boxes[leaves : 2 * leaves, 0] = np.fmin(boxes[left, 0], boxes[right, 0])
        boxes[leaves : 2 * leaves, 1] = np.fmax(boxes[left, 1], boxes[right, 1])
        best[leaves : 2 * leaves] = np.maximum(best[left], best[right])
    return ints(order), boxes, best


@kernel
def _explore(
    boxes: Floats,
    best: Ints,
    norm: int,
    radius: float,
    sources: Floats,
    limits: Ints,
    count: int,
    done: int,
    heap: Ints,
    found: Ints,
) -> tuple[int, int]:
    leaves = len(boxes) // 2
    filled = steps = 0
    while done < len(sources) and filled + count <= len(found) and steps < 4 * BATCH:
        enough = filled + count
        heap[0, 0] = 0
        push(heap, limits[done], min(1, leaves))
        while heap[0, 0] and filled < enough:
            node = pop(heap)[1]
            steps += 1
            if node >= leaves:
                found[filled, 0], found[filled, 1] = done, node - leaves
                filled += 1
                continue
            for child in range(2 * node, 2 * node + 2):
                if math.isnan(boxes[child, 0, 0]):
                    continue
                gap = 0.0
                for axis in range(sources.shape[1]):
                    at = sources[done, axis]
                    step = max(boxes[child, 0, axis] - at, at - boxes[child, 1, axis], 0.0)
                    if norm == _CHEBYSHEV:
                        gap = max(gap, step)
                    else:
                        gap += step * step if norm == _STRAIGHT else step
                if norm == _STRAIGHT:
                    gap = math.sqrt(gap)
                if radius:
                    gap = 2 * radius * math.asin(min(gap / (2 * radius), 1.0))
                # Rounded down, this never exceeds the true length, which is rounded to nearest.
                value = int(gap) - best[child]
                if value < limits[done]:
                    push(heap, value, child)
        done += 1
    return done, filled
