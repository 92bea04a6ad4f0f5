"""A combination: 14 common bytes and eight timbres of 14. Offsets are those of timbre 1."""

from syxdeck.devices.layout import Grid, Layout, SoundRef
from syxdeck.devices.ns5r.tables.rows import (
    CENTS,
    EFFECT_BANK,
    KEY,
    LEVEL,
    ON,
    PAN,
    PROGRAM,
    TRANSPOSE,
    VELOCITY,
    Values,
    change,
    field,
    grouped,
    name,
    name_top_bits,
    row,
    under,
    unused,
)

TIMBRES = range(1, 9)
#: A timbre stores its bank's MSB and LSB, but its parameter change takes a place in `BANKS`.
BANK_NUMBER = 0

_R_BANKS = (*range(1, 12), 16, 17, 18, 19, 24, 25, 26, 32, 33, 40)
_Y_BANKS = (1, 3, 6, 8, 12, 14, *range(16, 21), 24, 25, 27, 28, *range(32, 44), 45, *range(64, 73), *range(96, 102))

# fmt: off
BANKS = {
    (0, 0): "GM-a",
    **{(msb, 0): f"r:{msb:02}" for msb in _R_BANKS},
    (125, 0): "r:CM",
    **{(0, lsb): f"y:{lsb:02}" for lsb in _Y_BANKS},
    (64, 0): "ySFX", (56, 0): "GM-b", (80, 0): "PrgU", (81, 0): "PrgA", (82, 0): "PrgB", (83, 0): "PrgC",
    (127, 0): "yDr2", (61, 0): "rDrm", (62, 0): "kDrm",
}

COMMON = [
    #      number, offset
    change(10, 0x0A, "effect.bank_msb", "Effect bank",     EFFECT_BANK),
    change(11, 0x0B, "effect.bank_lsb", "Effect bank LSB", LEVEL),
    change(12, 0x0C, "effect.number",   "Effect number",   PROGRAM),
    unused(0x0D)._replace(role="leftover"),
]

TIMBRE = [
    change(12, field(0x1B, 0), "switch", "Timbre", ON),
    row(       0x0E, "bank_msb",        "Bank MSB",        LEVEL),
    row(       0x0F, "bank_lsb",        "Bank LSB",        LEVEL),
    change(1,  0x10, "program",         "Program",         PROGRAM),
    change(2,  0x11, "volume",          "Volume",          LEVEL.at(100)),
    change(3,  0x12, "pan",             "Pan",             PAN),
    change(4,  0x13, "reverb_send",     "Reverb send",     LEVEL.at(40)),
    change(5,  0x14, "chorus_send",     "Chorus send",     LEVEL),
    change(6,  0x15, "key_bottom",      "Key bottom",      KEY),
    change(7,  0x16, "key_top",         "Key top",         KEY.at(127)),
    change(8,  0x17, "velocity_bottom", "Velocity bottom", VELOCITY),
    change(9,  0x18, "velocity_top",    "Velocity top",    VELOCITY.at(127)),
    change(10, 0x19, "transpose",       "Transpose",       TRANSPOSE),
    change(11, 0x1A, "detune",          "Detune",          Values(-50, 50, CENTS)),
    change(13, field(0x1B, 1), "rx_control_change", "Rx control change", ON),
    change(14, field(0x1B, 2), "rx_pitch_bend",     "Rx pitch bend",     ON),
    change(15, field(0x1B, 3), "rx_aftertouch",     "Rx aftertouch",     ON),
    change(16, field(0x1B, 4), "rx_damper",         "Rx damper",         ON),
    change(17, field(0x1B, 5), "rx_portamento",     "Rx portamento",     ON),
    unused(0x1B, 6, 2),
]

MIXER = [("Sound", "sound"), ("Volume", "volume"), ("Pan", "pan"), ("Reverb", "reverb_send"), ("Chorus", "chorus_send")]
_ZONES = [
    ("Sound", "sound"), ("Key from", "key_bottom"), ("Key to", "key_top"),
    ("Vel from", "velocity_bottom"), ("Vel to", "velocity_top"), ("Transpose", "transpose"),
]
# fmt: on


def sound_of(prefix: str) -> SoundRef:
    return SoundRef(f"{prefix}.sound", f"{prefix}.bank_msb", f"{prefix}.bank_lsb", f"{prefix}.program")


def layout() -> Layout:
    timbres = (
        (each._replace(default=0) if each.id == "switch" and n > 1 else each).repeated(
            f"timbre{n}", f"Timbre {n}", block="combination", offset=14 * (n - 1), live=under(n, each)
        )
        for n in TIMBRES
        for each in TIMBRE
    )
    lines = [(f"Timbre {n}", f"timbre{n}") for n in TIMBRES]
    return Layout(
        [
            *timbres,
            *grouped("Common", "combination", COMMON),
            *name("combination", 10),
            *name_top_bits("combination", 10),
        ],
        grids=[Grid("Mixer", lines, [*MIXER, ("On", "switch")]), Grid("Zones", lines, _ZONES)],
        sounds=[sound_of(prefix) for _, prefix in lines],
    )
