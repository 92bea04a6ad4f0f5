"""An effect: 38 bytes for two processors and their routing."""

from collections.abc import Iterator

from syxdeck.devices.layout import Layout
from syxdeck.devices.ns5r.tables.effect_types import NAMES, TYPES
from syxdeck.devices.ns5r.tables.rows import Change, Values, change, field, grouped, name, name_top_bits, row, unused
from syxdeck.devices.param import Param
from syxdeck.devices.values import SIGNED, Choice, Computed

#: Where each processor's eight type parameters begin, and the parameter number of the first.
TYPE_BYTES = {1: 0x11, 2: 0x1B}
FIRST_TYPE_NUMBER = 4


def _output_pan(raw: int) -> str:
    return {0: "Off", 1: "R", 101: "L"}.get(raw) or (f"{raw - 1:02}:{101 - raw:02}" if raw < 101 else f"#{raw}")


#: The 102 in a real dump is not a pan: its placement is Parallel 3, where this byte is the levels 6 and 6.
OUTPUT_PAN = Values(0, 101, Computed(_output_pan))
OUTPUT_LEVEL = Values(0, 9, default=9)
PLACEMENT = Values(0, 3, Choice(["Serial", "Parallel 1", "Parallel 2", "Parallel 3"]), 3)
#: One bit for each side. A parameter change switches both.
SIDES = Values(0, 3, Choice(["Off", "Left only", "Right only", "On"]), 3)
BALANCE = Values(0, 100, default=100)
SOURCE = Values(0, 6, Choice(["None", "Joystick +Y", "Joystick -Y", "Aftertouch", "Pedal 1", "Pedal 2", "Amp EG"]))

# fmt: off
_PANS = [
    #      number, offset
    change(12, 0x0E, "out3_pan", "Output 3 pan", OUTPUT_PAN.at(101)),
    change(13, 0x0F, "out4_pan", "Output 4 pan", OUTPUT_PAN.at(1)),
]
_LEVELS = [
    change(14, field(0x0E, 4, 4), "out1_level_l", "Output 1 level L", OUTPUT_LEVEL),
    change(15, field(0x0E, 0, 4), "out1_level_r", "Output 1 level R", OUTPUT_LEVEL),
    change(16, field(0x0F, 4, 4), "out2_level_l", "Output 2 level L", OUTPUT_LEVEL),
    change(17, field(0x0F, 0, 4), "out2_level_r", "Output 2 level R", OUTPUT_LEVEL),
]
ROUTING = [
    change(18, field(0x10, 4, 2), "placement", "Placement", PLACEMENT),
    *(each._replace(when=("placement", (0, 1, 2))) for each in _PANS),
    *(each._replace(when=("placement", (3,))) for each in _LEVELS),
    unused(0x10, 6, 2),
    unused(0x25)._replace(role="leftover"),
]


def _processor(n: int) -> list[Param]:
    types, step = Values(0, 47, Choice(NAMES), 1 if n == 1 else 19), n - 1
    return [
        row(0x08 + step,              "type",           "Type",           types,   Change(0, 8 + step)),
        row(field(0x10, 2 * step, 2), "switch",         "Switch",         SIDES,   Change(0, 10 + step, {0: 0, 3: 1})),
        row(0x0A + 2 * step,          "balance_l",      "Dry/wet 1 (L)",  BALANCE, Change(n, 2)),
        row(0x0B + 2 * step,          "balance_r",      "Dry/wet 2 (R)",  BALANCE, Change(n, 3)),
        row(0x19 + 10 * step,         "dynamic_source", "Dynamic source", SOURCE,  Change(n, 0)),
        row(0x1A + 10 * step,         "dynamic_amount", "Dynamic amount", Values(-15, 15, SIGNED), Change(n, 1)),
    ]
# fmt: on


def _place_on_page(param: Param) -> int:
    """An id keeps one place for all types: delays first and the EQ last suits them all."""
    return (
        0 if param.id.startswith("delay") else 1 if param.id.startswith("feedback") else 2 + param.id.startswith("eq")
    )


def rows() -> Iterator[Param]:
    """All but the name. Type parameters go by dump: how a parameter change carries their sign is unknown."""
    typed = [each._replace(when=("type", frozenset(types))) for types, params in TYPES for each in params]
    typed.sort(key=_place_on_page)
    for n, offset in TYPE_BYTES.items():
        yield from (each.repeated(f"fx{n}", f"Effect {n}", block="effect") for each in _processor(n))
        yield from (each.repeated(f"fx{n}", f"Effect {n}", block="effect", offset=offset) for each in typed)
    yield from grouped("Effect routing", "effect", ROUTING)


def rows_in_multi() -> Iterator[Param]:
    """Multi mode has no message for one effect parameter, and the effect's name is not the multi's."""
    yield from (each._replace(live=None) for each in rows())
    for each in name("effect", 8):
        yield each._replace(id=f"effect.{each.id}", group="Effect name", role="label", live=None)
    yield from (each._replace(group="Effect name") for each in name_top_bits("effect", 8))


def layout() -> Layout:
    return Layout([*rows(), *name("effect", 8), *name_top_bits("effect", 8)])
