import json

import pytest

from syxdeck.devices.ns5r import device, protocol
from syxdeck.devices.patch import Patch, Placed
from syxdeck.midi.containers import unwrap
from syxdeck.midi.errors import SyxdeckError
from syxdeck.midi.sysex import Payload

UNIT = device.unit()
PROGRAMS = [device.rename(device.init_patch("program"), f"P{n}") for n in range(1, 129)]
BANK = device.write([Placed(patch, slot) for slot, patch in enumerate(PROGRAMS, 1)], UNIT)
ONE = device.write([Placed(PROGRAMS[0])], UNIT)


def read(data):
    return device.read(Payload(data))


def test_top_bits_come_first_and_the_last_group_is_short():
    data, packed = bytes.fromhex("80 01 02 03 04 05 FF 07 88"), bytes.fromhex("41 00 01 02 03 04 05 7F 02 07 08")
    assert (protocol.pack(data), protocol.unpack(packed)) == (packed, data)


def test_an_all_dump_splits_into_slots_on_any_channel_among_other_messages():
    other = bytes.fromhex("F0 42 30 42 12 01 09 0A 01 F7")
    [dump] = read(other + BANK[:2] + b"\x35" + BANK[3:] + other)
    assert (dump.patches, dump.slots, dump.warnings) == (PROGRAMS, list(range(1, 129)), [])
    assert dump.spans == [(10, 10 + len(BANK))]


def test_a_few_slots_are_written_with_write_requests_and_keep_their_places():
    placed = [Placed(PROGRAMS[0], 7), Placed(device.init_patch("effect"), 128), Placed(PROGRAMS[1])]
    data = device.write(placed, UNIT)
    assert ONE + bytes.fromhex("F0 42 30 42 41 06 F7") in data
    dumps = read(data)
    assert [Placed(dump.patches[0], dump.slots[0]) for dump in dumps] == placed
    assert b"".join(data[start:end] for dump in dumps for start, end in dump.spans) == data


@pytest.mark.parametrize(
    ("damaged", "warning"),
    [
        (ONE[:-2] + bytes([ONE[-2] ^ 1, 0xF7]), "checksum is"),
        (ONE[:-2] + b"\xf7\xf7", "checksum is F7"),
        (ONE[:-2] + b"\xf0\xf7", "checksum is F0"),
        (ONE[:-2] + b"\xf7", "checksum is missing"),
        (ONE[:-1], "F7"),
        (ONE[:-1] + b"\0\0\xf7", "2 bytes too long"),
        (ONE[:6] + bytes([ONE[6] | 0x80]) + ONE[7:], "over 7F"),
        (ONE[:20] + b"\xfe" + ONE[20:90] + b"\xf8" + ONE[90:], "active sensing"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_dump_is_read_repaired_and_editable(damaged, warning):
    first, second = read(damaged + ONE)
    assert first.patches == second.patches == PROGRAMS[:1]
    assert len(first.warnings) == 1 and warning in first.warnings[0]
    assert (first.spans, first.repair()) == ([(0, len(damaged))], ONE)
    buffer = bytearray(damaged)
    first.rewrite(buffer, 0, PROGRAMS[5])
    assert read(bytes(buffer))[0].patches == [PROGRAMS[5]]


def test_a_cut_bank_keeps_its_whole_patches_and_is_never_padded():
    [dump] = read(BANK[:600])
    assert dump.patches == PROGRAMS[:3] and "125 of 128 programs" in dump.warnings[0]
    assert [(each.patches[0], each.slots[0]) for each in read(dump.repair())] == list(
        zip(PROGRAMS, (1, 2, 3), strict=False)
    )


def test_rewriting_one_slot_changes_its_byte_and_the_checksum_only():
    [dump], buffer = read(BANK), bytearray(BANK)
    dump.rewrite(buffer, 64, device.layout("program").set(PROGRAMS[64], {"osc2.level": 3}))
    assert sum(old != new for old, new in zip(BANK, buffer, strict=True)) == 2
    assert device.layout("program").get(read(bytes(buffer))[0].patches[64], "osc2.level") == 3


def test_parameter_messages_and_other_korg_models_are_left_unclaimed():
    assert (
        read(bytes.fromhex("F0 42 30 42 08 00 01 05 00 F7 F0 42 30 36 55 00 00 F7") + ONE[:3] + b"\x19" + ONE[4:]) == []
    )


def test_a_librarian_file_is_read_by_its_directory():
    header = bytearray(b"\x72\x05\x00".ljust(64, b"\0"))
    header[0x10:0x14] = 64, 0, 0, 3
    [dump] = read(bytes(header) + PROGRAMS[0].data["program"] + PROGRAMS[1].data["program"])
    assert (dump.patches, dump.slots) == (PROGRAMS[:2], [1, 2]) and "1 of 3 programs" in dump.warnings[0]
    assert [each.slots for each in read(dump.repair())] == [[1], [2]]


def test_bad_slots_and_blocks_are_refused():
    with pytest.raises(SyxdeckError, match="1 to 128"):
        device.write([Placed(PROGRAMS[0], 129)], UNIT)
    with pytest.raises(SyxdeckError, match="158 bytes"):
        device.write([Placed(Patch.of("ns5r", "program", {"program": b"short"}))], UNIT)


@pytest.mark.corpus
def test_real_files_hold_what_is_expected(corpus):
    lines = [json.loads(line) for line in (corpus / "expected.jsonl").read_text().splitlines()]
    ours = [line for line in lines if line.get("device") == "ns5r"]
    assert ours
    for line in ours:
        patches = [
            patch for dump in read(unwrap((corpus / line["file"]).read_bytes()).payload) for patch in dump.patches
        ]
        for kind, expected in line["patches"].items():
            found = [patch for patch in patches if patch.kind == kind]
            assert len(found) == expected["count"]
            for sample in expected["sample"]:
                patch = found[sample["index"]]
                assert "name" not in sample or device.name(patch) == sample["name"]
                assert sample.get("raw", {}).items() <= device.layout(kind).values(patch).items()


@pytest.mark.corpus
def test_a_real_multi_writes_back_and_its_untouched_parts_equal_our_defaults(corpus):
    data = (corpus / "ns5r/extracted_Corgi_multi.syx").read_bytes()
    [multi] = read(data)[0].patches
    assert device.write([Placed(multi)], UNIT) == data
    assert multi.data["parts"][16 * 92 :] == device.init_patch("multi").data["parts"][16 * 92 :]
    [effect] = read((corpus / "ns5r/extracted_Corgi_effect_badsum.syx").read_bytes())
    assert "12 and should be 29" in effect.warnings[0]
    assert effect.patches[0].data["effect"] == multi.data["effect"]
    assert device.layout("multi").get(multi, "fx2.delay_time_l") == 481
