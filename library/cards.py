"""All that can change about a library entry, as one value. Undo and export both work on these."""

from collections.abc import Mapping
from typing import NamedTuple

from syxdeck.devices.patch import Patch
from syxdeck.library.identity import pack_blocks
from syxdeck.library.store import Library, State

_COLUMNS = ("name", "state", "favourite", "rating", "notes", "category")


class Card(NamedTuple):
    name: str
    state: State
    favourite: bool
    rating: int
    notes: str
    category: str
    tags: frozenset[str]
    #: Its other names.
    aliases: frozenset[str]
    #: Its position in each list that it is in.
    lists: Mapping[str, int]
    #: Always the same sound; only its name and leftover bits can change.
    patch: Patch

    def renamed(self, name: str) -> "Card":
        return self._replace(name=name, aliases=(self.aliases | {self.name}) - {name, ""})

    def inheriting(self, other: "Card") -> "Card":
        """With the marks of `other` added. Where both have a rating or a category, its own stands."""
        notes = self.notes if other.notes in self.notes else f"{self.notes} {other.notes}".strip()
        return self._replace(
            favourite=self.favourite or other.favourite,
            rating=self.rating or other.rating,
            notes=other.notes if self.notes in other.notes else notes,
            category=self.category or other.category,
            tags=self.tags | other.tags,
            lists={**other.lists, **self.lists},
        )


def read_card(library: Library, row: int) -> Card:
    name, state, favourite, *rest = library.rows(f"SELECT {', '.join(_COLUMNS)} FROM patch WHERE n = ?", row)[0]
    rating, notes, category = rest
    return Card(
        name,
        State(state),
        bool(favourite),
        rating,
        notes,
        category,
        frozenset(library.column("SELECT tag FROM tag WHERE patch = ?", row)),
        frozenset(library.aliases(row)),
        dict(library.rows("SELECT list, position FROM listing WHERE patch = ?", row)),
        library.patch(row),
    )


def write_card(library: Library, row: int, before: Card, after: Card) -> None:
    """Inside a transaction. Only what differs is written, so that others' changes to the rest stay."""
    db = library.db
    for column in _COLUMNS:
        if getattr(before, column) != (value := getattr(after, column)):
            db.execute(f"UPDATE patch SET {column} = ? WHERE n = ?", (value, row))
    for table, field, old, new in (
        ("tag", "tag", before.tags, after.tags),
        ("alias", "name", before.aliases, after.aliases),
    ):
        for text in old - new:
            db.execute(f"DELETE FROM {table} WHERE patch = ? AND {field} = ?", (row, text))
        for text in new - old:
            db.execute(f"INSERT OR IGNORE INTO {table} VALUES (?, ?)", (row, text))
    for name in before.lists.keys() - after.lists.keys():
        db.execute("DELETE FROM listing WHERE patch = ? AND list = ?", (row, name))
    for name, position in after.lists.items() - before.lists.items():
        db.execute("INSERT OR REPLACE INTO listing VALUES (?, ?, ?)", (row, name, position))
    if before.patch != after.patch:
        db.execute("UPDATE content SET shape = ?, data = ? WHERE patch = ?", (*pack_blocks(after.patch), row))
