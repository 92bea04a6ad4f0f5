"""Dated backups: one folder for each occasion, with one native file for each instrument."""

import itertools
import time
from collections.abc import Sequence
from pathlib import Path

from syxdeck.devices.device import Device
from syxdeck.devices.document import Document
from syxdeck.devices.patch import Placed
from syxdeck.library.home import Home, make_folder
from syxdeck.midi.errors import SyxdeckError
from syxdeck.midi.files import safe_name, write_atomic
from syxdeck.midi.text import counted


def new_backup_folder(home: Home, reason: str = "") -> Path:
    """A path that no earlier backup has. It is created when the first file is saved."""
    name = f"{time.strftime('%Y-%m-%d %H.%M.%S')} {reason}".rstrip()
    names = itertools.chain([name], (f"{name} ({number})" for number in itertools.count(2)))
    return next(home.backups / name for name in names if not (home.backups / name).exists())


def save_backup(folder: Path, instrument: str, device: Device, data: bytes) -> Path:
    path = make_folder(folder) / device.file_name(safe_name(instrument))
    write_atomic(path, data)
    return path


def restorable(
    document: Document, device: Device, kinds: Sequence[str] = (), slots: range | None = None
) -> tuple[list[Placed], list[str]]:
    """The patches of a file that belong in an instrument's memory, and a sentence for each sort that is left out."""
    document.select(device=device.id)
    named = [device.kind(kind) for kind in kinds]
    placed, left_out = [], dict[tuple[str, str], int]()
    for entry in document.entries:
        kind = entry.patch.kind
        if entry.patch.device != device.id or (named and kind not in named) or (slots and entry.slot not in slots):
            continue
        about = device.kinds[kind]
        if kind not in device.memory_kinds:
            why = "MIDI does not reach their memory"
        elif entry.home is None:
            why = "they are edit-buffer dumps with no slot; use send"
        elif entry.slot > about.slots or entry.slot != entry.home:
            why = "the file has more than the instrument has slots for"
        elif about.on_request and not named:
            why = f"they are restored only when asked for, with --kind {kind}"
        else:
            placed.append(Placed(entry.patch, entry.slot))
            continue
        left_out[kind, why] = left_out.get((kind, why), 0) + 1
    notes = [f"Left out {counted(count, kind)}: {why}." for (kind, why), count in left_out.items()]
    if not placed:
        raise SyxdeckError(" ".join([f"{document.source} holds nothing to write to memory.", *notes]))
    return placed, notes


def contents(placed: Sequence[Placed]) -> str:
    """`64 voices and 32 performances`."""
    kinds = [patch.kind for patch, _ in placed]
    return " and ".join(counted(kinds.count(kind), kind) for kind in dict.fromkeys(kinds))
