"""Help, made from the actions and the keys that they have now."""

from collections.abc import Iterator

from syxdeck.midi.text import suggestion
from syxdeck.tui.actions import Action, actions_of
from syxdeck.tui.cursor import Cursor
from syxdeck.tui.deck import Deck
from syxdeck.tui.dialogs import Reader
from syxdeck.tui.view import VIEWS


def sections(deck: Deck, views: list[str]) -> Iterator[tuple[str, list[Action]]]:
    for name in views:
        for heading, scope in deck.named_view(name).all_scopes():
            yield f"{name}: {heading}" if heading else name, [bound.action for bound in actions_of([scope])]
    yield "Every screen", [bound.action for bound in actions_of([deck.safety, *deck.general])]
    yield "Lists", [bound.action for bound in actions_of([Cursor(int)])]


def help_for(deck: Deck) -> Reader:
    lines: list[str | tuple[str, str]] = []
    for heading, actions in sections(deck, [deck.view_name]):
        lines.append((heading, "title"))
        lines += [f"  {deck.keymap.label(action, 3) or '(palette)':<22}{action.title}" for action in actions]
    lines += [("Screens", "title"), *(f"  {key:<22}{name}" for name, (key, _) in VIEWS.items())]
    return Reader("Keys", lines)


def check_remapped_keys(deck: Deck) -> None:
    known = {action.id for _, actions in sections(deck, list(VIEWS)) for action in actions}
    for id in sorted(deck.settings.keys.keys() - known):
        assert deck.settings.table
        deck.settings.table.table("keys").fail(id, f"there is no action {id!r}.{suggestion(id, known)}")


def keys_page(deck: Deck) -> str:
    """docs/keys.md."""
    lines = [
        "# Keys",
        "",
        "`scripts/make_docs.py` writes this page from the app's own bindings. `?` shows the keys of the screen that",
        "you are on, and `:` finds any action by name. The ids are for [remapping](configuration.md#keys).",
        "",
        "Screens: " + ", ".join(f"`{key}` {name}" for name, (key, _) in VIEWS.items()) + ".",
        "Esc or Ctrl-C closes a dialog. While you type text, panic is Ctrl-X.",
    ]
    for heading, actions in sections(deck, list(VIEWS)):
        lines += ["", f"## {heading}", "", "| Keys | Action | Id |", "|---|---|---|"]
        for action in actions:
            keys = " ".join(f"`{key}`".replace("|", "\\|") for key in deck.keymap.keys(action))
            lines.append(f"| {keys} | {action.title} | `{action.id}` |")
    return "\n".join(lines) + "\n"
