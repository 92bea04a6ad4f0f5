"""What every kind of port offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from syxdeck.midi.errors import SyxdeckError

#: Called with the bytes that arrived, in any fragments and on any thread.
Listener = Callable[[bytes], None]


class PortError(SyxdeckError):
    """A port is missing, busy or gone."""


class Port(ABC):
    #: The longest SysEx that it carries, or None.
    max_sysex: int | None = None
    #: It hands over a SysEx only once all of it has arrived.
    whole_messages = False

    @abstractmethod
    def alive(self) -> bool: ...

    @abstractmethod
    def close(self) -> None: ...


class Output(Port):
    @abstractmethod
    def write(self, data: bytes) -> int:
        """Take one message, or the rest of one, without waiting. Returns how many bytes were taken."""
