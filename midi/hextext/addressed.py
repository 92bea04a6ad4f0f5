"""Hex text with an address before each row: hexdump, xxd, od, hex editors and MIDI monitors."""

import re
from itertools import islice, pairwise
from typing import NamedTuple

from syxdeck.midi.hextext.digits import LINE, Digits, damaged

# What `*` lines may expand to.
MAX_BYTES = 1024 * 1024

_ROW = re.compile(r"[\s\ufeff]*(?:0x|\$)?([0-9a-f]{2,16})h?(:|(?=\s)|$)", re.IGNORECASE)
_GROUP = re.compile(r"([^\S\r\n]*|-)((?:[0-9a-f]{2})+)(?![^\s|-])", re.IGNORECASE)
_TITLE_LINES = 20


class _Row(NamedTuple):
    line: re.Match[str]
    address: re.Match[str]
    groups: list[re.Match[str]]
    # The `*` line after this row, which says that it repeats up to the next address.
    star: re.Match[str] | None = None

    @property
    def size(self) -> int:
        return sum(len(group[2]) for group in self.groups) // 2


def _row(text: str, line: re.Match[str]) -> _Row | None:
    address = _ROW.match(text, line.start(), line.end())
    if not address:
        return None
    groups: list[re.Match[str]] = []
    position = address.end()
    while group := _GROUP.match(text, position, line.end()):
        if groups:
            # A wider gap comes before the column of characters, and in the middle of a row of single bytes.
            width, gap = len(groups[0][2]), len(group[1])
            if len(group[2]) > width or gap > (2 if width == 2 and len(groups) % 4 == 0 else 1):
                break
        groups.append(group)
        position = group.end()
    return _Row(line, address, groups)


def _opens_dump(row: _Row) -> bool:
    if not row.groups:
        return False
    address, first = row.address[1], row.groups[0]
    stands_apart = bool(row.address[2]) or len(address) != len(first[2])
    starts_sysex = first[2].lower().startswith("f0")
    if int(address, 16) == 0:
        return stands_apart or starts_sysex
    return stands_apart and starts_sysex and len(address) >= 4 and address[0] == "0"


def _rows(text: str) -> list[_Row]:
    lines = LINE.finditer(text)
    for line in islice(lines, _TITLE_LINES):
        first = _row(text, line)
        if first and _opens_dump(first):
            break
    else:
        return []
    rows = [first]
    for line in lines:
        if line[0].strip() == "*":
            rows[-1] = rows[-1]._replace(star=line)
        elif (row := _row(text, line)) and len(row.address[1]) >= len(first.address[1]):
            rows.append(row)
    return rows


def _base(rows: list[_Row]) -> int:
    """Addresses are hex, except in od (octal) and some editors (decimal)."""
    spelled = set("".join(row.address[1] for row in rows))
    for base in (16, 8, 10):
        if spelled <= set("0123456789abcdefABCDEF"[: 22 if base == 16 else base]):
            steps = (
                int(after.address[1], base) - int(row.address[1], base) == row.size
                for row, after in pairwise(rows[:50])
                if not row.star
            )
            if all(steps):
                return base
    return 16


def read(text: str) -> Digits | None:
    rows = _rows(text)
    if not rows:
        return None
    base, digits = _base(rows), Digits()
    # Plain `hexdump` and `od -x` print little-endian words.
    word = rows[0].groups[0][2].lower()
    swapped = len(word) == 4 and word.endswith("f0") and not word.startswith("f0")
    width = 0
    for row, after in zip(rows, [*rows[1:], None], strict=True):
        step = int(after.address[1], base) - int(row.address[1], base) if after else 0
        if row.star and not after:
            digits.warnings.append("The hex text ends with a '*' line, so its last rows are missing.")
        # The addresses start again where a second dump follows.
        if after and int(after.address[1], base) == 0:
            step = 0
        elif after and (step <= 0 or (step % (row.size or step + 1) if row.star else step > row.size)):
            raise damaged(text, row.line.start(), f"its bytes do not lead up to the next address, {after.address[1]}")
        start = len(digits.values)
        for group in row.groups:
            if swapped:
                digits.add(group[2][2:] or group[2], group.end(2) - 2)
                digits.add(group[2][:2], group.start(2))
            else:
                digits.add(group[2], group.start(2))
        size = min(row.size, step or width or row.size)
        del digits.values[start + size :], digits.places[start + size :]
        if not step and (after is None or not after.groups):
            _check_last_row(text, row, width)
        width = max(width, size) if step else width
        if row.star and step:
            if start + step > MAX_BYTES:
                raise damaged(text, row.star.start(), f"the '*' takes the dump past {MAX_BYTES // 2**20} MiB")
            digits.values += digits.values[start:] * (step // size - 1)
            digits.places += digits.places[start:] * (step // size - 1)
            digits.folded.update(range(start, start + step))
    return digits


def _check_last_row(text: str, row: _Row, width: int) -> None:
    """No address follows the last row to show that it stops at a bad digit."""
    if row.groups and row.size < width:
        rest = text[row.groups[-1].end() : row.line.end()]
        if bad := re.match(r" ([^\s|>]{1,8})", rest):
            raise damaged(text, row.line.start(), f"'{bad[1]}' is not a hex byte")


def unfold(text: str) -> str:
    """`text` with each `*` line written out as the rows it stands for."""
    rows = _rows(text)
    base = _base(rows)
    newline = "\r\n" if "\r\n" in text else "\n" if "\n" in text else "\r"
    parts, position = [], 0
    for row, after in pairwise(rows):
        if row.star:
            style = f"0{len(row.address[1])}{ {16: 'x', 8: 'o', 10: 'd'}[base] }"
            rest = text[row.address.end(1) : row.line.end()]
            addresses = range(int(row.address[1], base) + row.size, int(after.address[1], base), row.size)
            parts += [text[position : row.star.start()], newline.join(format(at, style) + rest for at in addresses)]
            position = row.star.end()
    return "".join(parts) + text[position:]
