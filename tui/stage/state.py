"""The show as the engine last told it, and the requests that move it."""

from pathlib import Path
from typing import Any

from syxdeck.midi.errors import SyxdeckError
from syxdeck.tui.deck import Deck

Record = dict[str, Any]
TOPICS = ("setlist", "stage", "pedals")


class ShowState:
    def __init__(self, deck: Deck) -> None:
        self.deck = deck
        self.setlist: Record | None = None
        #: Empty until the engine has answered.
        self.stage: Record = {}
        self.pedals: Record = {"pedals": [], "problems": []}
        #: This terminal has lifted the lock. The show and its pedals go on.
        self.unlocked = False
        self.starting = False

    @property
    def cues(self) -> list[Record]:
        return self.setlist["cues"] if self.setlist else []

    @property
    def names(self) -> list[str]:
        return [cue["name"] for cue in self.cues]

    @property
    def path(self) -> Path:
        if self.setlist is None:
            raise SyxdeckError("No set list is open. Press N to start one, or o to open one.")
        return Path(self.setlist["path"])

    @property
    def number(self) -> int:
        """The current cue's, from 1; 0 before the first."""
        return min(self.stage.get("cue") or 0, len(self.cues))

    @property
    def live(self) -> bool:
        return bool(self.stage.get("since"))

    @property
    def troubles(self) -> list[str]:
        texts = (self.stage.get("problem"), self.stage.get("notice"), *self.pedals["problems"])
        return [text for text in texts if text]

    def do(self, action: str, cue: int = 0) -> None:
        self.deck.say("")
        self.deck.link.request("stage_do", action=action, cue=cue)

    def go_on_stage(self) -> None:
        self.unlocked = False
        if self.starting:
            # The key was pressed again before the engine's answer locked the screen.
            self.do("next")
        elif not self.live:
            self.starting = True
            self.deck.link.request("stage_live", self._started, self._started, on=True)

    def _started(self, answer: Record | SyxdeckError) -> None:
        self.starting = False
        if isinstance(answer, SyxdeckError):
            raise answer

    def instrument(self, name: str) -> tuple[str, str]:
        """Its state in words, and their theme role."""
        state = self.stage.get("instruments", {}).get(name, {}).get("state")
        if not self.deck.rig.connected(name):
            return "NO PORT, cue waits" if state == "waiting" else "NO PORT", "error"
        words = {
            "ready": ("ready", "good"),
            "sending": ("sending", "accent"),
            "waiting": ("BUSY, cue waits", "warning"),
            "failed": ("NOT SENT", "error"),
        }
        return words.get(state, ("connected", "dim"))
