"""The commands on other people's real files."""

import json
import tarfile

import pytest

from support.screen import running

pytestmark = pytest.mark.corpus


def expectations(corpus):
    return [json.loads(line) for line in (corpus / "expected.jsonl").read_text().splitlines()]


def test_every_expected_line_holds(cli, corpus):
    lines = expectations(corpus)
    assert {line["device"] for line in lines} == {"dx7ii", "voyager", "ns5r", "tyros3"}
    for line in lines:
        records = cli("show", corpus / line["file"], "--params", "--json", status=None).records
        for kind, expected in line["patches"].items():
            found = [record for record in records if (record["device"], record["kind"]) == (line["device"], kind)]
            assert len(found) == expected["count"], line["file"]
            for sample in expected["sample"]:
                record = found[sample["index"]]
                assert record["name"] == sample.get("name", record["name"]), line["file"]
                assert {id: record["params"][id]["raw"] for id in sample.get("raw", {})} == sample.get("raw", {}), line[
                    "file"
                ]


def test_undamaged_files_convert_byte_for_byte_and_damaged_ones_keep_their_patches(cli, corpus, tmp_path):
    identical = 0
    for path in (corpus / line["file"] for line in expectations(corpus)):
        shown = cli("show", path, "--json", status=None)
        if shown.status:
            continue
        is_bank = shown.records[0]["device"] == "tyros3"
        out = tmp_path / ("out.RGT" if is_bank else "out.syx")
        cli("convert", path, "-o", out, "--force")
        again = cli("show", out, "--json")
        assert not again.err and {each["name"] for each in shown.records if each["device"] != "generic"} <= {
            each["name"] for each in again.records
        }, path
        if not shown.err and (is_bank or path.read_bytes()[0] == 0xF0):
            assert out.read_bytes() == path.read_bytes(), path
            identical += 1
    assert identical > 200


def test_set_touches_only_its_field_and_checksum_in_every_container(cli, corpus, tmp_path):
    edits = {"dx7ii": "op1.output_level=37", "voyager": "category=Clav", "tyros3": "tempo.style=133"}
    for line in expectations(corpus)[:70]:
        path, first = corpus / line["file"], next(iter(line["patches"].items()))
        if line["device"] not in edits or not first[1]["count"] or first[0] == "performance":
            continue
        slot = next(each["slot"] for each in cli("show", path, "--json").records if each["kind"] == first[0])
        cli("set", path, "--slot", slot, edits[line["device"]], "-o", tmp_path / "out", "--force")
        assert 1 <= sum(a != b for a, b in zip(path.read_bytes(), (tmp_path / "out").read_bytes(), strict=True)) <= 5, (
            path
        )
        assert [each["id"] for each in cli("diff", path, tmp_path / "out", "--json").records] == [
            edits[line["device"]].split("=")[0]
        ], path


def test_the_whole_collection_goes_through_show(cli, corpus, tmp_path):
    with tarfile.open(corpus / "dx7-collection.tar.xz") as archive:
        for number, member in enumerate(member for member in archive if member.isfile()):
            (tmp_path / f"{number}.bin").write_bytes(archive.extractfile(member).read())
    files = sorted(map(str, tmp_path.glob("*.bin")))
    outcome = cli("show", *files, "--json", status=1)
    silent = set(files) - {record["file"] for record in outcome.records}
    assert len(files) > 3800 and len(silent) < 20
    assert all(f"{path} holds no patch. " in outcome.err or f"syxdeck: {path}: " in outcome.err for path in silent)


def test_diff_names_the_one_changed_setting(cli, corpus):
    folder = corpus / "tyros3" / "one-change"
    assert "right1.volume" in cli("diff", folder / "ABC3.RGT", folder / "ABC3VOLUME0.RGT").out


async def test_e_piano_1_from_the_factory_bank_is_edited_live(cli, corpus, cable):
    cli("rig", "add", "dx", "--device", "dx7ii", "--out", cable.port)
    async with running(corpus / "dx7ii" / "bank_rom1a.syx") as screen:
        assert "32 patches" in screen.text
        await screen.type("/e.piano 1", "enter", "right")
        await screen.until(lambda: len(cable.messages) == 2, "the voice and the edit")
    assert b"E.PIANO 1" in cable.messages[0] and cable.messages[1].hex(" ") == "f0 43 10 01 06 05 f7"


async def test_a_performance_shows_its_voices_by_name(corpus):
    async with running(corpus / "dx7ii" / "dx7ii_factory_internal.syx") as screen:
        await screen.type("/kind:performance", "enter", "enter")
        assert "Warm String Section" in screen.text and "Plays voice 1: Warm Stg A" in screen.text


def test_active_sensing_recorded_inside_a_full_dump_loses_nothing(cli, corpus, tmp_path):
    clean = (corpus / "dx7ii" / "dx7ii_half_1-32.syx").read_bytes()
    (tmp_path / "live.syx").write_bytes(b"\xfe".join(clean[at : at + 937] for at in range(0, len(clean), 937)))
    assert "active-sensing" in cli("convert", tmp_path / "live.syx", "-o", tmp_path / "out.syx").err
    assert (tmp_path / "out.syx").read_bytes() == clean
