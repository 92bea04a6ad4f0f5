"""Marking patches, and changing what the library says of the marked ones."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import TYPE_CHECKING

from syxdeck.midi.errors import SyxdeckError
from syxdeck.midi.text import counted
from syxdeck.tui.actions import action
from syxdeck.tui.browsing.listing import Listing
from syxdeck.tui.dialogs import Offer, Picker, Prompt, Question, matching

if TYPE_CHECKING:
    from syxdeck.library.cards import Card
    from syxdeck.library.curator import Curator


class Marking:
    def __init__(self, listing: Listing) -> None:
        self._listing, self._deck = listing, listing.deck

    @cached_property
    def _curator(self) -> "Curator":
        from syxdeck.library.curator import Curator

        return Curator(self._deck.library)

    def _rows(self) -> list[int]:
        if self._listing.in_files:
            raise SyxdeckError("These patches are in files, not in the library. Press i to import them first.")
        return self._listing.chosen()

    def _card(self, row: int) -> "Card":
        from syxdeck.library.cards import read_card

        return read_card(self._deck.library, row)

    def _prompt(self, verb: str, rows: list[int], change: Callable[[str], str], text: str = "", help: str = "") -> None:
        what = self._deck.library.item(rows[0]).name if len(rows) == 1 else counted(len(rows), "patch")
        self._deck.open(Prompt(f"{verb} {what}", lambda typed: self._deck.say(change(typed)), text, help=help))

    @action("library.mark", "Mark or unmark the patch, to act on several", "x", hint="mark")
    def mark(self) -> None:
        listing = self._listing
        if listing.selected() in listing.marked:
            del listing.marked[listing.selected()]
        else:
            listing.marked[listing.selected()] = None
        listing.cursor.down()

    @action("library.mark-all", "Mark all that are listed, or none", "*")
    def mark_all(self) -> None:
        self._listing.marked = {} if self._listing.marked else dict.fromkeys(self._listing.rows)

    @action("library.favourite", "Favourite, or not", "f")
    def favourite(self) -> None:
        from syxdeck.library.cards import read_field

        rows = self._rows()
        self._deck.say(self._curator.favour(rows, not all(read_field(self._deck.library, "favourite", rows))))

    @action("library.tag", "Add or remove tags", "#", hint="tag")
    def tag(self) -> None:
        from syxdeck.library.curator import tags

        def change(text: str) -> str:
            words = text.replace(",", " ").split()
            remove = [word[1:] for word in words if word.startswith("-")]
            return self._curator.tag(rows, [word for word in words if not word.startswith("-")], remove)

        rows, known = self._rows(), " ".join(tag for tag, _ in tags(self._deck.library))
        self._prompt("Tag", rows, change, help=f"Words to add; -word removes one.{f' In use: {known}' * bool(known)}")

    @action("library.rate", "Rate from 1 to 5", "R")
    def rate(self) -> None:
        rows = self._rows()

        def rate(stars: int) -> None:
            self._deck.say(self._curator.rate(rows, stars))

        text = f"How good {'is it' if len(rows) == 1 else f'are these {len(rows):,}'}? 0 takes the rating away."
        self._deck.open(Question("Rate", text, *((str(stars), "", partial(rate, stars)) for stars in range(6))))

    @action("library.notes", "Write notes", "c")
    def notes(self) -> None:
        rows = self._rows()
        self._prompt("Notes on", rows, partial(self._curator.annotate, rows), self._card(rows[0]).notes)

    @action("library.category", "Change the category", "C")
    def category(self) -> None:
        rows = self._rows()
        self._prompt("Category of", rows, partial(self._curator.categorise, rows), self._card(rows[0]).category)

    @action("library.rename", "Rename one patch, or many by a pattern", "r")
    def rename(self) -> None:
        rows = self._rows()
        text = self._card(rows[0]).name if len(rows) == 1 else "{name}"
        help = "{name} is the present name, and {n} counts from 1. OLD=>NEW replaces letters."
        self._prompt("Rename", rows, partial(self._curator.rename, rows), text, help)

    @action("library.list", "Add to a list, or take out of one", "l")
    def enlist(self) -> None:
        from syxdeck.library.curator import lists

        rows, known = self._rows(), lists(self._deck.library)
        held = self._card(rows[0]).lists

        def run(change: Callable[[list[int], str], str], name: str) -> None:
            self._deck.say(change(rows, name))

        def offers(query: str) -> list[Offer]:
            add, take, name = self._curator.enlist, self._curator.delist, query.strip()
            fixed = [Offer(f"Add to {each}", counted(n, "patch"), partial(run, add, each)) for each, n in known]
            fixed += [Offer(f"Take out of {each}", "", partial(run, take, each)) for each in held]
            is_new = name and all(name.lower() != each.lower() for each, _ in known)
            return matching(fixed, query) + [Offer(f"Start the list {name}", "", partial(run, add, name))] * bool(
                is_new
            )

        self._deck.open(Picker("A list, or the name of a new one", offers))

    @action("library.trash", "Move to the trash, or back out of it", "delete", "D")
    def trash(self) -> None:
        rows = self._rows()
        if self._listing.scope in ("trash", "versions"):
            self._deck.say(self._curator.recover(rows))
        else:
            self._deck.say(f"{self._curator.trash(rows)} Press u to undo.")
        self._listing.marked = {}

    @action("library.empty-trash", "Empty the trash")
    def empty_trash(self) -> None:
        count = len(self._deck.library.search("in:trash"))
        if not count:
            raise SyxdeckError("The trash is empty.")
        text = f"Drop {counted(count, 'patch')} with their tags and notes? Cues and songs that use them still work."
        self._deck.open(Question("Trash", text, ("y", "empty", lambda: self._deck.say(self._curator.empty_trash()))))

    @action("library.undo", "Undo the last change to the library", "u")
    def undo(self) -> None:
        self._deck.say(self._curator.undo())

    @action("library.redo", "Redo a change to the library", "U", "ctrl+r")
    def redo(self) -> None:
        self._deck.say(self._curator.redo())
