"""From ticks to seconds."""

from bisect import bisect_right
from collections.abc import Iterable
from typing import NamedTuple

from syxdeck.midi.smf.model import Event, MidiFile

DEFAULT_TEMPO = 500_000  # microseconds per quarter note: 120 BPM
FALLBACK_DIVISION = 96


def has_usable_division(division: int) -> bool:
    return bool(division & 0xFF if division & 0x8000 else division)


class TempoMap:
    """`changes` holds (tick, microseconds per quarter note), from tick 0. SMPTE time takes no notice of them."""

    def __init__(self, division: int, changes: Iterable[tuple[int, int]] = ()) -> None:
        if not has_usable_division(division):
            division = FALLBACK_DIVISION
        self.changes = sorted({0: DEFAULT_TEMPO, **dict(changes)}.items())
        if division & 0x8000:
            frames = 256 - (division >> 8)
            rate = 30000 / 1001 if frames == 29 else frames
            self._ticks, self._steps = [0], [1 / (rate * (division & 0xFF))]
        else:
            self._ticks = [tick for tick, _ in self.changes]
            self._steps = [tempo / 1e6 / division for _, tempo in self.changes]
        self._starts = [0.0]
        for start, end, step in zip(self._ticks, self._ticks[1:], self._steps, strict=False):
            self._starts.append(self._starts[-1] + (end - start) * step)

    def seconds(self, tick: float) -> float:
        index = max(bisect_right(self._ticks, tick) - 1, 0)
        return self._starts[index] + (tick - self._ticks[index]) * self._steps[index]

    def tick(self, seconds: float) -> float:
        index = max(bisect_right(self._starts, seconds) - 1, 0)
        return self._ticks[index] + (seconds - self._starts[index]) / self._steps[index]


class Timed(NamedTuple):
    seconds: float
    track: int
    event: Event


def tempo_map(song: MidiFile, track: int = 0) -> TempoMap:
    """The song's tempo map. Only in type 2 does each `track` have its own."""
    tracks = song.tracks[track : track + 1] if song.type == 2 else song.tracks
    changes = ((event.tick, tempo) for each in tracks for event in each.events if (tempo := event.tempo))
    return TempoMap(song.division, changes)


def _clocks(song: MidiFile) -> list[tuple[float, TempoMap]]:
    """Each track's starting time and tempo map. The tracks of type 2 play one after another."""
    if song.type != 2:
        return [(0.0, tempo_map(song))] * len(song.tracks)
    clocks, start = [], 0.0
    for index, track in enumerate(song.tracks):
        tempos = tempo_map(song, index)
        clocks.append((start, tempos))
        start += tempos.seconds(track.ticks)
    return clocks


def seconds(song: MidiFile) -> float:
    """The length, up to the last End of Track."""
    pairs = zip(song.tracks, _clocks(song), strict=True)
    return max((start + tempos.seconds(track.ticks) for track, (start, tempos) in pairs), default=0.0)


def timeline(song: MidiFile) -> list[Timed]:
    """Every event in playing order. Events at one moment keep the order of the file."""
    timed = [
        Timed(start + tempos.seconds(event.tick), index, event)
        for index, (start, tempos) in enumerate(_clocks(song))
        for event in song.tracks[index].events
    ]
    return sorted(timed, key=lambda each: each.seconds)
