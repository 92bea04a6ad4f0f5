"""The library: one entry for each sound, whatever it has been called."""

import sqlite3
import time
from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, NamedTuple

from syxdeck.devices.patch import Patch
from syxdeck.devices.registry import get_device, name_of
from syxdeck.library import database
from syxdeck.library.identity import pack_blocks, patch_id, unpack_blocks
from syxdeck.library.query import parse_query, searchable
from syxdeck.library.shelf import Item, Shelf
from syxdeck.midi.errors import SyxdeckError


class Saved(NamedTuple):
    row: int
    id: str
    #: The library did not have this sound before.
    new: bool


class Library(Shelf):
    """For use on the thread that opened it. Several processes and threads may each have their own."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.db: sqlite3.Connection = database.connect(path)

    def __enter__(self) -> "Library":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.db.close()

    def transaction(self) -> AbstractContextManager[None]:
        return database.transaction(self.db, self.path)

    def rows(self, sql: str, *values: Any) -> list[Any]:
        with database.explained(self.path):
            return self.db.execute(sql, values).fetchall()

    def count(self) -> int:
        return int(self.rows("SELECT count(*) FROM patch WHERE NOT superseded")[0][0])

    def search(self, query: str) -> Sequence[int]:
        parsed = parse_query(query)
        tests = [("instr(words, ?)", word) for word in parsed.words]
        tests += [
            (f"{field} = ?", value) for field, value in (("device", parsed.device), ("kind", parsed.kind)) if value
        ]
        where = " AND ".join(["NOT superseded", *(test for test, _ in tests)])
        found = self.rows(f"SELECT n FROM patch WHERE {where} ORDER BY name COLLATE NOCASE", *(v for _, v in tests))
        return [row for (row,) in found]

    def item(self, row: int) -> Item:
        name, device, kind, id = self.rows("SELECT name, device, kind, id FROM patch WHERE n = ?", row)[0]
        return Item(
            name, device, kind, id, tuple(tag for (tag,) in self.rows("SELECT tag FROM tag WHERE patch = ?", row))
        )

    def patch(self, row: int) -> Patch:
        return unpack_blocks(
            *self.rows("SELECT device, kind, blocks FROM patch, content WHERE n = ? AND patch = n", row)[0]
        )

    def find(self, id: str) -> int:
        """The row of an id, or of its first few digits."""
        start = id.strip().lower()
        found = self.rows("SELECT n FROM patch WHERE id >= ? AND id < ? LIMIT 2", start, start + "g")
        if len(start) < 4 or not found:
            raise SyxdeckError(f"The library has no patch with the id {id}. `syxdeck list` shows the ids.")
        if len(found) > 1:
            raise SyxdeckError(f"Several patches have an id that starts with {id}. Give more of it.")
        return int(found[0][0])

    def add(self, patch: Patch, name: str) -> Saved:
        """Inside a transaction: enter a sound, or note one more name for it."""
        id, db = patch_id(patch), self.db
        known = db.execute("SELECT n, name FROM patch WHERE id = ?", (id,)).fetchone()
        if known is None:
            words = searchable(f"{name}\n{get_device(patch.device).keywords(patch)}")
            row = db.execute(
                "INSERT INTO patch (id, device, kind, name, words, added) VALUES (?, ?, ?, ?, ?, ?)",
                (id, patch.device, patch.kind, name, words, int(time.time())),
            ).lastrowid
            db.execute("INSERT INTO content VALUES (?, ?)", (row, pack_blocks(patch)))
            return Saved(row or 0, id, True)
        if name != known[1] and db.execute("INSERT OR IGNORE INTO alias VALUES (?, ?)", (known[0], name)).rowcount:
            db.execute("UPDATE patch SET words = words || ? WHERE n = ?", (searchable(f"\n{name}"), known[0]))
        return Saved(known[0], id, False)

    def save(self, patch: Patch, *, parent: str | None = None, supersede: bool = False) -> Saved:
        """Keep `patch` under its present name. With `supersede` it takes its parent's place in lists."""
        name = name_of(patch)
        with self.transaction():
            saved, db = self.add(patch, name), self.db
            db.execute("INSERT OR IGNORE INTO alias SELECT n, name FROM patch WHERE n = ?", (saved.row,))
            db.execute("DELETE FROM alias WHERE patch = ? AND name = ?", (saved.row, name))
            db.execute("UPDATE patch SET name = ?, superseded = 0 WHERE n = ?", (name, saved.row))
            db.execute("UPDATE content SET blocks = ? WHERE patch = ?", (pack_blocks(patch), saved.row))
            if parent and parent != saved.id:
                earlier = self.find(parent)
                if saved.new:
                    db.execute("UPDATE patch SET parent = ? WHERE n = ?", (earlier, saved.row))
                if supersede:
                    db.execute("UPDATE patch SET superseded = 1 WHERE n = ?", (earlier,))
                    db.execute("INSERT OR IGNORE INTO tag SELECT ?, tag FROM tag WHERE patch = ?", (saved.row, earlier))
        return saved
