"""The Monitor screen: traffic on every port, in words."""

import time
from collections import deque
from collections.abc import Sequence
from typing import Any

from syxdeck.engine.monitor import HISTORY, Traffic, TrafficNarrator
from syxdeck.midi.errors import SyxdeckError
from syxdeck.midi.text import hex_bytes
from syxdeck.tui.actions import action
from syxdeck.tui.cursor import Cursor
from syxdeck.tui.deck import Deck
from syxdeck.tui.dialogs import Reader
from syxdeck.tui.sheet import Sheet
from syxdeck.tui.view import View


class MonitorView(View):
    topics = ("monitor",)

    def __init__(self, deck: Deck) -> None:
        super().__init__(deck)
        self._log: deque[tuple[Traffic, str]] = deque(maxlen=HISTORY)
        self._lines: list[tuple[Traffic, str]] = []
        self._narrator = TrafficNarrator({})
        self._cursor = Cursor(lambda: len(self._lines), self._moved)
        self._paused, self._notes, self._cleared_at = False, True, 0.0

    def scopes(self) -> Sequence[object]:
        return [self, self._cursor]

    def event(self, topic: str, data: Any) -> None:
        if topic != "monitor":
            return
        if data["history"]:
            self._log.clear()
            self._narrator = TrafficNarrator({member.name: member.device for member in self.deck.rig.members})
        entries = (Traffic(*row) for row in data["traffic"])
        self._log += ((entry, self._narrator.describe(entry)) for entry in entries if entry.time > self._cleared_at)
        if not self._paused:
            self._refresh()

    def _refresh(self) -> None:
        self._lines = [line for line in self._log if self._notes or line[0].hex[0] not in "89"]
        self._cursor.place(len(self._lines) - 1)

    def _moved(self) -> None:
        self._paused = True

    @action("monitor.pause", "Pause or follow the monitor", "space", hint="pause")
    def pause(self) -> None:
        self._paused = not self._paused
        self._refresh()

    @action("monitor.bytes", "Show all bytes of the message", "enter", hint="bytes")
    def show_bytes(self) -> None:
        if not self._lines:
            raise SyxdeckError("There is no message yet.")
        entry, words = self._lines[self._cursor.index]
        data = bytes.fromhex(entry.hex)
        rows = [f"{at:04X}  {hex_bytes(data[at : at + 16])}" for at in range(0, len(data), 16)]
        self.deck.open(Reader(f"{entry.instrument} {entry.direction}", [words, "", *rows]))

    @action("monitor.notes", "Hide or show notes", "h", hint="hide notes")
    def notes(self) -> None:
        self._notes = not self._notes
        self._refresh()

    @action("monitor.clear", "Clear the monitor", "c", hint="clear")
    def clear(self) -> None:
        self._cleared_at = time.time()
        self._log.clear()
        self._refresh()

    def draw(self, sheet: Sheet) -> None:
        flags = ["paused"] * self._paused + ["notes hidden"] * (not self._notes)
        inner = sheet.box("Monitor", focused=True, note=", ".join(flags))
        if not self._lines:
            inner.text(1, 0, "Messages to and from your instruments appear here. n plays a test note.", "dim")
        body, detail = inner.rows(inner.height - 1)
        wire_width = max(body.width - 100, 0)
        for y, index in self._cursor.lines(body):
            entry, words = self._lines[index]
            role = "selected" if self._paused and index == self._cursor.index else "text"
            x = body.text(0, y, time.strftime("%H:%M:%S ", time.localtime(entry.time)), "dim")
            x = body.text(x, y, f"{entry.direction:<4}", "accent" if entry.direction == "in" else "dim")
            x = body.text(x, y, f"{entry.instrument[:8]:<9}{words}", role, body.width - x - wire_width)
            body.text(x + 1, y, hex_bytes(bytes.fromhex(entry.hex[:200])), "dim")
        if self._lines:
            detail.text(
                0, 0, hex_bytes(bytes.fromhex(self._lines[self._cursor.index][0].hex), detail.width // 3 - 7), "dim"
            )
