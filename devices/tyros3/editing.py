"""Changes to a registration that are more than one value, and what the editor shows beside a group."""

from textwrap import wrap

from syxdeck.devices.device import Transform
from syxdeck.devices.figures import Figure, Plot, Sketch
from syxdeck.devices.patch import Patch
from syxdeck.devices.tyros3 import chunks
from syxdeck.devices.tyros3.chunks import GROUPS, KIND, PARTS, SONG, SONG_FILE, STYLE, STYLE_FILE
from syxdeck.devices.tyros3.names import voice_name
from syxdeck.devices.tyros3.table import STYLE_CHANNELS, STYLE_MIXER_ROWS, channel_group, layout
from syxdeck.midi.errors import SyxdeckError

_PATH_BESIDE = {"Style": STYLE_FILE, "Song": SONG_FILE, "Multi pad": "25"} | {part.label: part.file for part in PARTS}


def _without(patch: Patch, blocks: tuple[str, ...]) -> Patch:
    return patch._replace(blocks=tuple(block for block in patch.blocks if block[0] not in blocks))


def choose_style(patch: Patch, argument: str) -> Patch:
    """The path chunk is there exactly when the style's number says "file"."""
    number, text = layout().param(patch, "style.number"), argument.strip()
    if text.isdecimal() and number.parse(text) != number.max:
        return _without(layout().set(patch, {number.id: number.parse(text)}), (STYLE_FILE,))
    return layout().set(patch, {number.id: number.max}).replacing({STYLE_FILE: chunks.path_chunk(text)})


def choose_song(patch: Patch, argument: str) -> Patch:
    if SONG not in patch.data:
        raise SyxdeckError("This registration was memorised without a song. Copy the song group from one that has it.")
    return patch.replacing({SONG_FILE: chunks.path_chunk(argument)})


def forget(patch: Patch, argument: str) -> Patch:
    """`patch` without a group, so that recalling it leaves that part of the panel alone."""
    held = [group for group, blocks in GROUPS.items() if patch.data.keys() & set(blocks)]
    group = "".join(argument.lower().split())
    if group not in held:
        raise SyxdeckError(f"This registration has no group {argument!r}; it has {', '.join(held) or 'none'}.")
    return _without(patch, GROUPS[group])


def mark_style_mixer(patch: Patch, argument: str) -> Patch:
    """`patch` with one kind of style mixer value marked as set on all channels."""
    names, name = ["voice", *(row[0] for row in STYLE_MIXER_ROWS)], "_".join(argument.lower().split())
    if name not in names:
        raise SyxdeckError(f"The style mixer has no {argument!r}; it has {', '.join(names)}.")
    return layout().set(patch, {f"style.{channel}.{name}_set": 1 for channel in STYLE_CHANNELS})


TRANSFORMS = (
    Transform("style", "Choose the style", KIND, lambda p, text, _: choose_style(p, text), "Number, or C:/path"),
    Transform("song", "Choose the song file", KIND, lambda p, text, _: choose_song(p, text), "C:/path"),
    Transform("forget", "Forget a group", KIND, lambda p, text, _: forget(p, text), "Group, such as tempo or right2"),
    Transform(
        "mark-style-mixer",
        "Mark a style mixer value as set on all channels",
        KIND,
        lambda p, text, _: mark_style_mixer(p, text),
        "Value, such as volume or voice",
    ),
)


def _text(caption: str, text: str) -> Sketch:
    return Sketch(caption, wrap(text[:300], 26, max_lines=9, placeholder="..."))


def figures(patch: Patch, group: str) -> list[Figure]:
    blocks = patch.data
    found: list[Figure] = []
    for part in PARTS:
        voice = blocks.get(part.voice, b"")
        if group == part.label and len(voice) >= 4:
            found.append(_text("Voice", voice_name(voice[1:4])))
        if group == f"{part.label} voice set" and len(voice) >= 25:
            attack, decay, release = (time + 1 for time in voice[22:25])
            held = attack + decay + 64
            points = [(0, 0), (attack, 1), (attack + decay, 0.6), (held, 0.6), (held + release, 0)]
            found.append(Plot("Envelope, relative", points, 0, 1))
    if group in _PATH_BESIDE and (path := chunks.path_in(blocks, _PATH_BESIDE[group])):
        unused = group == "Style" and not blocks.get(STYLE, b"").startswith(chunks.FROM_FILE)
        found.append(_text("File, not in use" if unused else "File", path))
    if group in map(channel_group, STYLE_CHANNELS):
        found.append(_text("Style mixer", "The style keeps its own value unless the matching 'is set' switch is on."))
    if group == "Sequence":
        found.append(_text("Sequence", "It belongs to the bank. Steps after the first End are not played."))
    return found
