import random
import subprocess

import pytest

from syxdeck.midi import smf
from syxdeck.midi.errors import SyxdeckError
from syxdeck.midi.smf import reader

END = "00 ff2f00"
QUARTER = "00 903c40 60 803c00"


def chunk(name, body):
    return name + len(body).to_bytes(4) + body


def midi_file(*tracks, type=1, division=96):
    header = chunk(b"MThd", type.to_bytes(2) + len(tracks).to_bytes(2) + division.to_bytes(2))
    return header + b"".join(chunk(b"MTrk", bytes.fromhex(track)) for track in tracks)


def encoded_anew(song):
    for track in song.tracks:
        track.stored = None
    return smf.write(song)


def content(song):
    return [([event._replace(spans=()) for event in track.events], track.ticks) for track in song.tracks]


def opened(data):
    """The song, once it is shown that saving gives the same bytes and that the encoder keeps every event."""
    song = smf.read(data)
    assert smf.write(song) == data
    assert content(smf.read(encoded_anew(smf.read(data)))) == content(song)
    return song


def played(song):
    return [(each.event.tick, message.hex()) for each in smf.timeline(song) for message in each.event.messages()]


def riff(body, after=b""):
    inside = b"RMIDdata" + len(body).to_bytes(4, "little") + body + bytes(len(body) % 2) + after
    return b"RIFF" + len(inside).to_bytes(4, "little") + inside


ONE_NOTE = midi_file(QUARTER + END)


@pytest.mark.parametrize(
    ("data", "notes", "seconds"),
    [
        (riff(ONE_NOTE, b"DISP\x02\0\0\0hi"), 1, 0.5),
        (ONE_NOTE[:14] + chunk(b"XFIH", b"MTrk, or so it seems") + ONE_NOTE[14:], 1, 0.5),
        (ONE_NOTE + b"\x1a\x1a\0", 1, 0.5),
        (bytes(128) + ONE_NOTE, 1, 0.5),
        (chunk(b"MThd", ONE_NOTE[8:14] + b"\x01\x02") + ONE_NOTE[14:], 1, 0.5),
        (midi_file("00 ff5103 0f4240" + QUARTER + END, QUARTER + END, type=2), 2, 1.5),
        (midi_file("00 ff5103 0f4240" + QUARTER + END, QUARTER + END, type=1), 2, 1.0),
        (midi_file("00 ff5103 0f4240 00 903c40 8768 803c00" + END, division=0xE728), 1, 1.0),
        (midi_file("00 903c40 1e 803c00" + END, division=0xE301), 1, 1.001),
    ],
    ids=["riff", "chunk", "padding", "header", "long-header", "type-2", "type-1", "smpte-25", "smpte-drop"],
)
def test_unusual_files_are_read_with_the_right_length(data, notes, seconds):
    song = opened(data)
    assert (song.notes, smf.seconds(song), song.warnings) == (notes, pytest.approx(seconds), [])


def test_tempo_changes_apply_to_every_track():
    song = opened(midi_file("60 ff5103 03d090" + END, "8140 903c40" + END))
    assert smf.timeline(song)[-1].seconds == pytest.approx(0.75)
    assert smf.tempo_map(song).changes == [(0, 500_000), (96, 250_000)]
    assert smf.tempo_map(song).tick(0.75) == pytest.approx(192)


@pytest.mark.parametrize("between", ["00 ff0101 41", "00 f002 43f7"])
def test_running_status_outlives_meta_and_sysex(between):
    song = opened(midi_file("00 903c40" + between + "10 3e40 10 3e00" + END))
    assert (song.notes, played(song)[-2:]) == (2, [(16, "903e40"), (32, "903e00")])


@pytest.mark.parametrize(
    ("track", "messages"),
    [
        ("00 f003 431200 10 f704 431200f7", [(0, "f0431200431200f7")]),
        ("05 f007 4301f7f04202f7", [(5, "f04301f7"), (5, "f04202f7")]),
        ("00 f005 4301f7f042 08 f702 02f7", [(0, "f04301f7"), (0, "f04202f7")]),
        ("00 f701 fa 00 f703 f20001", [(0, "fa"), (0, "f20001")]),
        ("00 f704 f04301f7", [(0, "f04301f7")]),
        ("00 f004 f04301f7", [(0, "f04301f7")]),
        ("00 f001 43 01 f701 f8 01 903c40 01 f702 01f7", [(0, "f04301f7"), (1, "f8"), (2, "903c40")]),
    ],
    ids=["split", "several", "both", "escape", "in-escape", "doubled-f0", "interrupted"],
)
def test_sysex_comes_out_as_the_original_messages(track, messages):
    song = opened(midi_file(track + END))
    assert (played(song), song.warnings) == (messages, [])


def test_the_pauses_in_a_split_sysex_survive_an_edit():
    data = midi_file("00 f003 431200 10 f704 431200f7" + END)
    assert encoded_anew(smf.read(data)) == data


def test_an_unknown_meta_event_keeps_later_events_in_place():
    song = opened(midi_file("60 ff6001 00" + QUARTER + END))
    assert played(song) == [(96, "903c40"), (192, "803c00")]
    assert song.tracks[0].events[0] == smf.Event(96, "meta", b"\0", 0x60)


@pytest.mark.parametrize(
    ("odd", "warning", "sent"),
    [
        ("00 ff5902 1405", "key signature", []),
        ("00 b007ff", "over 127", [(0, "b0077f")]),
        ("00 ff5103 000000", "tempo", []),
        ("00 ff5804 00021808", "time signature", []),
        ("00 f002 4301", "damaged SysEx", []),
        ("00 f8", "system message", [(0, "f8")]),
        (END, "goes on", []),
    ],
)
def test_odd_events_warn_and_the_song_plays(odd, warning, sent):
    song = opened(midi_file(odd + QUARTER + END))
    assert [warning in each for each in song.warnings] == [True]
    assert (played(song), smf.seconds(song)) == ([*sent, (0, "903c40"), (96, "803c00")], 0.5)


@pytest.mark.parametrize(
    ("name", "codec"),
    [
        *((name, "cp932") for name in ("ピアノ", "主旋律", "歌", "ﾄﾞﾗﾑ", "Bass 左手")),
        *((name, "utf-8") for name in ("ピアノ", "Flûte")),
        *((name, "latin-1") for name in ("Ständchen", "Größe", "CANÇÃO", "répétés", "© 1999")),
        ("It’s Bob’s", "cp1252"),
    ],
)
def test_track_names_are_readable_and_unchanged_on_saving(name, codec):
    raw = name.encode(codec)
    data = midi_file(f"00 ff03 {len(raw):02x} {raw.hex()}" + END)
    assert opened(data).track_names() == [name]
    assert encoded_anew(smf.read(data)) == data


def test_names_carry_no_control_codes():
    assert opened(midi_file("00 ff0305 1b5b324a00" + END, END)).track_names() == ["?[2J", ""]


@pytest.mark.parametrize("length", [0, 5, 13, 2**31])
def test_a_wrong_track_length_loses_no_note(length):
    data = midi_file(QUARTER + END, QUARTER + END)
    song = smf.read(data[:18] + length.to_bytes(4) + data[22:])
    assert (song.notes, song.warnings) == (2, ["Track 1 states a wrong length; it is read as far as it goes."])
    assert smf.write(song) == data


def test_a_cut_file_keeps_its_whole_events():
    song = opened(midi_file(QUARTER + QUARTER + END, END)[:31])
    assert played(song) == [(0, "903c40"), (96, "803c00")]
    assert "cut short" in song.warnings[0] and "announces 2 tracks" in song.warnings[-1]


def test_an_edited_riff_file_keeps_its_other_chunks():
    song = smf.read(riff(ONE_NOTE, b"DISP\x02\0\0\0hi"))
    song.tracks[0].events.insert(0, smf.Event(0, "channel", b"\xc0\x05"))
    assert smf.write(song) == riff(midi_file("00 c005" + QUARTER + END), b"DISP\x02\0\0\0hi")


@pytest.mark.parametrize(("data", "cause"), [(b"", "empty"), (b"\xf0\x43\xf7", "no MThd"), (b"MThd\0\0", "cut short")])
def test_what_is_no_midi_file_is_refused(data, cause):
    with pytest.raises(SyxdeckError, match=cause):
        smf.read(data)


def test_the_event_limit_counts_all_tracks(monkeypatch):
    monkeypatch.setattr(reader, "MAX_EVENTS", 4)
    assert smf.read(midi_file(QUARTER + END, QUARTER + END)).notes == 2
    with pytest.raises(SyxdeckError, match="more than 4 events"):
        smf.read(midi_file(QUARTER + END, QUARTER * 2 + END))
    with pytest.raises(SyxdeckError, match="more than 4 events"):
        smf.read(midi_file("00 f00e 43f7" + "f043f7" * 4 + END))


def test_random_damage_never_crashes_and_plays_only_well_formed_messages():
    rng = random.Random(1)
    data = midi_file("00 ff0301 41 00 f003 431200 10 f704 43f7f0f7 00 f701 fa" + QUARTER + END, QUARTER + END)
    for _ in range(2000):
        broken = bytearray(data[: rng.choice([len(data), rng.randrange(14, len(data))])])
        for _ in range(3):
            broken[rng.randrange(4, len(broken))] = rng.choice([0, 0xF0, 0xF7, 0xFF, rng.randrange(256)])
        song = smf.read(bytes(broken))
        assert smf.seconds(song) >= 0 and all(name.isprintable() for name in song.track_names())
        for _, message in played(song):
            assert bytes.fromhex(message)[1:].removesuffix(b"\xf7").isascii()
        assert smf.read(smf.write(song)).notes == song.notes


def real_files(corpus):
    files = [*(corpus / "smf").iterdir(), corpus / "ns5r/KORG_MissionMan.mid", corpus / "dx7ii/odd_bank_in_smf.mid"]
    assert len(files) >= 25
    return files


@pytest.mark.corpus
def test_real_files_open_and_save_unchanged(corpus):
    warned = [path.name for path in real_files(corpus) if opened(path.read_bytes()).warnings]
    assert warned == ["test-corrupt-file-extra-byte.mid"]


def midicsv_notes(data):
    result = subprocess.run(["midicsv"], input=data, capture_output=True, check=False)
    rows = [line.split(b", ") for line in result.stdout.splitlines()]
    return None if result.returncode else sum(row[2:3] == [b"Note_on_c"] and int(row[5]) > 0 for row in rows)


@pytest.mark.corpus
@pytest.mark.needs("midicsv")
def test_note_counts_agree_with_midicsv_before_and_after_saving(corpus):
    refused = set()
    for path in real_files(corpus):
        song = smf.read(path.read_bytes())
        if (theirs := midicsv_notes(path.read_bytes())) is None:
            refused.add(path.name)
        else:
            assert song.notes == theirs, path.name
        bare = smf.MidiFile(song.tracks, song.type, song.division)
        assert midicsv_notes(encoded_anew(bare)) == song.notes, path.name
    assert refused <= {"made-wrapped.rmi", "test-non-midi-track.mid"}
