"""Finding patches by their names, however these were squeezed into ten letters."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cached_property

_LETTERS = re.compile(r"[^\W\d_]{3,}")
_VOWELS = str.maketrans("", "", "aeiou")
_NEAR_WORDS = 12


def _folded(text: str) -> str:
    if not text.isascii():
        text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))
    return text.casefold()


def searchable(text: str) -> str:
    """`text` as it is matched: no case, accents, spaces or stops, so that `epiano1` finds `E.PIANO 1`."""
    return _folded(text).replace(" ", "").replace(".", "").replace("-", "").replace("_", "")


def _skeleton(word: str) -> str:
    return word[0] + word[1:].translate(_VOWELS)


class Words:
    """The text of each row of a shelf: its name first, then whatever else should find it, apart by newlines."""

    def __init__(self, texts: Sequence[str]) -> None:
        self._joined = "\0".join(texts)
        self._squeezed = searchable(self._joined)
        self._texts = self._squeezed.split("\0")
        self._names = [text.partition("\n")[0] for text in self._texts]

    @cached_property
    def _vocabulary(self) -> dict[str, str]:
        """Each word that occurs, with its skeleton."""
        pieces = _folded(" ".join(set(self._joined.replace("\0", " ").split())))
        words = sorted({*_LETTERS.findall(pieces), *_LETTERS.findall(pieces.replace(".", ""))})
        return {word: _skeleton(word) for word in words}

    def near(self, word: str) -> list[str]:
        """The words that are `word` with other vowels, or with a slip of the finger."""
        from rapidfuzz import distance, process

        if not _LETTERS.fullmatch(word):
            return []
        slips, known, skeleton = min(len(word) // 4, 2), self._vocabulary, _skeleton(word)
        found = process.extract(word, list(known), scorer=distance.OSA.distance, score_cutoff=slips, limit=_NEAR_WORDS)
        alike = [other for other, bones in known.items() if bones == skeleton and len(other) != len(word)]
        return [other for other, _, _ in found] + alike[:_NEAR_WORDS]

    def _having(self, texts: list[str], rows: Sequence[int], word: str, fuzzy: bool) -> list[int]:
        """Only a word that occurs nowhere is taken for a near one, so a right spelling never finds strangers."""
        if word in self._squeezed:
            return [row for row in rows if word in texts[row]]
        if not fuzzy or not (near := self.near(word)):
            return []
        search = re.compile("|".join(map(re.escape, near))).search
        return [row for row in rows if search(texts[row])]

    def matching(self, rows: Sequence[int], words: Sequence[str], *, fuzzy: bool) -> Sequence[int]:
        for word in words:
            rows = self._having(self._texts, rows, word, fuzzy)
        return rows

    def ranked(self, rows: Sequence[int], words: Sequence[str]) -> list[int]:
        """First those whose name begins as typed, and last those that only another name or a keyword finds."""
        names, start = self._names, "".join(words)
        named = self._having(names, rows, words[0], True)
        return list(dict.fromkeys([*[row for row in named if names[row].startswith(start)], *named, *rows]))
