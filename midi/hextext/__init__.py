"""Dumps written as hex text, in any encoding and the usual styles."""

import codecs
import re
from collections.abc import Sequence

from syxdeck.midi.errors import SyxdeckError
from syxdeck.midi.hextext import addressed, plain
from syxdeck.midi.hextext.digits import Digits
from syxdeck.midi.text import detect_encoding, hex_bytes

# The largest real dump we know takes 1 MB as `hexdump -C` text.
MAX_TEXT_BYTES = 4 * 1024 * 1024

_JSON = re.compile(r'[\s\ufeff\[]*\{\s*"[^"]*"\s*:')


class HexText:
    def __init__(self, text: str, codec: str, leftover: bytes, digits: Digits) -> None:
        self._text, self._codec, self._leftover, self._digits = text, codec, leftover, digits
        self.payload = bytes(digits.values)
        self.warnings = digits.warnings

    def rebuild(self, payload: bytes) -> bytes:
        """The same text with new digits for the bytes that changed."""
        text, digits = self._text, self._digits
        changed = [index for index, (old, new) in enumerate(zip(self.payload, payload, strict=True)) if old != new]
        if any(index in digits.folded for index in changed):
            text = addressed.unfold(text)
            digits = addressed.read(text) or digits
        spelled = "".join(text[at : at + 2] for at in digits.places[:256])
        style = "02x" if spelled.islower() else "02X"
        parts, position = [], 0
        for at, index in sorted((digits.places[index], index) for index in changed):
            parts += [text[position:at], format(payload[index], style)]
            position = at + (1 if index in digits.short else 2)
        return ("".join(parts) + text[position:]).encode(self._codec) + self._leftover


def read(data: bytes) -> HexText | None:
    """The dump in `data`, or None when it is no hex text. A plainly damaged one is refused."""
    if len(data) > MAX_TEXT_BYTES:
        head = data[: 64 * 1024]
        if read(head[: max(head.rfind(b"\n"), head.rfind(b" "), 0) or None]) is None:
            return None
        raise SyxdeckError(f"The hex text is over the limit of {MAX_TEXT_BYTES // 2**20} MiB. Split the file.")
    codec = _exact_codec(data)
    decoder = codecs.getincrementaldecoder(codec)()
    try:
        text = decoder.decode(data)
    except UnicodeDecodeError:
        return None
    if _JSON.match(text):
        return None
    digits = addressed.read(text) or plain.read(text)
    return HexText(text, codec, decoder.getstate()[0], digits) if digits else None


def write(messages: Sequence[bytes]) -> bytes:
    """Sixteen bytes a line, and an empty line between messages."""
    blocks = ("".join(f"{hex_bytes(each[at : at + 16])}\n" for at in range(0, len(each), 16)) for each in messages)
    return "\n".join(blocks).encode()


def _exact_codec(data: bytes) -> str:
    """A codec that keeps the byte-order mark as a character, so that encoding gives the same bytes again."""
    codec = detect_encoding(data)
    if codec in ("utf-16", "utf-32"):
        return f"{codec}-le" if data[0] == 0xFF else f"{codec}-be"
    return "utf-8" if codec == "utf-8-sig" else codec
