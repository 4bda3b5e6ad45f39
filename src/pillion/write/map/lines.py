"""Plane geometry for polylines."""

import numpy as np

from pillion.model.arrays import Floats


def simplified(line: Floats, tolerance: float) -> Floats:
    """Without the points that stray less than `tolerance` from the rest (Douglas and Peucker)."""
    kept = np.zeros(len(line), dtype=bool)
    kept[[0, -1]] = True
    spans = [(0, len(line) - 1)]
    while spans:
        first, last = spans.pop()
        if last - first > 1:
            offsets, chord = line[first + 1 : last] - line[first], line[last] - line[first]
            shares = np.clip(offsets @ chord / (chord @ chord + 1e-12), 0, 1)
            strays = ((offsets - shares[:, None] * chord) ** 2).sum(axis=1)
            if strays.max() > tolerance**2:
                kept[middle := first + 1 + int(strays.argmax())] = True
                spans += (first, middle), (middle, last)
    return line[kept]


def in_lanes(pieces: list[Floats], offsets: list[float], taper: float) -> tuple[Floats, Floats]:
    """A line through `pieces`, and the shifts that move each piece right by its offset.

    The shift changes gradually, and is nothing at both ends, so a leg meets its stops.
    """
    line = np.concatenate(pieces)
    reached = np.append(0, np.cumsum(np.hypot(*np.diff(line, axis=0).T)))
    marks = np.linspace(0, reached[-1], int(reached[-1] / 3) + 3)
    lanes = np.interp(marks, reached, np.repeat(offsets, list(map(len, pieces))))
    lanes = np.convolve(np.pad(lanes, 2, "edge"), np.full(5, 0.2), "valid")
    lanes *= np.minimum(1, np.minimum(marks, marks[::-1]) / min(taper, reached[-1] / 4 + 1e-9))
    corners = simplified(line, 0.8)
    at_corners = np.append(0, np.cumsum(np.hypot(*np.diff(corners, axis=0).T)))
    changes = simplified(np.column_stack([marks, lanes]), 0.5)
    changes[:, 0] *= at_corners[-1] / (reached[-1] + 1e-12)
    # A point close to a corner would fold the shifted line over itself.
    clear = np.abs(changes[:, :1] - at_corners).min(axis=1) > changes[:, 1] / 2 + 0.1
    spots = np.union1d(at_corners, changes[clear, 0])
    line = np.column_stack([np.interp(spots, at_corners, axis) for axis in corners.T])
    return line, _to_the_right(line) * np.interp(spots, *changes.T)[:, None]


def _to_the_right(line: Floats) -> Floats:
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
