"""What parsing a song or set list does not tell: where its headings and comments are."""

import re
from collections.abc import Iterator

# Strings and comments are matched too, so that a heading quoted in a cue's notes is not taken for one.
_TOKEN = re.compile(
    r"""^[ \t]*\[\[?[ \t]*(?P<heading>[A-Za-z"'][\w. \t"'-]*)\]\]?(?=[ \t]*(?:#|$))"""
    r'''|"""(?:[^\\]|\\.?)*?(?:"{3,5}|\Z)|"(?:[^"\\\n]|\\.)*"?'''
    r"""|'''.*?(?:'{3,5}|\Z)|'[^'\n]*'?|#[^\n]*""",
    re.MULTILINE | re.DOTALL,
)
_CAPITAL_HEADING = re.compile(r"^[ \t]*\[[^\]\nA-Z]*[A-Z]", re.MULTILINE)


def lowered_headings(text: str) -> str:
    """To TOML, [[Cue]] and [[cue]] are two lists, and one of them would be lost."""
    if not _CAPITAL_HEADING.search(text):
        return text
    return _TOKEN.sub(lambda found: found[0].lower() if found["heading"] else found[0], text)


def headings(text: str, name: str) -> Iterator[int]:
    """Where each line `[[name]]` starts."""
    for found in _TOKEN.finditer(text):
        if found["heading"] and re.sub(r"""[ \t"']""", "", found["heading"]).lower() == name:
            yield found.start()


def has_comments(text: str) -> bool:
    return any(found[0].startswith("#") for found in _TOKEN.finditer(text))
