"""Positions in a score, which are ticks, as seconds and as bars and beats."""

import math
from bisect import bisect_right
from collections.abc import Iterable
from typing import NamedTuple

from syxdeck.midi.smf import TempoMap
from syxdeck.sequencer.song import PPQ, Metre, bar_ticks

#: Positions that are nearer than this are the same.
EPSILON = 1e-6


def microseconds(bpm: float) -> int:
    return round(60e6 / bpm)


class Bar(NamedTuple):
    #: From 1.
    number: int
    start: float
    metre: Metre

    @property
    def beat_ticks(self) -> float:
        return 4 * PPQ / self.metre[1]


class Timebase:
    """`tempos` holds (tick, microseconds per quarter note). A change of metre begins a new bar."""

    def __init__(self, tempos: Iterable[tuple[float, int]], metres: Iterable[tuple[float, Metre]]) -> None:
        self.tempos = TempoMap(PPQ, tempos)  # type: ignore[arg-type]  # A file's ticks fall between ours.
        self.metres: list[Bar] = []
        for tick, metre in sorted({0.0: (4, 4), **dict(metres)}.items()):
            last = self.metres[-1] if self.metres else Bar(1, 0, metre)
            bars = math.ceil((tick - last.start) / bar_ticks(last.metre) - EPSILON)
            self.metres.append(Bar(last.number + bars, tick, metre))

    def seconds(self, tick: float) -> float:
        return self.tempos.seconds(tick)

    def tick(self, seconds: float) -> float:
        return self.tempos.tick(seconds)

    def bpm(self, tick: float) -> float:
        changes = self.tempos.changes
        return 60e6 / changes[max(bisect_right(changes, (tick, math.inf)) - 1, 0)][1]

    def bar_at(self, tick: float) -> Bar:
        first = self.metres[max(bisect_right(self.metres, tick + EPSILON, key=lambda bar: bar.start) - 1, 0)]
        bars = int(max(tick + EPSILON - first.start, 0) // bar_ticks(first.metre))
        return Bar(first.number + bars, first.start + bars * bar_ticks(first.metre), first.metre)

    def bar_start(self, number: int) -> float:
        first = self.metres[max(bisect_right(self.metres, number, key=lambda bar: bar.number) - 1, 0)]
        return first.start + (number - first.number) * bar_ticks(first.metre)

    def bar_and_beat(self, tick: float) -> tuple[int, int]:
        bar = self.bar_at(tick)
        return bar.number, int(max(tick + EPSILON - bar.start, 0) // bar.beat_ticks) + 1

    def next_beat(self, tick: float) -> float:
        """The first beat at or after `tick`."""
        bar = self.bar_at(tick)
        beats = math.ceil((tick - bar.start) / bar.beat_ticks - EPSILON)
        return min(bar.start + beats * bar.beat_ticks, self.bar_start(bar.number + 1))
