"""Writing a MIDI file. Ours and not mido's, which refuses the odd values and chunks that must survive."""

from collections import defaultdict
from collections.abc import Iterator

from syxdeck.midi.errors import SyxdeckError
from syxdeck.midi.smf.events import END_OF_TRACK
from syxdeck.midi.smf.model import Event, MidiFile, Track


def write(song: MidiFile) -> bytes:
    """The file. Tracks that are as they were read keep their bytes."""
    count = len(song.tracks)
    extras = defaultdict(list)
    for before, raw in song.extras:
        extras[min(before, count)].append(raw)
    declared = song.miscount[0] if song.miscount and song.miscount[1] == count else count
    header = b"".join(word.to_bytes(2) for word in (song.type, declared, song.division))
    parts = [_chunk(b"MThd", header + song.header_extra)]
    for index, track in enumerate(song.tracks):
        parts += [*extras[index], _track(track, last=index == count - 1)]
    return _wrap(song, b"".join(parts + extras[count]))


def _wrap(song: MidiFile, body: bytes) -> bytes:
    prefix, suffix = song.prefix, song.suffix
    is_riff = prefix.startswith(b"RIFF") and prefix[-8:-4] == b"data"
    stated = int.from_bytes(prefix[-4:], "little")
    if not is_riff or stated == len(body):
        return prefix + body + suffix
    # RIFF pads each chunk to an even length.
    suffix = bytes(len(body) % 2) + suffix[stated % 2 :]
    content = prefix[8:-4] + len(body).to_bytes(4, "little") + body + suffix
    return b"RIFF" + len(content).to_bytes(4, "little") + content


def _chunk(name: bytes, body: bytes) -> bytes:
    return name + len(body).to_bytes(4) + body


def _number(value: int) -> bytes:
    if not 0 <= value < 1 << 28:
        raise SyxdeckError(f"A MIDI file cannot hold a gap of {value:,} ticks. Move the event.")
    groups = [value & 0x7F]
    while value := value >> 7:
        groups.append(value & 0x7F | 0x80)
    return bytes(reversed(groups))


def _sized(lead: bytes, body: bytes) -> bytes:
    return lead + _number(len(body)) + body


def _encode(event: Event) -> Iterator[tuple[int, bytes]]:
    if event.kind == "channel":
        yield event.tick, event.data
    elif event.meta is not None:
        yield event.tick, _sized(bytes([0xFF, event.meta]), event.data)
    elif event.kind == "escape":
        yield event.tick, _sized(b"\xf7", event.data)
    else:
        starts = [(1, 0), *event.packets]
        ends = [offset for offset, _ in event.packets] + [len(event.data)]
        for index, ((start, delay), end) in enumerate(zip(starts, ends, strict=True)):
            yield event.tick + delay, _sized(b"\xf7" if index else b"\xf0", event.data[start:end])


def _track(track: Track, last: bool) -> bytes:
    stored = track.stored
    if stored and (stored.events, stored.end, stored.tail) == (tuple(track.events), track.end, track.tail):
        # A wrong length would swallow a track that is added after this one.
        return stored.chunk if last else _chunk(b"MTrk", stored.chunk[8:])
    body, now = bytearray(), 0
    for tick, encoded in sorted((each for event in track.events for each in _encode(event)), key=lambda each: each[0]):
        body += _number(tick - now) + encoded
        now = tick
    return _chunk(b"MTrk", bytes(body) + _number(max(track.end - now, 0)) + END_OF_TRACK + track.tail)
