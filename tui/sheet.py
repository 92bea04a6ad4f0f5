"""A rectangle of character cells that screens draw on. All text reaches the terminal through `Sheet.text`."""

from collections.abc import Callable, Sequence

from rich.cells import cell_len, get_character_cell_size

from syxdeck.midi.text import printable
from syxdeck.themes.loader import Theme

#: Pieces of one line, each with its theme role.
Runs = Sequence[tuple[str, str]]


class Cells:
    """One frame. The cell after a double-width letter holds an empty string."""

    def __init__(self, width: int, height: int, theme: Theme) -> None:
        self.width, self.height, self.theme = width, height, theme
        self.letters = [[" "] * width for _ in range(height)]
        self.roles = [["text"] * width for _ in range(height)]
        #: (x, y, width, what a click there does); later ones lie on top.
        self.targets: list[tuple[int, int, int, Callable[[], object]]] = []

    def lines(self) -> list[str]:
        return ["".join(row) for row in self.letters]


def _split(text: str) -> list[str]:
    cells: list[str] = []
    for letter in text:
        size = get_character_cell_size(letter)
        if size:
            cells += [letter, ""][:size]
        elif cells:
            cells[-1 if cells[-1] else -2] += letter
    return cells


class Sheet:
    """A window on `Cells`, with its own origin. Whatever falls outside it is cut off."""

    def __init__(
        self, cells: Cells, x: int = 0, y: int = 0, width: int | None = None, height: int | None = None
    ) -> None:
        self._cells, self._x, self._y = cells, x, y
        self.width = cells.width if width is None else max(width, 0)
        self.height = cells.height if height is None else max(height, 0)
        self.glyphs = cells.theme.glyphs

    def part(self, x: int, y: int, width: int | None = None, height: int | None = None) -> "Sheet":
        """The part from (x, y); to the edge where no size is given."""
        x, y = max(x, 0), max(y, 0)
        width = self.width - x if width is None else min(width, self.width - x)
        height = self.height - y if height is None else min(height, self.height - y)
        return Sheet(self._cells, self._x + x, self._y + y, width, height)

    def columns(self, left: int) -> tuple["Sheet", "Sheet"]:
        return self.part(0, 0, left), self.part(left, 0)

    def rows(self, top: int) -> tuple["Sheet", "Sheet"]:
        return self.part(0, 0, None, top), self.part(0, top)

    def centred(self, width: int, height: int) -> "Sheet":
        return self.part((self.width - width) // 2, (self.height - height) // 2, width, height)

    def text(self, x: int, y: int, text: str, role: str = "text", width: int | None = None) -> int:
        """Write plain text, padded or cut to `width` if that is given. Returns the x after it."""
        room = self.width - x if width is None else min(width, self.width - x)
        if not 0 <= y < self.height or x < 0 or room <= 0:
            return x
        fit = self._cells.theme.fit
        text = fit(printable(text[: 4 * room + 1]))
        cells = list(text) if text.isascii() or max(text) < "\u0300" or _narrow(text) else _split(text)
        if len(cells) > room:
            if not cells[room - 1]:
                cells[room - 2] = " "
            cells[room - 1 :] = [fit("…")]
        elif width is not None:
            cells += [" "] * (room - len(cells))
        letters, start = self._cells.letters[self._y + y], self._x + x
        end = start + len(cells)
        # Writing over half of a double-width letter blanks its other half.
        if cells and not letters[start]:
            letters[start - 1] = " "
        if cells and end < len(letters) and not letters[end]:
            letters[end] = " "
        letters[start:end] = cells
        self._cells.roles[self._y + y][start:end] = [role] * len(cells)
        return x + len(cells)

    def runs(self, x: int, y: int, runs: Runs) -> int:
        for text, role in runs:
            x = self.text(x, y, text, role)
        return x

    def right(self, y: int, text: str, role: str = "text") -> int:
        """Write against the right edge. Returns the x where it starts."""
        x = max(self.width - cell_len(text), 0)
        self.text(x, y, text, role)
        return x

    def paragraph(self, y: int, text: str, role: str = "text") -> int:
        """Write wrapped text. Returns the y after it."""
        for line in wrapped(text, self.width):
            self.text(0, y, line, role)
            y += 1
        return y

    def clear(self) -> None:
        for y in range(self.height):
            self.text(0, y, "", "text", self.width)

    def box(self, title: str = "", *, focused: bool = False, note: str = "") -> "Sheet":
        """Draw a frame around this sheet, and return its inside."""
        role, inner = "accent" if focused else "dim", max(self.width - 2, 0)
        self.text(0, 0, f"┌{'─' * inner}┐", role)
        self.text(0, self.height - 1, f"└{'─' * inner}┘", role)
        for y in range(1, self.height - 1):
            self.text(0, y, "│", role)
            self.text(self.width - 1, y, "│", role)
        if title:
            self.part(1, 0, inner).text(0, 0, f" {title} ", "title" if focused else "text")
        if note:
            self.part(1, self.height - 1, inner).right(0, f" {note} ", "dim")
        return self.part(1, 1, inner, self.height - 2)

    def on_click(self, x: int, y: int, width: int, callback: Callable[[], object]) -> None:
        if 0 <= y < self.height:
            self._cells.targets.append((self._x + x, self._y + y, min(width, self.width - x), callback))

    def block_clicks(self) -> None:
        """Nothing drawn so far takes a click, as under a dialog."""
        self._cells.targets.clear()


def _narrow(text: str) -> bool:
    return all(get_character_cell_size(letter) == 1 for letter in set(text))


def wrapped(text: str, width: int) -> list[str]:
    import textwrap

    return [
        line for part in text.split("\n") for line in textwrap.wrap(part, max(width, 1), break_on_hyphens=False) or [""]
    ]
