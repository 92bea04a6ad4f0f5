"""Writing a document in the format that a file name asks for."""

from pathlib import PurePath
from typing import Literal

from syxdeck.devices.document import Document
from syxdeck.devices.json_form import JsonDocument, write_json
from syxdeck.devices.registry import get_device, instruments
from syxdeck.midi.containers import wrap
from syxdeck.midi.errors import SyxdeckError
from syxdeck.midi.sysex import messages

_CONTAINERS: dict[str, Literal["binary", "smf", "hex"]] = {
    ".syx": "binary",
    ".mid": "smf",
    ".midi": "smf",
    ".txt": "hex",
    ".hex": "hex",
}


def convert(document: Document, target: PurePath) -> bytes:
    """An undamaged file in its own format comes out byte for byte; damaged dumps come out well-formed."""
    suffix = target.suffix.lower()
    if not document.dumps and not (document.container.format == _CONTAINERS.get(suffix) == "smf"):
        document.require_patches()
    if suffix == ".json":
        return write_json(document)
    natives = {get_device(entry.patch.device).extension.lower() for entry in document.entries}
    own_suffix = suffix == PurePath(document.source).suffix.lower() and not isinstance(document, JsonDocument)
    if suffix not in _CONTAINERS:
        if own_suffix:
            return document.data
        if natives == {suffix}:
            return document.well_formed()
        known = ", ".join(sorted({*_CONTAINERS, ".json", *natives}))
        raise SyxdeckError(f"The extension of {target} does not say which format to write. Use one of {known}.")
    container = _CONTAINERS[suffix]
    # A song keeps its notes, so a MIDI file is never made anew from its dumps alone.
    undamaged = not document.warnings and not any(dump.repair for dump in document.dumps)
    if container == document.container.format != "binary" and (undamaged or container == "smf"):
        return document.data
    data = document.well_formed()
    found = messages(data)
    if sum(map(len, found)) != len(data):
        raise SyxdeckError(f"{document.source} is not SysEx, so it converts only to {', '.join(natives)} or .json.")
    return wrap(found, container)


def misnamed(document: Document, target: PurePath) -> bool:
    """Whether the extension of `target` promises another format than the document has."""
    suffix = target.suffix.lower()
    held = "json" if isinstance(document, JsonDocument) else document.container.format
    return (
        suffix != PurePath(document.source).suffix.lower()
        and {**_CONTAINERS, ".json": "json"}.get(suffix, held) != held
    )


def native_as(data: bytes, device: str, target: PurePath) -> bytes:
    """A device's native file, converted if `target` names another known format."""
    suffix, model = target.suffix.lower(), get_device(device)
    if suffix == model.extension.lower():
        return data
    foreign = {other.extension.lower() for other in instruments()}
    if suffix in foreign or (suffix in _CONTAINERS and model.extension != ".syx"):
        raise SyxdeckError(f"A {suffix} file cannot hold {model.title} patches. End the name with {model.extension}.")
    return convert(Document(data, "the patch"), target) if suffix in (*_CONTAINERS, ".json") else data
