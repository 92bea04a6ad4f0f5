"""Suggesting what sort of sound a patch is."""

import re
from functools import cache

from syxdeck.devices.patch import Patch
from syxdeck.devices.registry import GENERIC, get_device

# Names of ten letters drop vowels and run words together. Where two match at one place, the earlier wins.
_CLUES = {
    "wind": r"flute|flt|oboe|clarin|bassoon|sax|reed|piccolo|recorder|harmonica|whistle|shaku|ocarina",
    "piano": r"piano|pno|rhodes|wurl|\bgrand|\bep\b|tine[s ]",
    "keys": r"clav|harpsi|cembal|celest|accordi",
    "organ": r"organ|orgel|\borg|hammond|\bb-?3\b|drawbar|\bpipes",
    "bass": r"bass|fretless|\bslap",
    "guitar": r"guit|gtr|strat\b|banjo|mandolin",
    "plucked": r"harp|koto|sitar|pluck|pizz|\blute|zither",
    "strings": r"string|strng|strg|violin|viola|cello|fiddle|orch",
    "brass": r"brass|brs|trump|tromb|horn|tuba\b",
    "bell": r"bell|chime|glock|vibe|vibra|marimba|xylo|gong|kalimba",
    "vocal": r"choir|vox|vocal|\baah|\booh",
    "drum": r"drum|snare|kick|\btoms?\b|cymbal|hi.?hat|perc|timpani|conga|bongo|clap|\bkit\b",
    "pad": r"pad|atmos|sweep",
    "lead": r"lead|solo",
    "effect": r"\bs?fx|noise|laser|siren|thunder|\brain\b|explo|helicop",
}


@cache
def _any_clue() -> re.Pattern[str]:
    return re.compile("|".join(_CLUES.values()))


@cache
def _category(clue: str) -> str:
    return next((category for category, clues in _CLUES.items() if re.fullmatch(clues, clue)), "")


def category_of_name(name: str) -> str:
    found = _any_clue().search(name.lower())
    return _category(found[0]) if found else ""


def suggested_category(patch: Patch, name: str) -> str:
    """The instrument's own field, else a guess from the name, else nothing."""
    if patch.device == GENERIC:
        return ""
    return (get_device(patch.device).category(patch) or "").lower() or category_of_name(name)
