"""`session.json`: the open patches and the screen. A dropped link loses no edit, and every terminal sees the same."""

import json
import sqlite3
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from syxdeck.devices.patch import Patch
from syxdeck.devices.registry import get_device, name_of
from syxdeck.library.draft import Draft
from syxdeck.library.home import make_folder
from syxdeck.library.store import Library
from syxdeck.midi.errors import SyxdeckError
from syxdeck.midi.files import read_bytes, unused_path, write_atomic
from syxdeck.tui.panes import Pane, same_source

if TYPE_CHECKING:
    from syxdeck.tui.deck import Deck

VERSION = 1
_DELAY = 0.3
_LOCK_SECONDS = 2.0
_DAMAGE = (SyxdeckError, ValueError, LookupError, TypeError, AttributeError, RecursionError)

Record = dict[str, Any]
#: A pane's name and device, and how many before it have the same.
Key = tuple[str, str, int]


class _Snapshot(NamedTuple):
    """This terminal's state, for another thread to merge into the file."""

    serial: int
    #: The screen and the current pane, if this terminal has something to say.
    place: Record | None
    panes: dict[Key, Record]
    #: Each pane's draft when this terminal last agreed with the file.
    base: dict[Key, Record]
    #: The patches that each pane has held since then, and the panes that were edited here.
    trails: dict[Key, list[Patch]]
    edited: set[Key]
    #: This terminal is closing, perhaps long after its link froze, so it gives way to any that is still in use.
    leaving: bool


class _Merged(NamedTuple):
    panes: dict[Key, Record]
    changed: bool
    #: The unsaved patches that were moved to the library.
    rescued: list[str]


def _keys(names: list[tuple[str, str]]) -> Iterator[Key]:
    seen: Counter[tuple[str, str]] = Counter()
    for name in names:
        yield (*name, seen[name])
        seen[name] += 1


def _drafts(panes: dict[Key, Record]) -> dict[Key, Record]:
    return {key: pane["draft"] for key, pane in panes.items()}


def _merge(mine: _Snapshot, theirs: dict[Key, Record]) -> tuple[dict[Key, Record], list[Draft]]:
    """Each pane from whichever side changed it. Where both did, the unsaved draft that gives way is returned."""
    merged, displaced = {}, []
    own, other = _drafts(mine.panes), _drafts(theirs)
    for key in {**theirs, **mine.panes}:
        ours, was, found = own.get(key), mine.base.get(key), other.get(key)
        keep_ours = ours == found or (ours != was and found in (was, None))
        if found and ours != was and not keep_ours:
            draft = Draft.from_json(found)
            # Both terminals follow the same edits at their own pace, so theirs may be a step that we have passed.
            passed = draft.patch in mine.trails.get(key, ())
            if key in mine.edited and ours and not passed:
                keep_ours = not mine.leaving
                loser = draft if keep_ours else Draft.from_json(ours)
                displaced += [loser] * loser.unsaved
            else:
                keep_ours = passed and (key in mine.edited or same_source(found, ours) or same_source(found, was))
        if pane := (mine.panes if keep_ours else theirs).get(key):
            merged[key] = pane
    return merged, displaced


class Session:
    def __init__(self, deck: "Deck") -> None:
        self._deck, self._path = deck, deck.home.data / "session.json"
        self._base: dict[Key, Record] = {}
        #: This terminal's place is news at first, since a command may have opened it on a screen of its choice.
        self._touched = True
        self._due = self._scheduled = self._running = False
        self._serial = self._written = 0
        self._lock = threading.Lock()
        deck.followers["drafts"] = lambda _: self._schedule(0)

    def _read(self) -> tuple[Record, dict[Key, Record]]:
        if not self._path.exists():
            return {}, {}
        record = json.loads(read_bytes(self._path))
        if record["version"] > VERSION:
            raise SyxdeckError("it is from a newer syxdeck")
        for item in record["panes"]:
            get_device(item["device"]), Draft.from_json(item["draft"]), item["param"]
        keys = _keys([(item["name"], item["device"]) for item in record["panes"]])
        return record, dict(zip(keys, record["panes"], strict=True))

    def _set_aside(self) -> str:
        aside = unused_path(self._path.parent, f"{self._path.stem}.", ".json")
        try:
            return str(self._path.replace(aside))
        except OSError as error:
            raise SyxdeckError(f"Cannot move the damaged {self._path} aside: {error.strerror}.") from error

    def restore(self) -> str:
        """Reopen the panes, and return the screen that was shown."""
        panes = self._deck.panes
        try:
            record, found = self._read()
        except _DAMAGE as error:
            self._deck.say(
                f"The last session could not be reopened ({error}). It is kept as {self._set_aside()}.", "error"
            )
            return ""
        panes.all, self._base = [], _drafts(found)
        for item in found.values():
            self._adopt(None, item)
        panes.follow_rig()
        panes.current = next((pane for pane in panes.all if pane.name == record.get("current")), panes.current)
        return str(record.get("screen", ""))

    def touch(self) -> None:
        self._touched = True
        self._schedule(_DELAY)

    def _schedule(self, delay: float) -> None:
        self._due = True
        if not self._scheduled and not self._running:
            self._scheduled = True
            self._deck.host.after(delay, self._save_soon)

    def _open_panes(self) -> dict[Key, Pane]:
        panes = [pane for pane in self._deck.panes.all if pane.draft]
        return dict(zip(_keys([(pane.name, pane.device) for pane in panes]), panes, strict=True))

    def _capture(self, *, leaving: bool = False) -> _Snapshot:
        deck, panes = self._deck, self._open_panes()
        place = {"screen": deck.view_name, "current": deck.panes.current and deck.panes.current.name}
        records = {
            key: {
                "name": pane.name,
                "device": pane.device,
                "param": pane.param,
                "draft": pane.require_draft().to_json(),
            }
            for key, pane in panes.items()
        }
        for pane in panes.values():
            pane.note_state()
        trails = {key: list(pane.trail) for key, pane in panes.items()}
        edited = {key for key, pane in panes.items() if not pane.following}
        self._serial += 1
        return _Snapshot(
            self._serial, place if self._touched else None, records, dict(self._base), trails, edited, leaving
        )

    @contextmanager
    def _alone(self) -> Iterator[None]:
        """SQLite's lock works on every system, and is given up on if a frozen terminal is holding it."""
        with self._lock, ExitStack() as stack:
            with suppress(sqlite3.Error):
                lock = sqlite3.connect(self._path.with_suffix(".lock"), timeout=_LOCK_SECONDS, isolation_level=None)
                stack.enter_context(closing(lock)).execute("BEGIN EXCLUSIVE")
            yield

    def _exchange(self, mine: _Snapshot) -> _Merged | None:
        """Safe on any thread. None if a later snapshot got there first."""
        make_folder(self._path.parent)
        with self._alone():
            if mine.serial < self._written:
                return None
            try:
                record, theirs = self._read()
            except _DAMAGE:
                self._set_aside()
                record, theirs = {}, {}
            # A file that has gone says nothing about the panes.
            merged, displaced = _merge(mine if record else mine._replace(base={}), theirs)
            for draft in displaced:
                with Library(self._deck.home.library) as library:
                    library.save(draft.patch)
            changed = _drafts(merged) != _drafts(theirs)
            state = {**record, "version": VERSION, **(mine.place or {}), "panes": list(merged.values())}
            if changed or (mine.place and state != record):
                write_atomic(self._path, json.dumps(state).encode(), replace=True)
            self._written = mine.serial
        return _Merged(merged, changed, [name_of(draft.patch) for draft in displaced])

    def _save_soon(self) -> None:
        # The disk may take longer than a key press may wait.
        mine = self._capture()
        self._touched = self._due = self._scheduled = False
        self._running = True
        self._deck.work(partial(self._exchange, mine), partial(self._exchanged, mine), self._failed)

    def _failed(self, error: SyxdeckError) -> None:
        self._running, self._touched = False, True
        self._deck.complain(error)

    def _exchanged(self, mine: _Snapshot, merged: _Merged | None) -> None:
        self._running = False
        if self._due:
            self._schedule(_DELAY)
        if merged:
            self._settle(mine, merged)
            if merged.changed:
                self._deck.link.tell("drafts_saved")

    def _settle(self, mine: _Snapshot, merged: _Merged) -> None:
        """Take what other terminals have done, except in panes that have been edited here meanwhile."""
        deck, panes, sent, agreed = self._deck, self._open_panes(), _drafts(mine.panes), _drafts(merged.panes)
        adopted = False
        for key in {**self._base, **sent, **agreed}:
            pane = panes.get(key)
            is_still = (pane and pane.require_draft().to_json()) == sent.get(key)
            if agreed.get(key) != sent.get(key):
                if not is_still:
                    continue
                self._adopt(pane, merged.panes.get(key))
                adopted = True
            self._base.pop(key, None)
            self._base |= {key: agreed[key]} if key in agreed else {}
            if pane and is_still:
                pane.trail.clear()
                pane.following = True
        if merged.rescued:
            deck.say(
                f"Another terminal was editing {', '.join(merged.rescued)}. Its edit is in the library.", "warning"
            )
        if adopted:
            deck.rig.load()

    def _adopt(self, pane: Pane | None, item: Record | None) -> None:
        panes = self._deck.panes.all
        if pane is None and item:
            empty = (
                each for each in panes if (each.name, each.device, each.draft) == (item["name"], item["device"], None)
            )
            if (pane := next(empty, None)) is None:
                panes.append(pane := Pane(item["name"], item["device"]))
            pane.param = item["param"]
        if pane:
            pane.take(Draft.from_json(item["draft"]) if item else None)

    def save_now(self) -> None:
        mine = self._capture(leaving=True)
        if self._touched or self._running or _drafts(mine.panes) != self._base:
            merged, self._touched = self._exchange(mine), False
            if merged:
                self._base, self._running = _drafts(mine.panes), False
                if merged.changed:
                    self._deck.link.tell("drafts_saved")
