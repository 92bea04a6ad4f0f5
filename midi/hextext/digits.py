"""Bytes read from text, each with the place of its digits."""

import re

from syxdeck.midi.errors import SyxdeckError
from syxdeck.midi.text import printable

LINE = re.compile(r"[^\r\n]+")


class Digits:
    def __init__(self) -> None:
        self.values = bytearray()
        self.places: list[int] = []
        self.warnings: list[str] = []
        # Indexes of bytes written with one digit (`0x7`), and of bytes that a `*` line repeats or stands for.
        self.short: set[int] = set()
        self.folded: set[int] = set()

    def add(self, digits: str, place: int) -> None:
        if len(digits) == 1:
            self.short.add(len(self.values))
        self.values += bytes.fromhex(digits.zfill(2))
        self.places += range(place, place + len(digits), 2)


def damaged(text: str, place: int, fault: str) -> SyxdeckError:
    line = len(re.findall(r"\r\n|\r|\n", text[:place])) + 1
    return SyxdeckError(f"The hex text is damaged in line {line}: {printable(fault)}. Correct that line.")
