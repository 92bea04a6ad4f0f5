"""The selection in a list, with the keys that move it. Only the visible lines are ever asked for."""

from collections.abc import Callable, Iterator
from functools import partial

from syxdeck.tui.actions import action
from syxdeck.tui.sheet import Sheet


class Cursor:
    def __init__(self, count: Callable[[], int], moved: Callable[[], object] = lambda: None) -> None:
        self._count, self._moved = count, moved
        self._index = self._top = 0
        self._page = 10

    @property
    def index(self) -> int:
        return max(min(self._index, self._count() - 1), 0)

    def place(self, index: int) -> None:
        """Put it somewhere without that counting as the user's move."""
        self._index = max(index, 0)

    def go(self, index: int) -> None:
        before = self.index
        self.place(min(index, self._count() - 1))
        if self.index != before:
            self._moved()

    @action("list.down", "Move down", "down", "j")
    def down(self) -> None:
        self.go(self.index + 1)

    @action("list.up", "Move up", "up", "k")
    def up(self) -> None:
        self.go(self.index - 1)

    @action("list.page-down", "Move down a page", "pagedown", "ctrl+d")
    def page_down(self) -> None:
        self.go(self.index + self._page)

    @action("list.page-up", "Move up a page", "pageup", "ctrl+u")
    def page_up(self) -> None:
        self.go(self.index - self._page)

    @action("list.first", "Move to the top", "home", "g")
    def first(self) -> None:
        self.go(0)

    @action("list.last", "Move to the end", "end", "G")
    def last(self) -> None:
        self.go(self._count() - 1)

    def window(self, height: int) -> range:
        """The indexes to show. It scrolls by half a page, so that most moves repaint only two lines."""
        index, count, self._page = self.index, self._count(), max(height - 1, 1)
        if not self._top <= index < self._top + height:
            self._top = index - height // 2
        self._top = max(min(self._top, count - height), 0)
        return range(self._top, min(self._top + height, count))

    def lines(self, sheet: Sheet, clicked: Callable[[int], object] | None = None) -> Iterator[tuple[int, int]]:
        """(y, index) of each visible line, which is made clickable."""
        for y, index in enumerate(self.window(sheet.height)):
            sheet.on_click(0, y, sheet.width, partial(clicked or self.go, index))
            yield y, index
