import random

import pytest

from syxdeck.midi.describe import ParameterTracker, describe, describe_rpn
from syxdeck.midi.manufacturers import manufacturer
from syxdeck.midi.universal import is_reset

WORDS = {
    "90 3c 64": "Ch 1 Note On C4 velocity 100",
    "9f 3d 00": "Ch 16 Note Off C#4",
    "a0 3c 05": "Ch 1 Key Pressure C4 = 5",
    "b1 40 7f": "Ch 2 CC 64 Sustain = 127",
    "b1 20 01": "Ch 2 CC 32 Bank Select LSB = 1",
    "b1 03 01": "Ch 2 CC 3 = 1",
    "c0 00": "Ch 1 Program 1",
    "d0 10": "Ch 1 Channel Pressure 16",
    "e0 00 00": "Ch 1 Pitch Bend -8192",
    "f1 73": "MTC Quarter Frame hours high = 1, 25 fps",
    "f2 00 01": "Song Position 128 sixteenths",
    "fa": "Start",
    "90 3c": "Malformed message 90 3C",
    "f0 43 10 01 f7": "Yamaha SysEx, 5 bytes",
    "f0 41 10": "Roland SysEx, 3 bytes, cut short",
    "f0 7e 7f 06 01 f7": "Identity Request",
    "f0 7e 10 06 02 41 27 02 00 00 00 01 00 00 f7": (
        "Identity Reply: Roland, family 27 02, model 00 00, version 00 01 00 00"
    ),
    "f0 7e 7f 09 03 f7": "GM2 System On",
    "f0 7f 7f 04 01 00 64 f7": "Master Volume 100",
    "f0 7f 7f 04 02 00 30 f7": "Master Balance -16",
    "f0 7f 7f 04 03 00 00 f7": "Master Fine Tuning -100.0 cents",
    "f0 7f 7f 04 04 00 58 f7": "Master Coarse Tuning +24 semitones",
    "f0 7f 7f 04 05 01 01 01 01 01 00 08 f7": "Reverb type Plate",
    "f0 7f 7f 04 05 01 01 01 01 02 03 20 f7": "Chorus feedback 32",
    "f0 7e 7f 08 08 02 01 01 00 7f" + " 40" * 10 + " f7": "Scale Tuning, ch 1 8 16: -64 +63" + " +0" * 10 + " cents",
    "f0 7f 7f 09 01 02 01 40 f7": "Ch 3 Channel Pressure destination: filter cutoff 64",
    "f0 7f 7f 09 03 00 10 00 42 f7": "Ch 1 CC 16 destination: pitch 66",
    "f0 7f 7f 0a 01 09 24 5b 28 f7": "Ch 10 key C2: reverb send 40",
    "f0 7f 7f 01 01 21 02 03 04 f7": "MTC Full Frame 01:02:03:04 at 25 fps",
    "f0 7f 7f 06 03 f7": "MMC Deferred Play",
    "f0 7f 7f 06 44 06 01 60 01 02 03 00 f7": "MMC Locate 00:01:02:03 at 30 fps",
    "f0 7f 7f 04 01 f7": "Universal real-time SysEx, 6 bytes",
}


@pytest.mark.parametrize(("message", "words"), WORDS.items())
def test_messages_in_words(message, words):
    assert describe(bytes.fromhex(message)) == words


def test_any_bytes_give_one_printable_line():
    rng = random.Random(1)
    for message in map(bytes.fromhex, list(WORDS) * 200):
        broken = bytearray(message)
        broken[rng.randrange(len(broken))] = rng.randrange(256)
        del broken[rng.randrange(len(broken) + 1) : rng.randrange(len(broken) + 1)]
        words = describe(bytes(broken))
        assert words and words.isprintable()


@pytest.mark.parametrize(
    ("message", "name"),
    [("f0 04 01 f7", "Moog"), ("f0 00 20 3c 01 f7", "Elektron"), ("f0 00 7f 7f f7", "00 7F 7F"), ("f0 f7", "Unknown")],
)
def test_manufacturers(message, name):
    assert manufacturer(bytes.fromhex(message)) == name


def test_resets():
    resets = ["ff", "f0 7e 7f 09 01 f7", "f0 7e 10 09 02 f7", "f0 7e 7f 09 03 f7"]
    others = ["", "fe", "f0 7e 7f 06 01 f7", "f0 7f 7f 09 01 f7"]
    assert [each for each in resets + others if is_reset(bytes.fromhex(each))] == resets


def test_the_tracker_follows_each_channel_until_it_is_deselected():
    tracker = ParameterTracker()

    def feed(*messages):
        return [tracker.feed(bytes.fromhex(message)) for message in messages][-1]

    assert feed("b0 06 01") is None
    assert feed("b0 65 00", "b0 64 02", "b1 63 01", "b1 62 20", "b0 06 42") == ("RPN", 0, 2, 0x42)
    assert feed("b1 06 10") == ("NRPN", 1, 0x20, 0x10)
    assert feed("b1 62 21", "b1 06 11") == ("NRPN", 1, 0x21, 0x11)
    assert feed("b0 65 7f", "b0 64 7f", "b0 06 01") is None
    assert feed("b1 79 00", "b1 06 01") is None


def test_registered_parameters_in_words():
    assert describe_rpn(0, 0, 12) == "Pitch Bend Range 12 semitones"
    assert describe_rpn(0, 1, 0x20) == "Fine Tuning -50.0 cents"
    assert describe_rpn(0x3D, 0, 1) == "RPN 3D 00 = 1"
