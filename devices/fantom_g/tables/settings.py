"""Setup, System Common, arpeggio, chord memory and their sets."""

from syxdeck.devices.fantom_g.tables.lists import (
    BANK,
    FULL,
    OCTAVE,
    OFF,
    ON,
    ONE_TO_128,
    PERCENT,
    PROGRAM,
    REAL_VELOCITY,
    TRANSPOSE,
    controllers,
)
from syxdeck.devices.fantom_g.tables.rows import (
    Numbered,
    Row,
    Value,
    centred,
    choice,
    name,
    page,
    repeat,
    reserve,
    row,
    table,
)
from syxdeck.devices.values import Number
from syxdeck.midi.notes import note_name

# fmt: off
_MASTER_TUNE = Value(24, 2024, Number(-1024, scale=0.1, decimals=1, unit="cent", plus=True), 1024, size=4)
_CONTROL_CHANNEL = Value(0, 16, Numbered(1, names={16: "OFF"}), 15)
_MOTIF = choice("UP, DOWN, UP&DOWN, RANDOM, NOTE-ORDER, GLISSANDO, CHORD, AUTO1, AUTO2, PHRASE")

SETUP = page("Setup",
    row(0x00, "sound_mode",          "Sound mode",          choice("SINGLE, LIVE, STUDIO, GM1, GM2", 1)),
    row(0x01, "live_set.bank_msb",   "Live set bank MSB",   BANK, 84),
    row(0x02, "live_set.bank_lsb",   "Live set bank LSB",   BANK),
    row(0x03, "live_set.program",    "Live set program",    PROGRAM),
    row(0x04, "studio_set.bank_msb", "Studio set bank MSB", BANK, 85),
    row(0x05, "studio_set.bank_lsb", "Studio set bank LSB", BANK),
    row(0x06, "studio_set.program",  "Studio set program",  PROGRAM),
    row(0x07, "arpeggio_set",        "Arpeggio set",        ONE_TO_128),
    row(0x08, "chord_set",           "Chord set",           ONE_TO_128),
    row(0x09, "transpose",           "Transpose",           TRANSPOSE),
    row(0x0A, "octave",              "Octave shift",        OCTAVE),
)

SYSTEM_COMMON = page("Common",
    row(0x00, "master_tune",         "Master tune",         _MASTER_TUNE),
    row(0x04, "master_key_shift",    "Master key shift",    centred(24)),
    row(0x05, "master_level",        "Master level",        FULL),
    row(0x06, "scale_tune.switch",   "Scale tune switch",   OFF),
    row(0x07, "patch_remain",        "Patch remain",        OFF),
    row(0x08, "control_remain",      "Control remain",      OFF),
    row(0x09, "mix_parallel",        "Mix/parallel",        choice("MIX, PARALLEL")),
    row(0x0A, "live_set_channel",    "Live set channel",    _CONTROL_CHANNEL),
    row(0x0B, "studio_set_channel",  "Studio set channel",  _CONTROL_CHANNEL),
    reserve(0x0C),
    repeat(4, 1, row(0x0D, "control#.source", "Control # source", controllers("BEND, AFT"))),
    row(0x11, "rx_program_change",   "Rx program change",   ON),
    row(0x12, "rx_bank_select",      "Rx bank select",      ON),
    row(0x13, "mfx.switch",          "Insert MFX switch",   ON),
    row(0x14, "mastering.switch",    "Mastering switch",    OFF),
    row(0x15, "input.switch",        "Input FX switch",     OFF),
    row(0x16, "master_reverb_level", "Master reverb level", FULL),
)

ARPEGGIO = table(
    name(),
    page("Arpeggio",
        row(0x10, "style",              "Style",              ONE_TO_128),
        row(0x11, "variation",          "Variation",          ONE_TO_128),
        row(0x12, "motif",              "Motif",              _MOTIF),
        row(0x13, "accent_rate",        "Accent rate",        PERCENT, 100),
        row(0x14, "shuffle_rate",       "Shuffle rate",       PERCENT, 50),
        row(0x15, "shuffle_resolution", "Shuffle resolution", choice("16TH, 8TH")),
        row(0x16, "velocity",           "Keyboard velocity",  REAL_VELOCITY),
        row(0x17, "octave_range",       "Octave range",       OCTAVE),
        row(0x18, "key_trigger",        "Key trigger",        OFF),
    ),
)
# fmt: on


def _chord_note(key: int) -> Row:
    """The manual numbers them 1 to 128; that these are the MIDI keys in order is an inference."""
    first = key - key % 12
    octave = f"Notes {first + 1}-{min(first + 12, 128)}"
    return Row(key, f"note{key + 1}", f"Note {key + 1} ({note_name(key)})", OFF, octave, unconfirmed=True)


def _pads(what: str) -> list[Row]:
    pads = repeat(16, 2, reserve(0x10), row(0x11, f"pad#.{what}", f"Pad # {what}", BANK))
    return table(name(), page("Pads", pads))


CHORD = table(map(_chord_note, range(128)), name(0x01_00))
ARPEGGIO_SET = _pads("arpeggio")
CHORD_SET = _pads("chord")
