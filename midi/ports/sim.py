"""A port with a function where the instrument would be."""

from collections.abc import Callable

from syxdeck.midi.ports.base import Listener, Output


class SimulatedPort(Output):
    def __init__(self, respond: Callable[[bytes], list[bytes]], listener: Listener) -> None:
        self._respond, self._listener = respond, listener

    def write(self, data: bytes) -> int:
        for reply in self._respond(data):
            self._listener(reply)
        return len(data)

    def alive(self) -> bool:
        return True

    def close(self) -> None:
        pass
