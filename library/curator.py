"""Tagging, rating, renaming, listing and trashing patches, many at once and with undo."""

import itertools
import re
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any, NamedTuple

from syxdeck.devices.registry import get_device, layout_of, name_of
from syxdeck.library.cards import Card, Change, read_cards, read_field, write_field
from syxdeck.library.store import Library, State
from syxdeck.midi.errors import SyxdeckError
from syxdeck.midi.text import counted, printable

MAX_LABEL = 100
MAX_NOTES = 4096
_UNDO_STEPS = 100


class _Step(NamedTuple):
    words: str
    #: By field.
    changes: dict[str, list[Change]]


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

    def _change(self, words: str, rows: Iterable[int], **fields: Callable[[Any], Any]) -> str:
        """Each keyword is a field of `Card`, and gives its new value from the old."""
        library, chosen, changes = self._library, list(rows), {}
        with library.transaction():
            for field, change in fields.items():
                values = zip(chosen, read_field(library, field, chosen), strict=True)
                changes[field] = [(row, old, new) for row, old in values if (new := change(old)) != old]
            step = self._write(words, changes)
        return self._done(step)

    def _write(self, words: str, changes: dict[str, list[Change]]) -> _Step | None:
        rows = list({row for some in changes.values() for row, _, _ in some})
        if not rows:
            return None
        what = self._library.item(rows[0]).name if len(rows) == 1 else counted(len(rows), "patch")
        self._replay(changes)
        return _Step(words.replace("{}", what, 1), changes)

    def _done(self, step: _Step | None) -> str:
        """After the commit, so that a change that failed is no step to undo."""
        if step is None:
            return "Nothing needed changing."
        self._undo.append(step)
        self._redo.clear()
        return step.words

    def _replay(self, changes: dict[str, list[Change]], *, backwards: bool = False) -> None:
        with self._library.transaction():
            for field, some in changes.items():
                write_field(self._library, field, [(row, new, old) for row, old, new in some] if backwards else some)

    def undo(self) -> str:
        if not self._undo:
            raise SyxdeckError("There is nothing to undo.")
        self._replay(self._undo[-1].changes, backwards=True)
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
        return self._change("Changed the tags of {}.", rows, tags=cache(lambda tags: (tags - removed) | added))

    def favour(self, rows: Iterable[int], favourite: bool) -> str:
        words = "Added {} to the favourites." if favourite else "Took {} out of the favourites."
        return self._change(words, rows, favourite=lambda _: favourite)

    def rate(self, rows: Iterable[int], rating: int) -> str:
        if not 0 <= rating <= 5:
            raise SyxdeckError(f"A rating is 1 to 5, or 0 for none, not {rating}.")
        return self._change(f"Rated {{}} {rating} of 5.", rows, rating=lambda _: rating)

    def annotate(self, rows: Iterable[int], notes: str) -> str:
        if len(notes) > MAX_NOTES:
            raise SyxdeckError(f"Notes have at most {MAX_NOTES:,} letters.")
        notes = printable(notes).strip()
        return self._change("Changed the notes of {}.", rows, notes=lambda _: notes)

    def categorise(self, rows: Iterable[int], category: str) -> str:
        category = label(category.lower(), "category") if category.strip() else ""
        return self._change("Changed the category of {}.", rows, category=lambda _: category)

    def rename(self, rows: Iterable[int], pattern: str) -> str:
        """`{name}` is the present name and `{n}` counts from 1; `OLD=>NEW` replaces letters."""
        chosen, changes = list(rows), dict[str, list[Change]]()
        with self._library.transaction():
            for number, (row, card) in enumerate(zip(chosen, read_cards(self._library, chosen), strict=True), 1):
                for field, old, new in zip(Card._fields, card, _renamed(card, pattern, number), strict=True):
                    if old != new:
                        changes.setdefault(field, []).append((row, old, new))
            step = self._write("Renamed {}.", changes)
        return self._done(step)

    def _list_name(self, name: str) -> str:
        name = label(name, "list's name")
        return next((known for known, _ in lists(self._library) if known.lower() == name.lower()), name)

    def enlist(self, rows: Iterable[int], name: str) -> str:
        name = self._list_name(name)
        last = self._library.column("SELECT max(position) FROM listing WHERE list = ?", name)[0] or 0
        positions = itertools.count(last + 1)
        return self._change(f"Added {{}} to the list {name}.", rows, lists=lambda held: {name: next(positions), **held})

    def delist(self, rows: Iterable[int], name: str) -> str:
        name = self._list_name(name)

        def without(held: dict[str, int]) -> dict[str, int]:
            return {other: place for other, place in held.items() if other != name}

        return self._change(f"Took {{}} out of the list {name}.", rows, lists=without)

    def trash(self, rows: Iterable[int]) -> str:
        return self._change("Moved {} to the trash.", rows, state=lambda _: State.TRASHED.value)

    def recover(self, rows: Iterable[int]) -> str:
        return self._change("Put {} back in the library.", rows, state=lambda _: State.LISTED.value)

    def empty_trash(self) -> str:
        """Their marks go. Their bytes stay, since a cue or a song may hold the id."""
        with self._library.transaction():
            return self._change(
                "Emptied the trash of {}.",
                self._library.search("in:trash"),
                state=lambda _: State.DISCARDED.value,
                favourite=lambda _: False,
                rating=lambda _: 0,
                notes=lambda _: "",
                tags=lambda _: frozenset(),
                lists=lambda _: {},
            )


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
