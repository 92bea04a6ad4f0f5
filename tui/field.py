"""One line of text that is being typed."""

import os
from pathlib import Path

from rich.cells import cell_len

from syxdeck.tui.sheet import Sheet

MAX_LENGTH = 4096


class Field:
    """With `fresh`, the first letter typed replaces the text that it starts with."""

    def __init__(self, text: str = "", *, fresh: bool = False) -> None:
        self.text, self._at, self._fresh = text, len(text), fresh and bool(text)

    def replace(self, text: str) -> None:
        self.text, self._at, self._fresh = text, len(text), False

    def press(self, key: str) -> bool:
        """Whether the key was one for editing text."""
        before, after = self.text[: self._at], self.text[self._at :]
        match " " if key == "space" else key:
            case letter if len(letter) == 1:
                before, after = (letter, "") if self._fresh else ((before + letter)[:MAX_LENGTH], after)
            case "backspace":
                before = before[:-1]
            case "delete":
                after = after[1:]
            case "ctrl+u":
                before = ""
            case "ctrl+w":
                before = before[: before.rstrip().rfind(" ") + 1]
            case "left":
                before, after = before[:-1], before[-1:] + after
            case "right":
                before, after = before + after[:1], after[1:]
            case "home" | "ctrl+a":
                before, after = "", self.text
            case "end" | "ctrl+e":
                before, after = self.text, ""
            case _:
                return False
        self.text, self._at, self._fresh = before + after, len(before), False
        return True

    def complete_path(self) -> list[str]:
        """Extend the text as far as the files agree, and return the names that it could still become."""
        folder, start = os.path.split(self.text)
        try:
            with os.scandir(typed_path(folder or ".")) as entries:
                shown = (entry for entry in entries if start or not entry.name.startswith("."))
                names = sorted(entry.name + os.sep * entry.is_dir() for entry in shown if entry.name.startswith(start))
        except (OSError, ValueError):
            return []
        if names:
            self.replace(self.text.removesuffix(start) + os.path.commonprefix(names))  # noqa: RUF071 - by letters
        return names

    def draw(self, sheet: Sheet, x: int, y: int) -> None:
        before = self.text[: self._at][-sheet.width :]
        while cell_len(before) >= sheet.width - x > 0:
            before = before[1:]
        under, after = self.text[self._at : self._at + 1] or " ", self.text[self._at + 1 :]
        sheet.runs(x, y, [(before, "cursor" if self._fresh else "text"), (under, "selected"), (after, "text")])


def typed_path(text: str) -> Path:
    """A path as typed or pasted: with `~`, or in the quotes that a file manager adds."""
    return Path(os.path.expanduser(text.strip().strip("'\"")))  # noqa: PTH111 - Path's raises on an unknown user
