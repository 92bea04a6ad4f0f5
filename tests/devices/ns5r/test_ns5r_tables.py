from collections import Counter

import pytest

from syxdeck.devices.ns5r import device
from syxdeck.devices.patch import Placed

SIZES = {
    "global": (0x30, 10, 19),
    "program": (0x31, 158, 188),
    "combination": (0x32, 126, 151),
    "drumkit": (0x33, 1358, 1559),
    "effect": (0x34, 38, 51),
    "multi": (0x35, 8566, 9797),
    "part-common": (0x3B, 152, 181),
    "parts": (0x3C, 2944, 3372),
}


def edited(kind, values):
    return device.layout(kind).set(device.init_patch(kind), values)


def assert_tiled(patch):
    rows = device.layout(patch.kind).active(patch, hidden=True)
    claimed = Counter(
        (span.block, span.offset, span.bit + bit) for row in rows for span in row.spans for bit in range(span.width)
    )
    every = {(name, offset, bit) for name, data in patch.blocks for offset in range(len(data)) for bit in range(8)}
    assert claimed.keys() == every
    assert [place for place, count in claimed.items() if count > 1] == []


@pytest.mark.parametrize("kind", device.kinds)
def test_layout_accounts_for_every_bit_of_its_dump_once(kind):
    command, size, total = SIZES[kind]
    patch = device.init_patch(kind)
    [message] = device.wire(patch, device.unit())
    assert (message[4], sum(len(data) for _, data in patch.blocks), len(message)) == (command, size, total)
    assert_tiled(patch)


@pytest.mark.parametrize("number", [*range(48), 200])
def test_every_effect_type_and_placement_accounts_for_every_bit(number):
    assert_tiled(edited("effect", {"fx1.type": number, "fx2.type": number, "placement": number % 4}))


@pytest.mark.parametrize(
    ("kind", "command", "total"),
    [
        ("program", 0x36, 23121),
        ("combination", 0x37, 18439),
        ("drumkit", 0x38, 3111),
        ("effect", 0x39, 5566),
        ("multi", 0x3A, 39166),
    ],
)
def test_a_full_bank_is_one_all_dump(kind, command, total):
    placed = [Placed(device.init_patch(kind), slot + 1) for slot in range(device.kinds[kind].slots)]
    data = device.write(placed, device.unit())
    assert (data[4], len(data), data.count(0xF0)) == (command, total, 1)


@pytest.mark.parametrize(
    ("kind", "id", "raw", "block", "offset", "stored"),
    [
        ("program", "osc1.multisample", 527, "program", 0x0E, "02 0F"),
        ("program", "osc1.octave", -24, "program", 0x10, "E8"),
        ("program", "osc1.filter.track_release", 3, "program", 0x30, "88"),
        ("program", "osc2.chorus_send", 127, "program", 0x9D, "7F"),
        ("combination", "timbre1.detune", -50, "combination", 0x1A, "CE"),
        ("combination", "timbre8.bank_msb", 80, "combination", 0x70, "50"),
        ("drumkit", "key108.sample", 285, "drumkit", 0x540, "01 1D"),
        ("multi", "part32.velocity_top", 99, "parts", 0xB7F, "63"),
        ("multi", "part1.cutoff", -64, "parts", 0x19, "C0"),
        ("part-common", "program128.port", 1, "common", 0x97, "01"),
        ("global", "protect.effect", 1, "global", 3, "08"),
    ],
)
def test_values_lie_where_korg_says(kind, id, raw, block, offset, stored):
    assert edited(kind, {id: raw}).data[block][offset:].startswith(bytes.fromhex(stored))


@pytest.mark.parametrize(
    ("number", "id", "shown"),
    [
        (1, "reverb_time", {0: "0.2 s", 0x61: "9.9 s"}),
        (4, "reverb_time", {0: "0.2 s", 0x2F: "4.9 s"}),
        (10, "er_time", {0: "100 ms", 0x46: "800 ms"}),
        (19, "mod_speed", {0: "0.03 Hz", 0x63: "3.00 Hz", 0x64: "3.1 Hz", 0xC7: "13.0 Hz", 0xD8: "30 Hz"}),
        (21, "mod_shape", {-21: "T+10", -1: "T-10", 0: "S-10", 20: "S+10"}),
        (38, "delay_time", {0: "0 ms", 0xE1: "450 ms"}),
    ],
)
def test_effect_units_follow_the_type(number, id, shown):
    param = device.layout("effect").param(edited("effect", {"fx2.type": number}), f"fx2.{id}")
    assert {raw: param.text(raw) for raw in shown} == shown
    assert (param.min, param.max) == (min(shown), max(shown))


@pytest.mark.parametrize(("lfo", "offset"), [("osc1.pitch", 0x18), ("osc1.filter", 0x26), ("osc2.amp", 0x87)])
def test_an_lfo_wave_is_the_low_three_bits_of_its_byte(lfo, offset):
    layout, data = device.layout("program"), bytearray(158)
    data[offset] = 0xE3
    patch = device.init_patch("program").replacing({"program": bytes(data)})
    assert layout.get(patch, f"{lfo}_lfo.wave") == 3
    assert layout.set(patch, {f"{lfo}_lfo.wave": 5}).data["program"][offset] == 0xE5


def test_drum_mode_picks_a_kit_in_place_of_a_multisample():
    drum = edited("program", {"mode": 2})
    param = device.layout("program").param(drum, "osc1.multisample")
    assert (param.label, param.max, param.parse("User kit 2")) == ("Drum kit", 38, 38)
    assert_tiled(drum)


@pytest.mark.parametrize(("msb", "shown"), [(0, "A"), (0x38, "A (56)"), (0x50, "H"), (0x58, "H (88)"), (0x5B, "G")])
def test_every_msb_names_its_effect_bank(msb, shown):
    param = device.layout("combination").param(None, "effect.bank_msb")
    assert (param.text(msb), param.parse(shown), param.parse(str(msb))) == (shown, msb, msb)


def test_grids_cover_parts_timbres_and_keys():
    shapes = {
        kind: [len(grid.rows) for grid in device.layout(kind).grids] for kind in ("multi", "combination", "drumkit")
    }
    assert shapes == {"multi": [32, 97, 97, 97, 97], "combination": [8, 8], "drumkit": [97]}
    assert device.layout("multi").sounds["part7.sound"].program == "part7.program"


def test_demo_patches_hold_legal_values_only():
    for patch in device.demo_patches():
        blocks = patch.data
        assert [row.id for row in device.layout(patch.kind).active(patch) if row.read(blocks) not in row.values] == []


def test_an_effect_can_take_starting_values_after_a_change_of_type():
    reset = next(each for each in device.transforms() if each.kind == "effect")
    before = edited("effect", {"fx1.type": 13, "fx2.mod_depth": 7})
    values = device.layout("effect").values(reset.run(before, "1", []))
    assert (values["fx1.delay_time_l"], values["fx2.mod_depth"]) == (250, 7)


def test_envelope_follows_the_oscillator():
    [plot] = device.figures(edited("program", {"osc2.amp_eg.sustain_level": 33}), "Osc 2 amp EG")
    assert [level for _, level in plot.points] == [0, 127, 127, 33, 33, 0]


def test_sounds_have_general_midi_and_the_factory_banks():
    names = {(sound.msb, sound.lsb, sound.program): sound.name for sound in device.sounds()}
    assert len(names) == len(device.sounds())
    firsts = [names[msb, 0, 0] for msb in (0, 81, 82, 83, 89, 90, 91)]
    assert firsts == [
        "Acoustic Grand Piano", "Sunrise", "PipeDreams", "Hyper:Wave", "Star*Burst", "SolarFlare", "FirstLight",
    ]  # fmt: skip
    assert all((msb, 0, program) in names for msb in (0, 56, 80, 81, 82, 83, 88, 89, 90, 91) for program in range(128))
    assert (names[62, 0, 25], names[62, 0, 32], names[62, 0, 72]) == ("Analog Kit", "Jazz Kit", "User Kit 1")


def test_a_combination_follows_its_user_programs():
    values = {"effect.bank_msb": 88, "effect.number": 6}
    for timbre, switch, msb, program in ((1, 1, 80, 4), (2, 1, 81, 4), (3, 0, 80, 9), (4, 1, 62, 73)):
        prefix = f"timbre{timbre}"
        values |= {f"{prefix}.switch": switch, f"{prefix}.bank_msb": msb, f"{prefix}.program": program}
    patch = edited("combination", values)
    assert device.references(patch) == [("program", 5), ("drumkit", 2), ("effect", 7)]
    swapped = device.relink(patch, "program", {5: 10, 10: 5})
    assert swapped == edited("combination", values | {"timbre1.program": 9, "timbre3.program": 4})
