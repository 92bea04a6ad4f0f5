"""Drawings that a device module describes and a front end renders."""

from collections.abc import Sequence
from typing import NamedTuple


class Plot(NamedTuple):
    """A line through (x, y) points, such as an envelope. x rises; y runs from `low` to `high`."""

    caption: str
    points: Sequence[tuple[float, float]]
    low: float
    high: float


class Sketch(NamedTuple):
    """Ready text, at most 26 columns by 9 lines, of ASCII and single box-drawing lines."""

    caption: str
    lines: Sequence[str]


Figure = Plot | Sketch
