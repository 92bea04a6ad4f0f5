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
        self._last_meant: tuple[str, list[str]] = "", []
        self._last_found: dict[int, tuple[Sequence[int], str, Sequence[int]]] = {}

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
        return list(dict.fromkeys([*(other for other, _, _ in found), *alike[:_NEAR_WORDS]]))

    def _meant(self, word: str) -> list[str]:
        """Only a word that occurs nowhere is taken for a near one, so a right spelling never finds strangers."""
        if self._last_meant[0] != word:
            self._last_meant = word, [word] if word in self._squeezed else self.near(word)
        return self._last_meant[1]

    def _holding(self, rows: Sequence[int], word: str, position: int) -> Sequence[int]:
        """One more letter only has to be looked for in what the last keystroke found."""
        asked, earlier, found = self._last_found.get(position, ((), "", ()))
        if asked is not rows or earlier != word:
            texts = self._texts
            found = [row for row in (found if asked is rows and earlier in word else rows) if word in texts[row]]
            self._last_found[position] = rows, word, found
        return found

    def matching(self, rows: Sequence[int], words: Sequence[str], *, fuzzy: bool) -> Sequence[int]:
        texts = self._texts
        for position, word in enumerate(words):
            meant = self._meant(word) if fuzzy else [word]
            if len(meant) == 1:
                rows = self._holding(rows, meant[0], position)
            else:
                search = re.compile("|".join(map(re.escape, meant))).search
                rows = [row for row in rows if search(texts[row])] if meant else []
        return rows

    def ranked(self, rows: Sequence[int], words: Sequence[str]) -> list[int]:
        """First those whose name begins as typed, and last those that only another name or a keyword finds."""
        names, word = self._names, next(iter(self._meant(words[0])), words[0])
        start, leading, named, others = "".join([word, *words[1:]]), list[int](), list[int](), list[int]()
        for row in rows:
            name = names[row]
            (others if word not in name else leading if name.startswith(start) else named).append(row)
        return leading + named + others
