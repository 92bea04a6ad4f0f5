"""Two banks side by side, with one undo history. Every change is on disk at once, in `banks.json`."""

import json
from collections import deque
from pathlib import Path
from typing import Any, NamedTuple

from syxdeck.devices.patch import Patch
from syxdeck.devices.registry import get_device
from syxdeck.library.backups import protect
from syxdeck.library.bank import Bank, Place, Surroundings
from syxdeck.library.home import make_folder
from syxdeck.midi.errors import SyxdeckError
from syxdeck.midi.files import read_bytes, unused_path, write_atomic

VERSION = 1
_UNDO_STEPS = 200
_MAX_BYTES = 256 * 2**20

Banks = tuple[Bank | None, ...]


class Spot(NamedTuple):
    #: 0 or 1.
    side: int
    place: Place


def _record(bank: Bank) -> dict[str, Any]:
    slots = [{"slot": slot, **patch.to_json()} for patch, slot in bank.placed()]
    return {"device": bank.device, "title": bank.title, "path": bank.path, "patches": slots}


def _bank(record: dict[str, Any]) -> Bank:
    device = get_device(record["device"])
    patches = {(device.kind(each["kind"]), int(each["slot"])): Patch.from_json(each) for each in record["patches"]}
    return Bank(device.id, str(record["title"]), patches, record["path"] and str(record["path"]))


class Workbench:
    def __init__(self, path: Path) -> None:
        self._path = path
        self.banks: Banks = (None, None)
        #: Whether each side is in no file as it stands.
        self.unsaved = [False, False]
        #: The fingerprints of the states that a file holds.
        self._kept: set[str] = set()
        self._undo: deque[Banks] = deque(maxlen=_UNDO_STEPS)
        self._redo: list[Banks] = []

    def restore(self) -> None:
        """A file that cannot be read is put aside, so that the next change does not overwrite it."""
        if not self._path.exists():
            return
        try:
            record = json.loads(read_bytes(self._path, _MAX_BYTES))
            if record["version"] > VERSION:
                raise SyxdeckError("it is from a newer syxdeck")
            left, right = (each and _bank(each) for each in record["banks"])
            self.unsaved = [bool(each and each["unsaved"]) for each in record["banks"]]
        except (SyxdeckError, ValueError, LookupError, TypeError, AttributeError) as error:
            aside = unused_path(self._path.parent, f"{self._path.stem}.", ".json")
            self._path.replace(aside)
            raise SyxdeckError(f"The last banks could not be reopened ({error}). They are kept as {aside}.") from error
        self.banks = left, right
        self._kept = {bank.fingerprint for side, bank in enumerate(self.banks) if bank and not self.unsaved[side]}

    def _become(self, banks: Banks) -> None:
        unsaved = [bool(bank and bank.patches and bank.fingerprint not in self._kept) for bank in banks]
        records = [bank and _record(bank) | {"unsaved": flag} for bank, flag in zip(banks, unsaved, strict=True)]
        make_folder(self._path.parent)
        write_atomic(self._path, json.dumps({"version": VERSION, "banks": records}).encode(), replace=True)
        self.banks, self.unsaved = banks, unsaved

    def change(self, sides: dict[int, Bank | None]) -> None:
        before, after = self.banks, tuple(sides.get(side, bank) for side, bank in enumerate(self.banks))
        if after != before:
            self._become(after)
            self._undo.append(before)
            self._redo.clear()

    def undo(self) -> None:
        if not self._undo:
            raise SyxdeckError("There is nothing to undo.")
        before = self.banks
        self._become(self._undo[-1])
        self._undo.pop()
        self._redo.append(before)

    def redo(self) -> None:
        if not self._redo:
            raise SyxdeckError("There is nothing to redo.")
        before = self.banks
        self._become(self._redo[-1])
        self._redo.pop()
        self._undo.append(before)

    def bank(self, side: int) -> Bank:
        if (bank := self.banks[side]) is None:
            raise SyxdeckError("No bank is open on this side. Press o to open one, or N to start one.")
        return bank

    def open(self, side: int, bank: Bank) -> None:
        self._kept.add(bank.fingerprint)
        self.change({side: bank})

    def write(self, side: int, path: Path, *, replace: bool = False) -> None:
        protect(path)
        bank = self.bank(side)
        write_atomic(path, bank.to_file(path), replace=replace)
        if str(path.absolute()) == bank.path:
            # What that file held before is now nowhere, though undo can bring it back here.
            self._kept = {each.fingerprint for at, each in enumerate(self.banks) if each and not self.unsaved[at]}
        self._kept.add(bank.fingerprint)
        written = bank._replace(title=path.stem, path=str(path.absolute()))
        self._become(tuple(written if at == side else each for at, each in enumerate(self.banks)))

    def put(self, to: Spot, patch: Patch, surroundings: Surroundings, *, insert: bool = False) -> None:
        bank = self.bank(to.side)
        self.change({to.side: (bank.opened_at(to.place) if insert else bank).welcoming(to.place, patch, surroundings)})

    def _same_kind(self, a: Spot, b: Spot) -> None:
        if a.place[0] != b.place[0] or self.bank(a.side).device != self.bank(b.side).device:
            raise SyxdeckError("The two slots are for different kinds of patch.")

    def move(self, start: Spot, end: Spot) -> None:
        """Into the other bank it is inserted, so nothing is overwritten."""
        self._same_kind(start, end)
        source = self.bank(start.side)
        patch = source.require(start.place)
        if start.side == end.side:
            self.change({end.side: source.moved(*start.place, end.place[1])})
        else:
            target = self.bank(end.side).opened_at(end.place).welcoming(end.place, patch, source.patches.get)
            self.change({start.side: source.cleared(start.place), end.side: target})

    def swap(self, a: Spot, b: Spot) -> None:
        self._same_kind(a, b)
        if a.side == b.side:
            self.change({a.side: self.bank(a.side).swapped(*a.place, b.place[1])})
            return

        def receiving(here: Spot, there: Spot) -> Bank:
            bank, other = self.bank(here.side), self.bank(there.side)
            patch = other.patches.get(there.place)
            return bank.welcoming(here.place, patch, other.patches.get) if patch else bank.cleared(here.place)

        self.change({a.side: receiving(a, b), b.side: receiving(b, a)})
