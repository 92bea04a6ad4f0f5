"""Actions that belong to no one screen."""

from functools import partial
from typing import TYPE_CHECKING

from syxdeck.midi.errors import SyxdeckError
from syxdeck.midi.text import counted
from syxdeck.themes.loader import load_theme, theme_files
from syxdeck.tui.actions import action
from syxdeck.tui.dialogs import Offer, Picker, Prompt, Question
from syxdeck.tui.field import typed_path

if TYPE_CHECKING:
    from syxdeck.tui.deck import Deck


class Safety:
    """These work even on a locked screen."""

    def __init__(self, deck: "Deck") -> None:
        self._deck = deck

    @action("app.panic", "Panic: silence every instrument", "!", "ctrl+x")
    def panic(self) -> None:
        deck = self._deck
        deck.link.request("panic", lambda done: deck.say(f"Panic: all notes off on {counted(done['ports'], 'port')}."))

    @action("app.help", "Help: the keys of this screen", "?", "f1")
    def help(self) -> None:
        from syxdeck.tui.help import help_for

        self._deck.open(help_for(self._deck))

    @action("app.quit", "Quit; unsaved edits are kept for next time", "q", "ctrl+q", "ctrl+c")
    def quit(self) -> None:
        deck = self._deck
        if deck.view.locked:
            deck.open(Question("Quit", "Leave syxdeck? Whatever is playing goes on.", ("y", "quit", deck.host.leave)))
        else:
            deck.host.leave()


class Everywhere:
    def __init__(self, deck: "Deck") -> None:
        self._deck = deck

    @action("app.palette", "Command palette", ":", "ctrl+p")
    def palette(self) -> None:
        from syxdeck.tui.palette import palette

        self._deck.open(palette(self._deck))

    @action("app.open", "Open a file or folder", "o", hint="open")
    def open(self) -> None:
        from syxdeck.tui.browser import Browser

        def submit(text: str) -> None:
            if not text.strip() or not typed_path(text).exists():
                raise SyxdeckError(f"There is no file or folder {text!r}.")
            self._deck.show("Library")
            self._deck.view_of(Browser).open_paths([typed_path(text)])

        self._deck.open(Prompt("Open a file or folder", submit, path=True, help="Tab completes the name."))

    @action("app.cancel", "Cancel the transfer or import", "X")
    def cancel(self) -> None:
        deck = self._deck
        for stop in deck.cancellable:
            stop.set()
        if not deck.cancellable:
            deck.link.request(
                "cancel", lambda done: None if done["cancelled"] else deck.say("There is nothing to cancel.")
            )

    @action("app.theme", "Choose a theme")
    def theme(self) -> None:
        deck, folder = self._deck, self._deck.home.config / "themes"

        def choose(name: str) -> None:
            deck.theme = load_theme(name, folder)
            deck.settings.remember("theme", name)

        offers = [
            Offer(name, "in use" * (name == deck.theme.name), partial(choose, name)) for name in theme_files(folder)
        ]
        deck.open(Picker("Theme", offers))
