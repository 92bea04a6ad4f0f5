"""A repeat as a table: a mixer's parts, or a drum kit's keys."""

from functools import partial

from syxdeck.devices.layout import Grid
from syxdeck.midi.errors import SyxdeckError
from syxdeck.tui.actions import action
from syxdeck.tui.cursor import Cursor
from syxdeck.tui.editor.subject import Subject
from syxdeck.tui.sheet import Sheet

_SOUND_WIDTH, _VALUE_WIDTH = 15, 7


class GridPanel:
    """The selected cell is the selected parameter, so values change with the same keys as in a group."""

    def __init__(self, subject: Subject) -> None:
        self._subject = subject
        self._chosen: Grid | None = None
        self._rows = Cursor(lambda: len(self._grid.rows), self._select)
        self._columns = Cursor(lambda: len(self._grid.columns), self._select)

    @property
    def shown(self) -> bool:
        """It gives way to the groups when a parameter outside it is selected."""
        if self._chosen and not (any(grid is self._chosen for grid in self._subject.layout.grids) and self._locate()):
            self._chosen = None
        return self._chosen is not None

    @property
    def _grid(self) -> Grid:
        if self._chosen is None:
            raise SyxdeckError("No mixer or key view is open. Press v for one.")
        return self._chosen

    def _id(self, row: int, column: int) -> str | None:
        """The parameter that a cell edits, if the patch has it; for a sound, its program."""
        id = f"{self._grid.rows[row][1]}.{self._grid.columns[column][1]}"
        sound = self._subject.layout.sounds.get(id)
        id = sound.program if sound else id
        return id if id in self._subject.outline.index else None

    def _cells(self) -> list[tuple[int, int]]:
        rows, columns = range(len(self._grid.rows)), range(len(self._grid.columns))
        return [(row, column) for row in rows for column in columns if self._id(row, column)]

    def _locate(self) -> bool:
        wanted = self._subject.param.id
        if self._id(self._rows.index, self._columns.index) == wanted:
            return True
        for row, column in self._cells():
            if self._id(row, column) == wanted:
                self._go(row, column)
                return True
        return False

    def _go(self, row: int, column: int) -> None:
        self._rows.place(row)
        self._columns.place(column)
        self._select()

    def _select(self) -> None:
        self._subject.select(self._id(self._rows.index, self._columns.index) or "")
        self._subject.in_bytes = False

    def cycle(self) -> None:
        grids = self._subject.layout.grids
        if not grids:
            raise SyxdeckError(f"A {self._subject.patch.kind} has no mixer or key view.")
        for grid in grids[grids.index(self._grid) + 1 if self.shown else 0 :]:
            self._chosen = grid
            if cells := self._cells():
                if not self._locate():
                    self._go(*cells[0])
                return
        self._chosen = None

    def _move(self, rows: int, columns: int) -> None:
        """To the nearest cell in that direction that the patch has."""
        row, column = self._rows.index, self._columns.index
        all_rows, all_columns = range(len(self._grid.rows)), range(len(self._grid.columns))
        if rows:
            ahead = sorted((r for r in all_rows if (r - row) * rows > 0), key=lambda r: abs(r - row - rows))
        else:
            ahead, all_columns = [row], all_columns[column + 1 :] if columns > 0 else all_columns[:column]
        nearest = sorted(all_columns, key=lambda c: abs(c - column))
        if cell := next(((r, c) for r in ahead for c in nearest if self._id(r, c)), None):
            self._go(*cell)

    @action("grid.down", "Go to the next row", "down", "j")
    def down(self) -> None:
        self._move(1, 0)

    @action("grid.up", "Go to the previous row", "up", "k")
    def up(self) -> None:
        self._move(-1, 0)

    @action("grid.page-down", "Go twelve rows down", "pagedown", "ctrl+d")
    def page_down(self) -> None:
        self._move(12, 0)

    @action("grid.page-up", "Go twelve rows up", "pageup", "ctrl+u")
    def page_up(self) -> None:
        self._move(-12, 0)

    @action("grid.right", "Go to the next column", "]", hint="column")
    def right(self) -> None:
        self._move(0, 1)

    @action("grid.left", "Go to the previous column", "[")
    def left(self) -> None:
        self._move(0, -1)

    def _text(self, row: int, column: int) -> tuple[str, bool]:
        """A cell's value, and whether it was edited."""
        subject, id = self._subject, self._id(row, column)
        if id is None:
            return "-", False
        param = subject.params[subject.outline.index[id]]
        sound = subject.layout.sounds.get(f"{self._grid.rows[row][1]}.{self._grid.columns[column][1]}")
        text = subject.sound_name(sound) if sound else param.text(param.read(subject.blocks))
        return text, subject.other_value(param) is not None

    def draw(self, sheet: Sheet, title: str, *, focused: bool) -> None:
        grid, subject = self._grid, self._subject
        where = f"row {self._rows.index + 1}/{len(grid.rows)}, column {self._columns.index + 1}/{len(grid.columns)}"
        inner = sheet.box(f"{title} · {grid.title}", focused=focused, note=where)
        inner.text(1, inner.height - 1, subject.facts(subject.param), "dim")
        body = inner.part(0, 1, None, inner.height - 2)
        rows = self._rows.window(body.height)
        cells = [[self._text(row, column) for row in rows] for column in range(len(grid.columns))]
        widths = [
            max(len(label), _SOUND_WIDTH if max(len(text) for text, _ in column) >= _VALUE_WIDTH else _VALUE_WIDTH - 2)
            + 2
            for (label, _), column in zip(grid.columns, cells, strict=True)
        ]
        x, first = max(len(label) for label, _ in grid.rows) + 2, 0
        while first < self._columns.index and x + sum(widths[first : self._columns.index + 1]) > body.width:
            first += 1
        for y, row in enumerate(rows):
            body.text(1, y, grid.rows[row][0], "title" if row == self._rows.index else "text")
        for column in range(first, len(grid.columns)):
            if x + widths[column] > body.width:
                inner.right(0, "▸", "accent")
                break
            inner.text(x + 1, 0, grid.columns[column][0], "title" if column == self._columns.index else "dim")
            for y, (row, (text, edited)) in enumerate(zip(rows, cells[column], strict=True)):
                here = (row, column) == (self._rows.index, self._columns.index)
                role = ("selected" if focused else "cursor") if here else "changed" if edited else "text"
                body.text(x, y, f"{'*' if edited else ' '}{text}", role, widths[column])
                body.on_click(x, y, widths[column], partial(self._go, row, column))
            x += widths[column]
