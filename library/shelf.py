"""What a browser lists: the library, or files that are open beside it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from syxdeck.devices.document import Document, Entry, open_document
from syxdeck.devices.patch import Patch
from syxdeck.devices.registry import get_device
from syxdeck.library.query import parse_query, searchable


class Item(NamedTuple):
    """One line of a list. From the library it has an `id`; from a file, a `path` and a `slot`."""

    name: str
    device: str
    kind: str
    id: str | None = None
    tags: tuple[str, ...] = ()
    path: str | None = None
    slot: int | None = None
    warnings: Sequence[str] = ()


class Shelf(ABC):
    """A search gives row numbers only, and a list then asks for the few items that it shows."""

    @abstractmethod
    def count(self) -> int: ...

    @abstractmethod
    def search(self, query: str) -> Sequence[int]: ...

    @abstractmethod
    def item(self, row: int) -> Item: ...

    @abstractmethod
    def patch(self, row: int) -> Patch: ...


class FileShelf(Shelf):
    """Every patch of some files, in file order and with its duplicates."""

    def __init__(self) -> None:
        self.paths: list[str] = []
        self._rows: list[tuple[str, Entry, str]] = []

    def add(self, document: Document) -> None:
        self.paths.append(document.source)
        for entry in document.entries:
            patch, device = entry.patch, get_device(entry.patch.device)
            words = searchable(f"{self._name(document.source, entry)}\n{device.keywords(patch)}")
            self._rows.append((document.source, entry, words))

    @staticmethod
    def _name(path: str, entry: Entry) -> str:
        file_name = path.replace("\\", "/").rpartition("/")[2]
        return get_device(entry.patch.device).listed_name(entry.patch, file_name, entry.slot)

    def count(self) -> int:
        return len(self._rows)

    def search(self, query: str) -> Sequence[int]:
        if not query.strip():
            return range(len(self._rows))
        matches = parse_query(query).matches
        return [row for row, (_, entry, words) in enumerate(self._rows) if matches(words, *entry.patch[:2])]

    def item(self, row: int) -> Item:
        path, entry, _ = self._rows[row]
        device, kind, _ = entry.patch
        return Item(self._name(path, entry), device, kind, path=path, slot=entry.slot, warnings=entry.dump.warnings)

    def patch(self, row: int) -> Patch:
        return self._rows[row][1].patch

    def reread(self, path: Path) -> None:
        """Follow a file that has been written to, if it is one of these."""
        for source in (source for source in self.paths if Path(source).resolve() == path.resolve()):
            places = [index for index, row in enumerate(self._rows) if row[0] == source]
            fresh = FileShelf()
            fresh.add(open_document(Path(source)))
            self._rows[places[0] : places[-1] + 1] = fresh._rows

    def name_in(self, path: str, device: str, kind: str, slot: int) -> str | None:
        """The name of the patch for a memory slot, from the file at `path` or else from the first that has one."""
        found = [
            (source, entry) for source, entry, _ in self._rows if (*entry.patch[:2], entry.home) == (device, kind, slot)
        ]
        return self._name(*min(found, key=lambda pair: pair[0] != path)) if found else None
