"""One of the numbered screens."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, Any

from syxdeck.tui.dialogs import Offer
from syxdeck.tui.sheet import Sheet

if TYPE_CHECKING:
    from syxdeck.tui.deck import Deck

#: name: (key, "module:Class"). A screen's module is imported when it is first needed.
VIEWS = {
    "Library": ("1", "browser:Browser"),
    "Edit": ("2", "editor.view:Editor"),
    "Banks": ("3", "banks.view:BanksView"),
    "Sequence": ("4", "sequence.view:SequenceView"),
    "Stage": ("5", "stage.view:StageView"),
    "Monitor": ("6", "monitor:MonitorView"),
}


class View(ABC):
    #: The engine's topics that it needs while it is shown, besides those that the app always follows.
    topics: Collection[str] = ()
    #: While True, printable keys are text for `press`, and no action of this screen or the app takes them.
    typing = False
    #: While True, only this screen's own keys, the screen numbers, help and panic work, and quitting asks.
    locked = False

    def __init__(self, deck: "Deck") -> None:
        self.deck = deck

    @abstractmethod
    def draw(self, sheet: Sheet) -> None: ...

    def scopes(self) -> Sequence[object]:
        """The objects whose actions have keys now, most specific first."""
        return [self]

    def all_scopes(self) -> Sequence[tuple[str, object]]:
        """Each object that has actions on this screen at some time, under its heading in the help."""
        return [("", self)]

    def press(self, key: str) -> bool:
        """Take a key before any action gets it."""
        return False

    def hints(self) -> Sequence[tuple[str, str]] | None:
        """(key, word) pairs in place of those of the actions."""
        return None

    def offers(self, query: str) -> Sequence[Offer]:
        """What it adds to the palette for a query that is not empty."""
        return ()

    def shown(self) -> None:  # noqa: B027
        """It has just come to the front."""

    def event(self, topic: str, data: Any) -> None:  # noqa: B027
        """News from the engine."""
