"""Sound names from a MIDNAM file, the MIDI Manufacturers Association's XML format, for any instrument."""

import re
from collections.abc import Iterator
from contextlib import suppress
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from syxdeck.devices.device import Sound
from syxdeck.midi.errors import SyxdeckError
from syxdeck.midi.text import detect_encoding, printable

MAX_BYTES = 16 * 2**20
#: Banks can share one list, so a small file can name very many.
MAX_SOUNDS = 200_000
_LONGEST_NAME = 100

_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}?encoding\s*=\s*["']([\w.-]{1,40})["']""")
#: Files edited by hand have names such as "R&B", and converted ones have the instrument's control codes.
_BARE_AMPERSAND = re.compile(r"&(?!(?:amp|lt|gt|quot|apos|#[0-9]{1,7}|#x[0-9a-fA-F]{1,6});)")
_CONTROL_CODE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")
_BANK_MSB, _BANK_LSB = 0, 32


def read_midnam(data: bytes) -> list[Sound]:
    """The sounds in file order, each once. A bank byte that the file does not give is 0.

    Patches that no bank select and program change can reach are left out.
    """
    if len(data) > MAX_BYTES:
        raise SyxdeckError(f"This file is too large for a MIDNAM file; the limit is {MAX_BYTES // 2**20} MB.")
    root = _parse(_decode(data))
    if root.tag != "MIDINameDocument":
        raise SyxdeckError(f"This is not a MIDNAM file: it starts with <{_clean(root.tag)}>, not <MIDINameDocument>.")
    found: dict[Sound, None] = {}
    listed = 0
    for bank, bank_select, patches in _banks(root):
        listed += len(patches)
        if listed > MAX_SOUNDS:
            raise SyxdeckError(f"This MIDNAM file names more than {MAX_SOUNDS:,} sounds. Remove the unwanted banks.")
        for name, own_select, program in patches:
            select = bank_select | own_select
            sound = Sound(bank, select.get(_BANK_MSB, 0), select.get(_BANK_LSB, 0), program, name)
            if all(0 <= value < 128 for value in sound[1:4]):
                found[sound] = None
    if not found:
        raise SyxdeckError("This MIDNAM file names no sounds. Choose one with patch names, not only controller names.")
    return list(found)


def _decode(data: bytes) -> str:
    """Many files declare an encoding that they were not saved in, so a byte-order mark or valid UTF-8 comes first."""
    detected = detect_encoding(data)
    if not detected.startswith("utf") and (declared := _DECLARED.match(data)):
        with suppress(LookupError, ValueError):
            text = data.decode(declared[1].decode())
            if text.lstrip().startswith("<?xml"):
                return text
    return data.decode(detected, errors="replace")


def _parse(text: str) -> Element:
    def refuse_entity(*_: object) -> None:
        raise SyxdeckError("This file declares XML entities, which are not read. Remove its <!ENTITY> lines.")

    # Expat fetches nothing by itself, the DTD that these files name included.
    builder, parser = TreeBuilder(), expat.ParserCreate()
    parser.specified_attributes = True
    parser.EntityDeclHandler = refuse_entity
    parser.StartElementHandler = lambda tag, attributes: builder.start(tag.rpartition(":")[2], attributes)
    parser.EndElementHandler = lambda tag: builder.end(tag.rpartition(":")[2])
    body = _CONTROL_CODE.sub(" ", text).lstrip()
    try:
        parser.Parse(_BARE_AMPERSAND.sub("&amp;", body).encode(errors="replace").decode(), True)
    except expat.ExpatError as error:
        line = error.lineno + text.count("\n", 0, len(text) - len(body))
        raise SyxdeckError(
            f"This is not a readable MIDNAM file: {expat.ErrorString(error.code)} at line {line}. "
            "Correct that line or get a fresh copy."
        ) from error
    return builder.close()


def _clean(name: str) -> str:
    return printable(name.strip()[:_LONGEST_NAME])


def _number(text: str | None) -> int:
    """-1 for anything but a number."""
    digits = (text or "").strip()
    return int(digits) if digits.isdecimal() and len(digits) < 10 else -1


def _bank_select(parent: Element, commands: str) -> dict[int, int]:
    changes = parent.iterfind(f"{commands}/ControlChange")
    values = {_number(change.get("Control")): _number(change.get("Value")) for change in changes}
    return {control: values[control] for control in (_BANK_MSB, _BANK_LSB) if control in values}


#: A name, the patch's own bank select, and its program.
_Entry = tuple[str, dict[int, int], int]


def _entries(names: Element) -> list[_Entry]:
    """A patch's `Number` is only a caption; with no program change it goes by its place in the list."""
    entries = []
    for place, patch in enumerate(names.iterfind("Patch")):
        command = patch.find("PatchMIDICommands/ProgramChange")
        stated = patch.get("ProgramChange") if command is None else command.get("Number")
        name = _clean(patch.get("Name") or patch.get("Number") or "")
        entries.append((name, _bank_select(patch, "PatchMIDICommands"), place if stated is None else _number(stated)))
    return entries


def _banks(root: Element) -> Iterator[tuple[str, dict[int, int], list[_Entry]]]:
    lists = {names: _entries(names) for names in root.iter("PatchNameList")}
    anywhere = {names.get("Name"): names for names in lists}
    has_banks = False
    for model in root:
        # Two models in one file may each have a list of the same name.
        own = {names.get("Name"): names for names in model.iter("PatchNameList")}
        for bank in model.iter("PatchBank"):
            has_banks = True
            title, select = _clean(bank.get("Name", "")), _bank_select(bank, "MIDICommands")
            for child in bank:
                wanted = child.get("Name")
                names = own.get(wanted, anywhere.get(wanted)) if child.tag == "UsesPatchNameList" else child
                if names is not None and names in lists:
                    yield title, select, lists[names]
    if not has_banks:
        yield from ((_clean(names.get("Name", "")), {}, entries) for names, entries in lists.items())
