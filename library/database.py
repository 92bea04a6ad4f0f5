"""The library's SQLite file: opening it, its schema, and the steps from each older version."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from syxdeck.library.home import make_folder
from syxdeck.midi.errors import SyxdeckError

_APPLICATION_ID = int.from_bytes(b"SYXD", "big")

# `patch` stays narrow, with the bytes apart in `content`, so that a search reads few pages.
_VERSION_1 = (
    """CREATE TABLE patch (
        n INTEGER PRIMARY KEY,
        id TEXT NOT NULL UNIQUE,
        device TEXT NOT NULL,
        kind TEXT NOT NULL,
        name TEXT NOT NULL,
        words TEXT NOT NULL,
        parent INTEGER REFERENCES patch,
        superseded INTEGER NOT NULL DEFAULT 0,
        added INTEGER NOT NULL
    )""",
    "CREATE INDEX patch_by_name ON patch (name COLLATE NOCASE, words, device, kind, superseded)",
    "CREATE TABLE content (patch INTEGER PRIMARY KEY REFERENCES patch, blocks BLOB NOT NULL)",
    "CREATE TABLE alias (patch INTEGER NOT NULL, name TEXT NOT NULL, PRIMARY KEY (patch, name)) WITHOUT ROWID",
    "CREATE TABLE tag (patch INTEGER NOT NULL, tag TEXT NOT NULL, PRIMARY KEY (patch, tag)) WITHOUT ROWID",
    "CREATE TABLE source (n INTEGER PRIMARY KEY, path TEXT NOT NULL, digest BLOB NOT NULL, UNIQUE (path, digest))",
    """CREATE TABLE occurrence (
        patch INTEGER NOT NULL, source INTEGER NOT NULL, slot INTEGER NOT NULL, PRIMARY KEY (patch, source, slot)
    ) WITHOUT ROWID""",
)

#: Step n takes a library from version n to n + 1. A released step never changes.
MIGRATIONS: Sequence[Sequence[str]] = (_VERSION_1,)


@contextmanager
def explained(path: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        raise SyxdeckError(f"Cannot use the library {path}: {error}.") from error


@contextmanager
def transaction(db: sqlite3.Connection, path: Path) -> Iterator[None]:
    """All of it is on disk when the block ends, or none of it. Inside another transaction it is part of that one."""
    if db.in_transaction:
        yield
        return
    with explained(path):
        db.execute("BEGIN IMMEDIATE")
        try:
            yield
            db.execute("COMMIT")
        finally:
            if db.in_transaction:
                db.execute("ROLLBACK")


def _version(db: sqlite3.Connection, path: Path) -> int:
    version, owner, tables = db.execute(
        "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_user_version, pragma_application_id"
    ).fetchone()
    if version > len(MIGRATIONS):
        raise SyxdeckError(f"The library {path} is from a newer syxdeck, so it was left untouched. Upgrade to open it.")
    if tables and owner != _APPLICATION_ID:
        raise SyxdeckError(f"{path} is not a syxdeck library, so it was left untouched. Move it away.")
    return int(version)


def _migrate(db: sqlite3.Connection, path: Path, found: int) -> None:
    if found:
        with closing(sqlite3.connect(path.with_name(f"{path.stem}-version-{found}.db"))) as copy:
            db.backup(copy)
    db.execute("PRAGMA journal_mode = WAL")
    with transaction(db, path):
        # Another process may have done it while we waited for the lock.
        for step in MIGRATIONS[_version(db, path) :]:
            for statement in step:
                db.execute(statement)
        db.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
        db.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")


def connect(path: Path) -> sqlite3.Connection:
    make_folder(path.parent)
    with explained(path):
        db = sqlite3.connect(path, timeout=30, isolation_level=None)
        try:
            found = _version(db, path)
            if found < len(MIGRATIONS):
                _migrate(db, path, found)
            db.execute("PRAGMA synchronous = FULL")
            db.execute("PRAGMA cache_size = -32000")
        except BaseException:
            db.close()
            raise
    return db
