"""Ways from one patch to others: views, order, likeness, differences, versions and sources."""

from functools import partial

from syxdeck.devices.registry import name_of
from syxdeck.library.identity import patch_id
from syxdeck.library.query import SORTS, quoted, sorted_by
from syxdeck.midi.errors import SyxdeckError
from syxdeck.midi.text import counted
from syxdeck.tui.actions import action
from syxdeck.tui.browsing.listing import Listing
from syxdeck.tui.dialogs import Offer, Picker, Reader


class Exploring:
    def __init__(self, listing: Listing) -> None:
        self._listing, self._deck = listing, listing.deck

    def _in_library(self, query: str, select: int | None = None) -> None:
        if self._listing.in_files:
            self._listing.switch(False)
        self._listing.ask(query, select=select)

    def _library_row(self) -> int:
        """Also for a patch in a file, if the library has its sound."""
        row, library = self._listing.selected(), self._deck.library
        if not self._listing.in_files:
            return row
        try:
            return library.find(patch_id(self._listing.shelf.patch(row)))
        except SyxdeckError as error:
            raise SyxdeckError("The library does not have this sound. Press i to import the open files.") from error

    @action("library.view", "View favourites, a list, a tag, a category or the trash", "v", hint="view")
    def view(self) -> None:
        from syxdeck.library.curator import categories, lists, tags

        fixed = {"All patches": "", "Favourites": "fav", "Trash": "in:trash", "Older versions": "in:versions"}
        offers = [Offer(title, query, partial(self._in_library, query)) for title, query in fixed.items()]
        for field, tally in (("list", lists), ("tag", tags), ("category", categories)):
            offers += [
                Offer(name, f"{field}, {counted(count, 'patch')}", partial(self._in_library, f"{field}:{quoted(name)}"))
                for name, count in tally(self._deck.library)
                if count
            ]
        self._deck.open(Picker("View", offers))

    @action("library.sort", "Sort the list", "S")
    def sort(self) -> None:
        listing = self._listing
        sorts = [sort for sort in SORTS if not (listing.in_files and sort in ("added", "rating"))]
        offers = [
            Offer(
                f"By {sort}{words}",
                f"sort:{sign}{sort}",
                partial(listing.ask, sorted_by(listing.filter.text, sign + sort)),
            )
            for sign, words in (("", ""), ("-", ", reversed"))
            for sort in sorts
        ]
        self._deck.open(Picker("Sort", offers))

    @action("library.similar", "Find similar patches", "m", hint="similar")
    def similar(self) -> None:
        listing = self._listing
        item, patch = listing.shelf.item(listing.selected()), listing.shelf.patch(listing.selected())
        listing.ask(f"like:{item.id or patch_id(patch)}")
        self._deck.say(f"Nearest to {item.name} first. Esc shows all again.")

    @action("library.diff", "Compare two marked patches, or this one with the marked or the edited one", "d")
    def diff(self) -> None:
        from syxdeck.tui.choosing import show_differences

        listing = self._listing
        rows = (
            list(listing.marked)
            if len(listing.marked) > 1
            else [*{*listing.marked} - {listing.selected()}, listing.selected()]
        )
        if len(rows) > 2:
            raise SyxdeckError("Mark only two patches to compare them. * unmarks all.")
        sides = [(listing.shelf.item(row).name, listing.shelf.patch(row)) for row in rows]
        if len(sides) == 1:
            pane = self._deck.panes.target(sides[0][1].device)
            if not pane or not pane.draft:
                raise SyxdeckError("Mark one patch with x, then select the other and press d.")
            sides.insert(0, (f"{name_of(pane.shown)} (editor)", pane.shown))
        show_differences(self._deck, *sides)

    @action("library.details", "Details: other names, versions and source files", "I")
    def details(self) -> None:
        from syxdeck.library.details import details

        library, row = self._deck.library, self._library_row()
        lines: list[str | tuple[str, str]] = []
        for heading, text in details(library, row):
            lines += [(heading, "title")] * bool(heading) + [text]
        self._deck.open(Reader(library.item(row).name, lines))

    @action("library.versions", "List every version of this patch", "V")
    def versions(self) -> None:
        library, row = self._deck.library, self._library_row()
        history = library.history(row)
        if len(history) == 1:
            raise SyxdeckError("This patch has no other version. Saving an edit makes one.")
        ids = [f"id:{(library.item(version).id or '')[:10]}" for version in history[-100:]]
        self._in_library(" ".join([*ids, "sort:added"]), row)
        self._deck.say(f"{counted(len(history), 'version')}, newest first. Esc shows all patches again.")

    @action("library.to-bank", "Add to the bank on the Banks screen", "b", hint="bank")
    def to_bank(self) -> None:
        from syxdeck.tui.banks.view import BanksView
        from syxdeck.tui.choosing import choice_from

        shelf = self._listing.shelf
        self._deck.view_of(BanksView).add(choice_from(self._deck, shelf, row) for row in self._listing.chosen())
        self._listing.marked = {}
