"""What the eight parameter bytes of an effect mean for each of its 47 types."""

from collections.abc import Sequence

from syxdeck.devices.ns5r.tables.rows import Values, field, row, unused
from syxdeck.devices.param import Param, little_endian
from syxdeck.devices.values import SIGNED, Choice, Computed, Number

# fmt: off
NAMES = (
    "Off", "Hall", "Ensemble hall", "Concert hall", "Room", "Large room", "Live stage", "Wet plate", "Dry plate",
    "Spring", "Early ref 1", "Early ref 2", "Early ref 3", "Stereo delay", "Cross delay", "Dual delay",
    "Multitap 1", "Multitap 2", "Multitap 3", "Chorus 1", "Chorus 2", "Quad chorus", "X-over chorus",
    "Harm chorus", "Sym ensemble", "Flanger 1", "Flanger 2", "X-over flanger", "Exciter", "Enhancer", "Distortion",
    "Overdrive", "Phaser 1", "Phaser 2", "Rotary speaker", "Auto pan", "Tremolo", "Parametric EQ", "Chorus-delay",
    "Flanger-delay", "Delay/hall", "Delay/room", "Delay/chorus", "Delay/flanger", "Delay/dist", "Delay/drive",
    "Delay/phaser", "Delay/rotary",
)
# fmt: on


def _speed(raw: int) -> str:
    if raw < 100:
        return f"{(raw + 1) * 0.03:.2f} Hz"
    return f"{(raw - 69) / 10:.1f} Hz" if raw < 200 else f"{raw - 186} Hz"


def _wave_shape(raw: int) -> str:
    """Triangle +10 to -10 below zero, then sine -10 to +10."""
    return f"T{-11 - raw:+}" if raw < 0 else f"S{raw - 10:+}"


_MS = Number(unit="ms")
_SECONDS = Number(2, scale=0.1, decimals=1, unit="s")

AMOUNT = Values(0, 99, default=50)
FROM_1 = Values(1, 99, default=30)
BIPOLAR = Values(-99, 99, SIGNED)
DAMP = Values(0, 99, Number(unit="%"), 30)
GAIN = Values(-12, 12, Number(plus=True, unit="dB"))
HALL_TIME = Values(0, 0x61, _SECONDS, 22)
ROOM_TIME = Values(0, 0x2F, _SECONDS, 10)
SPEED = Values(0, 0xD8, Computed(_speed), 19)
DRIVE = Values(1, 111, default=50)
BAND = Values(0, 29, default=12)
ACCELERATION = Values(1, 15, default=5)
WAVE = Values(0, 1, Choice(["Sine", "Triangle"]))
PHASE = Values(0, 1, Choice(["0 deg", "180 deg"]))


def _ms(longest: int) -> Values:
    return Values(0, longest, _MS, 20)


def _p(offset: int, label: str, values: Values) -> Param:
    return row(offset, label.lower().replace(" ", "_"), label, values)


def _delay(offset: int, label: str = "Delay time") -> Param:
    return _p(offset, label, Values(0, 500, _MS, 250))._replace(spans=little_endian("", offset, 2))


def _free(*offsets: int) -> list[Param]:
    return [unused(offset) for offset in offsets]


def _chorus_lfo(offset: int) -> list[Param]:
    """The phase bit is fixed at 180 degrees."""
    return [row(field(offset, 0), "mod_wave", "Mod wave", WAVE), unused(offset, 1, 7, default=1)]


def _lfo(phase: int) -> list[Param]:
    return [
        _p(0, "Mod depth", AMOUNT),
        _p(1, "Mod speed", SPEED),
        row(field(2, 0), "mod_wave", "Mod wave", WAVE),
        row(field(2, 1), "mod_phase", "Mod phase", PHASE.at(phase)),
        unused(2, 2, 6),
    ]


def _reverb(time: Values) -> list[Param]:
    return [
        _p(0, "Reverb time", time),
        _p(2, "High damp", DAMP),
        _p(3, "Pre delay", _ms(200)),
        _p(4, "ER level", AMOUNT),
        *_HIGH_LOW,
        *_free(1, 5),
    ]


# fmt: off
_HIGH_LOW = [_p(6, "EQ high", GAIN), _p(7, "EQ low", GAIN)]
_LOW_HIGH = [_p(6, "EQ low", GAIN), _p(7, "EQ high", GAIN)]
_ECHO = [_delay(0), _p(2, "Feedback", BIPOLAR)]
_DAMPED_ECHO = [*_ECHO, _p(3, "High damp", DAMP)]
_PHASER = [_p(3, "Feedback", BIPOLAR), _p(4, "Manual", AMOUNT), *_free(5, 6, 7)]
_TREMOLO = [_p(3, "Shape", BIPOLAR), *_HIGH_LOW, *_free(4, 5)]
_REVERB_TAIL = [_p(6, "Reverb high damp", DAMP), _p(7, "Pre delay", _ms(150)), *_free(5)]

TYPES: list[tuple[Sequence[int], list[Param]]] = [
    ((1, 2, 3), _reverb(HALL_TIME)),
    ((4, 5, 6), _reverb(ROOM_TIME)),
    ((7, 8, 9), [
        _p(0, "Pre delay", _ms(200)), _p(2, "ER level", Values(1, 10, default=5)), _p(3, "Reverb time", AMOUNT),
        _p(4, "High damp", DAMP), *_LOW_HIGH, *_free(1, 5),
    ]),
    ((10, 11, 12), [
        _p(0, "ER time", Values(0, 0x46, Number(10, scale=10, unit="ms"), 10)), _p(1, "Pre delay", _ms(200)),
        *_HIGH_LOW, *_free(2, 3, 4, 5),
    ]),
    ((13, 14), [
        _delay(0, "Delay time L"), _p(2, "Feedback", BIPOLAR), _p(3, "High damp", DAMP), _delay(4, "Delay time R"),
        *_HIGH_LOW,
    ]),
    ((15,), [
        _delay(0, "Delay time L"), _p(2, "Feedback L", BIPOLAR), _p(3, "High damp L", DAMP),
        _delay(4, "Delay time R"), _p(6, "Feedback R", BIPOLAR), _p(7, "High damp R", DAMP),
    ]),
    ((16, 17, 18), [
        _delay(0, "Delay time 1"), _delay(2, "Delay time 2"), _p(4, "Feedback", BIPOLAR), *_LOW_HIGH, *_free(5),
    ]),
    ((19, 20), [
        _p(0, "Mod depth", AMOUNT), _p(1, "Mod speed", SPEED), *_chorus_lfo(2), _p(4, "Delay time", _ms(200)),
        *_HIGH_LOW, *_free(3, 5),
    ]),
    ((21, 22), [
        # Korg lists the left delay twice.
        _p(0, "Delay time L", _ms(250)), _p(1, "Delay time R", _ms(250))._replace(unconfirmed=True),
        _p(2, "Mod speed", FROM_1), _p(3, "Mod depth", AMOUNT),
        _p(4, "Mod shape", Values(-21, 20, Computed(_wave_shape), 10)), *_LOW_HIGH, *_free(5),
    ]),
    ((23,), [
        _delay(0, "Delay time L"), _delay(2, "Delay time R"), _p(4, "Mod speed", FROM_1), _p(5, "Mod depth", AMOUNT),
        _p(6, "Split point", Values(0, 18, default=9)), *_free(7),
    ]),
    ((24,), [_p(0, "Mod depth", AMOUNT), *_HIGH_LOW, *_free(1, 2, 3, 4, 5)]),
    ((25, 26, 27), [
        _p(0, "Delay time", _ms(200)), _p(1, "Mod depth", AMOUNT), _p(2, "Mod speed", FROM_1),
        _p(3, "Resonance", BIPOLAR), *_LOW_HIGH, *_free(4, 5),
    ]),
    ((28,), [
        _p(0, "Blend", BIPOLAR.at(50)), _p(1, "Emphatic point", Values(1, 10, default=5)),
        *_HIGH_LOW, *_free(2, 3, 4, 5),
    ]),
    ((29,), [
        _p(0, "Harmonic density", FROM_1), _p(1, "Hot spot", Values(1, 20, default=5)), _p(2, "Stereo width", AMOUNT),
        _p(3, "Delay time", FROM_1), *_LOW_HIGH, *_free(4, 5),
    ]),
    ((30, 31), [
        _p(0, "Drive", DRIVE), _p(1, "Hot spot", AMOUNT), _p(2, "Resonance", AMOUNT), _p(3, "Out level", AMOUNT.at(15)),
        *_LOW_HIGH, *_free(4, 5),
    ]),
    ((32,), [*_lfo(phase=1), *_PHASER]),
    ((33,), [*_lfo(phase=0), *_PHASER]),
    ((34,), [
        _p(0, "Vibrato depth", Values(0, 15, default=8)), _p(1, "Acceleration", ACCELERATION),
        _p(2, "Slow speed", FROM_1), _p(3, "Fast speed", FROM_1.at(70)), *_free(4, 5, 6, 7),
    ]),
    ((35,), [*_lfo(phase=1), *_TREMOLO]),
    ((36,), [*_lfo(phase=0), *_TREMOLO]),
    ((37,), [
        _p(0, "Low frequency", BAND), _p(1, "Low gain", GAIN),
        # Korg's table stops the mid frequency at 29; its own demo song holds 38.
        _p(2, "Mid frequency", AMOUNT), _p(3, "Mid gain", GAIN), _p(4, "Mid width", AMOUNT),
        _p(5, "High frequency", BAND), _p(6, "High gain", GAIN), *_free(7),
    ]),
    ((38, 39), [
        _p(0, "Mod delay time", _ms(50)), _p(1, "Mod speed", FROM_1), _p(2, "Mod depth", AMOUNT),
        _p(3, "Mod feedback", BIPOLAR), _p(4, "Delay time", Values(0, 0xE1, Number(scale=2, unit="ms"), 125)),
        _p(5, "Feedback", BIPOLAR), *_free(6, 7),
    ]),
    ((40,), [*_DAMPED_ECHO, _p(4, "Reverb time", HALL_TIME), *_REVERB_TAIL]),
    ((41,), [*_DAMPED_ECHO, _p(4, "Reverb time", ROOM_TIME), *_REVERB_TAIL]),
    ((42,), [*_DAMPED_ECHO, _p(4, "Mod depth", AMOUNT), _p(5, "Mod speed", SPEED), *_chorus_lfo(6), *_free(7)]),
    ((43, 46), [
        *_DAMPED_ECHO, _p(4, "Mod depth", AMOUNT), _p(5, "Mod speed", SPEED), _p(7, "Mod feedback", BIPOLAR), *_free(6),
    ]),
    ((44, 45), [
        *_ECHO, _p(3, "Drive", DRIVE), _p(4, "Hot spot", FROM_1), _p(5, "Resonance", AMOUNT),
        _p(6, "Out level", FROM_1.at(15)), *_free(7),
    ]),
    ((47,), [
        *_ECHO, _p(3, "Acceleration", ACCELERATION), _p(4, "Slow speed", FROM_1), _p(5, "Fast speed", FROM_1.at(70)),
        *_free(6, 7),
    ]),
    ((0, *range(len(NAMES), 256)), _free(*range(8))),
]
# fmt: on
