"""What the engine's parts are made of: services whose `op_…` methods answer clients' requests."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from syxdeck.devices.conversation import Conversation
from syxdeck.engine.instrument import Instrument
from syxdeck.engine.output import Done, Superseded
from syxdeck.engine.transfer import Transfer
from syxdeck.midi.errors import SyxdeckError

if TYPE_CHECKING:
    from syxdeck.engine.core import Engine


class Peer:
    """One attached client. `send` never blocks."""

    def __init__(self, send: Callable[[dict[str, Any]], None]) -> None:
        self.send = send
        self.topics: set[str] = set()
        self.greeted = False


class Request:
    """Answered once, at any later time. The work goes on if its client has left."""

    def __init__(self, peer: Peer, id: Any) -> None:
        self.peer, self._id = peer, id

    def reply(self, **result: Any) -> None:
        self.peer.send({"id": self._id, "result": result})

    def fail(self, error: SyxdeckError) -> None:
        self.peer.send({"id": self._id, "error": str(error)})

    def when_sent(self, **result: Any) -> Done:
        """A job's `done` that answers this request."""
        return lambda error: self.fail(error) if error and not isinstance(error, Superseded) else self.reply(**result)


class Service:
    """The op `x` calls `op_x(request, **args)`, which answers the request or raises `SyxdeckError`."""

    def __init__(self, engine: "Engine") -> None:
        self.engine = engine

    def busy(self) -> bool:
        """Whether the engine must stay up for it with no client attached."""
        return False

    def greet(self, peer: Peer, topic: str) -> None:
        """Send a new subscriber the present state of `topic`, if that is this service's."""

    def panic(self) -> None:
        """Stop making notes."""

    def shut_down(self) -> None:
        """The engine is about to close its ports."""

    def converse(
        self,
        request: Request,
        instrument: Instrument,
        title: str,
        conversation: Conversation[Any],
        result: Callable[[Transfer], dict[str, Any]],
        *,
        brief: bool = False,
    ) -> None:
        """Run a transfer, and answer `request` with `result(transfer)` and its warnings."""

        def finished(transfer: Transfer) -> None:
            if transfer.error:
                request.fail(transfer.error)
            else:
                request.reply(**result(transfer), warnings=transfer.warnings)

        instrument.converse(title, conversation, self.engine.publish_rig, finished, brief=brief)
