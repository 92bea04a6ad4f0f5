"""The global set-up (10 bytes) and the part common parameters (152 bytes)."""

from syxdeck.devices.ns5r.protocol import COLOURS, MAP_NAMES
from syxdeck.devices.ns5r.tables.rows import (
    EFFECT_BANK,
    LEVEL,
    OFF,
    ON,
    PROGRAM,
    TRANSPOSE,
    VELOCITY,
    Address,
    Values,
    change,
    field,
    grouped,
    row,
    unused,
)
from syxdeck.devices.param import Param, big_endian
from syxdeck.devices.values import FROM_ONE, Choice, Number, Pan
from syxdeck.midi.notes import NAMES

COLOUR = Values(0, 1, Choice(COLOURS[:2]))
#: The dump's field reaches 0 and 7FFh, but the message only 18h to 7E8h.
TUNE = Values(0x18, 0x7E8, Number(-0x400, scale=0.1, decimals=1, unit="cent", plus=True), 0x400)
PC_SPEED = Values(0, 1, Choice(["31.25 kbps", "38.4 kbps"]))
CHANNEL_PORT = Values(0, 2, Choice(["A", "B", "C"]))
PROGRAM_PORT = Values(0, 3, Choice(["A", "B", "C", "Ignore"]), 3)

# fmt: off
GLOBAL = grouped("Global", "global", [
    #      number, offset
    change(0,  0,           "pc_speed",            "PC interface speed",   PC_SPEED),
    change(1,  1,           "bank_map",            "Bank map",             Values(0, 1, Choice(MAP_NAMES))),
    change(2,  2,           "exclusive_channel",   "Exclusive channel",    Values(0, 15, FROM_ONE)),
    change(3,  field(3, 0), "protect.program",     "Protect programs",     OFF),
    change(4,  field(3, 1), "protect.combination", "Protect combinations", OFF),
    change(5,  field(3, 2), "protect.drumkit",     "Protect drum kits",    OFF),
    change(6,  field(3, 3), "protect.effect",      "Protect effects",      OFF),
    change(7,  field(3, 4), "boot_multi",          "Start with multi 1",   OFF),
    change(8,  field(3, 5), "pc_mode",             "PC interface mode",    Values(0, 1, Choice(["Native", "Emulate"]))),
    unused(3, 6, 2),
    change(9,  field(4, 0), "backlight.gm",        "GM backlight",         COLOUR),
    change(10, field(4, 1), "backlight.gs",        "GS backlight",         COLOUR),
    change(11, field(4, 2), "backlight.xg",        "XG backlight",         COLOUR),
    unused(4, 3, 5),
    change(12, field(5, 0), "receive.gm",          "Rx GM on",             ON),
    change(13, field(5, 1), "receive.gs",          "Rx GS reset",          ON),
    change(14, field(5, 2), "receive.xg",          "Rx XG on",             ON),
    unused(5, 3, 5),
    change(15, 6,           "tone.note",           "Tone button note",     Values(0, 11, Choice(NAMES))),
    change(16, 7,           "tone.velocity",       "Tone button velocity", VELOCITY.at(100)),
    change(17, 8,           "contrast",            "LCD contrast",         Values(0, 31, FROM_ONE, 15)),
    change(18, 9,           "effect_follow",       "Effect follows part",  Values(0, 32, Number(names={0: "Off"}))),
])

MASTER = grouped("Master", "common", [
    #   offset                                                                 NS5R     XG GS
    row(big_endian("", 0, 2), "master.tune", "Tune",  TUNE,                Address(0, 0, 0, 0, 0, nibbles=4)),
    row(2, "master.volume",    "Volume",          LEVEL.at(127),           Address(0, 0, 4, 4, 4)),
    row(3, "master.key_shift", "Key shift",       TRANSPOSE,               Address(0, 0, 5, 6, 5, centre=64)),
    row(4, "master.balance",   "Balance",         Values(1, 127, Pan(), 64), Address(0, 0, 6, None, 6)),
    row(5, "effect.bank_msb",  "Effect bank",     EFFECT_BANK,             Address(0, 0, 7)),
    row(6, "effect.bank_lsb",  "Effect bank LSB", LEVEL,                   Address(0, 0, 8)),
    row(7, "effect.number",    "Effect number",   PROGRAM,                 Address(0, 0, 9)),
])
# fmt: on


def common_rows() -> list[Param]:
    channels = (
        row(0x08 + n, f"channel{n + 1}.port", f"Channel {n + 1}", CHANNEL_PORT, Address(0, 1, n)) for n in range(16)
    )
    rows = [*MASTER, *grouped("Channel ports", "common", channels)]
    for first in range(0, 128, 32):
        programs = (
            row(0x18 + n, f"program{n + 1}.port", f"Program {n + 1}", PROGRAM_PORT, Address(0, 2, n))
            for n in range(first, first + 32)
        )
        rows += grouped(f"Program ports {first + 1}+", "common", programs)
    return rows
