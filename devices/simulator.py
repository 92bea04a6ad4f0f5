"""Stand-ins for hardware, and a way to hold a conversation with one without an engine."""

from abc import ABC, abstractmethod
from typing import Any, TypeVar

from syxdeck.devices.conversation import Ask, Conversation, Prompt, Send, TransferError, Warn
from syxdeck.devices.patch import Patch

T = TypeVar("T")


class Simulator(ABC):
    """Answers real bytes as the instrument's documents say, refusals included. Starts with demo patches loaded."""

    @abstractmethod
    def receive(self, message: bytes) -> list[bytes]:
        """The replies to one message of any kind, well-formed or not."""

    @abstractmethod
    def buffer(self, kind: str) -> Patch | None:
        """The edit buffer."""

    def memory(self) -> dict[tuple[str, int], Patch]:
        """The stored patches by kind and slot."""
        return {}

    def wipe(self) -> None:  # noqa: B027 - an instrument with no memory has nothing to do
        """Put init patches in every slot."""

    def press(self, prompt: str) -> None:  # noqa: B027 - most conversations ask nothing of the player
        """Do on the panel what a `Prompt` asks for."""


class Bench:
    """Runs conversations against a simulator at once, and keeps what was sent and warned."""

    def __init__(self, simulator: Simulator) -> None:
        self.simulator = simulator
        self.sent: list[bytes] = []
        self.warnings: list[str] = []
        self._inbox: list[bytes] = []

    def send(self, message: bytes) -> None:
        self.sent.append(message)
        self._inbox += self.simulator.receive(message)

    def run(self, conversation: Conversation[T]) -> T:
        try:
            step = next(conversation)
            while True:
                reply = self._carry_out(step)
                if isinstance(step, Ask) and reply is None and not step.optional:
                    step = conversation.throw(TransferError("The instrument did not answer."))
                else:
                    step = conversation.send(reply)
        except StopIteration as finished:
            result: T = finished.value
            return result

    def _carry_out(self, step: Any) -> bytes | None:
        match step:
            case Send():
                self.send(step.message)
            case Warn():
                self.warnings.append(step.text)
            case Prompt():
                self.simulator.press(step.text)
            case Ask():
                if step.request:
                    self._inbox.clear()
                    self.send(step.request)
                for index, message in enumerate(self._inbox):
                    if step.match(message):
                        return self._inbox.pop(index)
        return None
