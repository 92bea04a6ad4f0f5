"""Songs on a virtual clock. At 120 BPM a sixteenth is 125 ms."""

import pytest

from support.songs import heard, play_through, sent, song, track
from syxdeck.devices.registry import get_device
from syxdeck.engine.transport import Transport
from syxdeck.library.store import Library
from syxdeck.midi.errors import SyxdeckError
from syxdeck.sequencer.song import Link, Lock, Pattern, Song, Step
from syxdeck.sequencer.songfile import piece_bytes

PEDAL = (Lock("cc64", "127"),)
LONG = Step((60,), gate=6400, locks=PEDAL)


@pytest.fixture
def port(studio):
    return studio.add("synth", "generic")


def test_velocity_gate_chords_and_channels(studio, port):
    play_through(studio, song(track(s1=Step((60, 64), 90, 50)), track(channel=10, s5=36)))
    assert heard(port) == [
        (0, "90 3C 5A"), (0, "90 40 5A"), (62.5, "80 3C 00"), (62.5, "80 40 00"),
        (500, "99 24 64"), (593.75, "89 24 00"),
    ]  # fmt: skip
    assert studio.loop.now() == pytest.approx(2, abs=0.01)


def test_swing_nudge_ratchet_and_tie(studio, port):
    steps = {"s2": 60, "s3": Step((61,), nudge=-20), "s5": Step((62,), ratchet=4), "s9": 63, "s10": Step(tie=True)}
    play_through(studio, song(track(**steps, s11=Step((65,), tie=True)), swing=75))
    assert [time for time, _ in heard(port, "90")] == [187.5, 225, 500, 531.25, 562.5, 593.75, 1000, 1250]
    assert heard(port, "80 3F") == [(1251.04, "80 3F 00")]


def test_each_track_has_its_own_length_and_resolution(studio, port):
    tracks = [track(s1=60), track(length=3, resolution="1/8t", s1=61), *(track(channel=n, s9=n) for n in range(1, 17))]
    play_through(studio, song(*tracks))
    assert [time for time, _ in heard(port, "90 3D")] == [0, 500, 1000, 1500]
    assert len({text for time, text in heard(port, "9") if time == 1000}) == 17


def test_chance_takes_a_chord_whole(studio, port):
    play_through(studio, song(track(length=1, s1=Step((60, 64), chance=50)), chain=(Link("A", 99),)))
    low, high = ([time for time, _ in heard(port, key)] for key in ("90 3C", "90 40"))
    assert low == high
    assert 10 < len(low) < 90


def test_chain_with_repeats_tempo_and_metre(studio, port):
    patterns = Pattern("A", (track(s1=60),)), Pattern("B", (track(length=12, s1=62),))
    piece = Song(patterns=patterns, chain=(Link("A", 2), Link("B", 2, 60, (3, 4)), Link("A")))
    studio.call("subscribe", topics=["transport"])
    play_through(studio, piece)
    assert [time for time, _ in heard(port, "90")] == [0, 2000, 4000, 7000, 10000]
    beats = {(data["bar"], data["beat"]) for _, data in studio.events if data.get("pattern") == "B"}
    assert beats == {(bar, beat) for bar in (3, 4) for beat in (1, 2, 3)}


def test_locks_are_the_instruments_own_messages_and_lead_their_note(studio):
    dx, moog = studio.add("dx", "dx7ii"), studio.add("moog", "voyager", channel=3)
    level, cutoff = Lock("op2.output_level", "50"), Lock("filter.cutoff", "128")
    play_through(
        studio, song(track("dx", s2=Step((60,), locks=(level,))), track("moog", s2=Step((60,), locks=(cutoff,))))
    )
    assert heard(dx, "F0", "9") == [(125, "F0 43 10 00 64 32 F7"), (137, "90 3C 64")]
    assert [text for _, text in heard(moog, "B", "9")] == ["B2 13 40", "B2 33 00", "92 3C 64"]


def test_an_edit_mode_is_set_once_and_not_at_every_lock(studio):
    korg = studio.add("korg", "ns5r")
    steps = {f"s{n}": Step(locks=(Lock("osc1.filter.cutoff", str(n)), Lock("cc1", "9"))) for n in (1, 5, 9)}
    play_through(studio, song(track("korg", **steps)))
    assert (len(heard(korg, "F0 42 30 42 00 02 F7")), len(heard(korg, "F0 42 30 42 08"))) == (1, 3)


def test_a_ramp_moves_between_two_locks(studio, port):
    play_through(studio, song(track(s1=Step(locks=(Lock("cc74", "0", True),)), s3=Step(locks=(Lock("cc74", "100"),)))))
    assert heard(port) == [
        (0, "B0 4A 00"),
        (62.5, "B0 4A 19"),
        (125, "B0 4A 32"),
        (187.5, "B0 4A 4B"),
        (250, "B0 4A 64"),
    ]


def test_too_many_locks_warn_and_collapse_while_notes_keep_time(studio):
    port = studio.add("synth", "fantom-g")
    ids = [f"tone{n}.tvf.{what}" for n in (1, 2, 3, 4) for what in ("cutoff", "resonance")]
    steps = {f"s{n}": Step((60,), locks=tuple(Lock(id, str(n)) for id in ids)) for n in range(1, 17)}
    started = play_through(studio, song(track(**steps)))
    assert "of what the port of synth carries" in started["warnings"][0]
    assert [time for time, _ in heard(port, "90")] == [12 + 125 * n for n in range(16)]
    locks = [message for _, message in port.log if message[0] == 0xF0]
    assert len(locks) < 16 * len(ids)
    assert set({message[7:11]: message[11] for message in locks}.values()) == {16}


def test_a_patch_arrives_before_the_first_note_and_only_once(studio):
    dx, (first, second) = studio.add("dx", "dx7ii"), get_device("dx7ii").demo_patches()[:2]
    with Library(studio.home.library) as library:
        one, two = library.save(first).id, library.save(second).id
    patterns = Pattern("A", (track("dx", patch=one, s1=60),)), Pattern("B", (track("dx", s9=Step(patch=two)),))
    play_through(studio, Song(patterns=patterns, chain=(Link("A", 3), Link("B"))))
    dumps = [(time, message) for time, message in dx.log if message.startswith(b"\xf0\x43\x00\x00\x01\x1b")]
    assert [message[151:161] for _, message in dumps] == [b"TINE KEYS ", b"REED KEYS "]
    assert heard(dx, "90")[0][0] > dumps[0][0] * 1000 + 163 / 3.125


def test_what_cannot_be_sent_is_a_warning_and_the_rest_plays(studio, port):
    steps = {"s1": Step((60,), locks=(Lock("cc74", "300"), Lock("nothing", "1")), patch="abcdef")}
    warnings = play_through(studio, song(track(**steps), track("gone", s1=61)))["warnings"]
    assert len(warnings) == 4
    assert [text for _, text in heard(port)] == ["90 3C 64", "80 3C 00"]
    with pytest.raises(SyxdeckError, match="none of the instruments of test: gone"):
        studio.call("play", **sent(song(track("gone", s1=61))))


def test_a_latency_plays_that_instrument_earlier(studio, port):
    slow = studio.add("slow", "generic", latency_ms=30)
    play_through(studio, song(track(s5=60), track("slow", s5=60)))
    assert (heard(slow, "90")[0][0], heard(port, "90")[0][0]) == (500, 530)


def test_an_edit_is_heard_without_losing_the_beat(studio, port):
    studio.call("play", **sent(song(track(s1=60, s5=61))), pattern="A")
    studio.engine.service(Transport).worker.urgent = lambda: False
    studio.loop.advance(0.52)
    studio.call("revise", **sent(song(track(s1=60, s3=70, s5=62, s9=63))))
    studio.loop.advance(2.1)
    assert heard(port, "90") == [
        (0, "90 3C 64"), (500, "90 3D 64"), (1000, "90 3F 64"),
        (2000, "90 3C 64"), (2250, "90 46 64"), (2500, "90 3E 64"),
    ]  # fmt: skip
    assert heard(port, "80 3D") == [(593.75, "80 3D 00")]


def test_a_queued_pattern_takes_over_on_the_bar_and_releases(studio, port):
    piece = Song(patterns=(Pattern("A", (track(length=64, s1=LONG),)), Pattern("B", (track(s1=62),))))
    studio.call("play", **sent(piece), pattern="A")
    studio.engine.service(Transport).worker.urgent = lambda: False
    studio.loop.advance(2.3)
    studio.call("queue", pattern="B")
    studio.loop.advance(3.75)
    assert heard(port, "8", "9", "B")[2:] == [
        (4000, "80 3C 00"), (4000, "B0 40 00"), (4000, "90 3E 64"), (4093.75, "80 3E 00"), (6000, "90 3E 64"),
    ]  # fmt: skip


def _mute(studio, port):
    studio.call("revise", **sent(song(track(s1=LONG, mute=True))))


def _solo_another(studio, port):
    studio.call("revise", **sent(song(track(s1=LONG), track(solo=True))))


def _replug(studio, port):
    port.plugged = False
    studio.loop.advance(0.6)
    port.plugged = True
    studio.loop.advance(0.6)


def _stop(studio, port):
    studio.call("stop")


def _shut_down(studio, port):
    studio.engine.shut_down()


@pytest.mark.parametrize("ending", [_stop, _mute, _solo_another, _replug, _shut_down])
def test_notes_and_pedal_are_released(studio, port, ending):
    studio.call("play", **sent(song(track(s1=LONG))), pattern="A")
    studio.engine.service(Transport).worker.urgent = lambda: False
    studio.loop.advance(0.3)
    assert port.hex == ["B0 40 7F", "90 3C 64"]
    ending(studio, port)
    assert port.hex[2:] == ["80 3C 00", "B0 40 00"]


def test_locate_chases_locks_and_programs_of_earlier_patterns(studio, port):
    early = Step(locks=(Lock("program", "5"), Lock("cc0", "81"), Lock("cc74", "10"), *PEDAL))
    patterns = Pattern("A", (track(s1=early, s9=Step(locks=(Lock("cc74", "20"),))),)), Pattern("B", (track(s1=62),))
    play_through(studio, Song(patterns=patterns), bar=2)
    assert [text for _, text in heard(port)] == ["B0 00 51", "C0 04", "B0 4A 14", "90 3E 64", "80 3E 00"]


def test_the_interface_for_cues(studio, port, tmp_path):
    path = tmp_path / "song.toml"
    path.write_bytes(piece_bytes(song(track(s1=60, s5=61))))
    studio.call("status")
    transport = studio.engine.service(Transport)
    transport.start(transport.prepare_file(path, "a"), tempo=60)
    studio.loop.advance(2)
    transport.set_tempo(120)
    studio.loop.advance(1.1)
    assert [time for time, _ in heard(port, "90")] == [0, 1000, 3000]
    assert studio.engine.busy()
    transport.toggle()
    assert not transport.playing
    transport.toggle()
    assert transport.playing
    with pytest.raises(SyxdeckError, match="no pattern 'Z'"):
        transport.prepare_file(path, "Z")


def test_a_lock_that_falls_during_a_tweak_follows_it(studio):
    port = studio.add("dx", "dx7ii")
    run = studio.call("play", **sent(song(track("dx", s2=Step((60,), locks=(Lock("op1.output_level", "80"),))))))["run"]
    studio.loop.advance(0.124)
    studio.call("tweak", to="dx", kind=None, edits=[["feedback", "2"]])
    assert studio.call("wait", run=run)["warnings"] == []
    assert [text for _, text in heard(port, "F0")] == ["F0 43 10 01 07 02 F7", "F0 43 10 00 79 50 F7"]
