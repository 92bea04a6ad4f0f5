import pytest

from syxdeck.devices import general_midi
from syxdeck.devices.device import Sound
from syxdeck.devices.midnam import MAX_BYTES, read_midnam
from syxdeck.midi.errors import SyxdeckError


def document(body, head=""):
    return f"{head}<MIDINameDocument><MasterDeviceNames>{body}</MasterDeviceNames></MIDINameDocument>"


def bank(name, body, msb=5):
    commands = f'<MIDICommands><ControlChange Control="0" Value="{msb}"/></MIDICommands>'
    return f'<ChannelNameSet><PatchBank Name="{name}">{commands}{body}</PatchBank></ChannelNameSet>'


def named(name):
    return bank("A", f'<PatchNameList><Patch Number="1" Name="{name}" ProgramChange="7"/></PatchNameList>')


def test_bank_commands_come_from_the_bank_or_the_patch():
    patches = """<PatchNameList>
        <Patch Number="A1" Name="By place"/>
        <Patch Number="A2" Name="Own"><PatchMIDICommands>
            <ControlChange Control="32" Value="9"/><ProgramChange Number="40"/>
        </PatchMIDICommands></Patch>
        <Patch Name="Out of reach" ProgramChange="128"/>
    </PatchNameList>"""
    sounds = read_midnam(document(bank("A", patches)).encode())
    assert sounds == [Sound("A", 5, 0, 0, "By place"), Sound("A", 5, 9, 40, "Own")]


def test_banks_share_a_list_by_reference_and_repeats_are_listed_once():
    uses = '<UsesPatchNameList Name="L"/>'
    names = '<PatchNameList Name="L"><Patch Name="X" ProgramChange="3"/></PatchNameList>'
    body = bank("A", uses) + bank("A", uses) + bank("B", uses, 6) + bank("C", '<UsesPatchNameList Name="gone"/>')
    assert read_midnam(document(body + names).encode()) == [Sound("A", 5, 0, 3, "X"), Sound("B", 6, 0, 3, "X")]


@pytest.mark.parametrize(
    ("name", "declared", "saved"),
    [
        ("Flûte", "UTF-8", "utf-8-sig"),
        ("Flûte", "UTF-8", "utf-16"),
        ("Flûte", "UTF-16", "utf-16-be"),
        ("Flûte", "UTF-8", "cp1252"),
        ("Flûte", "UTF-16", "cp1252"),
        ("Flûte", "macintosh", "mac-roman"),
        ("Flûte", "no-such-code", "latin-1"),
        ("ピアノ", "Shift_JIS", "shift_jis"),
    ],
)
def test_any_encoding(name, declared, saved):
    text = document(named(name), f'\n<?xml version="1.0" encoding="{declared}"?>')
    assert read_midnam(text.encode(saved))[0].name == name


def test_names_stay_plain_text():
    assert read_midnam(document(named("R&B &amp; \x1b[b]&#155;")).encode())[0].name == "R&B &  [b]?"


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ("", "not a readable MIDNAM"),
        ("\n\n" + document(named("X"))[:-9], "line 3"),
        ("<html/>", "<html>"),
        (document(""), "names no sounds"),
        (document(named("&a;"), '<!DOCTYPE d [<!ENTITY a "aaaa">]>'), "entities"),
        (document(named("X"), '<!DOCTYPE d [<!ENTITY % a SYSTEM "other.dtd">%a;]>'), "entities"),
        (" " * (MAX_BYTES + 1), "too large"),
        (
            document(
                bank("A", '<UsesPatchNameList Name="L"/>' * 500)
                + f'<PatchNameList Name="L">{"<Patch/>" * 500}</PatchNameList>'
            ),
            "more than 200,000",
        ),
    ],
    ids=range(8),
)
def test_anything_else_is_refused_in_words(data, words):
    with pytest.raises(SyxdeckError, match=words):
        read_midnam(data.encode())


def test_general_midi_names():
    sounds = general_midi.sounds()
    assert [sound.program for sound in sounds] == list(range(128))
    assert [sounds[n].name for n in (0, 40, 73, 127)] == ["Acoustic Grand Piano", "Violin", "Flute", "Gunshot"]


@pytest.mark.corpus
def test_real_files(corpus):
    inline = read_midnam((corpus / "names/Korg_NS5R.midnam").read_bytes())
    by_reference = read_midnam((corpus / "names/Korg_NX5R.midnam").read_bytes())
    assert (len(inline), len(by_reference)) == (1744, 1024)
    assert Sound("r:02-05", 3, 0, 35, "Fretless 4") in inline
    assert Sound("Prog-B", 82, 0, 0, "PipeDreams") in by_reference
