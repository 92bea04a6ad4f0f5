import json
import subprocess
import sys
import zipfile

import pytest

from support.banks import plain_voice, write_bank
from support.shelves import linked_bank
from syxdeck.devices.patch import Placed
from syxdeck.devices.registry import get_device, instruments


@pytest.fixture
def bank(tmp_path):
    return write_bank(tmp_path / "bank.syx")


def test_show_gives_the_documented_fields(cli, bank):
    records = cli("show", bank, "--params", "--json").records
    params = records[21].pop("params")
    assert records[21] == {
        "file": str(bank),
        "device": "dx7ii",
        "kind": "voice",
        "slot": 22,
        "name": "VOICE 22",
        "warnings": [],
    }
    assert len(records) == 32 and len(params) == 155 and params["algorithm"] == {"raw": 21, "text": "22"}


def test_show_imports_neither_textual_nor_rtmidi(bank):
    script = "import sys; from syxdeck.cli.main import main; main(sys.argv[1:]); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script, "show", bank], capture_output=True, text=True, check=True)
    assert "VOICE 32" in done.stdout and not {"textual", "rtmidi", "mido", "numpy"} & set(done.stdout.split())


def test_set_changes_its_fields_and_the_checksum_and_nothing_else(cli, bank, tmp_path):
    out = tmp_path / "out.syx"
    cli("set", bank, "--slot", 2, "op1.detune=+3", "name=BASS [/]", "-o", out)
    old, new = bank.read_bytes(), out.read_bytes()
    assert {index for index in range(4104) if old[index] != new[index]} <= {231, *range(252, 262), 4102}
    assert new[231] >> 3 == 10 and sum(new[6:4103]) % 128 == 0
    assert "BASS [/]" in cli("show", out).out


def test_files_are_replaced_only_with_force(cli, bank):
    before = bank.read_bytes()
    assert "--force" in cli("set", bank, "feedback=7", "-o", bank, status=1).err
    assert bank.read_bytes() == before
    cli("set", bank, "feedback=7", "-o", bank, "--force")
    assert {record["params"]["feedback"]["raw"] for record in cli("show", bank, "--params", "--json").records} == {7}


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        ("--slot 33 feedback=1", 1, "its slots are 1 to 32"),
        ("feedback=8", 1, "0 to 7"),
        ("name=ELEVENLETTERS", 1, "holds 10"),
        ("name=Flügel", 1, "'ü'"),
        ("--kind performance feedback=1", 1, "only: voice"),
        ("feedback", 2, "NAME=VALUE"),
    ],
)
def test_set_names_what_is_wrong_and_writes_nothing(cli, bank, tmp_path, words, status, cause):
    assert cause in cli("set", bank, *words.split(), "-o", tmp_path / "out.syx", status=status).err
    assert not (tmp_path / "out.syx").exists()


@pytest.mark.parametrize("form", [".syx", ".mid", ".txt", ".json"])
def test_unknown_sysex_beside_a_bank_survives_every_format(cli, bank, tmp_path, form):
    bank.write_bytes(bytes.fromhex("F0 00 20 29 01 F7") + bank.read_bytes())
    cli("convert", bank, "-o", tmp_path / f"there{form}")
    cli("convert", tmp_path / f"there{form}", "-o", tmp_path / "back.syx")
    assert (tmp_path / "back.syx").read_bytes() == bank.read_bytes()
    assert [record["device"] for record in cli("show", tmp_path / f"there{form}", "--json").records[:2]] == [
        "generic",
        "dx7ii",
    ]


@pytest.mark.parametrize("device", [device.id for device in instruments()])
def test_every_instruments_files_go_through_json_inspect_and_params(cli, tmp_path, device):
    module = get_device(device)
    path = tmp_path / module.file_name("a")
    path.write_bytes(module.write([Placed(module.init_patch(module.kind(None)))], module.unit()))
    cli("convert", path, "-o", tmp_path / "a.json")
    cli("convert", tmp_path / "a.json", "-o", tmp_path / module.file_name("b"))
    assert (tmp_path / module.file_name("b")).read_bytes() == path.read_bytes()
    listed = {record["id"] for record in cli("params", device, "--kind", module.kind(None), "--json").records}
    [shown] = cli("show", path, "--params", "--json").records
    assert listed >= shown["params"].keys() and next(iter(shown["params"])) in cli("inspect", path).out


def test_edits_to_the_json_form_are_applied(cli, bank, tmp_path):
    cli("convert", bank, "-o", tmp_path / "bank.json")
    record = json.loads((tmp_path / "bank.json").read_text())
    record["patches"][0]["name"] = "EDITED"
    record["patches"][0]["params"]["algorithm"]["text"] = "5"
    (tmp_path / "bank.json").write_text(json.dumps(record), encoding="utf-16")
    found = cli("diff", bank, tmp_path / "bank.json", "--json").records
    assert [(each["slot"], each["id"], each["a"], each["b"]) for each in found] == [
        (1, "name", "VOICE 1", "EDITED"),
        (1, "algorithm", "1", "5"),
    ]


def test_a_damaged_bank_is_read_with_a_warning_and_converts_well_formed(cli, bank, tmp_path):
    good = bank.read_bytes()
    bank.write_bytes(b"HEADER" + good[:4102] + b"\xf7\xf7" + bytes(40))
    assert "checksum" in cli("convert", bank, "-o", tmp_path / "out.syx").err
    assert (tmp_path / "out.syx").read_bytes() == good


def test_control_bytes_in_a_name_never_reach_the_terminal(cli, tmp_path):
    path = write_bank(tmp_path / "bank.syx", [plain_voice(name__1=0x1B, name__2=ord("c"), name__3=7)])
    for words in (["show", path, "--params"], ["inspect", path], ["inspect", path, "--slot", 1]):
        assert cli(*words).out.replace("\n", "").isprintable()


@pytest.mark.parametrize("content", [b"", b"hello\n", bytes(4096), b"\x89PNG" + bytes(range(256)) * 40, None])
def test_an_unreadable_file_gets_one_line_and_the_others_are_shown(cli, bank, tmp_path, content):
    if content is not None:
        (tmp_path / "odd.syx").write_bytes(content)
    outcome = cli("show", tmp_path / "odd.syx", bank, "--json", status=1)
    assert len(outcome.records) == 32 and outcome.err.count("\n") == 1 and "odd.syx" in outcome.err


def test_with_no_midi_system_ports_and_doctor_say_so(monkeypatch):
    monkeypatch.setenv("SYXDECK_MIDI_API", "jack")
    monkeypatch.setenv("JACK_DEFAULT_SERVER", "syxdeck-test-absent")
    monkeypatch.setenv("JACK_NO_START_SERVER", "1")
    ports, doctor = (
        subprocess.run([sys.executable, "-m", "syxdeck.cli", name], capture_output=True, text=True, check=True)
        for name in ("ports", "doctor")
    )
    assert ports.stderr.count("\n") == 1 and "No MIDI system" in ports.stderr and "sim:" in ports.stdout
    assert "No MIDI system" in doctor.stdout and not doctor.stderr


def test_a_mistyped_command_gets_a_suggestion(cli):
    assert "Did you mean show?" in cli("shwo", status=2).err


def native(path, device, kind):
    model = get_device(device)
    path.write_bytes(model.write([Placed(model.init_patch(kind))], model.unit()))
    return path


def test_set_finds_the_instrument_that_has_the_parameter_among_several(cli, bank, tmp_path):
    mixed, out = native(tmp_path / "mixed.syx", "voyager", "preset"), tmp_path / "out.syx"
    mixed.write_bytes(mixed.read_bytes() + bank.read_bytes())
    assert "dx7ii voice was taken" in cli("set", mixed, "--slot", 1, "algorithm=9", "-o", out).err
    assert [(each["id"], each["b"]) for each in cli("diff", mixed, out, "--json").records] == [("algorithm", "9")]


def test_set_names_the_kind_that_has_the_parameter(cli, tmp_path):
    path = tmp_path / "linked.syx"
    path.write_bytes(linked_bank().to_file(path))
    assert "Add --kind performance" in cli("set", path, "split_point=C3", "-o", tmp_path / "out.syx", status=1).err


def test_set_says_that_it_does_not_convert(cli, bank, tmp_path):
    assert "keeps the format" in cli("set", bank, "algorithm=9", "-o", tmp_path / "out.mid").err
    assert not cli("set", bank, "algorithm=9", "-o", tmp_path / "out.syx").err


def test_diff_tells_of_a_new_name_once_where_the_name_is_no_parameter(cli, tmp_path):
    old, new = native(tmp_path / "old.RGT", "tyros3", "registration"), tmp_path / "new.RGT"
    cli("set", old, "name=A much longer name", "-o", new)
    assert [(each["id"], each["b"]) for each in cli("diff", old, new, "--json").records] == [
        ("name", "A much longer name")
    ]


def test_diff_compares_a_file_of_one_patch_with_a_slot_of_a_bank(cli, bank, tmp_path):
    records = cli("diff", bank, native(tmp_path / "one.syx", "dx7ii", "voice"), "--slot", 5, "--json").records
    assert ("algorithm", "5", "1") in [(each["id"], each["a"], each["b"]) for each in records]


def test_an_archive_is_named_as_one_and_never_edited_in_place(cli, bank, tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.write(bank, "bank.syx")
    assert "syxdeck import" in cli("set", tmp_path / "a.zip", "name=A", "-o", tmp_path / "b.zip", status=1).err
