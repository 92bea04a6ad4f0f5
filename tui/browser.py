"""The Library screen: the patches of the library or of open files, filtered as you type."""

import threading
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from syxdeck.devices.patch import Patch
from syxdeck.devices.registry import GENERIC, get_device
from syxdeck.library.draft import Draft, Origin
from syxdeck.library.shelf import FileShelf, Shelf
from syxdeck.library.sources import documents, files_under
from syxdeck.library.store import Library
from syxdeck.midi.errors import SyxdeckError
from syxdeck.midi.text import counted
from syxdeck.tui.actions import action
from syxdeck.tui.cursor import Cursor
from syxdeck.tui.deck import Cancellable, Deck
from syxdeck.tui.dialogs import CANCEL, Offer, Prompt, Reader
from syxdeck.tui.field import Field, typed_path
from syxdeck.tui.preview import draw_preview, draw_welcome
from syxdeck.tui.sending import send_patch
from syxdeck.tui.sheet import Sheet
from syxdeck.tui.view import View

if TYPE_CHECKING:
    from syxdeck.library.importer import Summary

# Longer than the time between two repeats of a held key, so that only the patch where it stops is sent.
_AUDITION_DELAY = 0.15
# So few files are read at once, and are there in the first frame.
_QUICK_FILES = 8


def _read_files(files: Sequence[Path], go_on: Callable[[int, int], bool]) -> tuple[FileShelf, list[str]]:
    shelf, problems = FileShelf(), []
    for done, document in enumerate(documents(files), 1):
        if isinstance(document, SyxdeckError):
            problems.append(str(document))
        else:
            shelf.add(document)
        if done % 200 == 0 and not go_on(done, len(files)):
            break
    return shelf, problems


class Browser(View):
    def __init__(self, deck: Deck) -> None:
        super().__init__(deck)
        self.files: FileShelf | None = None
        self._in_files = False
        self._filter = Field()
        self._rows: Sequence[int] | None = None
        self._total = 0
        self._cursor = Cursor(lambda: len(self.rows), self._moved)
        self._audition: Cancellable | None = None

    @property
    def shelf(self) -> Shelf:
        return self.files if self.files and self._in_files else self.deck.library

    @property
    def rows(self) -> Sequence[int]:
        """Searched when needed, so that a burst of keys costs one search."""
        if self._rows is None:
            self._rows = ()
            self.deck.guarded(self._search)
        return self._rows

    def _search(self) -> None:
        self._rows = self.shelf.search(self._filter.text)
        if not self._filter.text:
            self._total = len(self._rows)

    def _selected(self) -> int:
        if not self.rows:
            raise SyxdeckError("No patch is selected. Press o to open a file or folder.")
        return self.rows[self._cursor.index]

    def _switch(self, in_files: bool) -> None:
        self._in_files, self._rows = in_files, None
        self._filter.replace("")
        self._cursor.place(0)

    def shown(self) -> None:
        self._rows = None

    def scopes(self) -> Sequence[object]:
        return [self._cursor] if self.typing else [self, self._cursor]

    # Reading files

    def _in_background(self, verb: str, job: Callable[[Callable[[int, int], bool]], Callable[[], None]]) -> None:
        """`job` gets a function that shows progress and says whether to go on, and returns what to do after."""
        deck, stop = self.deck, threading.Event()

        def go_on(done: int, total: int) -> bool:
            deck.host.post(partial(deck.say, f"{verb} {done:,}/{total:,} files (X cancels)"))
            return not stop.is_set()

        def finish(then: Callable[[], None]) -> None:
            deck.cancellable.remove(stop)
            then()

        deck.cancellable.append(stop)
        deck.say(f"{verb} files (X cancels)")
        deck.work(partial(job, go_on), finish, lambda error: finish(partial(deck.complain, error)))

    def open_paths(self, paths: Sequence[Path]) -> None:
        paths = [path.absolute() for path in paths]
        if len(paths) <= _QUICK_FILES and not any(path.is_dir() for path in paths):
            self._opened(*_read_files(paths, lambda done, total: True))
        else:
            self._in_background("Reading", lambda go_on: partial(self._opened, *_read_files(files_under(paths), go_on)))

    def _opened(self, shelf: FileShelf, problems: list[str]) -> None:
        if shelf.count():
            self.files = shelf
            self._switch(True)
        opened = f"Opened {counted(shelf.count(), 'patch')} from {counted(len(shelf.paths), 'file')}."
        if len(problems) == 1:
            self.deck.say(problems[0], "error")
        else:
            self._report(opened, problems)

    def _report(self, summary: str, problems: Sequence[str]) -> None:
        self.deck.say(summary)
        if problems:
            self.deck.open(Reader(f"{counted(len(problems), 'file')} gave no patch", [summary, "", *problems[:500]]))

    def _import(self, paths: Sequence[Path]) -> None:
        from syxdeck.library.importer import import_paths

        def job(go_on: Callable[[int, int], bool]) -> Callable[[], None]:
            with Library(self.deck.home.library) as library:
                return partial(imported, import_paths(library, paths, go_on))

        def imported(summary: "Summary") -> None:
            self._switch(False)
            self._report(str(summary), summary.unreadable)

        self._in_background("Importing", job)

    def file_changed(self, path: Path) -> None:
        if self.files:
            self.files.reread(path)
            self._rows = None

    # Keys

    def _moved(self) -> None:
        if self._audition:
            self._audition.cancel()
        if self.deck.settings.audition and self.rows:
            patch = self.shelf.patch(self._selected())
            self._audition = self.deck.host.after(_AUDITION_DELAY, partial(self.deck.panes.audition, patch))

    def press(self, key: str) -> bool:
        before = self._filter.text
        if not self.typing:
            if key not in CANCEL or not before:
                return False
            self._filter.replace("")
        elif key in CANCEL:
            self._filter.replace("")
            self.typing = False
        elif key == "enter":
            self.typing = False
            if len(self.rows) == 1:
                self.edit()
            else:
                self._moved()
        elif not self._filter.press(key):
            return False
        if self._filter.text != before:
            self._rows = None
            self._cursor.place(0)
        return True

    def hints(self) -> Sequence[tuple[str, str]] | None:
        return (
            [("type", "a name, device: or kind:"), ("↑↓", "move"), ("enter", "done"), ("esc", "clear")]
            if self.typing
            else None
        )

    def _edit(self, shelf: Shelf, row: int) -> None:
        item = shelf.item(row)
        if self._audition:
            self._audition.cancel()
        self.deck.panes.open(Draft(shelf.patch(row), Origin(item.id, item.path, item.slot)))

    @action("library.edit", "Edit the selected patch", "enter", "e", hint="edit")
    def edit(self) -> None:
        self._edit(self.shelf, self._selected())

    @action("library.filter", "Filter the list", "/", hint="filter")
    def filter(self) -> None:
        self.typing = True

    @action("library.send", "Send the selected patch to its instrument", "t", "space", hint="send")
    def send(self) -> None:
        send_patch(self.deck, self.shelf.patch(self._selected()))

    @action("library.audition", "Audition on selection: on or off", "a", hint="audition")
    def toggle_audition(self) -> None:
        self.deck.settings.remember("audition", not self.deck.settings.audition)
        self.deck.say(f"Audition on selection is {'on' if self.deck.settings.audition else 'off'}.")

    @action("library.import", "Import the open files, or others, into the library", "i", hint="import")
    def import_files(self) -> None:
        if self.files and self._in_files:
            self._import([Path(path) for path in self.files.paths])
        else:
            self.deck.open(Prompt("Import a file or folder", lambda text: self._import([typed_path(text)]), path=True))

    @action("library.switch", "Switch between the library and the open files", "tab", hint="library/files")
    def switch(self) -> None:
        if not self.files:
            raise SyxdeckError("No file is open. Press o to open a file or folder.")
        self._switch(not self._in_files)

    def offers(self, query: str) -> Sequence[Offer]:
        offers = []
        try:
            for shelf in filter(None, (self.files, self.deck.library)):
                for row in shelf.search(query)[:30]:
                    item = shelf.item(row)
                    where = f"{get_device(item.device).short} {item.kind}{' in file' * bool(item.path)}"
                    offers.append(Offer(item.name, where, partial(self._edit, shelf, row)))
        except SyxdeckError:
            pass  # Most of what is typed in the palette is no query for patches.
        return offers

    # Drawing

    def draw(self, sheet: Sheet) -> None:
        rows = self.rows
        if not rows and not self._filter.text and not self.typing:
            draw_welcome(sheet, has_rig=bool(self.deck.rig.members))
            return
        left, right = sheet.columns(max(44, sheet.width * 2 // 5))
        source = "Library"
        if self.files and self._in_files:
            source = Path(self.files.paths[0]).name if len(self.files.paths) == 1 else "Files"
        count = f"{len(rows):,}/{self._total:,}" if self._filter.text else counted(len(rows), "patch")
        audition = f"audition {'on' if self.deck.settings.audition else 'off'}"
        inner = left.box(f"{source[: left.width - len(count) - 7]} · {count}", focused=True, note=audition)
        self._draw_list(inner.part(0, 1))
        if self.typing:
            self._filter.draw(inner, inner.text(0, 0, "/ ", "accent"), 0)
        else:
            inner.text(0, 0, f"/ {self._filter.text or 'filter'}", "accent" if self._filter.text else "dim")
        if rows:
            patch: Patch = self.shelf.patch(self._selected())
            draw_preview(right, self.shelf.item(self._selected()), patch)
        else:
            right.box().part(1, 0).paragraph(0, "Nothing matches. Esc clears the filter.", "dim")

    def _draw_list(self, sheet: Sheet) -> None:
        for y, index in self._cursor.lines(sheet):
            item, chosen = self.shelf.item(self.rows[index]), index == self._cursor.index
            device = get_device(item.device)
            default_kind = item.kind == next(iter(device.kinds)) or item.device == GENERIC
            what = f" {device.short}{'' if default_kind else ' ' + item.kind} "
            slot = "" if item.slot is None else f"{item.slot:>3} "
            sheet.text(
                0,
                y,
                f"{'!' if item.warnings else ' '}{slot}{item.name}",
                "selected" if chosen else "text",
                sheet.width - len(what),
            )
            sheet.right(y, what, "selected" if chosen else "dim")
