"""Keys shown beside what they change, as they are mapped now. Each can be clicked."""

from collections.abc import Callable, Sequence
from typing import Any

from syxdeck.tui.deck import Deck
from syxdeck.tui.sheet import Sheet

#: An action's method, a word for it, and the value that it sets. With no word, its key joins the next.
Item = tuple[Callable[[], object], str] | tuple[Callable[[], object], str, object]


def legend(deck: Deck, sheet: Sheet, x: int, y: int, items: Sequence[Item]) -> int:
    for run, word, *value in items:
        method: Any = run
        runs = [(f"{deck.keymap.label(method.action)} ".lstrip(), "accent"), (f"{word} " * bool(word), "dim")]
        end = sheet.runs(x, y, [*runs, *((f"{each} ", "text") for each in value), (" " * bool(word), "text")])
        sheet.on_click(x, y, end - x, run)
        x = end
    return x


def border_legend(deck: Deck, box: Sheet, items: Sequence[Item]) -> None:
    """On the bottom edge of a box."""
    edge = box.part(1, box.height - 1, box.width - 2, 1)
    legend(deck, edge, edge.text(0, 0, " "), 0, items)
