"""A song as it is written: patterns of tracks of steps, and their chain. Values are never changed in place."""

import re
from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

from syxdeck.midi.errors import SyxdeckError
from syxdeck.midi.notes import note_name, note_number
from syxdeck.midi.text import suggestion

#: Ticks in a quarter note.
PPQ = 480
SIXTEENTH = PPQ // 4
#: Ticks in a step. `t` is a triplet.
RESOLUTIONS = {
    "1/1": 1920, "1/2": 960, "1/4": 480, "1/4t": 320, "1/8": 240, "1/8t": 160,
    "1/16": 120, "1/16t": 80, "1/32": 60, "1/32t": 40, "1/64": 30,
}  # fmt: skip
MAX_TRACKS, MAX_PATTERNS, MAX_LINKS, MAX_CHORD = 64, 128, 256, 16
TEMPOS = (20, 400)
#: The least and the most of each whole number in a song.
LIMITS = {
    "velocity": (1, 127), "gate": (1, 25600), "nudge": (-50, 50), "chance": (0, 100), "ratchet": (1, 8),
    "channel": (1, 16), "length": (1, 256), "swing": (50, 75), "sixteenths": (1, 1024), "repeats": (1, 99),
}  # fmt: skip

Metre = tuple[int, int]


class Lock(NamedTuple):
    #: A parameter id, after `kind:` where that is not the instrument's first; or `cc74`, `bend`, `pressure`, `program`.
    param: str
    #: As the panel shows it.
    value: str
    #: It glides to this parameter's next lock.
    ramp: bool = False


class Step(NamedTuple):
    notes: tuple[int, ...] = ()
    velocity: int = 100
    #: Gate and nudge are percentages of a step.
    gate: int = 75
    nudge: int = 0
    chance: int = 100
    ratchet: int = 1
    #: The notes of the step before go on sounding.
    tie: bool = False
    locks: tuple[Lock, ...] = ()
    #: A library id.
    patch: str = ""
    #: Recorded messages other than notes, each with its ticks after the step.
    events: tuple[tuple[int, bytes], ...] = ()


REST = Step()


class Track(NamedTuple):
    to: str
    name: str = ""
    #: 0 is the instrument's own.
    channel: int = 0
    length: int = 16
    resolution: str = "1/16"
    mute: bool = False
    solo: bool = False
    patch: str = ""
    #: The device module's options, such as the part that this track's patches and locks go to.
    options: tuple[tuple[str, str], ...] = ()
    #: By index from 0. Steps past `length` are kept, and not played.
    steps: Mapping[int, Step] = MappingProxyType({})

    @property
    def step_ticks(self) -> int:
        return RESOLUTIONS[self.resolution]

    def step(self, index: int) -> Step:
        return self.steps.get(index, REST)

    def with_steps(self, steps: Mapping[int, Step]) -> "Track":
        return self._replace(steps={at: step for at, step in {**self.steps, **steps}.items() if step != REST})


class Pattern(NamedTuple):
    name: str
    tracks: tuple[Track, ...] = ()
    swing: int = 50
    #: Its length; 0 is that of its longest track. Shorter tracks go round within it.
    sixteenths: int = 0

    @property
    def ticks(self) -> int:
        longest = max((track.length * track.step_ticks for track in self.tracks), default=4 * PPQ)
        return self.sixteenths * SIXTEENTH or longest

    @property
    def silent(self) -> frozenset[int]:
        soloed = any(track.solo for track in self.tracks)
        return frozenset(n for n, track in enumerate(self.tracks) if (not track.solo if soloed else track.mute))


class Link(NamedTuple):
    """One place in the chain. A tempo or metre holds from here on."""

    pattern: str
    repeats: int = 1
    tempo: float | None = None
    metre: Metre | None = None


class Song(NamedTuple):
    name: str = ""
    tempo: float = 120
    metre: Metre = (4, 4)
    patterns: tuple[Pattern, ...] = (Pattern("A"),)
    chain: tuple[Link, ...] = ()
    #: The device id of each instrument, by its name in lower case, so that the song can be read without its rig.
    devices: Mapping[str, str] = MappingProxyType({})

    @property
    def links(self) -> tuple[Link, ...]:
        """What plays: with no chain, each pattern once."""
        return self.chain or tuple(Link(pattern.name) for pattern in self.patterns)

    def pattern(self, name: str) -> Pattern:
        for pattern in self.patterns:
            if pattern.name.casefold() == name.strip().casefold():
                return pattern
        names = [pattern.name for pattern in self.patterns]
        raise SyxdeckError(f"The song has no pattern {name!r}; it has {', '.join(names)}.{suggestion(name, names)}")


def bar_ticks(metre: Metre) -> int:
    return metre[0] * 4 * PPQ // metre[1]


def metre_text(metre: Metre) -> str:
    return f"{metre[0]}/{metre[1]}"


def notes_text(notes: tuple[int, ...]) -> str:
    return " ".join(map(note_name, notes))


def parse_metre(text: str) -> Metre:
    match = re.fullmatch(r"\s*(\d\d?)\s*/\s*(1|2|4|8|16|32)\s*", text)
    if not match or not 1 <= int(match[1]) <= 32:
        raise SyxdeckError(f"{text!r} is not a metre such as 4/4 or 7/8.")
    return int(match[1]), int(match[2])


def parse_key(word: str) -> int:
    key = int(word) if word.isdecimal() and len(word) < 4 else note_number(word)
    if key is None or not 0 <= key <= 127:
        raise SyxdeckError(f"{word!r} is not a note. Write C4 (middle C), F#2, Bb5, or a key number from 0 to 127.")
    return key


def parse_notes(text: str) -> tuple[int, ...]:
    notes = tuple(sorted({parse_key(word) for word in text.replace(",", " ").split()}))
    if len(notes) > MAX_CHORD:
        raise SyxdeckError(f"A step holds at most {MAX_CHORD} notes.")
    return notes


def parse_whole(text: str, what: str, limits: tuple[int, int] | None = None) -> int:
    low, high = limits or LIMITS[what]
    digits = text.strip().removesuffix("%").strip()
    if not re.fullmatch(r"[-+]?\d{1,9}", digits) or not low <= int(digits) <= high:
        raise SyxdeckError(f"The {what} is a whole number from {low} to {high}, not {text!r}.")
    return int(digits)


def parse_tempo(text: str) -> float:
    if not re.fullmatch(r"\d{1,3}(\.\d*)?", text.strip()) or not TEMPOS[0] <= float(text) <= TEMPOS[1]:
        raise SyxdeckError(f"The tempo is from {TEMPOS[0]} to {TEMPOS[1]} beats a minute, not {text!r}.")
    return float(text)
