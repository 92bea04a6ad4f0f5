"""The baseline: the least that a Textual app can be. Each key writes one message to the port in argv[1]."""

import os
import sys

from textual import events
from textual.app import App, ComposeResult
from textual.widgets import Static


class Bare(App[None]):
    def compose(self) -> ComposeResult:
        self.port = os.open(sys.argv[1] if sys.argv[1:] else os.devnull, os.O_WRONLY | os.O_NOCTTY)
        self.count = 0
        self.label = Static("bare app")
        yield self.label

    def on_key(self, event: events.Key) -> None:
        os.write(self.port, bytes([0xB0, 1, self.count % 128]))
        self.count += 1
        self.label.update(f"bare app {self.count}", layout=False)


Bare().run()
