"""`recall`, `check` and `bundle` with the real engine."""

import json
import shutil
import zipfile

import pytest

from support.banks import plain_voice, write_bank
from support.cable import Cable, wait_until
from support.stage import cue, keys_played, three_programs, write_setlist, write_song
from syxdeck.library.home import Home
from syxdeck.library.store import Library
from syxdeck.sequencer.song import Pattern, Song, Step, Track
from syxdeck.sequencer.songfile import song_text

BANK = 'to = "DX"; file = "banks/a.syx"; slot = 11'


def test_recall_check_and_a_port_that_comes_and_goes(cli, dx, tmp_path, monkeypatch):
    socket = tmp_path / "korg"
    cli("rig", "add", "korg", "--device", "ns5r", "--out", f"raw:{socket}")
    write_bank(tmp_path / "gig/banks/a.syx")
    write_setlist(tmp_path / "gig", cue("Opener", BANK, 'to = "korg"; channel = 2; bank = [81, 0]; program = 5'))
    monkeypatch.chdir(tmp_path)
    assert "korg is not connected" in cli("check", "gig/friday.toml", status=1).err
    assert "korg is not connected" in cli("recall", "gig/friday.toml", "opener", status=1).err
    assert b"VOICE 11" in bytes.fromhex(dx.take(1)[0])
    for command in ((), ("recall", "gig/friday.toml", 1)):
        korg = Cable()
        try:
            socket.unlink(missing_ok=True)
            socket.symlink_to(korg.path)
            [record] = wait_until(
                lambda: [r for r in cli("check", "gig/friday.toml", "--json", status=None).records if not r["problems"]]
            )
            if command:
                wait_until(lambda command=command: cli(*command, status=None).status == 0)
            assert korg.take(3)[:3] == ["B1 00 51", "B1 20 00", "C1 04"]
        finally:
            korg.close()
    assert (record["cue"], record["name"], [send["bytes"] for send in record["sends"]]) == (1, "Opener", [163, 8])
    assert record["seconds"] == pytest.approx(163 / 3125 + 0.05, abs=0.001)


def test_every_mistake_is_listed_and_nothing_is_sent(cli, dx, tmp_path):
    good = cue("Good", 'to = "dx"; program = 1')
    path = write_setlist(tmp_path, good, cue("Bad", 'to = "xd"; program = 1', BANK, song='"gone.mid"'))
    for command in (("check", path), ("recall", path, "Bad"), ("stage", path, "--headless", "--cue", 1)):
        errors = cli(*command, status=1).err
        assert all(f"friday.toml, line {line}: " in errors for line in (9, 11, 15)), errors
    assert "Did you mean Good?" in cli("recall", path, "Goood", status=1).err
    assert "Cannot read" in cli("check", tmp_path / "none.toml", status=1).err
    assert "no cues" in cli("check", write_setlist(tmp_path, name="empty.toml"), status=1).err
    assert "warning" in cli("recall", path, "Good").err
    assert dx.take(1) == ["C0 00"]


def test_a_pinned_sound_outlives_its_bank(cli, dx, tmp_path):
    write_bank(tmp_path / "banks/a.syx")
    path = write_setlist(tmp_path, cue("One", BANK + "  # mine"))
    cli("check", path, "--pin")
    assert "# mine" in path.read_text()
    write_bank(tmp_path / "banks/a.syx", [plain_voice("OTHER", feedback=7)] * 32)
    assert "sent from the library" in cli("recall", path, 1).err
    assert b"VOICE 11" in bytes.fromhex(dx.take(1)[0])


def test_a_bundle_plays_on_a_computer_with_an_empty_library(cli, cable, tmp_path, monkeypatch):
    old = tmp_path / "old"
    monkeypatch.setenv("SYXDECK_HOME", str(old / "home"))
    with Library(Home.locate().library) as library:
        lead, bass = (library.save(plain_voice(name, feedback=n)).id for n, name in enumerate(("LEAD", "BASS")))
    write_bank(old / "gig/banks/a.syx")
    write_bank(old / "A.SYX", [plain_voice("OUTSIDE")] * 32)
    write_song(old / "gig/song.mid", notes=2)
    track = Track("dx", patch=bass, steps={0: Step((60,))})
    (old / "gig/beat.toml").write_text(song_text(Song(patterns=(Pattern("A", (track,)),), devices={"dx": "dx7ii"})))
    cues = [cue("One", BANK + "  # mine"), cue("Two", 'to = "dx"; file = "../A.SYX"; slot = 1')]
    cues += [cue("Three", f'to = "dx"; patch = "{lead[:6]}"', song='"song.mid"'), cue("Four", song='"beat.toml"')]
    bundle = tmp_path / "friday.zip"
    cli("bundle", write_setlist(old / "gig", *cues), "-o", bundle)
    assert "exists already" in cli("bundle", old / "gig/friday.toml", "-o", bundle, status=1).err
    shutil.rmtree(old)
    monkeypatch.setenv("SYXDECK_HOME", str(tmp_path / "home"))
    cli("rig", "add", "dx", "--device", "dx7ii", "--out", cable.port)
    cli("check", bundle)
    for number, name in enumerate((b"VOICE 11", b"OUTSIDE", b"LEAD", b"BASS"), 1):
        cli("recall", bundle, number)
        wait_until(lambda name=name: any(name in message for message in cable.messages), repr(name))
        wait_until(lambda number=number: keys_played(cable.messages) == [[], [], [0, 1], [0, 1, 60]][number - 1])
    cli("bundle", bundle, "-o", tmp_path / "unpacked")
    assert "# mine" in (tmp_path / "unpacked/friday.toml").read_text()
    assert "there already" in cli("bundle", bundle, "-o", tmp_path / "unpacked", status=1).err


def test_a_set_list_with_something_missing_makes_no_bundle(cli, tmp_path):
    path = write_setlist(tmp_path, cue("One", BANK))
    assert "line 6: There is no file" in cli("bundle", path, "-o", tmp_path / "out.zip", status=1).err
    assert not (tmp_path / "out.zip").exists()


def archive(path, members, **manifest):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr(
            "syxdeck-bundle.json", json.dumps({"version": 1, "setlist": "a.toml", "patches": []} | manifest)
        )
        for name, data in members:
            packed.writestr(name, data)
    return path


@pytest.mark.parametrize("name", ["../out.txt", "files/../../out.txt", "{top}/out.txt", "..\\out.txt", "C:out.txt"])
def test_unpacking_never_writes_outside_its_folder(cli, tmp_path, name):
    bundle = archive(tmp_path / "b.zip", [("a.toml", ""), (name.format(top=tmp_path), "x")])
    assert "nothing was unpacked" in cli("bundle", bundle, "-o", tmp_path / "new", status=1).err
    assert list(tmp_path.iterdir()) == [bundle]


def test_a_link_in_a_bundle_is_a_plain_file(cli, tmp_path):
    link = zipfile.ZipInfo("link")
    link.external_attr = 0o120777 << 16
    cli("bundle", archive(tmp_path / "b.zip", [(link, str(tmp_path))], setlist="../a.toml"), "-o", tmp_path / "new")
    assert not (tmp_path / "new/link").is_symlink()


def test_damaged_oversized_and_newer_bundles_are_refused(cli, tmp_path):
    cli("bundle", three_programs(tmp_path), "-o", tmp_path / "cut.zip")
    (tmp_path / "cut.zip").write_bytes((tmp_path / "cut.zip").read_bytes()[:-30])
    odd = {"device": "dx7ii", "kind": "nothing", "blocks": {}}
    for bundle, message in [
        (tmp_path / "cut.zip", "damaged"),
        (archive(tmp_path / "big.zip", [("a", bytes(33 << 20))]), "at most"),
        (archive(tmp_path / "new.zip", [], version=2), "newer syxdeck"),
        (archive(tmp_path / "odd.zip", [], patches=[odd]), "odd.zip"),
    ]:
        assert message in cli("bundle", bundle, "-o", tmp_path / "out", status=1).err
        assert not (tmp_path / "out").exists()
