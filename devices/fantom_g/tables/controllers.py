"""The Controller blocks of the system and of the two kinds of set."""

from syxdeck.devices.fantom_g.tables.lists import (
    BANK,
    CHANNEL,
    FULL,
    KEY,
    LEVEL,
    OFF,
    ON,
    PERCENT,
    REAL_VELOCITY,
    VELOCITY,
    controllers,
    counting,
)
from syxdeck.devices.fantom_g.tables.rows import (
    Numbered,
    Row,
    Value,
    choice,
    page,
    repeat,
    reserve,
    row,
    shifted,
    table,
)

# fmt: off
_ARPEGGIO = "ARP-ACCENT, ARP-SHUFFLE, ARP-OCT-UP, ARP-OCT-DOWN"
_BEAM = controllers(f"AFT, BEND-UP, BEND-DOWN, {_ARPEGGIO}")
_KNOB = controllers(f"AFT, BEND, {_ARPEGGIO}, MASTER-LEVEL, DIGITAL-IN-LEVEL")
_SLIDER = controllers(f"AFT, BEND, {_ARPEGGIO}")
_PEDAL = controllers("AFT, BEND-UP, BEND-DOWN, START/STOP, TAP-TEMPO, PROG-UP, PROG-DOWN, USER-GRP-UP, USER-GRP-DOWN, "
                     "FAV-UP, FAV-DOWN, PANEL_SW")
_PANEL_SWITCH = choice("OCT-UP, OCT-DW, ARP-SW, CHD-SW, INC, DEC, SHIFT, ENTER, EXIT, SKIPBACK, ROLL, HOLD")
_PAD_MODE = choice("SAMPLE, RHYTHM, CHORD, ARP-SET, RPS, RHY-PTN, TONE-SW, TRK-MUTE, BOOKMARK, TX-SW, EFX-SW, PFX-SW, "
                   "PART-SEL, PART-MUTE, USER-GRP, FAVORITE")
_LATCH = choice("MOMENTARY, LATCH")
_POLARITY = choice("STANDARD, REVERSE")
_TOUCH = choice("LIGHT, MEDIUM, HEAVY", 1)
_SOURCE = choice("TEMP, SYS")
_SELECT = choice("FIX, SCREEN")


def _panel(first: int, effect_switches: str) -> list[Row]:
    """The D Beam, knobs, sliders and switches, at the offsets they have in a set."""
    switch = controllers(f"AFT, MONO/POLY, PFX-SW, {effect_switches}, CHO-SW, REV-SW, MASTERING-SW, MASTER-KEY-UP, "
                         "MASTER-KEY-DW, SCALE-TUNE-SW")
    return shifted(first, table(
        page("D Beam",
            row(0x00, "beam.switch",           "Switch",           choice("OFF, PAD-TRIG, SOLO-SYN, ASGN")),
            row(0x01, "beam.assign",           "Assign",           _BEAM),
            row(0x02, "beam.range_lower",      "Range lower",      LEVEL),
            row(0x03, "beam.range_upper",      "Range upper",      FULL),
            # The manual shows the 16 stored values as "1 - 15".
            row(0x04, "beam.trigger_pad",      "Trigger pad",      counting(16))._replace(unconfirmed=True),
            row(0x05, "beam.trigger_velocity", "Trigger velocity", VELOCITY, 127),
            row(0x06, "beam.trigger_mode",     "Trigger mode",     _LATCH),
        ),
        page("Knobs and switches",
            repeat(4, 2, row(0x07, "knob#.assign",   "Knob #",   _KNOB),   reserve(0x08)),
            repeat(8, 2, row(0x0F, "slider#.assign", "Slider #", _SLIDER), reserve(0x10)),
            repeat(2, 3,
                row(0x1F, "s#.assign", "Switch S#",      switch),
                row(0x20, "s#.mode",   "Switch S# mode", _LATCH),
                reserve(0x21),
            ),
        ),
    ))


SYSTEM = table(
    page("Keyboard and pedals",
        row(0x00, "tx_program_change",        "Tx program change", ON),
        row(0x01, "tx_bank_select",           "Tx bank select",    ON),
        row(0x02, "keyboard.velocity",        "Keyboard velocity", REAL_VELOCITY),
        row(0x03, "keyboard.sens",            "Keyboard sens",     _TOUCH),
        row(0x04, "keyboard.aftertouch_sens", "Aftertouch sens",   PERCENT, 100),
        row(0x05, "hold_pedal.polarity",      "Hold polarity",     _POLARITY),
        row(0x06, "hold_pedal.continuous",    "Continuous hold",   OFF),
        repeat(2, 3,
            row(0x07, "pedal#.assign",        "Pedal # assign",       _PEDAL),
            row(0x08, "pedal#.panel_switch",  "Pedal # panel switch", _PANEL_SWITCH),
            row(0x09, "pedal#.polarity",      "Pedal # polarity",     _POLARITY),
        ),
    ),
    page("D Beam", row(0x0D, "beam.sens", "Sens", Value(1, 10, default=5))),
    _panel(0x0E, "MFX1-SW, MFX2-SW"),
    page("Pads",
        row(0x33, "pads.velocity",        "Velocity",        REAL_VELOCITY),
        row(0x34, "pads.sens",            "Sens",            _TOUCH),
        row(0x35, "pads.aftertouch_sens", "Aftertouch sens", PERCENT, 100),
        row(0x36, "pads.mode",            "Mode",            _PAD_MODE),
        row(0x37, "pads.roll_resolution", "Roll resolution", Value(0, 7, Numbered())),
    ),
    page("Assign sources",
        row(0x38, "pads.source",      "Pad source",       _SOURCE),
        row(0x39, "beam.source",      "D Beam source",    _SOURCE),
        row(0x3A, "switches.source",  "S1/S2 source",     _SOURCE),
        row(0x3B, "knob_slider_mode", "Knob/slider mode", choice("DIRECT, CATCH")),
        row(0x3C, "magic_control",    "Magic control",    OFF),
        row(0x3D, "knobs.source",     "Knob source",      _SOURCE),
        row(0x3E, "knobs.select",     "Knob select",      _SELECT),
        row(0x3F, "sliders.source",   "Slider source",    _SOURCE),
        row(0x40, "sliders.select",   "Slider select",    _SELECT),
    ),
)


def _set(effect_switches: str, parts: int) -> list[Row]:
    return table(
        _panel(0x00, effect_switches),
        page("Arpeggio and chord",
            row(0x25, "arpeggio.switch",     "Arpeggio",          OFF),
            row(0x26, "arpeggio.hold",       "Arpeggio hold",     OFF),
            row(0x27, "arpeggio.number",     "Arpeggio number",   BANK),
            row(0x28, "arpeggio.part_group", "Arpeggio group",    choice("INT, EXP1, EXP2, EXT")),
            row(0x29, "arpeggio.part",       "Arpeggio part",     counting(16)),
            row(0x2A, "chord.switch",        "Chord",             OFF),
            row(0x2B, "chord.number",        "Chord number",      BANK),
            row(0x2C, "chord.rolled",        "Rolled chord",      OFF),
            row(0x2D, "chord.rolled_type",   "Rolled chord type", choice("UP, DOWN, ALTERNATE, L-DOWN, U-UP")),
        ),
        page("Pads",
            row(0x2E, "pads.internal",    "Internal",         ON),
            row(0x2F, "pads.external",    "External",         ON),
            row(0x30, "pads.part_group",  "Internal group",   choice("INT, EXP1, EXP2")),
            row(0x31, "pads.part",        "Internal part",    counting(16)),
            row(0x32, "pads.channel",     "Transmit channel", CHANNEL),
            row(0x33, "pads.sample_part", "Sample pad part",  counting(parts)),
        ),
        page("Pad notes", repeat(16, 10,
            row(0x34, "pad#.note",     "Pad # note",     KEY, 36),
            row(0x35, "pad#.velocity", "Pad # velocity", REAL_VELOCITY),
            reserve(0x36, 0x3D),
        )),
        page("Pads",
            reserve(0x01_54),
            row(0x01_55, "pads.mode", "Mode", _PAD_MODE),
            reserve(0x01_56),
        ),
    )


LIVE = _set("MFX-SW, RESERV", 8)
STUDIO = _set("MFX1-SW, MFX2-SW", 16)
#: A patch's and a rhythm set's Controller block is reserved throughout.
SOUND = reserve(0x00, 0x13)
# fmt: on
