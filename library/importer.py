"""Adding files to the library. The files themselves are only read."""

import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from hashlib import blake2b
from importlib.metadata import version
from pathlib import Path

from syxdeck.devices.document import Document
from syxdeck.devices.patch import Patch
from syxdeck.devices.registry import device_ids, get_device
from syxdeck.library import database, provenance
from syxdeck.library.shelf import file_name
from syxdeck.library.sources import MANIFEST, Found, contents, files_under
from syxdeck.library.store import Library
from syxdeck.midi.errors import SyxdeckError
from syxdeck.midi.text import counted, printable

#: `progress(done, total)` returns False to stop. The total grows as archives are opened.
Progress = Callable[[int, int], bool]

# Files are read with no lock held, then written in one short transaction, so that other writers get their turn.
_BATCH_BYTES = 2 * 2**20
_BATCH_SECONDS = 0.25
_REMEMBERED_BYTES = 80 * 2**20
_BYTES_PER_PATCH = 400


@dataclass
class Summary:
    files: int = 0
    new: int = 0
    duplicate: int = 0
    #: Duplicates that were in the trash or were older versions, and are listed again.
    restored: int = 0
    #: Files that were read in spite of damage, and what it was in each.
    repaired: int = 0
    repairs: list[str] = field(default_factory=list)
    #: One message for each file that gave no patch.
    unreadable: list[str] = field(default_factory=list)
    cancelled: bool = False

    def __str__(self) -> str:
        restored = f" {self.restored:,} came back from the trash or from older versions." * bool(self.restored)
        return (
            f"{'Cancelled after' if self.cancelled else 'Read'} {counted(self.files, 'file')}: {self.new:,} new, "
            f"{self.duplicate:,} duplicate, {self.repaired:,} repaired, {len(self.unreadable):,} unreadable.{restored}"
        )


def digest_of(data: bytes) -> bytes:
    return blake2b(data, digest_size=16).digest()


class _Import:
    def __init__(self, library: Library) -> None:
        self.summary = Summary()
        self._library, self._reader = library, " ".join([version("syxdeck"), *device_ids()])
        #: The row of each patch met so far. Most copies are the same to the byte, and then cost one look-up.
        self._rows: dict[Patch, int] = {}
        self._remembered = 0
        #: The digests of files whose patches a manifest has given already.
        self._covered: set[bytes] = set()
        self._waiting: list[tuple[str, bytes, Document]] = []
        self._met: list[Sequence[int]] = []
        self._size, self._since = 0, time.monotonic()

    @property
    def due(self) -> bool:
        return self._size > _BATCH_BYTES or time.monotonic() - self._since > _BATCH_SECONDS

    def read(self, found: Found | SyxdeckError) -> None:
        self.summary.files += 1
        if isinstance(found, SyxdeckError):
            self.summary.unreadable.append(str(found))
            return
        path, digest = printable(found.source), digest_of(found.data)
        self._size += len(found.data)
        if digest in self._covered:
            return
        if (rows := provenance.known_rows(self._library, path, digest, self._reader)) is not None:
            self.summary.duplicate += len(rows)
            self._met.append(rows)
        elif path.endswith(MANIFEST):
            self._read_manifest(found)
        else:
            try:
                self._waiting.append((path, digest, found.document()))
            except SyxdeckError as error:
                self.summary.unreadable.append(str(error))

    def _read_manifest(self, found: Found) -> None:
        from syxdeck.library import manifest

        try:
            parsed = manifest.parse(found.data, found.source)
        except SyxdeckError as error:
            self.summary.unreadable.append(str(error))
            return
        self.write()
        new, restored = manifest.merge(self._library, parsed)
        self.summary.new += new
        self.summary.duplicate += len(parsed.entries) - new
        self.summary.restored += restored
        self._covered.update(entry.digest for entry in parsed.entries)

    def _enter(self, patch: Patch, name_of_file: str, slot: int) -> int:
        device = get_device(patch.device)
        name = device.listed_name(patch, name_of_file, slot)
        saved = self._library.add(patch, name)
        self.summary.new += saved.new
        # Where the name comes from the file, each copy has another to give.
        if name == device.name(patch):
            if self._remembered > _REMEMBERED_BYTES:
                self._rows.clear()
                self._remembered = 0
            self._rows[patch] = saved.row
            self._remembered += _BYTES_PER_PATCH + sum([len(data) + 100 for _, data in patch.blocks])
        return saved.row

    def _add(self, path: str, digest: bytes, document: Document) -> None:
        summary, known, name = self.summary, self._rows.get, file_name(path)
        new_before, rows, slots = summary.new, [], []
        for dump, numbers in zip(document.dumps, document.slots, strict=True):
            for patch, slot, home in zip(dump.patches, numbers, dump.slots, strict=True):
                if patch.blocks:
                    rows.append(known(patch) or self._enter(patch, name, slot))
                    slots.append(slot if slot == home else -slot)
        provenance.record(self._library, provenance.Source(path, digest, rows, slots), self._reader)
        self._met.append(rows)
        summary.duplicate += len(rows) - (summary.new - new_before)
        if any(dump.repair for dump in document.dumps):
            summary.repaired += 1
            summary.repairs.append(f"{path}: {' '.join(document.all_warnings[:3])}")

    def write(self) -> None:
        if self._waiting or self._met:
            with self._library.transaction():
                for waiting in self._waiting:
                    self._add(*waiting)
                self.summary.restored += self._library.revive(row for rows in self._met for row in rows)
        self._waiting, self._met, self._size, self._since = [], [], 0, time.monotonic()


def import_paths(library: Library, paths: Iterable[Path], progress: Progress = lambda done, total: True) -> Summary:
    """What was imported before a stop is kept."""
    files, job = files_under(paths), _Import(library)
    summary = job.summary
    with database.explained(library.path):
        for index, path in enumerate(files, 1):
            for found in contents(path):
                if job.due:
                    job.write()
                    if not progress(summary.files, summary.files + 1 + len(files) - index):
                        summary.cancelled = True
                        return summary
                job.read(found)
        job.write()
    progress(summary.files, summary.files)
    return summary
