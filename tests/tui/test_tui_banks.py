from support.banks import write_bank
from support.screen import running
from support.shelves import demos, linked_bank
from syxdeck.devices.document import open_document
from syxdeck.devices.registry import layout_of, name_of


def slots(path):
    return {entry.slot: name_of(entry.patch) for entry in open_document(path).entries}


async def test_a_bank_is_built_from_the_library_and_survives_a_quit(cli, tmp_path):
    cli("import", write_bank(tmp_path / "in.syx"))
    async with running() as screen:
        await screen.type("/algorithm>30", "enter", "*", "b", "3")
        await screen.type("ivoice5", "enter", "K")
    async with running(screen="Banks") as screen:
        assert "New bank*" in screen.text
        await screen.press("W")
        assert "in no file" in screen.text
        await screen.press("escape", "w", "ctrl+u")
        await screen.type(str(tmp_path / "out"), "enter")
        assert "*" not in screen.text
    assert list(slots(tmp_path / "out.syx").values())[:4] == ["VOICE 5", "VOICE 31", "VOICE 32", "INIT VOICE"]


async def test_registrations_go_between_banks_and_get_the_keyboards_file_name(tmp_path):
    patches = demos("tyros3", "registration")
    a, b, c = map(name_of, patches[:3])
    left, right = write_bank(tmp_path / "A.S917.RGT", patches[:2]), write_bank(tmp_path / "B.S917.RGT", patches[2:3])
    async with running(screen="Banks") as screen:
        await screen.type(f"o{left}", "enter")
        await screen.type(f"o{right}", "enter")
        await screen.press("c", "tab", "x", "down", "c", "tab", "i", "G", "p", "r")
        await screen.type("Outro", "enter", "g", "c", "down", "C")
        await screen.type("tempo", "enter", "g", "delete", "w", "ctrl+u")
        await screen.type(str(tmp_path / "Gig"), "enter", "tab", "w", "enter", "y")
    assert slots(tmp_path / "Gig.S917.RGT") == {2: a, 8: "Outro"}
    assert slots(left) == {1: c, 2: b}
    second = open_document(tmp_path / "Gig.S917.RGT").entries[0].patch
    tempos = [layout_of(patch).get(patch, "tempo.style") for patch in (second, patches[1], patches[0])]
    assert tempos[0] == tempos[1] != tempos[2]


async def test_links_are_shown_kept_and_warned_about(tmp_path):
    path = tmp_path / "linked.syx"
    path.write_bytes(linked_bank().to_file(path))
    async with running(screen="Banks", size=(160, 40)) as screen:
        await screen.type(f"o{path}", "enter", "c", "G", "m")
        assert "Played by DUO" in screen.text
        await screen.press("]")
        assert "voice 64: V1, voice 3: V3" in screen.text
        await screen.press("[", "G", "delete")
        assert "Slot 64 is played by DUO" in screen.text
        await screen.press("]")
        assert "Needs user voice 64" in screen.text


async def test_a_slot_goes_to_the_editor_and_back(tmp_path):
    async with running(screen="Banks") as screen:
        await screen.type(f"o{write_bank(tmp_path / 'a.syx')}", "enter", "e", "r")
        await screen.type("EDITED", "enter", "3", "P", "s")
        assert "1   EDITED" in screen.text and "32 new" in screen.text


async def test_changes_since_the_last_backup_are_marked_and_written(cli):
    cli("rig", "add", "moog", "--device", "voyager", "--out", "sim:")
    cli("backup", "moog")
    async with running(screen="Banks") as screen:
        await screen.until(lambda: screen.deck.rig.connected("moog"))
        await screen.press("b", "enter")
        await screen.type("rChanged", "enter")
        assert "1 ~ Changed" in screen.text and "2 ~" not in screen.text
        await screen.press("D")
        assert "-> Changed" in screen.text
        await screen.press("escape", "T", "c", "y")
        await screen.sees("Wrote 1 preset and read them back")
