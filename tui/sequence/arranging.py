"""A song's patterns, and the chain that puts them in order."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from syxdeck.midi.errors import SyxdeckError
from syxdeck.sequencer import edits
from syxdeck.sequencer.song import LIMITS, Link, Song, metre_text, parse_metre, parse_tempo, parse_whole
from syxdeck.tui.actions import action
from syxdeck.tui.dialogs import Offer, Picker, Prompt

if TYPE_CHECKING:
    from syxdeck.tui.sequence.patterns import PatternEditor


class Arranging:
    def __init__(self, editor: "PatternEditor") -> None:
        self._editor, self._deck = editor, editor.deck

    def _ask(self, title: str, now: object, changed: Callable[[str], Song], help: str = "") -> None:
        self._deck.open(Prompt(title, lambda text: self._editor.view.change(changed(text)), str(now), help=help))

    def _with(self, **fields: Any) -> Song:
        editor = self._editor
        return edits.with_pattern(editor.song, editor.pattern_index, editor.pattern._replace(**fields))

    def _add(self, *, steps: bool) -> None:
        editor = self._editor
        editor.view.change(edits.added_pattern(editor.song, editor.pattern, steps=steps))
        editor.show_pattern(-1)
        editor.in_chain = False

    @action("pattern.new", "New pattern, with the same tracks", "N", hint="pattern")
    def new(self) -> None:
        self._add(steps=False)

    @action("pattern.duplicate", "Duplicate the pattern", "D")
    def duplicate(self) -> None:
        self._add(steps=True)

    @action("pattern.next", "Next pattern; while one plays, it is queued for the next bar", "]")
    def next(self) -> None:
        self._editor.show_pattern(self._editor.pattern_index + 1)

    @action("pattern.previous", "Previous pattern", "[")
    def previous(self) -> None:
        self._editor.show_pattern(self._editor.pattern_index - 1)

    @action("pattern.find", "Go to a pattern by name", "/")
    def find(self) -> None:
        editor = self._editor
        offers = [Offer(each.name, "", partial(editor.show_pattern, n)) for n, each in enumerate(editor.song.patterns)]
        self._deck.open(Picker("Pattern", offers, start=editor.pattern_index))

    @action("pattern.rename", "Rename the pattern", "r")
    def rename(self) -> None:
        editor = self._editor
        self._ask(
            "Pattern's name", editor.pattern.name, partial(edits.renamed_pattern, editor.song, editor.pattern_index)
        )

    @action("pattern.swing", "Set the pattern's swing", "W")
    def swing(self) -> None:
        help = "50 is straight, 67 a triplet feel, and 75 the most."
        self._ask("Swing", self._editor.pattern.swing, lambda text: self._with(swing=parse_whole(text, "swing")), help)

    @action("pattern.length", "Set the pattern's length")
    def length(self) -> None:
        def changed(text: str) -> Song:
            return self._with(sixteenths=parse_whole(text, "length", (0, LIMITS["sixteenths"][1])))

        help = "0 is the length of its longest track. Shorter tracks go round within it."
        self._ask("Length in sixteenths", self._editor.pattern.sixteenths, changed, help)

    @action("pattern.remove", "Remove the pattern")
    def remove(self) -> None:
        self._editor.view.change(edits.without_pattern(self._editor.song, self._editor.pattern_index))

    @action("song.rename", "Rename the song")
    def rename_song(self) -> None:
        song = self._editor.song
        self._ask("Song's name", song.name, lambda text: song._replace(name=text.strip()))

    @action("song.metre", "Set the song's metre")
    def metre(self) -> None:
        song = self._editor.song
        self._ask("Metre", metre_text(song.metre), lambda text: song._replace(metre=parse_metre(text)))

    @action("chain.add", "Add the pattern to the end of the chain", "c")
    def chain(self) -> None:
        editor = self._editor
        editor.view.change(edits.chained(editor.song, editor.pattern.name))
        editor.chain.place(len(editor.song.chain) - 1)

    @action("chain.focus", "Switch between the grid and the chain", "tab", "shift+tab")
    def focus(self) -> None:
        self._editor.in_chain = not self._editor.in_chain


class Chain:
    def __init__(self, editor: "PatternEditor") -> None:
        self._editor, self._deck = editor, editor.deck
        self._index = 0

    @property
    def index(self) -> int:
        return max(min(self._index, len(self._editor.song.chain) - 1), 0)

    @property
    def _link(self) -> Link:
        if not self._editor.song.chain:
            raise SyxdeckError("The chain is empty. Add a pattern to it first.")
        return self._editor.song.chain[self.index]

    def place(self, index: int) -> None:
        self._index = max(index, 0)

    def select(self, index: int) -> None:
        editor = self._editor
        self.place(index)
        editor.in_chain = True
        editor.show_pattern([pattern.name for pattern in editor.song.patterns].index(self._link.pattern))

    def _put(self, *links: Link) -> None:
        song = self._editor.song
        self._editor.view.change(song._replace(chain=edits.spliced(song.chain, self.index, *links)))

    def _repeat(self, more: int) -> None:
        self._put(self._link._replace(repeats=parse_whole(str(self._link.repeats + more), "repeats")))

    def _move(self, by: int) -> None:
        song, link, to = self._editor.song, self._link, max(self.index + by, 0)
        others = edits.spliced(song.chain, self.index)
        self._editor.view.change(song._replace(chain=(*others[:to], link, *others[to:])))
        self.place(to)

    @action("chain.right", "Next link", "right", "l")
    def right(self) -> None:
        self.select(self.index + 1)

    @action("chain.left", "Previous link", "left", "h")
    def left(self) -> None:
        self.select(self.index - 1)

    @action("chain.more", "Repeat it once more", "+", "=", "up", "k", hint="more")
    def more(self) -> None:
        self._repeat(1)

    @action("chain.fewer", "Repeat it once less", "-", "down", "j", hint="fewer")
    def fewer(self) -> None:
        self._repeat(-1)

    @action("chain.later", "Move the link later", "L")
    def later(self) -> None:
        self._move(1)

    @action("chain.earlier", "Move the link earlier", "H")
    def earlier(self) -> None:
        self._move(-1)

    @action("chain.change", "Change the tempo or metre from this link on", "enter", hint="tempo, metre")
    def change(self) -> None:
        link = self._link

        def submit(text: str) -> None:
            tempos = [parse_tempo(word) for word in text.split() if "/" not in word]
            metres = [parse_metre(word) for word in text.split() if "/" in word]
            self._put(link._replace(tempo=tempos[-1] if tempos else None, metre=metres[-1] if metres else None))

        help = "Such as 140, or 3/4, or 140 3/4. An empty line (Ctrl-U) changes neither."
        self._deck.open(Prompt("From this link on", submit, changes_text(link), help=help))

    @action("chain.remove", "Remove the link", "x", "delete", "backspace", hint="remove")
    def remove(self) -> None:
        if self._link:
            self._put()


def changes_text(link: Link) -> str:
    return " ".join([*([f"{link.tempo:g}"] if link.tempo else []), *([metre_text(link.metre)] if link.metre else [])])
