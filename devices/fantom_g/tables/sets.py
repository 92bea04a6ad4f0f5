"""Live Set and Studio Set: common, MIDI channels, and the internal, expansion and external parts."""

from syxdeck.devices.fantom_g.tables.lists import (
    BANK,
    CHANNEL,
    COARSE,
    FINE,
    FULL,
    KEY,
    LEVEL,
    MFX_SELECT,
    OCTAVE,
    OFF,
    OFFSET,
    ON,
    PAN,
    PROGRAM,
    SENS,
    TRANSPOSE,
    VELOCITY,
    RolandPan,
    off_or,
)
from syxdeck.devices.fantom_g.tables.rows import (
    Numbered,
    Row,
    Value,
    choice,
    name_and_memo,
    page,
    repeat,
    reserve,
    row,
    shifted,
    table,
)
from syxdeck.devices.values import Number
from syxdeck.midi.notes import NAMES

# fmt: off
_VOICE_RESERVE = Value(0, 64, Number(names={64: "FULL"}))
_OR_PATCH = choice("OFF, ON, PATCH", 2)
_BEND_RANGE = Value(0, 25, Number(names={25: "PATCH"}), 25)
_PORTAMENTO_TIME = Value(0, 128, Number(names={128: "PATCH"}), 128, size=2)
_MUTE = choice("OFF, MUTE")
_LIVE_OUTPUT = choice("A, B, 1, 2, 3, 4")
_STUDIO_OUTPUT = choice("A, B, 1, 2, 3, 4, MFX")
_NO_SEND = {128: "NO-SEND"}


def _voice_reserves(parts: int) -> list[Row]:
    return page("Voice reserve", repeat(parts, 1, row(0x3C, "part#.voice_reserve", "Part #", _VOICE_RESERVE)))


LIVE_COMMON = table(
    name_and_memo(),
    reserve(0x30, 0x3B),
    _voice_reserves(8),
    page("Effect switches",
        reserve(0x44, 0x4D),
        row(0x4E, "chorus.switch", "Chorus", ON),
        reserve(0x4F),
        row(0x50, "reverb.switch", "Reverb", ON),
        reserve(0x51, 0x57),
    ),
)
STUDIO_COMMON = table(
    name_and_memo(),
    reserve(0x30, 0x3B),
    _voice_reserves(16),
    page("Effect switches",
        row(0x4C, "mfx1.switch",      "Insert MFX 1", ON),
        row(0x4D, "mfx2.switch",      "Insert MFX 2", ON),
        row(0x4E, "chorus.switch",    "Chorus",       ON),
        reserve(0x4F),
        row(0x50, "reverb.switch",    "Reverb",       ON),
        reserve(0x51),
        row(0x52, "mastering.switch", "Mastering",    OFF),
        row(0x53, "input.switch",     "Input FX",     OFF),
        reserve(0x54, 0x57),
    ),
)

MIDI = table(
    row(0x00, "rx_program_change",   "Rx program change",   ON),
    row(0x01, "rx_bank_select",      "Rx bank select",      ON),
    row(0x02, "rx_bender",           "Rx bender",           ON),
    row(0x03, "rx_key_pressure",     "Rx key pressure",     ON),
    row(0x04, "rx_channel_pressure", "Rx channel pressure", ON),
    row(0x05, "rx_modulation",       "Rx modulation",       ON),
    row(0x06, "rx_volume",           "Rx volume",           ON),
    row(0x07, "rx_pan",              "Rx pan",              ON),
    row(0x08, "rx_expression",       "Rx expression",       ON),
    row(0x09, "rx_hold",             "Rx hold-1",           ON),
    row(0x0A, "phase_lock",          "Phase lock",          OFF),
    row(0x0B, "velocity_curve",      "Velocity curve",      off_or(4)),
)

# Runs of rows that the kinds of part share. All but the first are counted from their own start.
_PART_START = table(
    row(0x00, "channel",     "Receive channel", CHANNEL),
    row(0x01, "receive",     "Receive switch",  ON),
    row(0x02, "bank_msb",    "Bank MSB",        BANK),
    row(0x03, "bank_lsb",    "Bank LSB",        BANK),
    row(0x04, "program",     "Program",         PROGRAM),
    row(0x05, "level",       "Level",           LEVEL, 100),
    row(0x06, "pan",         "Pan",             PAN),
    row(0x07, "coarse_tune", "Coarse tune",     COARSE),
    row(0x08, "fine_tune",   "Fine tune",       FINE),
)
_KEY_RANGE = page("keys",
    row(0, "key_lower", "Key range lower", KEY),
    row(1, "key_upper", "Key range upper", KEY, 127),
)
_VELOCITY_RANGE = page("keys",
    row(0, "velocity_lower", "Velocity lower", VELOCITY),
    row(1, "velocity_upper", "Velocity upper", VELOCITY, 127),
)
_KEYBOARD = page("keys",
    row(0, "keyboard",           "Keyboard switch",    OFF),
    row(1, "control_bender",     "Control bender",     ON),
    row(2, "control_aftertouch", "Control aftertouch", ON),
    row(3, "control_modulation", "Control modulation", ON),
    row(4, "control_hold",       "Control hold pedal", ON),
    row(5, "control_pedal1",     "Control pedal 1",    ON),
    row(6, "control_pedal2",     "Control pedal 2",    ON),
)
_SCALE = page("scale", (
    row(index, f"scale.{note.lower().replace('#', '_sharp')}", f"Scale tune {note}", OFFSET)
    for index, note in enumerate(NAMES)
))


def _output(first: int, studio: bool) -> list[Row]:
    """Seven bytes that an internal part and an expansion board both have."""
    rows = table(
        row(0, "output_level", "Output level",  FULL),
        row(1, "chorus_send",  "Chorus send",   LEVEL),
        row(2, "reverb_send",  "Reverb send",   LEVEL),
        row(3, "output",       "Output assign", _STUDIO_OUTPUT if studio else _LIVE_OUTPUT),
        row(4, "mfx_select",   "MFX select",    MFX_SELECT) if studio else reserve(4),
        reserve(5, 6),
    )
    return shifted(first, rows)


def _part(studio: bool) -> list[Row]:
    return table(
        _PART_START,
        page("tone",
            row(0x09, "mono_poly",        "Mono/poly",        choice("MONO, POLY, PATCH", 2)),
            row(0x0A, "legato",           "Legato switch",    _OR_PATCH),
            row(0x0B, "bend_range",       "Bend range",       _BEND_RANGE),
            row(0x0C, "portamento",       "Portamento",       _OR_PATCH),
            row(0x0D, "portamento_time",  "Portamento time",  _PORTAMENTO_TIME),
            row(0x0F, "cutoff_offset",    "Cutoff offset",    OFFSET),
            row(0x10, "resonance_offset", "Resonance offset", OFFSET),
            row(0x11, "attack_offset",    "Attack offset",    OFFSET),
            row(0x12, "decay_offset",     "Decay offset",     OFFSET),
            row(0x13, "release_offset",   "Release offset",   OFFSET),
            row(0x14, "vibrato_rate",     "Vibrato rate",     OFFSET),
            row(0x15, "vibrato_depth",    "Vibrato depth",    OFFSET),
            row(0x16, "vibrato_delay",    "Vibrato delay",    OFFSET),
        ),
        page("keys",
            row(0x17, "octave",               "Octave shift",         OCTAVE),
            row(0x18, "velocity_sens_offset", "Velocity sens offset", SENS),
        ),
        shifted(0x19, _KEY_RANGE),
        reserve(0x1B, 0x1C),
        row(0x1D, "mute", "Mute", _MUTE),
        _output(0x1E, studio),
        shifted(0x25, _SCALE),
        shifted(0x31, _KEYBOARD),
        reserve(0x38, 0x46),
        shifted(0x47, _VELOCITY_RANGE),
        page("keys", row(0x49, "transpose", "Transpose", TRANSPOSE)),
    )


def _exp(studio: bool) -> list[Row]:
    return table(
        row(0x00, "level", "Level", FULL),
        row(0x01, "pan",   "Pan",   PAN),
        _output(0x02, studio),
    )


LIVE_PART, STUDIO_PART = _part(studio=False), _part(studio=True)
LIVE_EXP, STUDIO_EXP = _exp(studio=False), _exp(studio=True)

EXP_PART = table(
    _PART_START,
    row(0x09, "bend_range",   "Bend range",    _BEND_RANGE),
    page("keys", row(0x0A, "octave", "Octave shift", OCTAVE)),
    shifted(0x0B, _KEY_RANGE),
    reserve(0x0D, 0x0E),
    row(0x0F, "mute",         "Mute",          _MUTE),
    row(0x10, "output_level", "Output level",  FULL),
    row(0x11, "effect1_send", "Effect 1 send", LEVEL),
    row(0x12, "effect2_send", "Effect 2 send", LEVEL),
    row(0x13, "output",       "Output assign", choice("EXP, DRY")),
    reserve(0x14, 0x16),
    shifted(0x17, _SCALE),
    shifted(0x23, _KEYBOARD),
    reserve(0x2A, 0x38),
    shifted(0x39, _VELOCITY_RANGE),
    page("keys", row(0x3B, "transpose", "Transpose", TRANSPOSE)),
)

EXT_PART = page("",
    row(0x00, "bank_msb",  "Bank MSB",        Value(0, 128, Numbered(names=_NO_SEND), 128, size=2)),
    row(0x02, "bank_lsb",  "Bank LSB",        BANK),
    row(0x03, "program",   "Program",         Value(0, 128, Numbered(1, names=_NO_SEND), 128, size=2)),
    row(0x05, "level",     "Level",           Value(0, 128, Number(names=_NO_SEND), 128, size=2)),
    row(0x07, "pan",       "Pan",             Value(0, 128, RolandPan(names=_NO_SEND), 128, size=2)),
    shifted(0x09, _KEY_RANGE),
    shifted(0x0B, _KEYBOARD),
    reserve(0x12, 0x20),
    shifted(0x21, _VELOCITY_RANGE),
    row(0x23, "octave",    "Octave shift",    OCTAVE),
    row(0x24, "transpose", "Transpose",       TRANSPOSE),
)
# fmt: on
