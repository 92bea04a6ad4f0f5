"""Hex text without addresses: `F0 43`, `F043`, `0xF0, 0x43`, `$F0`, `F0h`, comments, titles, MIDI-OX logs."""

import re

from syxdeck.midi.hextext.digits import LINE, Digits, damaged

# A semicolon starts a comment, except where a spreadsheet has put it between bytes. So do words in round brackets.
_COMMENT = re.compile(
    r"/\*(?s:.*?)(?:\*/|\Z)|(?:#|//|--\s|;(?![\"']?(?:0x)?[0-9a-f]{2}[\"']?(?:;|[^\S\r\n]*(?:[\r\n]|\Z))))[^\r\n]*"
    r"|\((?=[^()\r\n]*[gi-wyz])[^()\r\n]*\)",
    re.IGNORECASE,
)
_WORD = re.compile(r"\\?[^\s\ufeff\u200b\x00\x1a,;:={}\[\]()<>\"'|\\-]+")
_BYTES = re.compile(
    r"(?:0x|\$|\\x|&h)((?:[0-9a-f]{2})+|[0-9a-f])|0?([0-9a-f]{2})h|((?:[0-9a-f]{2})+)",
    re.IGNORECASE,
)
_MIDI_OX = re.compile(r"SYSX:([^\r\n]*)")

# Text with no F0 passes for a headerless dump only if it is hex throughout and this long.
_MIN_HEADERLESS = 128
_MAX_TITLE_WORDS = 100


def read(text: str) -> Digits | None:
    bare = _COMMENT.sub(lambda comment: re.sub(r"[^\r\n]", " ", comment[0]), text)
    spans = [found.span(1) for found in _MIDI_OX.finditer(bare)] or [line.span() for line in LINE.finditer(bare)]
    framed, everything = Digits(), Digits()
    inside = False
    other_words = 0
    fault: re.Match[str] | None = None
    for span in spans:
        words = list(_WORD.finditer(bare, *span))
        numbers = [_number(bare, word) for word in words]
        other_words += numbers.count(None)
        if not other_words:
            for digits, place in filter(None, numbers):
                everything.add(digits, place)
        # Between messages, a line of words is a title, though some of them ("A1", "FACE") could be hex.
        is_data = None not in numbers and len(numbers) > 3 and bool(framed.values)
        for index, (word, number) in enumerate(zip(words, numbers, strict=True)):
            if number is None:
                fault = fault or (word if inside else None)
            elif inside or is_data or _opens_message(number[0], numbers[index + 1 : index + 2]):
                framed.add(*number)
                added = framed.values[-max(len(number[0]) // 2, 1) :]
                inside = added.rfind(0xF0) > added.rfind(0xF7) or (inside and 0xF7 not in added)

    size = len(framed.values)
    if fault and size >= 3 and size > 2 * other_words:
        raise damaged(text, fault.start(), f"'{fault[0][:20]}' is not a hex byte")
    if not other_words and len(everything.values) >= max(_MIN_HEADERLESS, size + 16):
        return everything
    if fault or size < 3 or other_words > max(size, _MAX_TITLE_WORDS):
        _check_unbroken(text, bare)
        return None
    return framed


def _number(text: str, word: re.Match[str]) -> tuple[str, int] | None:
    """The digits of `word` and their place, if it is hex."""
    match = _BYTES.fullmatch(text, word.start(), word.end())
    return (match[match.lastindex], match.start(match.lastindex)) if match and match.lastindex else None


def _opens_message(digits: str, following: list[tuple[str, int] | None]) -> bool:
    return digits[:2].upper() == "F0" and (len(digits) > 4 or following != [None])


def _check_unbroken(text: str, bare: str) -> None:
    """Refuse a dump without spaces whose first run of digits is spoilt, and so was taken for a word."""
    if run := re.match(r"[\s\ufeff]*(f0[0-9a-f]{8,})(\S?)", bare, re.IGNORECASE):
        fault = f"'{run[2]}' is not a hex digit" if run[2] else "it has an odd number of digits"
        raise damaged(text, run.start(1), fault)
