"""Note names. Makers disagree about the octave of middle C (key 60): Yamaha's is 3, Roland's and Korg's 4."""

import re

NAMES = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")
_NOTE = re.compile(r"([A-G])([#B]?)(-?\d)")


def note_name(key: int, middle_c: int = 4) -> str:
    return f"{NAMES[key % 12]}{key // 12 + middle_c - 5}"


def note_number(name: str, middle_c: int = 4) -> int | None:
    """The key of `C#4` or `Db4`, or None when `name` is no note."""
    match = _NOTE.fullmatch(name.replace(" ", "").upper())
    if not match:
        return None
    letter, accidental, octave = match.groups()
    return NAMES.index(letter) + {"": 0, "#": 1, "B": -1}[accidental] + (int(octave) - middle_c + 5) * 12
