"""Plane geometry for polylines."""

import numpy as np

from pillion.arrays import Floats


def simplified(line: Floats, tolerance: float) -> Floats:
    """Without the points that stray less than `tolerance` from the rest (Douglas and Peucker)."""
    spots = line[:, 0] + 1j * line[:, 1]
    kept = np.zeros(len(line), dtype=bool)
    kept[[0, -1]] = True
    spans = [(0, len(line) - 1)]
    while spans:
        first, last = spans.pop()
        if last - first > 1:
            offsets, chord = spots[first + 1 : last] - spots[first], spots[last] - spots[first]
            along = np.clip((offsets / chord).real, 0, 1) if chord else 0
            strays = np.abs(offsets - along * chord)
            if strays.max() > tolerance:
                kept[middle := first + 1 + int(strays.argmax())] = True
                spans += (first, middle), (middle, last)
    return line[kept]


def to_the_right(line: Floats) -> Floats:
    """For each point, the step that moves the whole line one unit to its right."""
    if len(line) < 2:
        return np.zeros_like(line)
    ahead = np.diff(line, axis=0)
    normals = ahead[:, ::-1] * (1, -1) / (np.hypot(*ahead.T)[:, None] + 1e-12)
    before, after = np.vstack([normals[:1], normals]), np.vstack([normals, normals[-1:]])
    # The floor blunts the corner of a sharp turn.
    return np.asarray(
        (before + after) / np.maximum(1 + (before * after).sum(1, keepdims=True), 0.8)
    )


def length_of(line: Floats) -> float:
    return float(np.hypot(*np.diff(line, axis=0).T).sum())


def along(line: Floats, values: Floats, share: float) -> tuple[Floats, Floats]:
    """`values`, one row for each point, interpolated `share` of the way along; and the heading."""
    if len(line) < 2:
        return values[0], np.array([1.0, 0.0])
    ahead = np.diff(line, axis=0)
    pieces = np.hypot(*ahead.T) + 1e-12
    reached = np.cumsum(pieces)
    at = min(int(np.searchsorted(reached, share * reached[-1])), len(pieces) - 1)
    back = (reached[at] - share * reached[-1]) / pieces[at]
    return values[at + 1] + back * (values[at] - values[at + 1]), ahead[at] / pieces[at]
