"""What a patch plays from the memory around it, such as a performance's voices."""

from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from syxdeck.devices.document import open_document
from syxdeck.devices.patch import Patch
from syxdeck.devices.registry import get_device, name_of
from syxdeck.library import provenance
from syxdeck.library.draft import Origin
from syxdeck.library.shelf import FileShelf, Shelf
from syxdeck.midi.errors import SyxdeckError
from syxdeck.tui.deck import Deck


@lru_cache(maxsize=4)
def _shelf_of(path: str, changed: int) -> FileShelf:
    shelf = FileShelf()
    with suppress(SyxdeckError):
        shelf.add(open_document(Path(path), path))
    return shelf


def _holder(deck: Deck, device: str, origin: Origin, kind: str, slot: int) -> tuple[Shelf, int] | None:
    """From the patch's own file, else the library's record of its file, else another open file."""
    from syxdeck.tui.browser import Browser

    files = deck.view_of(Browser).files
    is_open = files is not None and origin.path is not None and files.holds(origin.path)
    with suppress(OSError):
        if origin.path:
            own = files if files and is_open else _shelf_of(origin.path, Path(origin.path).stat().st_mtime_ns)
            if (row := own.row_in(origin.path, device, kind, slot)) is not None:
                return own, row
    with suppress(SyxdeckError):
        if id := origin.id:
            library = deck.library
            around = library.recall(("around", id), lambda: provenance.neighbours(library, library.find(id)))
            if (kind, slot) in around:
                return library, around[kind, slot]
    row = files.row_in(None, device, kind, slot) if files and is_open else None
    return (files, row) if files and row is not None else None


def referenced(deck: Deck, device: str, origin: Origin, place: tuple[str, int]) -> Patch | None:
    """The patch in a (kind, slot) of the memory that `origin` is from, if that is known."""
    found = _holder(deck, device, origin, *place)
    return found[0].patch(found[1]) if found else None


def reference_text(place: tuple[str, int], patch: Patch | None) -> str:
    return f"{place[0]} {place[1]}{f': {name_of(patch)}' if patch else ''}"


def reference_names(deck: Deck, patch: Patch, origin: Origin) -> list[str]:
    """Such as `voice 11: E.PIANO 1`, or `voice 11` where the name is unknown. Cheap enough for every frame."""
    places = get_device(patch.device).references(patch)
    return [reference_text(place, referenced(deck, patch.device, origin, place)) for place in places]
