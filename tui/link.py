"""The app's connection to the engine. It connects in the background and comes back if the engine dies."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from syxdeck.midi.errors import SyxdeckError

if TYPE_CHECKING:
    from syxdeck.engine.client import Client
    from syxdeck.tui.deck import Deck

Then = Callable[[dict[str, Any]], object]
Failed = Callable[[SyxdeckError], object]


class Link:
    def __init__(self, deck: "Deck") -> None:
        self._deck = deck
        self._client: Client | None = None
        self._waiting: list[Callable[[], None]] | None = None
        self._topics: set[str] = set()
        self._closing = False

    def request(self, op: str, then: Then | None = None, failed: Failed | None = None, /, **args: Any) -> None:
        """Errors go to the status line unless `failed` takes them; so do warnings."""
        if self._client:
            self._client.request(op, partial(self._answered, then, failed), **args)
            return
        self.connect()
        assert self._waiting is not None
        self._waiting.append(partial(self.request, op, then, failed, **args))

    def _answered(self, then: Then | None, failed: Failed | None, answer: dict[str, Any] | SyxdeckError) -> None:
        if isinstance(answer, SyxdeckError):
            (failed or self._deck.complain)(answer)
            return
        if answer.get("sent"):
            self._deck.say(f"sent {answer['sent']}")
        if then:
            then(answer)
        if answer.get("warnings"):
            self._deck.say(" ".join(answer["warnings"]), "warning")

    def follow(self, topics: set[str]) -> None:
        if topics != self._topics:
            self._topics = topics
            if self._client:
                self.request("subscribe", topics=sorted(topics))

    def connect(self) -> None:
        if self._client is None and self._waiting is None:
            self._waiting = []
            self._deck.work(self._open, self._opened, self._failed)

    def _open(self) -> "Client":
        from syxdeck.engine.client import Client

        return Client(self._deck.home, deliver=self._deck.host.post)

    def _opened(self, client: "Client") -> None:
        self._client, waiting, self._waiting = client, self._waiting or [], None
        client.on_event, client.on_close = self._deck.event, self._lost
        self.request("subscribe", topics=sorted(self._topics))
        for request in waiting:
            request()

    def _failed(self, error: SyxdeckError) -> None:
        self._waiting = None
        self._deck.complain(error)

    def _lost(self) -> None:
        self._client = None
        if not self._closing:
            self._deck.rig.states.clear()
            self._deck.say("The engine stopped, and is being started again.", "warning")
            self.connect()

    def close(self) -> None:
        self._closing = True
        if self._client:
            self._client.close()
