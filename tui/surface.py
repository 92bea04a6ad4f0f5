"""The widget that shows frames of cells, and repaints only the cells that changed."""

import asyncio
import time
from collections.abc import Callable, Iterator
from itertools import groupby

from rich.segment import Segment
from textual import events
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from syxdeck.tui.sheet import Cells

# Moving the cursor and setting a style cost more bytes than painting over a gap this narrow.
_GAP = 8
# After a request, drawing waits this long, which leaves the processor to the engine until the edit is out.
_PAUSE = 0.003


def _changes(old: Cells, new: Cells) -> Iterator[Region]:
    for y, (letters, roles) in enumerate(zip(new.letters, new.roles, strict=True)):
        old_letters, old_roles = old.letters[y], old.roles[y]
        if letters == old_letters and roles == old_roles:
            continue
        spans: list[list[int]] = []
        for x in range(new.width):
            if letters[x] != old_letters[x] or roles[x] != old_roles[x]:
                if spans and x - spans[-1][1] < _GAP and len(set(roles[spans[-1][1] - 1 : x])) == 1:
                    spans[-1][1] = x + 1
                else:
                    spans.append([x if letters[x] else x - 1, x + 1])
        for start, end in spans:
            yield Region(start, y, end - start + (end < new.width and not letters[end]), 1)


class Surface(Widget):
    """Fills the terminal. Textual paints whole frames; the changes between them go out through `write`.

    `link_rate` is the bytes a second that the terminal's link carries: frames are skipped rather than queued.
    """

    DEFAULT_CSS = "Surface { width: 100%; height: 100%; }"
    ALLOW_SELECT = False

    def __init__(self, draw: Callable[[int, int], Cells], write: Callable[[str], None], link_rate: int | None) -> None:
        super().__init__()
        self.cells: Cells | None = None
        self._draw, self._write, self._link_rate = draw, write, link_rate
        self._scheduled = False
        self._link_free = 0.0

    def schedule(self, *, give_way: bool) -> None:
        """Draw again soon, once for all that has happened by then."""
        if not self._scheduled and self.is_attached:
            self._scheduled = True
            wait = max(self._link_free - time.monotonic(), _PAUSE if give_way else 0)
            asyncio.get_running_loop().call_later(wait, self.call_later, self._redraw)

    def _redraw(self) -> None:
        self._scheduled = False
        old = self.cells
        self.cells = new = self._draw(*self.size)
        if old is None or (old.width, old.height) != (new.width, new.height) or old.theme is not new.theme:
            self.refresh()
        elif update := "".join(self._paint(new, region) for region in _changes(old, new)):
            self._write(update)
            if self._link_rate:
                self._link_free = time.monotonic() + len(update.encode()) / self._link_rate

    def _paint(self, cells: Cells, region: Region) -> str:
        """Textual would repaint each changed line from its left edge, at about eight times the bytes."""
        strip = self._strip(cells, region.y, region.x, region.right)
        return f"\x1b[{region.y + 1};{region.x + 1}H{strip.render(self.app.console)}"

    def on_resize(self, event: events.Resize) -> None:
        self._redraw()

    def render_lines(self, crop: Region) -> list[Strip]:
        if self.cells is None or (self.cells.width, self.cells.height) != self.size:
            self.cells = self._draw(*self.size)
        return [self._strip(self.cells, y, 0, self.cells.width).crop(crop.x, crop.right) for y in crop.line_range]

    @staticmethod
    def _strip(cells: Cells, y: int, x: int, right: int) -> Strip:
        if y >= cells.height:
            return Strip.blank(right - x)
        segments, width = [], right - x
        for role, run in groupby(cells.roles[y][x:right]):
            end = x + len(list(run))
            segments.append(Segment("".join(cells.letters[y][x:end]), cells.theme.styles[role]))
            x = end
        return Strip(segments, width)

    def target_at(self, x: int, y: int) -> Callable[[], object] | None:
        targets = reversed(self.cells.targets) if self.cells else ()
        return next((run for left, row, width, run in targets if row == y and left <= x < left + width), None)
