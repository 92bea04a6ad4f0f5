"""The transport on every screen. It is built at start-up, so the sequencer itself is imported only when it is used."""

from typing import TYPE_CHECKING, Any

from syxdeck.tui.actions import action

if TYPE_CHECKING:
    from syxdeck.tui.deck import Deck

_WIDTH = 12


def indicator(status: dict[str, Any]) -> str:
    if status["state"] == "stopped":
        return ""
    mark = "●" if status["recording"] else "▶"
    if status["state"] != "playing":
        return f"{mark} {'waiting' if status['state'] == 'waiting' else 'count-in' if status['recording'] else ''}"
    full = f"{mark} {status['tempo']:.0f} {status['bar']}.{status['beat']}"
    return full if len(full) <= _WIDTH else f"{mark} {status['bar']}.{status['beat']}"[:_WIDTH]


class TransportActions:
    def __init__(self, deck: "Deck") -> None:
        self._deck = deck
        #: What the engine last said.
        self.status: dict[str, Any] = {"state": "stopped", "owner": "", "recording": False}
        deck.followers["transport"] = self._changed
        # Followed on every screen, so that a take goes on arriving while a sound is edited.
        deck.followers["take"] = lambda played: None

    def _changed(self, status: dict[str, Any]) -> None:
        known, self.status = self.status.get("problems", ()), status
        self._deck.indicators["transport"] = indicator(status)
        if problems := [problem for problem in status.get("problems", ()) if problem not in known]:
            self._deck.say(" ".join(problems), "warning")

    @action("transport.toggle", "Play or stop the song", "ctrl+t", "space")
    def toggle(self) -> None:
        from syxdeck.tui.sequence.view import SequenceView

        self._deck.view_of(SequenceView).playing.toggle(whole=True)

    @action("transport.stop", "Stop playing and recording")
    def stop(self) -> None:
        self._deck.link.request("stop")
