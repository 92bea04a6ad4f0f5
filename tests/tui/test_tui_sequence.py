"""The Sequence screen, driven by keys against a real engine."""

import pytest

from support.screen import running
from support.songs import midi_file, song, track
from syxdeck.cli.demo import furnish
from syxdeck.library.home import Home
from syxdeck.midi import smf
from syxdeck.sequencer.settings import change_setting, load_settings
from syxdeck.sequencer.song import Link, Lock, Step
from syxdeck.sequencer.songfile import piece_bytes, read_piece
from syxdeck.tui.actions import actions_of
from syxdeck.tui.sequence.view import SequenceView


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def rig(cli, cable):
    cli("rig", "add", "moog", "--device", "voyager", "--out", cable.port)


def piece(screen):
    return screen.deck.view_of(SequenceView).work.piece


def steps(screen):
    return piece(screen).patterns[0].tracks[0].steps


async def test_four_tracks_with_a_filter_lock_are_chained_saved_reopened_and_exported(rig, tmp_path):
    async with running(screen="Sequence") as screen:
        await screen.sees("a adds a track")
        await screen.press(*["a", "enter"] * 4, "k", "k", "k")
        await screen.type("fcutoff", "enter", "6", "4", "enter", "c", "c", "N", "c", "s", "enter")
        await screen.sees("Saved new-song.toml")
        saved = read_piece(tmp_path / "new-song.toml")
        assert saved.chain == (Link("A", 2), Link("B"))
        assert saved.patterns[0].tracks[0].steps == {0: Step((60,), locks=(Lock("filter.cutoff", "64"),))}
        await screen.command("start a new song")
        await screen.type("onew-song.toml", "enter", "w", "enter")
        await screen.sees("Exported 8 notes")
    assert b"\xb0\x13\x20" in (tmp_path / "new-song.mid").read_bytes()


async def test_entering_copying_transposing_and_undoing(rig):
    async with running(screen="Sequence") as screen:
        await screen.type("aiaDG_.xsi")
        assert steps(screen) == {0: Step((60, 64, 67)), 1: Step(tie=True), 3: Step((74,))}
        await screen.type("gVlyLpVl+v80", "enter")
        assert (steps(screen)[5], steps(screen)[6]) == (Step((61, 65, 68), 80), Step(velocity=80, tie=True))
        await screen.type("uuuU")
        assert steps(screen)[5] == Step((60, 64, 67))
        await screen.type("v200", "enter")
        await screen.sees("from 1 to 127")
    async with running(screen="Sequence") as screen:
        await screen.sees("New song*")
        assert len(steps(screen)) == 5


async def test_it_is_edited_while_it_plays_and_stopped_from_another_screen(rig, cable):
    async with running(screen="Sequence") as screen:
        await screen.type("ab400", "enter", "space")
        await screen.sees("▶ 400 1.")
        await screen.type("eF2", "enter")
        await screen.until(lambda: cable.messages.count(b"\x90\x29\x64") > 1)
        await screen.type("NeG2", "enter")
        await screen.until(lambda: b"\x90\x2b\x64" in cable.messages)
        await screen.press("6", "ctrl+t")
        await screen.until(lambda: "▶" not in screen.text)


async def test_a_midi_keyboard_enters_steps_and_records(rig, cable, home):
    for key, value in {"count_in": 0, "metronome": False}.items():
        change_setting(Home.at(home), key, value)
    async with running(screen="Sequence") as screen:
        await screen.type("aia")
        await screen.until(lambda: cable.messages)
        cable.write(bytes.fromhex("90 30 50 90 34 50 80 30 00 80 34 00"))
        await screen.until(lambda: steps(screen).get(1) == Step((48, 52), 80))
        await screen.type("iR")
        await screen.sees("● 120")
        cable.write(bytes.fromhex("90 45 50 80 45 00 F0 7D 01 F7"))
        await screen.until(lambda: any(step.events for step in steps(screen).values()))
        await screen.press("space")
        await screen.sees("Recorded 1 note")
        assert any(69 in step.notes for step in steps(screen).values())
        await screen.press("u")
        assert steps(screen) == {0: Step((60,)), 1: Step((48, 52), 80)}


async def test_a_midi_file_is_edited_and_its_dump_is_asked_about(rig, cable, tmp_path):
    path, bank = tmp_path / "tune.mid", "00 F0 A0 07 43 00 09 20 00" + " 00" * 4097 + " F7"
    path.write_bytes(midi_file(bank, "00 FF 03 05 5B 2F 5D 1B 41 00 90 3C 64 10 80 3C 00"))
    async with running(path, screen="Sequence") as screen:
        await screen.sees("[/]?A")
        await screen.type("j+", "enter", "backspace", "8", "enter", "s", "P")
        await screen.sees("overwrites the instrument's memory")
        await screen.press("p")
        await screen.sees("Left out 1 message")
    assert path.read_bytes() == midi_file(bank, "00 FF 03 05 5B 2F 5D 1B 41 00 90 3D 64 12 80 3D 00")
    assert not any(message.startswith(b"\xf0\x43") for message in cable.messages)


async def test_a_file_that_changed_on_disk_is_not_replaced_unasked(rig, tmp_path):
    path = tmp_path / "song.toml"
    path.write_bytes(piece_bytes(song(track("moog"))))
    async with running(path, screen="Sequence") as screen:
        await screen.press("enter")
        path.write_text("mine")
        await screen.press("s")
        await screen.sees("Replace it?")
        assert path.read_text() == "mine"


async def test_sync_settings_are_stored(rig, home):
    async with running(screen="Sequence") as screen:
        await screen.type("Yclock to", "enter", "enter")
        assert load_settings(Home.at(home)).clock_to == ("moog",)


@pytest.mark.parametrize("opened", ["demo", "nothing", "midi", "no tracks"])
async def test_every_action_runs_or_says_why_not(home, tmp_path, opened):
    files = {"midi": midi_file("00 90 3C 64 10 80 3C 00", ""), "no tracks": midi_file()}
    (tmp_path / "tune.mid").write_bytes(files.get(opened, b""))
    if opened != "nothing":
        furnish(Home.at(home))
    async with running(*[tmp_path / "tune.mid"] * (opened in files), screen="Sequence") as screen:
        await screen.sees({"demo": "Night Bus", "nothing": "New song"}.get(opened, "tune.mid"))
        view = screen.deck.view
        for action, run in actions_of(scope for _, scope in view.all_scopes()):
            if action.id != "sequence.new":
                screen.deck.guarded(run)
                assert "syxdeck" in screen.text
                await screen.press(*["enter"] * bool(screen.deck.dialogs))
                screen.deck.dialogs.clear()


@pytest.mark.corpus
async def test_every_real_file_opens_with_all_its_notes(corpus):
    async with running(screen="Sequence") as screen:
        for path in sorted((corpus / "smf").iterdir()):
            screen.deck.view.open_path(path)
            for _ in piece(screen).tracks:
                await screen.press("G")
                assert path.name[:40] in screen.text
                await screen.press("l")
            assert piece(screen).notes == smf.read(path.read_bytes()).notes
