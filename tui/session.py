"""`session.json`: the open patches and the screen, kept so that a dropped link loses no edit."""

import json
import threading
from typing import TYPE_CHECKING, Any

from syxdeck.devices.registry import get_device
from syxdeck.library.draft import Draft
from syxdeck.library.home import make_folder
from syxdeck.midi.errors import SyxdeckError
from syxdeck.midi.files import read_bytes, write_atomic
from syxdeck.tui.panes import Pane

if TYPE_CHECKING:
    from syxdeck.tui.deck import Deck

VERSION = 1
_DELAY = 0.3


class Session:
    def __init__(self, deck: "Deck") -> None:
        self._deck, self._path = deck, deck.home.data / "session.json"
        self._pending = False
        self._lock = threading.Lock()
        self._unwritten: bytes | None = None

    def restore(self) -> str:
        """Reopen the panes, and return the screen that was shown."""
        panes = self._deck.panes
        try:
            record: Any = (
                json.loads(read_bytes(self._path)) if self._path.exists() else {"version": VERSION, "panes": []}
            )
            if record["version"] > VERSION:
                raise SyxdeckError("it is from a newer syxdeck")
            restored = []
            for item in record["panes"]:
                pane = Pane(item["name"], get_device(item["device"]).id)
                pane.draft, pane.param = Draft.from_json(item["draft"]), item["param"]
                restored.append(pane)
        except (SyxdeckError, ValueError, LookupError, TypeError) as error:
            aside = next(path for n in range(1, 10**6) if not (path := self._path.with_suffix(f".{n}.json")).exists())
            self._path.replace(aside)
            self._deck.say(f"The last session could not be reopened ({error}). It is kept as {aside}.", "error")
            return ""
        panes.all = restored
        panes.follow_rig()
        panes.current = next((pane for pane in panes.all if pane.name == record.get("current")), panes.current)
        return str(record.get("screen", ""))

    def touch(self) -> None:
        if not self._pending:
            self._pending = True
            self._deck.host.after(_DELAY, self._save_soon)

    def _capture(self) -> None:
        panes, self._pending = self._deck.panes, False
        drafts = [
            {"name": pane.name, "device": pane.device, "param": pane.param, "draft": pane.draft.to_json()}
            for pane in panes.all
            if pane.draft
        ]
        state = {"screen": self._deck.view_name, "current": panes.current and panes.current.name, "panes": drafts}
        self._unwritten = json.dumps({"version": VERSION, **state}).encode()

    def _write(self) -> None:
        with self._lock:
            if self._unwritten:
                make_folder(self._path.parent)
                write_atomic(self._path, self._unwritten, replace=True)

    def _save_soon(self) -> None:
        # The disk may take longer than a key press may wait.
        self._capture()
        self._deck.work(self._write, lambda _: None)

    def save_now(self) -> None:
        if self._pending:
            self._capture()
        self._write()
