"""The files under the paths that someone gave."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from syxdeck.devices.document import Document, open_document
from syxdeck.midi.errors import SyxdeckError


def files_under(paths: Iterable[Path]) -> list[Path]:
    """Folders are walked in name order, without their hidden files. Anything else is listed, to be read or reported."""
    files: list[Path] = []

    def unlistable(error: OSError) -> None:
        files.append(Path(error.filename))

    for path in paths:
        if not path.is_dir():
            files.append(path)
            continue
        for folder, folders, names in os.walk(path, onerror=unlistable):
            folders[:] = sorted(name for name in folders if not name.startswith("."))
            files += [Path(folder, name) for name in sorted(names) if not name.startswith(".")]
    return files


def documents(files: Iterable[Path]) -> Iterator[Document | SyxdeckError]:
    """Each file's patches, or why it has none."""
    for path in files:
        try:
            document = open_document(path)
            document.require_patches()
        except SyxdeckError as error:
            yield error
        else:
            yield document
