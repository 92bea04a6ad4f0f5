"""One input port's messages, parsed and handed to the engine's thread."""

from collections.abc import Callable

from syxdeck.engine.loop import Loop
from syxdeck.midi.ports.base import Port
from syxdeck.midi.stream import StreamParser


class InputFeed:
    """Outlives its port, as an `OutputQueue` does. `arrived(feed, messages, count)` also counts bytes of SysEx."""

    def __init__(self, loop: Loop, spec: str, arrived: Callable[["InputFeed", list[bytes], int], None]) -> None:
        self.spec = spec
        self.port: Port | None = None
        #: Empty while messages can arrive.
        self.problem = "The port has not been opened."
        self._loop, self._arrived = loop, arrived
        self._parser = StreamParser()

    def attach(self, port: Port) -> None:
        self.port, self.problem = port, ""

    def detach(self, problem: str) -> None:
        port, self.port, self.problem = self.port, None, problem
        self._parser = StreamParser()
        if port:
            port.close()

    def listener(self, data: bytes) -> None:
        self._loop.post(lambda: self._parse(data))

    def _parse(self, data: bytes) -> None:
        before = self._parser.sysex_progress
        messages = self._parser.feed(data)
        finished = sum(len(message) for message in messages if message[0] == 0xF0)
        self._arrived(self, messages, finished + self._parser.sysex_progress - before)
