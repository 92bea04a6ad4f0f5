"""The Library screen: the patches of the library or of open files, filtered as you type."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from syxdeck.devices.registry import get_device
from syxdeck.library.draft import Draft, Origin
from syxdeck.library.shelf import FileShelf, Shelf
from syxdeck.midi.errors import SyxdeckError
from syxdeck.tui.actions import action
from syxdeck.tui.browsing.carrying import Carrying
from syxdeck.tui.browsing.exploring import Exploring
from syxdeck.tui.browsing.listing import Listing
from syxdeck.tui.browsing.marking import Marking
from syxdeck.tui.deck import Cancellable, Deck
from syxdeck.tui.dialogs import CANCEL, Offer
from syxdeck.tui.general import Everywhere
from syxdeck.tui.preview import draw_preview, draw_query_help, draw_welcome, facts_of
from syxdeck.tui.sending import send_patch
from syxdeck.tui.sheet import Sheet
from syxdeck.tui.view import View

# Longer than the time between two repeats of a held key, so that only the patch where it stops is sent.
_AUDITION_DELAY = 0.15
# Time for the frame that shows the empty filter, and less than anyone takes to the first letter.
_PREPARE_DELAY = 0.02
# In a library this large, the first search would be a noticeable wait unless its tables are built beforehand.
_LARGE = 5000
_SETTLE_DELAY = 0.5


class Browser(View):
    def __init__(self, deck: Deck) -> None:
        super().__init__(deck)
        self.listing = Listing(deck, self._moved)
        self._carrying = Carrying(self.listing)
        self._marking = Marking(self.listing)
        self._exploring = Exploring(self.listing)
        self._audition: Cancellable | None = None
        self._preparing: Cancellable | None = None
        self._prepared: object = None

    @property
    def files(self) -> FileShelf | None:
        return self.listing.files

    def open_paths(self, paths: Sequence[Path]) -> None:
        self._carrying.open_paths([path.absolute() for path in paths])

    def file_changed(self, path: Path) -> None:
        if self.files:
            self.files.reread(path)
            if self.listing.in_files:
                self.listing.marked = {}
                self.listing.refresh()

    def _prepare_soon(self) -> None:
        """Once the library has stopped changing."""
        if self._prepared != self.listing.stamp:
            self._prepared = self.listing.stamp
            if self._preparing:
                self._preparing.cancel()
            self._preparing = self.deck.host.after(_SETTLE_DELAY, self._prepare)

    def _prepare(self) -> None:
        if self.deck.view is self:
            self.deck.work(self.deck.library.preparation(), lambda _: None)
        else:
            self._prepared = None

    def scopes(self) -> Sequence[object]:
        if self.typing:
            return [self.listing.cursor]
        # Opening a file works on every screen, and this is the one whose hints say so.
        opening = [scope for scope in self.deck.general if isinstance(scope, Everywhere)]
        return [self, *opening, self._carrying, self._marking, self._exploring, self.listing.cursor]

    def all_scopes(self) -> Sequence[tuple[str, object]]:
        return [("", self), ("Finding", self._exploring), ("Organising", self._marking), ("Files", self._carrying)]

    def _moved(self) -> None:
        if self._audition:
            self._audition.cancel()
        if self.deck.settings.audition and self.listing.rows:
            patch = self.listing.shelf.patch(self.listing.selected())
            self._audition = self.deck.host.after(_AUDITION_DELAY, partial(self.deck.panes.audition, patch))

    def press(self, key: str) -> bool:
        listing = self.listing
        listing.keep_up()
        before = listing.filter.text
        if not self.typing:
            if key not in CANCEL or not (before or listing.marked):
                return False
            if not before:
                listing.marked = {}
            listing.ask("", select=listing.selected() if listing.rows else None)
        elif key in CANCEL:
            listing.ask("")
            self.typing = False
        elif key == "enter":
            self.typing = False
            if len(listing.rows) == 1 and not listing.marked:
                self.edit()
            else:
                self._moved()
        elif not listing.filter.press(key):
            return False
        elif listing.filter.text != before:
            listing.query_changed()
        return True

    def hints(self) -> Sequence[tuple[str, str]] | None:
        if self.typing:
            return [("type", "a name, tag:, fav, algorithm=5"), ("↑↓", "move"), ("enter", "done"), ("esc", "clear")]
        return () if not self.listing.rows and not self.listing.filter.text else None

    def _edit(self, shelf: Shelf, row: int) -> None:
        item = shelf.item(row)
        if self._audition:
            self._audition.cancel()
        self.deck.panes.open(Draft(shelf.patch(row), Origin(item.id, item.path, item.slot)))

    @action("library.edit", "Edit the selected patch", "enter", "e", hint="edit")
    def edit(self) -> None:
        self._edit(self.listing.shelf, self.listing.selected())

    @action("library.filter", "Filter the list", "/", hint="filter")
    def filter(self) -> None:
        self.typing = True
        self.deck.host.after(_PREPARE_DELAY, self.listing.shelf.prepare)

    @action("library.send", "Send the selected patch to its instrument", "t", "space", hint="send")
    def send(self) -> None:
        send_patch(self.deck, self.listing.shelf.patch(self.listing.selected()))

    @action("library.audition", "Audition on selection: on or off", "a")
    def toggle_audition(self) -> None:
        self.deck.settings.remember("audition", not self.deck.settings.audition)
        self.deck.say(f"Audition on selection is {'on' if self.deck.settings.audition else 'off'}.")

    @action("library.switch", "Switch between the library and the open files", "tab")
    def switch(self) -> None:
        if not self.files:
            raise SyxdeckError("No file is open. Press o to open a file or folder.")
        self.listing.switch(not self.listing.in_files)

    def offers(self, query: str, *, fuzzy: bool = False) -> Sequence[Offer]:
        """The palette asks for near misses last of all, so that they never come before an action."""
        offers = []
        for in_files in (True, False) if self.files else (False,):
            # Most of what is typed in the palette is no query for patches.
            with suppress(SyxdeckError):
                shelf = self.files if self.files and in_files else self.deck.library
                for row in shelf.search(query, fuzzy=fuzzy)[:30]:
                    item = shelf.item(row)
                    where = f"{get_device(item.device).short} {item.kind}{' in file' * in_files}"
                    offers.append(Offer(item.name, where, partial(self._edit, shelf, row)))
        return offers

    def draw(self, sheet: Sheet) -> None:
        listing = self.listing
        listing.keep_up()
        if not listing.rows and not listing.filter.text and not self.typing:
            if listing.problem:
                sheet.box("Library", focused=True).part(1, 1, sheet.width - 4).paragraph(0, listing.problem, "error")
            else:
                draw_welcome(sheet, has_rig=bool(self.deck.rig.members))
            return
        if not listing.in_files and len(listing.rows) > _LARGE:
            self._prepare_soon()
        left, right = sheet.columns(max(44, sheet.width * 9 // 20))
        listing.draw(left, typing=self.typing)
        if listing.rows and (listing.filter.text or not self.typing):
            shelf, row = listing.shelf, listing.selected()
            draw_preview(right, shelf.item(row), shelf.patch(row), facts_of(self.deck, shelf, row, brief=self.typing))
        else:
            draw_query_help(right, listing.problem or "Nothing matches. Esc clears." * bool(listing.filter.text))
        if self.files:
            left.part(1, left.height - 1).text(0, 0, f" tab {'library' if listing.in_files else 'files'} ", "dim")
