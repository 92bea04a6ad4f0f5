"""The list on the Library screen: its shelf, its query, and what is selected in it."""

from collections.abc import Callable, Sequence
from contextlib import suppress

from syxdeck.devices.registry import GENERIC, get_device
from syxdeck.library.query import parse_query
from syxdeck.library.shelf import FileShelf, Item, Shelf, file_name
from syxdeck.midi.errors import SyxdeckError
from syxdeck.midi.text import counted
from syxdeck.tui.cursor import Cursor
from syxdeck.tui.deck import Deck
from syxdeck.tui.field import Field
from syxdeck.tui.sheet import Sheet

_WIDE = 70


def what_it_is(item: Item) -> str:
    device = get_device(item.device)
    default_kind = item.kind == next(iter(device.kinds)) or item.device == GENERIC
    return device.short if default_kind else f"{device.short} {item.kind}"


class Listing:
    def __init__(self, deck: Deck, moved: Callable[[], object]) -> None:
        self.deck = deck
        self.files: FileShelf | None = None
        self.in_files = False
        self.filter = Field()
        self.cursor = Cursor(lambda: len(self.rows), moved)
        #: In the order they were marked. Marks last while the query changes, to gather patches from several searches.
        self.marked: dict[int, None] = {}
        #: Why the query cannot be answered.
        self.problem = ""
        self._rows: Sequence[int] | None = None
        self.stamp: object = None
        self._total = 0
        self._follow: int | None = None

    @property
    def shelf(self) -> Shelf:
        return self.files if self.files and self.in_files else self.deck.library

    @property
    def rows(self) -> Sequence[int]:
        """Searched when needed, so that a burst of keys costs one search."""
        if self._rows is None:
            try:
                self._rows, self.problem = self.shelf.search(self.filter.text), ""
            except SyxdeckError as error:
                self._rows, self.problem = (), str(error)
            if self._follow is not None and self._follow in self._rows:
                self.cursor.place(self._rows.index(self._follow))
            self._follow = None
        return self._rows

    @property
    def scope(self) -> str:
        return "" if self.problem else parse_query(self.filter.text).filters.scope

    def refresh(self) -> None:
        """Search again, and stay on the same patch if it is still there."""
        if self._rows:
            self._follow = self.selected()
        self._rows, self._total = None, 0

    def keep_up(self) -> None:
        """Follow changes to the library, whoever made them."""
        with suppress(SyxdeckError):  # The search will say what is wrong.
            if not self.in_files and self.stamp != (stamp := self.deck.library.stamp()):
                self.stamp = stamp
                self.refresh()

    def query_changed(self) -> None:
        self._rows = self._follow = None
        self.cursor.place(0)

    def ask(self, query: str, *, select: int | None = None) -> None:
        self.filter.replace(query)
        self.query_changed()
        self._follow = select

    def switch(self, in_files: bool) -> None:
        self.in_files, self.marked, self._total = in_files, {}, 0
        self.ask("")

    def selected(self) -> int:
        if not self.rows:
            raise SyxdeckError("No patch is selected. Press o to open a file or folder.")
        return self.rows[self.cursor.index]

    def chosen(self) -> list[int]:
        """The marked patches, or else the selected one."""
        return list(self.marked) or [self.selected()]

    def draw(self, sheet: Sheet, *, typing: bool) -> None:
        source, rows = "Library", self.rows
        if self.files and self.in_files:
            source = file_name(self.files.paths[0]) if len(self.files.paths) == 1 else "Files"
        count = counted(len(rows), "patch")
        if self.scope:
            source = {"trash": "Trash", "versions": "Older versions", "all": "Everything"}[self.scope]
        elif self.filter.text:
            self._total = self._total or self.shelf.count()
            count = f"{len(rows):,}/{self._total:,}"
        notes = [f"{len(self.marked):,} marked"] * bool(self.marked)
        notes.append(f"audition {'on' if self.deck.settings.audition else 'off'}")
        title = f"{source[: sheet.width - len(count) - 7]} · {count}"
        inner = sheet.box(title, focused=True, note=" · ".join(notes))
        if typing:
            self.filter.draw(inner, inner.text(0, 0, "/ ", "accent"), 0)
        else:
            inner.text(0, 0, f"/ {self.filter.text or 'filter'}", "accent" if self.filter.text else "dim")
        body = inner.part(0, 1)
        for y, index in self.cursor.lines(body):
            self._draw_line(body.part(0, y, None, 1), rows[index], index == self.cursor.index)

    def _draw_line(self, sheet: Sheet, row: int, selected: bool) -> None:
        item = self.shelf.item(row)
        role = "selected" if selected else "changed" if row in self.marked else "text"
        marks = f"{'★' * item.favourite}{item.rating or ''}"
        aside = f" {marks} {what_it_is(item)} " if marks else f" {what_it_is(item)} "
        if sheet.width >= _WIDE:
            tags = " ".join(f"#{tag}" for tag in item.tags)
            aside = f" {tags[: sheet.width - 62]} {marks:>2} {item.category[:11]:<11} {what_it_is(item):<19} "
        lead = "x" if row in self.marked else "!" if item.warnings else " "
        slot = "" if item.slot is None else f"{item.slot:>3}"
        sheet.text(0, 0, f"{lead}{slot} {item.name or '(no name)'}", role, sheet.width - len(aside))
        sheet.right(0, aside, "selected" if selected else "dim")
