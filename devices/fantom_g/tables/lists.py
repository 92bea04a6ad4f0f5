"""Ranges and value lists that several blocks use."""

from collections.abc import Sequence

from syxdeck.devices.fantom_g.tables.rows import Numbered, Value, centred, choice
from syxdeck.devices.values import FROM_ONE, PLAIN, Choice, Note, Number, Pan


class RolandPan(Pan):
    """L64, 0, 63R."""

    def text(self, raw: int) -> str:
        distance = raw - self.centre
        return self.names.get(raw) or (f"L{-distance}" if distance < 0 else f"{distance}R" if distance else "0")

    def parse(self, text: str, values: Sequence[int]) -> int | None:
        """R63 and C, as other makers write them, are taken too."""
        return Pan(self.centre, names=self.names).parse(text, values)


def controllers(more: str = "") -> Value:
    """OFF, CC01-CC31, CC33-CC95 and `more`. The manual's ranges add up only if the stored number skips 32 too."""
    names = {0: "OFF"} | {number: f"CC{number:02}" for number in range(1, 96) if number != 32}
    names |= dict(enumerate(more.split(", ") if more else (), 96))
    return Value(0, max(names), Choice(names))


def off_or(high: int, size: int = 1) -> Value:
    return Value(0, high, Numbered(names={0: "OFF"}), 0, size)


def counting(count: int) -> Value:
    """Stored from 0 and shown from 1."""
    return Value(0, count - 1, Numbered(1))


# fmt: off
LEVEL         = Value(0, 127)
FULL          = Value(0, 127, PLAIN, 127)
PERCENT       = Value(0, 100)
OFF           = choice("OFF, ON")
ON            = choice("OFF, ON", 1)
REVERSIBLE    = choice("OFF, ON, REVERSE")
SENS          = centred(63)
OFFSET        = Value(0, 127, Number(-64, plus=True), 64)
COARSE        = centred(48)
FINE          = centred(50)
OCTAVE        = centred(3)
TRANSPOSE     = Value(59, 70, Number(-64, plus=True), 64)
KEYFOLLOW_100 = centred(10, 10)
KEYFOLLOW_200 = centred(20, 10)
PAN           = Value(0, 127, RolandPan(), 64)
ALTERNATE_PAN = Value(1, 127, RolandPan(), 64)
KEY           = Value(0, 127, Note())
VELOCITY      = Value(1, 127, PLAIN, 1)
REAL_VELOCITY = Value(0, 127, Number(names={0: "REAL"}))
CHANNEL       = counting(16)
BANK          = Value(0, 127, Numbered())
PROGRAM       = counting(128)
ONE_TO_128    = Value(0, 127, FROM_ONE)
CURVE         = Value(0, 7, Numbered(names={0: "FIXED"}), 1)
OUTPUT_AB     = choice("A, B")
MFX_SELECT    = choice("MFX1, MFX2")
TONE_OUTPUT   = choice("PFX, DRY")
ENV_MODE      = choice("NO-SUS, SUSTAIN", 1)
PAN_MODE      = choice("CONTINUOUS, KEY-ON")
FILTER        = choice("OFF, LPF, BPF, HPF, PKG, LPF2, LPF3", 1)
WAVE          = off_or(16384, size=4)
WAVE_GAIN     = choice("-6 dB, 0 dB, +6 dB, +12 dB", 1)
#: The manual prints "---" for 1 and 3.
WAVE_GROUP    = Value(0, 3, Numbered(names={0: "INT", 2: "SAMPLE"}))
RANDOM_PITCH  = Value(0, 30, Choice(map(str, (*range(10), *range(10, 100, 10), *range(100, 1300, 100)))))
#: Past 127 come 22 note lengths, which the manual does not list.
TIME_OR_NOTE  = Value(0, 149, Number(names={127 + n: f"Note {n}" for n in range(1, 23)}), 0, size=2)
# fmt: on
