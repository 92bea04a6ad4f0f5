"""Banks built here byte by byte, apart from the module's own writer."""

import random

import pytest

from syxdeck.devices.patch import Placed
from syxdeck.devices.tyros3 import device
from syxdeck.midi.errors import SyxdeckError
from syxdeck.midi.sysex import Payload

LAYOUT, UNIT = device.layout("registration"), device.unit()
TYROS2, TYROS3, TYROS4 = "0B75 52475354 00020001", "0C12 52475354 00020002", "0CC1 52475354 00020003"


def chunk(tag, payload=b""):
    return tag + len(payload).to_bytes(2, "big") + payload


def group(id, payload):
    return chunk(b"GPm" + bytes([id]), payload)


NAME = group(0x01, b"NewRegist")
TEMPO = group(0x29, bytes.fromhex("0078 0064 006E 7F"))
RIGHT1 = group(0x0B, bytes.fromhex("7F 00 73 00 00 64 5A 40") + bytes(34))
STYLE = group(0x07, bytes.fromhex("20A5 00 08 2A 32 36 36 04 08 00 00 00 00 02"))
SONG = group(0x03, b"\0") + group(0x04, b"\xfe\x01" + b"\x02" * 15) + group(0x05, b"\0\0C:/S\xe4nger/Lied.S713.MID")
PLAIN = NAME + RIGHT1 + TEMPO


def bank(*buttons, model=TYROS3, sequence=b"\xff" * 36, between=b""):
    slots = [chunk(b"BHd\0", each) for each in (*buttons, *[b""] * (8 - len(buttons)))]
    body = chunk(b"BHd\1", sequence) + slots[0] + between + b"".join(slots[1:]) + b"FEnd\0\0"
    return b"SpfF\0\x10" + bytes.fromhex(model) + (22 + len(body)).to_bytes(4, "big") + b"\0\x6f" + body


def read(data):
    (dump,) = device.read(Payload(data))
    return dump


def placed(data):
    dump = read(data)
    return [Placed(*each) for each in zip(dump.patches, dump.slots, strict=True)]


def patch_of(registration):
    return read(bank(registration)).patches[0]


def rewritten(data, change, indexes=(0,)):
    dump, buffer = read(data), bytearray(data)
    for index in indexes:
        dump.rewrite(buffer, index, change(dump.patches[index]))
    return bytes(buffer)


def transformed(patch, id, argument):
    return next(each for each in device.transforms() if each.id == id).run(patch, argument, [])


def test_slots_are_buttons_and_absent_groups_stay_absent():
    dump = read(bank(b"", PLAIN, b"", NAME + TEMPO))
    assert dump.slots == [2, 4] and not dump.warnings
    assert LAYOUT.get(dump.patches[0], "right1.volume") == 90
    assert (LAYOUT.get(dump.patches[1], "tempo.style"), LAYOUT.get(dump.patches[1], "tempo.song")) == (110, 100)
    with pytest.raises(SyxdeckError, match="Right 1 part was not stored"):
        LAYOUT.set(dump.patches[1], {"right1.volume": 1})


def test_left_lies_before_right_3():
    patch = patch_of(NAME + group(0x13, bytes([11] * 42)) + group(0x17, bytes([33] * 42)))
    assert (LAYOUT.get(patch, "left.volume"), LAYOUT.get(patch, "right3.volume")) == (11, 33)


@pytest.mark.parametrize(
    "data",
    [
        bank(PLAIN, b"", NAME + group(0x0A, bytes(11)), model=TYROS2),
        bank(PLAIN + group(0x46, b"\xf0" * 34 + b"\xf7"), model=TYROS4),
        bank(PLAIN, sequence=b"\xff" + bytes(34) + b"\x02"),
        bank(NAME + TEMPO + RIGHT1 + TEMPO + chunk(b"Xyz1", b"new")),
        bank(PLAIN, PLAIN, between=chunk(b"BHd\2", bytes(512))),
    ],
    ids=["tyros 2", "tyros 4", "padded sequence", "odd chunks in a registration", "odd chunk in the bank"],
)
def test_a_bank_comes_back_byte_for_byte(data):
    assert not read(data).warnings
    assert device.write(placed(data), UNIT) == data
    assert rewritten(data, lambda patch: patch) == data


def test_an_empty_bank_is_a_note():
    dump = read(bank(model=TYROS2))
    assert (dump.patches, dump.warnings, dump.note) == ([], [], "An empty Tyros 2 registration bank")


def test_registrations_move_and_unplaced_ones_take_free_buttons():
    first, second = read(bank(PLAIN, NAME + TEMPO)).patches
    data = device.write([Placed(first), Placed(second, 1), Placed(second, 4)], UNIT)
    assert data == bank(NAME + TEMPO, PLAIN, b"", NAME + TEMPO)


@pytest.mark.parametrize(
    ("slots", "cause"), [([None] * 9, "holds 8"), ([9], "no button 9"), ([0], "no button 0"), ([3, 3], "button 3")]
)
def test_what_does_not_fit_a_bank_is_refused(slots, cause):
    with pytest.raises(SyxdeckError, match=cause):
        device.write([Placed(patch_of(PLAIN), slot) for slot in slots], UNIT)


def test_models_do_not_mix():
    older = read(bank(PLAIN, model=TYROS2)).patches[0]
    with pytest.raises(SyxdeckError, match="Tyros 2 and Tyros 3"):
        device.write([Placed(older), Placed(patch_of(PLAIN))], UNIT)
    with pytest.raises(SyxdeckError, match="Tyros 2 and Tyros 3"):
        rewritten(bank(PLAIN), lambda _: older)


def test_added_blocks_are_stored_by_rising_id():
    def add_voice(patch):
        return patch.replacing({"0B": RIGHT1[6:]})

    assert rewritten(bank(NAME + TEMPO), add_voice) == bank(PLAIN)
    assert device.write([Placed(add_voice(patch_of(NAME + TEMPO)))], UNIT) == bank(PLAIN)


def test_renaming_every_registration_keeps_the_lengths_right():
    data = rewritten(bank(PLAIN, b"", PLAIN), lambda patch: device.rename(patch, "Grüße [/]"), (0, 1))
    renamed = group(1, b"Gr\xfc\xdfe [/].S822") + RIGHT1 + TEMPO
    assert data == bank(renamed, b"", renamed)
    assert device.name(read(data).patches[1]) == "Grüße [/]"


def test_a_name_keeps_its_icon_and_is_padded():
    assert device.rename(patch_of(group(1, b"Verse.S801")), "A").data["01"] == b"A   .S801"
    assert device.name(patch_of(group(1, b"A\x1b[2J\0\0"))) == "A?[2J"


@pytest.mark.parametrize("name", ["", "x" * 24, "ピアノ", "a\x1bb"])
def test_impossible_names_are_refused(name):
    with pytest.raises(SyxdeckError, match="name"):
        device.rename(patch_of(PLAIN), name)


def test_the_sound_is_the_same_under_another_name_in_another_bank():
    other = read(bank(b"", group(1, b"Verse.S822") + RIGHT1 + TEMPO, sequence=b"\1\0" + b"\xff" * 34)).patches[0]
    assert device.sound_key(other) == device.sound_key(patch_of(PLAIN)) != device.sound_key(patch_of(NAME + RIGHT1))


def test_a_sequence_edit_is_stored_for_the_bank_and_survives_other_rewrites():
    data = bank(PLAIN, PLAIN, sequence=b"\xff" + bytes(34) + b"\1")
    dump, buffer = read(data), bytearray(data)
    steps = {"sequence.step1": "2", "sequence.step2": "1", "sequence.end": "next bank"}
    edited = LAYOUT.set(dump.patches[1], {id: LAYOUT.param(None, id).parse(text) for id, text in steps.items()})
    dump.rewrite(buffer, 1, edited)
    dump.rewrite(buffer, 0, dump.patches[0])
    assert buffer == bank(PLAIN, PLAIN, sequence=b"\1\0" + b"\xff" * 33 + b"\2")
    assert device.write([Placed(dump.patches[0], 2), Placed(edited, 1)], UNIT) == buffer
    dump.rewrite(buffer, 1, dump.patches[1])
    assert buffer == data


def test_whole_registrations_of_a_cut_bank_are_read():
    data = bank(PLAIN, PLAIN, PLAIN)
    dump = read(data[: 64 + 2 * (6 + len(PLAIN)) + 20])
    assert dump.slots == [1, 2]
    assert f"cut short at 248 of {len(data)} bytes: buttons 3 to 8 are lost" in dump.warnings[0]
    assert dump.repair() == bank(PLAIN, PLAIN)


def test_no_cut_goes_unnoticed():
    data = bank(PLAIN, b"", PLAIN)
    for length in range(4, len(data)):
        try:
            message = read(data[:length]).warnings[0]
        except SyxdeckError as error:
            message = str(error)
        assert "cut short" in message


def test_a_damaged_registration_keeps_its_whole_chunks():
    data = bank(NAME + TEMPO + RIGHT1[:-5])
    assert read(data).warnings == ["Registration 1 is damaged: its last 43 bytes cannot be read."]
    assert rewritten(data, lambda patch: patch) == data
    assert read(data).repair() == bank(NAME + TEMPO)


def test_whatever_is_read_from_a_corrupt_bank_can_be_saved_soundly():
    rng, saved = random.Random(1), 0
    for _ in range(1000):
        data = bytearray(bank(PLAIN, b"", NAME + SONG))
        data[rng.randrange(4, len(data))] = rng.randrange(256)
        try:
            found = placed(bytes(data))
        except SyxdeckError:
            continue
        again = read(device.write(found, UNIT))
        assert again.slots == [slot for _, slot in found]
        assert [device.sound_key(patch) for patch in again.patches] == [device.sound_key(patch) for patch, _ in found]
        saved += 1
    assert saved > 800


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        ("0B20 52475354 00010002", "from a PSR-3000"),
        ("0AD9 52475354 00000007", "from a Tyros 1"),
        ("1234 52475354 00020002", "unknown id 12 34"),
        ("0C12 4D494449 00020002", "of type 'MIDI', not a registration bank"),
    ],
)
def test_a_foreign_file_is_named(model, cause):
    with pytest.raises(SyxdeckError, match=cause):
        read(bank(PLAIN, model=model))


def test_a_bank_is_found_inside_a_wrapper_and_other_files_are_left_alone():
    data = bytes(128) + bank(PLAIN) + bytes(50)
    assert read(data).spans == [(128, len(data) - 50)]
    renamed = rewritten(data, lambda patch: device.rename(patch, "Verse"))
    assert renamed == bytes(128) + bank(group(1, b"Verse.S822") + RIGHT1 + TEMPO) + bytes(50)
    assert device.read(Payload(b"\xf0\x43\x00SpfF\x00\x10 a voice\xf7")) == []
    assert "Another bank follows" in read(bank(PLAIN) * 2).warnings[0]


def test_lists_and_search_know_bank_slot_voice_tempo_and_song():
    patch = patch_of(NAME + SONG + RIGHT1 + group(0x0F, b"\0\x3f\x01\x04") + TEMPO)
    assert device.keywords(patch) == "ConcertGrand 63/1/5 110 bpm Lied"
    assert device.listed_name(patch, "usb/Blue Moon.S917.RGT", 3) == "Blue Moon 3"
    assert device.listed_name(device.rename(patch, "Verse"), "Blue Moon.rgt", 1) == "Blue Moon 1 Verse"
    assert [device.file_name(title) for title in ("Gig", "Gig.S801")] == ["Gig.S917.RGT", "Gig.S801.RGT"]


def test_song_values_keep_all_eight_bits_and_the_file_can_be_changed():
    patch = patch_of(NAME + SONG)
    assert [LAYOUT.get(patch, f"song.{id}") for id in ("volume", "channel1", "channel16")] == [0xFE, 1, 2]
    assert device.figures(patch, "Song")[0].lines == ["C:/Sänger/Lied.S713.MID"]
    assert transformed(patch, "song", "I:\\Waltz.MID").data["05"] == b"\0\0I:/Waltz.MID"
    with pytest.raises(SyxdeckError, match="drive letter"):
        transformed(patch, "song", "/home/waltz.mid")
    with pytest.raises(SyxdeckError, match="without a song"):
        transformed(patch_of(PLAIN), "song", "C:/Waltz.MID")


def test_the_style_path_comes_and_goes_with_the_style_number():
    patch = patch_of(NAME + STYLE)
    from_file = transformed(patch, "style", "C:/Polka.STY")
    assert from_file.data["07"][:2] == b"\xff\xff" and from_file.data["09"] == b"\0\0C:/Polka.STY"
    assert transformed(from_file, "style", str(0x20A5)) == patch
    assert "lacks its path" in read(bank(NAME + group(7, b"\xff\xff" + bytes(13)))).warnings[0]


def test_a_group_can_be_forgotten():
    assert transformed(patch_of(PLAIN), "forget", "Right 1") == patch_of(NAME + TEMPO)
    assert device.group_blocks("registration", "style.") == ("07", "08", "09")
    with pytest.raises(SyxdeckError, match="it has right1, tempo"):
        transformed(patch_of(PLAIN), "forget", "style")


def test_style_mixer_values_can_be_marked_as_set():
    assert transformed(device.init_patch("registration"), "mark-style-mixer", "EQ low").data["08"][107] == 0xFF


def test_effect_types_have_names_or_numbers():
    reverb = LAYOUT.param(None, "reverb.type")
    assert (reverb.parse("basic hall"), reverb.text(0x0113), reverb.text(0x6305)) == (0x0115, "BALLAD HALL", "99/5")


def test_the_inspector_gets_the_chunk_tree():
    patch = patch_of(PLAIN + group(0x47, b"\1"))
    (data,) = device.wire(patch, UNIT)
    shown = {each.label: data[each.start : each.end] for each in device.regions(data) if each.part == "data"}
    assert shown == {
        device.block_label("registration", name): block for name, block in patch.blocks if name != "header"
    }
    assert {"GPm 0B Right 1 voice", "GPm 47 unknown"} < shown.keys()


def test_the_demos_fill_one_bank():
    demos = device.demo_patches()
    dump = read(device.write([Placed(patch) for patch in demos], UNIT))
    assert dump.patches == demos and len({device.sound_key(patch) for patch in demos}) == 8
