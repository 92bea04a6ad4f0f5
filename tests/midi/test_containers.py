import random
import subprocess
import sys

import pytest

from syxdeck.midi import hextext, smf
from syxdeck.midi.containers import unwrap, wrap
from syxdeck.midi.errors import SyxdeckError

SHORT = bytes.fromhex("f0 43 00 09 0a f7")
LONG = b"\xf0\x43" + b"12 ab #; |cd " + bytes(70) + bytes(range(40)) + b"12 34\xf7"


def changed(payload, index, value=0x5A):
    return payload[:index] + bytes([value]) + payload[index + 1 :]


def mac_binary(fork):
    header = (b"\0\x04Bank".ljust(65, b"\0") + b"MidiSyxL").ljust(83, b"\0") + len(fork).to_bytes(4)
    return header.ljust(128, b"\0") + fork + bytes(-len(fork) % 128)


@pytest.mark.parametrize(
    "data",
    [
        SHORT,
        bytes(4096),
        b"c" * 155,
        b"Librarian 1.0\0\0\x01" + SHORT,
        b"! just.scl\nJust\n 12\n 100.0\n 3/2\n",
        b'{"device": "generic", "data": "f0 43 00 f7"}',
        b"Send it F0 and then some other bytes, as the manual says.",
    ],
)
def test_anything_else_is_plain_binary(data):
    container = unwrap(data)
    assert (container.format, container.payload, container.rebuild(b"longer")) == ("binary", data, b"longer")


def test_a_syx_file_imports_neither_reader():
    code = "import sys, syxdeck.midi.containers as c; c.unwrap(b'\\xf0\\x43\\xf7'); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "syxdeck.midi.containers" in loaded and not {"syxdeck.midi.smf", "syxdeck.midi.hextext"} & set(loaded)


@pytest.mark.parametrize("format", ["binary", "smf", "hex"])
def test_macbinary_gives_its_data_fork(format):
    container = unwrap(mac_binary(wrap([SHORT], format)))
    assert (container.format, container.payload) == (format, SHORT)
    assert container.rebuild(changed(SHORT, 3)) == mac_binary(wrap([changed(SHORT, 3)], format))
    with pytest.raises(SyxdeckError, match="length"):
        container.rebuild(SHORT * 2)


def test_a_midi_file_gives_its_sysex_in_playing_order_and_is_changed_in_place():
    def song(byte):
        first, second = "20 f003 4202f7 00 ff2f00", f"00 f002 4301 00 903c40 10 f702 {byte}f7 00 ff2f00"
        return bytes.fromhex(f"4d546864 00000006 0001 0002 0060 4d54726b 0000000a {first} 4d54726b 00000012 {second}")

    container = unwrap(song("07"))
    assert (container.format, container.payload.hex(), container.warnings) == ("smf", "f0430107f7f04202f7", [])
    assert container.rebuild(changed(container.payload, 3)) == song("5a")


def test_a_dump_cut_short_inside_a_midi_file_is_kept():
    container = unwrap(wrap([LONG], "smf")[:-20])
    assert len(container.payload) > 100 and LONG.startswith(container.payload)
    assert "cut short" in container.warnings[0]


def test_a_new_midi_file_leaves_wire_time_between_messages():
    bank = b"\xf0" + bytes(3123) + b"\xf7"
    song = smf.read(wrap([bank, SHORT], "smf"))
    first, second = (each for each in smf.timeline(song) if each.event.kind == "sysex")
    assert (first.event.data, second.event.data) == (bank, SHORT)
    assert second.seconds - first.seconds == pytest.approx(1.1)


STYLES = [
    "F0 43 00 09 0A F7",
    "f04300090af7\n",
    "F04300\r\n090A\r\nF7\r\n\x1a",
    "F0\r43\r00\r09\r0A\rF7",
    "0xF0, 0x43, 0x0, 0x9, 0xA, 0xF7,",
    "$F0 $43 $00 $09 $0A $F7",
    "0F0h 43h 00h 09H 0Ah 0F7h",
    "F0;43;00\n09;0A;F7\n",
    "F0-43-00-09-0A-F7",
    "F0\u00a043\t00 09 0A F7",
    r"\xf0\x43\x00\x09\x0a\xf7",
    "unsigned char bank[6] = { /* FF */ 0xF0, 0x43, 0x00,\n 0x09, 0x0A, 0xF7 };",
    "# Größe 12\nF0 43 ; AB CD maker\n00 09 // 11\n0A (the sum) F7",
    "Bass A1 of 1985\n\nDump: F0 43 00 09 0A F7\nEnjoy",
    " 00001B5E   1  --     F0  Buffer:     6 Bytes   System Exclusive\n SYSX: F0 43 00 09\n SYSX: 0A F7\n",
    "00000000: f043 0009 0af7                           .C....\n",
    "00  F0 43 00 09 0A F7  | C    |\n",
    "Offset(h) 00 01 02 03\n\n00000000  F0 43 00 09  ðC..\n00000004  0A F7        .÷\n",
]


@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_hex_text_in_every_style_is_read_and_changed_in_place(codec):
    for text in STYLES:
        container = unwrap(text.encode(codec))
        assert (container.format, container.payload) == ("hex", SHORT), text
        assert container.rebuild(SHORT) == text.encode(codec)
        assert container.rebuild(changed(SHORT, 1, 0x42)) == text.replace("43", "42").encode(codec)
        assert unwrap(container.rebuild(changed(SHORT, 3))).payload == changed(SHORT, 3), text


def test_a_headerless_dump_in_hex_is_read_whole():
    data = bytes(range(128)) * 2
    assert unwrap(wrap([data], "hex")).payload == data


@pytest.mark.needs("hexdump", "xxd", "od")
@pytest.mark.parametrize("command", ["hexdump -C", "hexdump", "xxd", "xxd -a -g1", "xxd -p", "od -tx1", "od -Ax -tx1z"])
@pytest.mark.parametrize("data", [LONG, LONG + b"\xf0\x01\xf7"], ids=["odd", "even"])
def test_the_output_of_dump_programs(command, data):
    container = unwrap(subprocess.run(command.split(), input=data, capture_output=True, check=True).stdout)
    assert (container.payload, container.warnings) == (data, [])
    for index in (2, 20, 50, len(data) - 2):
        assert unwrap(container.rebuild(changed(data, index))).payload == changed(data, index)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"\x00\x05\x16\x07\x00\x02\x00\x00Mac OS X        ", "AppleDouble"),
        (b"F0 43 00 09\n20 0O 01 F7", "line 2: '0O'"),
        (b"F0 43 00 09 2 00 01 F7", "line 1: '2'"),
        (b"F043000920000F7", "odd number of digits"),
        (b"0000: F0 43 00 09\n0008: 01 02 03 F7\n", "line 1: .* next address"),
        (b"0000: F0 43 00 09\n0004: 01 0G 03 F7\n", "line 2: '0G'"),
        (b"00000000  f0 43 00 09\n*\nfffffff0  f7\n", "past 1 MiB"),
    ],
)
def test_refusals_name_the_cause(data, cause):
    with pytest.raises(SyxdeckError, match=cause):
        unwrap(data)


def test_hex_text_past_the_limit_is_refused():
    with pytest.raises(SyxdeckError, match="limit of 4 MiB"):
        unwrap(b"F0 43 00 09 0A F7\n" * (hextext.MAX_TEXT_BYTES // 18 + 1))


def test_random_damage_to_hex_text_is_read_or_refused():
    rng = random.Random(1)
    folded = "00000000  f0 43 00 09  |.C..|\n00000004  00 00 00 00  |....|\n*\n00000010  f7\n00000011\n"
    for _ in range(3000):
        text = list(rng.choice([*STYLES, folded, folded, folded]))
        for _ in range(2):
            text[rng.randrange(len(text))] = rng.choice(["", *"0f*\n :;x("])
        data = "".join(text).encode()
        try:
            container = unwrap(data)
        except SyxdeckError:
            continue
        assert container.rebuild(container.payload) == data
        assert container.rebuild(bytes(byte ^ 1 for byte in container.payload)) != data


@pytest.mark.corpus
def test_real_containers(corpus):
    def payload(name):
        return unwrap((corpus / name).read_bytes()).payload

    assert payload("dx7ii/odd_hexdump.txt") == (corpus / "dx7ii/bank_device15.syx").read_bytes()
    assert (corpus / "dx7ii/bank_rom1a.syx").read_bytes()[6:-2] in payload("dx7ii/odd_bank_in_smf.mid")
    assert (corpus / "ns5r/extracted_MissionMan_effect.syx").read_bytes() in payload("ns5r/KORG_MissionMan.mid")
    for path in (corpus / "dx7ii").glob("raw_*"):
        assert payload(path) == path.read_bytes()
