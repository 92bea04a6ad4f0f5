"""Tagging, rating, renaming, listing and trashing patches, many at once and with undo."""

import itertools
import re
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from syxdeck.devices.registry import get_device, layout_of, name_of
from syxdeck.library.cards import Card, read_card, write_card
from syxdeck.library.store import Library, State
from syxdeck.midi.errors import SyxdeckError
from syxdeck.midi.text import counted, printable

MAX_LABEL = 100
MAX_NOTES = 4096
_UNDO_STEPS = 100


class _Step(NamedTuple):
    words: str
    changes: list[tuple[int, Card, Card]]


def label(text: str, what: str) -> str:
    """A tag, a category or a list's name, such that a query can ask for it."""
    text = " ".join(printable(text).split())
    if not text or len(text) > MAX_LABEL or '"' in text:
        raise SyxdeckError(f"A {what} has 1 to {MAX_LABEL} letters, and no double quote.")
    return text


def tag_name(text: str) -> str:
    return label(text.lower().removeprefix("#"), "tag")


def _renamed(card: Card, pattern: str, number: int) -> Card:
    device, old, arrow, new = get_device(card.patch.device), *pattern.partition("=>")
    holds_name = _takes_names(card)
    present = name_of(card.patch) if holds_name else card.name
    if arrow and not old:
        raise SyxdeckError("Put the letters to replace before =>, as in PNO=>PIANO.")
    if arrow:
        name = re.sub(re.escape(old), lambda _: new, present, flags=re.IGNORECASE)
        if name == present:
            return card
    else:
        name = pattern.replace("{n}", str(number)).replace("{name}", present)
    name = printable(name).strip()
    if not name or len(name) > MAX_LABEL:
        raise SyxdeckError(f"A name has 1 to {MAX_LABEL} letters.")
    if not holds_name:
        return card.renamed(name)
    patch = device.rename(card.patch, name)
    return card.renamed(name_of(patch))._replace(patch=patch)


def _takes_names(card: Card) -> bool:
    """A kind that stores no name is renamed in the library alone."""
    try:
        return bool(layout_of(card.patch).name_ids or get_device(card.patch.device).rename(card.patch, "A"))
    except SyxdeckError:
        return False


class Curator:
    """Each change happens to all its rows or to none, and returns a sentence that says what it did."""

    def __init__(self, library: Library) -> None:
        self._library = library
        self._undo: deque[_Step] = deque(maxlen=_UNDO_STEPS)
        self._redo: list[_Step] = []

    def _change(self, words: str, rows: Iterable[int], change: Callable[[Card], Card]) -> str:
        library, changes = self._library, []
        with library.transaction():
            for row in rows:
                before = read_card(library, row)
                if (after := change(before)) != before:
                    write_card(library, row, before, after)
                    changes.append((row, before, after))
        if not changes:
            return "Nothing needed changing."
        what = changes[0][1].name if len(changes) == 1 else counted(len(changes), "patch")
        self._undo.append(_Step(words.replace("{}", what, 1), changes))
        self._redo.clear()
        return self._undo[-1].words

    def _replay(self, changes: Iterable[tuple[int, Card, Card]]) -> None:
        with self._library.transaction():
            for change in changes:
                write_card(self._library, *change)

    def undo(self) -> str:
        if not self._undo:
            raise SyxdeckError("There is nothing to undo.")
        self._replay((row, after, before) for row, before, after in self._undo[-1].changes)
        self._redo.append(self._undo.pop())
        return f"Undone: {self._redo[-1].words}"

    def redo(self) -> str:
        if not self._redo:
            raise SyxdeckError("There is nothing to redo.")
        self._replay(self._redo[-1].changes)
        self._undo.append(self._redo.pop())
        return self._undo[-1].words

    def tag(self, rows: Iterable[int], add: Iterable[str] = (), remove: Iterable[str] = ()) -> str:
        added, removed = set(map(tag_name, add)), set(map(tag_name, remove))
        return self._change("Changed the tags of {}.", rows, lambda c: c._replace(tags=(c.tags - removed) | added))

    def favour(self, rows: Iterable[int], favourite: bool) -> str:
        words = "Added {} to the favourites." if favourite else "Took {} out of the favourites."
        return self._change(words, rows, lambda card: card._replace(favourite=favourite))

    def rate(self, rows: Iterable[int], rating: int) -> str:
        if not 0 <= rating <= 5:
            raise SyxdeckError(f"A rating is 1 to 5, or 0 for none, not {rating}.")
        return self._change(f"Rated {{}} {rating} of 5.", rows, lambda card: card._replace(rating=rating))

    def annotate(self, rows: Iterable[int], notes: str) -> str:
        if len(notes) > MAX_NOTES:
            raise SyxdeckError(f"Notes have at most {MAX_NOTES:,} letters.")
        return self._change("Changed the notes of {}.", rows, lambda c: c._replace(notes=printable(notes).strip()))

    def categorise(self, rows: Iterable[int], category: str) -> str:
        category = label(category.lower(), "category") if category.strip() else ""
        return self._change("Changed the category of {}.", rows, lambda card: card._replace(category=category))

    def rename(self, rows: Iterable[int], pattern: str) -> str:
        """`{name}` is the present name and `{n}` counts from 1; `OLD=>NEW` replaces letters."""
        numbers = itertools.count(1)
        return self._change("Renamed {}.", rows, lambda card: _renamed(card, pattern, next(numbers)))

    def _list_name(self, name: str) -> str:
        name = label(name, "list's name")
        return next((known for known, _ in lists(self._library) if known.lower() == name.lower()), name)

    def enlist(self, rows: Iterable[int], name: str) -> str:
        name = self._list_name(name)
        last = self._library.column("SELECT max(position) FROM listing WHERE list = ?", name)[0] or 0
        positions = itertools.count(last + 1)
        return self._change(
            f"Added {{}} to the list {name}.", rows, lambda c: c._replace(lists={name: next(positions), **c.lists})
        )

    def delist(self, rows: Iterable[int], name: str) -> str:
        name = self._list_name(name)

        def without(card: Card) -> Card:
            return card._replace(lists={other: place for other, place in card.lists.items() if other != name})

        return self._change(f"Took {{}} out of the list {name}.", rows, without)

    def trash(self, rows: Iterable[int]) -> str:
        return self._change("Moved {} to the trash.", rows, lambda card: card._replace(state=State.TRASHED))

    def recover(self, rows: Iterable[int]) -> str:
        return self._change("Put {} back in the library.", rows, lambda card: card._replace(state=State.LISTED))

    def empty_trash(self) -> str:
        """Their marks go. Their bytes stay, since a cue or a song may hold the id."""

        def discarded(card: Card) -> Card:
            return card._replace(state=State.DISCARDED, favourite=False, rating=0, notes="", tags=frozenset(), lists={})

        with self._library.transaction():
            return self._change("Emptied the trash of {}.", self._library.search("in:trash"), discarded)


def _counts(library: Library, field: str, tables: str) -> Sequence[tuple[str, int]]:
    sql = f"SELECT {field}, sum(state = ?) FROM {tables} WHERE {field} != '' GROUP BY 1 ORDER BY 1 COLLATE NOCASE"
    return library.rows(sql, State.LISTED)


def tags(library: Library) -> Sequence[tuple[str, int]]:
    """Each with how many listed patches have it; so too `lists` and `categories`."""
    return _counts(library, "tag", "tag JOIN patch ON n = patch")


def lists(library: Library) -> Sequence[tuple[str, int]]:
    return _counts(library, "list", "listing JOIN patch ON n = patch")


def categories(library: Library) -> Sequence[tuple[str, int]]:
    return _counts(library, "category", "patch")
