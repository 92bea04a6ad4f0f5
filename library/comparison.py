"""How banks and dated backups differ, slot by slot."""

from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from syxdeck.devices.compare import differences
from syxdeck.devices.document import open_document
from syxdeck.devices.registry import name_of
from syxdeck.library.backups import Backup, list_backups
from syxdeck.library.bank import Bank, read_bank
from syxdeck.library.home import Home
from syxdeck.midi.files import safe_name
from syxdeck.midi.text import counted


class SlotChange(NamedTuple):
    kind: str
    slot: int
    #: The names on each side; None for an empty slot.
    a: str | None
    b: str | None
    #: How many parameters differ, where both sides have a patch.
    parameters: int | None

    def __str__(self) -> str:
        names = self.a if self.a == self.b else f"{self.a or '(empty)'} -> {self.b or '(empty)'}"
        count = f" ({counted(self.parameters, 'parameter')})" if self.parameters else ""
        return f"{self.kind} {self.slot}: {names}{count}"


def slot_changes(a: Bank, b: Bank) -> list[SlotChange]:
    changes = []
    for place in a.differing(b):
        old, new = a.patches.get(place), b.patches.get(place)
        count = None
        if old and new and old.device == new.device:
            count = sum(difference.id != "name" for difference in differences(old, new))
        changes.append(SlotChange(*place, old and name_of(old), new and name_of(new), count))
    return changes


@lru_cache(maxsize=8)
def _bank_in(path: Path) -> Bank:
    """A backup never changes, so it is read once."""
    return read_bank(open_document(path))[0]


def backup_bank(backup: Backup, instrument: str) -> Bank:
    """With no path, so that writing it never offers the backup's own file."""
    return _bank_in(backup.files[instrument])._replace(title=f"{instrument} {backup.folder.name}", path=None)


def last_backup(home: Home, instrument: str) -> Bank | None:
    """Safety copies do not count: they hold a few slots, as these were before a write."""
    name = safe_name(instrument)
    found = next((backup for backup in list_backups(home) if not backup.reason and name in backup.files), None)
    return found and backup_bank(found, name)


def backup_changes(a: Backup, b: Backup) -> dict[str, list[SlotChange] | None]:
    """By instrument; None for one that is in only one of the two."""
    return {
        name: slot_changes(backup_bank(a, name), backup_bank(b, name)) if name in a.files and name in b.files else None
        for name in a.files | b.files
    }
