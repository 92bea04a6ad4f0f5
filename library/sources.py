"""The files under the paths that someone gave, those in archives included."""

import os
import stat
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from syxdeck.devices.document import Document, is_archive, parse_document
from syxdeck.midi.errors import SyxdeckError
from syxdeck.midi.files import MAX_FILE_BYTES, read_bytes

#: The file that holds an exported library's tags and versions.
MANIFEST = "syxdeck-library.jsonl"
ARCHIVE_SUFFIXES = (".zip", ".tar", ".tgz", ".gz", ".bz2", ".xz")
#: The most for a manifest, or for an archive inside another.
MAX_LARGE_BYTES = 128 * 2**20

_HEAD = 8192


class Found(NamedTuple):
    source: str
    data: bytes

    def document(self) -> Document:
        """Raises with the reason if it holds no patch."""
        document = parse_document(self.data, self.source)
        document.require_patches()
        return document


def is_hidden(name: str) -> bool:
    """Such as `.git`, and the `._` twins that macOS adds."""
    parts = name.replace("\\", "/").split("/")
    return any(part == "__MACOSX" or (part.startswith(".") and part not in (".", "..")) for part in parts)


def size_limit(name: str) -> int:
    return MAX_LARGE_BYTES if name.lower().endswith((MANIFEST, *ARCHIVE_SUFFIXES)) else MAX_FILE_BYTES


def files_under(paths: Iterable[Path]) -> list[str]:
    """Folders are walked in name order, without their hidden files. Anything else is listed, to be read or reported."""
    files: list[str] = []
    walked: set[str] = set()

    def unlistable(error: OSError) -> None:
        files.append(error.filename)

    for path in map(os.path.abspath, paths):
        if not Path(path).is_dir():
            files.append(path)
            continue
        for folder, folders, names in os.walk(path, onerror=unlistable, followlinks=True):
            # Links may lead in a circle.
            if (real := os.path.realpath(folder)) in walked:
                folders.clear()
                continue
            walked.add(real)
            folders[:] = sorted(name for name in folders if not is_hidden(name))
            names.sort(key=lambda name: (name != MANIFEST, name))
            files += [folder.rstrip(os.sep) + os.sep + name for name in names if not name.startswith(".")]
    return list(dict.fromkeys(files))


def contents(path: str) -> Iterator[Found | SyxdeckError]:
    """The file, or each file in it if it is an archive."""
    try:
        # Plain calls, since pathlib would take longer than reading a bank does.
        if stat.S_ISREG(os.stat(path).st_mode):  # noqa: PTH116
            with open(path, "rb", buffering=0) as file:  # noqa: PTH123
                head = file.read(_HEAD)
                if is_archive(head):
                    from syxdeck.library.archives import members

                    file.seek(0)
                    yield from members(file, path)
                    return
                if not file.read(1):
                    yield Found(path, head)
                    return
        elif Path(path).is_dir():
            os.scandir(path).close()
        yield Found(path, read_bytes(Path(path), size_limit(path)))
    except OSError as error:
        yield SyxdeckError(f"Cannot read {path}: {error.strerror or error}.")
    except SyxdeckError as error:
        yield error


def documents(files: Iterable[str | Path]) -> Iterator[Document | SyxdeckError]:
    """Each file's patches, or why it has none."""
    for found in (found for path in files for found in contents(str(path))):
        if isinstance(found, SyxdeckError):
            yield found
        elif not found.source.endswith(MANIFEST):
            try:
                yield found.document()
            except SyxdeckError as error:
                yield error
