"""Text in MIDI files, which do not say how it is encoded: UTF-8, Shift-JIS or Latin-1."""

import re

from syxdeck.midi.text import printable

# Western text often decodes as Shift-JIS too, but to lone rare kanji among letters ("St鄚dchen").
_KANA = re.compile("[\u3041-\u30ff\uff01-\uff5e]|[\uff66-\uff9f]{3}")
_KANJI_RUN = re.compile("[\u4e00-\u9fff]+")
_PRIVATE = re.compile("[\x80\ue000-\uf8ff]")


def _try(data: bytes, codec: str) -> str | None:
    try:
        return data.decode(codec)
    except UnicodeDecodeError:
        return None


def is_japanese(data: bytes) -> bool:
    """Whether `data` reads better as Shift-JIS than as UTF-8 or Latin-1."""
    text = _try(data, "cp932") if _try(data, "utf-8") is None else None
    if text is None or _PRIVATE.search(text):
        return False
    if _KANA.search(text):
        return True
    for run in _KANJI_RUN.findall(text):
        # Everyday kanji start with a byte below A0, where Latin-1 has no letters.
        common = [code for code in (char.encode("cp932") for char in run) if code[0] < 0xA0]
        if len(common) > 1 or (common and common[0][1] > 0x7F and text.strip() == run):
            return True
    return False


def decode(data: bytes, japanese: bool = False) -> str:
    """`data` as text that is safe to show. `japanese` says that other text in its file is Shift-JIS."""
    data = data.rstrip(b"\0")
    text = _try(data, "utf-8-sig")
    if text is None and (japanese or is_japanese(data)):
        text = _try(data, "cp932")
    if text is None:
        text = _try(data, "cp1252") or data.decode("latin-1")
    return printable(text)
