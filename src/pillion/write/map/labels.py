"""Finds room for names, numbers and arrows, so that none covers another."""

from typing import NamedTuple

import numpy as np

from pillion.model.arrays import Floats
from pillion.write.map.canvas import Canvas
from pillion.write.map.lines import along, length_of

MANY = 80
"""With more legs than this, numbers go only where they hide next to nothing."""
_SHARES = (0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8, 0.45, 0.55, 0.35, 0.65, 0.12, 0.88)
"""Of the way along a line: where its label may go, the best first."""
_AROUND = [np.array([np.cos(turn), np.sin(turn)]) for turn in np.arange(12) * np.pi / 6]


class Label(NamedTuple):
    """Text centred at `point` + `shift`."""

    kind: str
    """For a number its leg's kind; else "place", "home" or "road"."""
    text: str
    point: Floats
    shift: Floats
    size: float
    is_crowded: bool = False
    """It would cover another, and is left out."""


class Labeller:
    def __init__(self, canvas: Canvas, legs: list[Floats], dots: Floats) -> None:
        self.labels: list[Label] = []
        self._canvas = canvas
        self._number_size = 10.0 if len(legs) <= 30 else 8.0 if len(legs) <= MANY else 6.5
        self._is_many = len(legs) > MANY
        radius = 5.0 if canvas.is_small else 2.0
        self._boxes = np.hstack([dots, np.full_like(dots, radius)])
        marks = [
            along(line, line, share)[0]
            for line in legs
            for share in np.linspace(0, 1, int(length_of(line) / 6) + 2)
        ]
        self._ink = np.reshape(marks, (-1, 2))

    def beside(self, place: int, text: str, *, is_home: bool = False) -> None:
        point, size = self._canvas.at(place), 12.0 if self._canvas.is_small else 10.0
        half = _half_box(text, size)
        if is_home:
            self._occupy(point, np.array([9.0, 9.0]))
        # On a square round the place, so that a long name stays as near as a short one.
        ways = [way / np.abs(way).max() for way in _AROUND]
        near = 10 if is_home else 6
        spots = [(point, way * (half + near + gap)) for gap in (0, 6) for way in ways]
        self._place("home" if is_home else "place", text, size, spots, avoid_ink=True)

    def number(self, line: Floats, shift: Floats, text: str, kind: str) -> None:
        both, size = np.hstack([line, shift]), self._number_size
        spots = [(spot[:2], spot[2:]) for spot in (along(line, both, at)[0] for at in _SHARES)]
        point, offset = spots[0]
        aside = [(point, offset + way * (_half_box(text, size) + 5)) for way in _AROUND]
        # A number on a very short leg would hide it.
        is_short = length_of(line) < 4 * size
        spots = aside if is_short else spots
        if not self._is_many:
            self._place(kind, text, size, spots, avoid_ink=is_short)
            return
        half = _half_box(text, size)
        for point, offset in spots:
            is_clear = self._ink_under(point + offset, half) <= (0 if is_short else 5)
            if is_clear and not self._overlap(point + offset, half + 1):
                self.labels.append(Label(kind, text, point, offset, size))
                self._occupy(point + offset, half + 3)
                return
        self.labels.append(Label(kind, text, *spots[0], size, is_crowded=True))

    def on_road(self, line: Floats, text: str) -> None:
        spots = []
        for gap in (0, 12, 24, 34, 46):
            for share in _SHARES[:5]:
                point, heading = along(line, line, share)
                spots += [(point, heading[::-1] * (side, -side) * gap) for side in (1, -1)]
        self._place("road", text, 9.0, spots, avoid_ink=True)

    def spot_for_arrow(self, line: Floats, shift: Floats) -> float | None:
        """How far along a leg its arrowhead goes; None if the leg is too short for one."""
        if length_of(line) < (14 if self._is_many else 8):
            return None
        half, drawn = np.array([4.0, 4.0]), line + shift
        shares = (0.85, 0.75, 0.65, 0.92, 0.55, 0.45, 0.3)
        share = min(shares, key=lambda share: self._overlap(along(line, drawn, share)[0], half))
        self._occupy(along(line, drawn, share)[0], half)
        return share

    def _place(
        self, kind: str, text: str, size: float, spots: list[tuple[Floats, Floats]], avoid_ink: bool
    ) -> None:
        half, sheet = _half_box(text, size), np.array([self._canvas.width, self._canvas.height])

        def badness(spot: tuple[Floats, Floats]) -> float:
            centre = spot[0] + spot[1]
            is_off = bool(((centre < half) | (centre > sheet - half)).any())
            ink = self._ink_under(centre, half) if avoid_ink else 0
            return 10 * self._overlap(centre, half) + (1000 if is_off else 0) + ink

        point, shift = min(spots, key=badness)
        self.labels.append(Label(kind, text, point, shift, size))
        self._occupy(point + shift, half)

    def _ink_under(self, centre: Floats, half: Floats) -> int:
        return int((np.abs(self._ink - centre) < half + 1).all(axis=1).sum())

    def _overlap(self, centre: Floats, half: Floats) -> float:
        depth = self._boxes[:, 2:] + half - np.abs(self._boxes[:, :2] - centre)
        return float(np.maximum(depth, 0).prod(axis=1).sum())

    def _occupy(self, centre: Floats, half: Floats) -> None:
        self._boxes = np.vstack([self._boxes, np.append(centre, half)])


def _half_box(text: str, size: float) -> Floats:
    return np.array([0.32 * size * len(text) + 0.3 * size, 0.72 * size])
