"""Adding files to the library. The files themselves are only read."""

import itertools
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from hashlib import blake2b
from pathlib import Path

from syxdeck.devices.document import Document
from syxdeck.devices.registry import get_device
from syxdeck.library.sources import documents, files_under
from syxdeck.library.store import Library
from syxdeck.midi.errors import SyxdeckError
from syxdeck.midi.text import counted, printable

_FILES_PER_TRANSACTION = 200


@dataclass
class Summary:
    files: int = 0
    new: int = 0
    duplicate: int = 0
    #: Files that were read in spite of damage.
    repaired: int = 0
    #: One message for each file that gave no patch.
    unreadable: list[str] = field(default_factory=list)
    cancelled: bool = False

    def __str__(self) -> str:
        return (
            f"{'Cancelled after' if self.cancelled else 'Read'} {counted(self.files, 'file')}: {self.new:,} new, "
            f"{self.duplicate:,} duplicate, {self.repaired:,} repaired, {len(self.unreadable):,} unreadable."
        )


def _add(library: Library, document: Document, summary: Summary) -> None:
    path = Path(printable(document.source)).absolute()
    source = library.db.execute(
        "INSERT OR IGNORE INTO source (path, digest) VALUES (?, ?)",
        (str(path), blake2b(document.data, digest_size=16).digest()),
    )
    if not source.rowcount:
        summary.duplicate += len(document.entries)
        return
    places, number = [], source.lastrowid
    for patch, slot, _, _ in document.entries:
        saved = library.add(patch, get_device(patch.device).listed_name(patch, path.name, slot))
        summary.new += saved.new
        summary.duplicate += not saved.new
        places.append((saved.row, number, slot))
    library.db.executemany("INSERT OR IGNORE INTO occurrence VALUES (?, ?, ?)", places)
    summary.repaired += any(dump.repair for dump in document.dumps)


def import_paths(
    library: Library, paths: Iterable[Path], progress: Callable[[int, int], bool] = lambda done, total: True
) -> Summary:
    """`progress(done, total)` returns False to stop; what was imported by then is kept."""
    files, summary = files_under(paths), Summary()
    found = documents(files)
    while batch := list(itertools.islice(found, _FILES_PER_TRANSACTION)):
        with library.transaction():
            for document in batch:
                if isinstance(document, SyxdeckError):
                    summary.unreadable.append(str(document))
                else:
                    _add(library, document, summary)
        summary.files += len(batch)
        if not progress(summary.files, len(files)) and summary.files < len(files):
            summary.cancelled = True
            break
    return summary
