"""A MIDI file's track as rows to read and edit. An edit leaves every other event as it was stored."""

import re
from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from syxdeck.midi import smf
from syxdeck.midi.errors import SyxdeckError
from syxdeck.midi.notes import note_name
from syxdeck.midi.smf.charset import decode
from syxdeck.midi.stream import StreamParser
from syxdeck.midi.sysex import is_well_formed
from syxdeck.midi.text import hex_bytes
from syxdeck.sequencer.edits import spliced
from syxdeck.sequencer.locks import channel_message, midi_params
from syxdeck.sequencer.midiscore import FileTime, metre_of
from syxdeck.sequencer.song import SIXTEENTH, metre_text, parse_key, parse_metre, parse_tempo, parse_whole
from syxdeck.sequencer.take import Played, message_event, metre_event, tempo_event
from syxdeck.sequencer.timebase import microseconds

FORMS = (
    "BAR.BEAT.TICK, then one of: note CH KEY VELOCITY TICKS, cc CH NUMBER VALUE, program CH N, bend CH N, "
    "pressure CH N, tempo BPM, metre 3/4, text/name/lyric/marker WORDS, hex BYTES, meta TYPE BYTES."
)
_TEXTS = {"text": 0x01, "copyright": 0x02, "name": 0x03, "instrument": 0x04, "lyric": 0x05, "marker": 0x06, "cue": 0x07}
_TEXT_NAMES = {meta: name for name, meta in _TEXTS.items()}
_LONGEST = (1 << 28) - 1
# Longer data would not fit the line that it is typed in, so only its time can be changed.
_TYPED_BYTES = 1024


class Row(NamedTuple):
    """An event, with its note-off if it is a note. `indexes` are their places in the track."""

    event: smf.Event
    off: smf.Event | None
    indexes: tuple[int, ...]

    @property
    def ticks(self) -> int:
        return self.off.tick - self.event.tick if self.off else 0


def rows_of(track: smf.Track) -> list[Row]:
    rows: list[Row] = []
    down: defaultdict[tuple[int, int], deque[int]] = defaultdict(deque)
    for index, event in enumerate(track.events):
        if event.kind == "channel" and event.data[0] < 0xA0:
            waiting = down[event.data[0] & 0x0F, event.data[1]]
            if event.is_note:
                waiting.append(len(rows))
            elif waiting:
                at = waiting.popleft()
                rows[at] = Row(rows[at].event, event, (*rows[at].indexes, index))
                continue
        rows.append(Row(event, None, (index,)))
    return rows


def channel_of(track: smf.Track) -> int:
    """That of its first channel message, from 1; 0 if it has none."""
    return next((event.data[0] % 16 + 1 for event in track.events if event.kind == "channel"), 0)


def time_text(time: FileTime, track: int, tick: int) -> str:
    position = time.position(track, tick)
    bar, (_, beat) = time.timebase.bar_at(position), time.timebase.bar_and_beat(position)
    return f"{bar.number}.{beat}.{tick - time.tick(track, bar.start + (beat - 1) * bar.beat_ticks)}"


def _parse_time(time: FileTime, track: int, text: str) -> int:
    match = re.fullmatch(r"([1-9]\d{0,6})(?:\.([1-9]\d{0,2})(?:\.(\d{1,6}))?)?", text)
    if not match:
        raise SyxdeckError(f"{text!r} is not a time such as 5.1.0: the bar, the beat, and ticks after it.")
    bar = time.timebase.bar_at(time.timebase.bar_start(int(match[1])))
    return time.tick(track, bar.start + (int(match[2] or 1) - 1) * bar.beat_ticks) + int(match[3] or 0)


def row_text(row: Row, japanese: bool = False) -> str:
    """As it is typed, without its time."""
    event, data = row.event, row.event.data
    if event.kind == "channel" and data[1:].isascii():
        kind, channel = data[0] >> 4, data[0] % 16 + 1
        if row.off:
            return f"note {channel} {note_name(data[1])} {data[2]} {row.ticks}"
        forms = {
            0xB: f"cc {channel} {data[1]} {data[-1]}",
            0xC: f"program {channel} {data[1] + 1}",
            0xD: f"pressure {channel} {data[1]}",
            0xE: f"bend {channel} {(data[-1] << 7 | data[1]) - 8192}",
        }
        if kind in forms:
            return forms[kind]
    if event.tempo:
        return f"tempo {round(60e6 / event.tempo, 3):g}"
    if metre := metre_of(event):
        return f"metre {metre_text(metre)}"
    if event.meta in _TEXT_NAMES:
        return f"{_TEXT_NAMES[event.meta]} {decode(data[:_TYPED_BYTES], japanese)}".rstrip()
    lead = "hex" if event.meta is None else f"meta {event.meta:02X}"
    return f"{lead} {hex_bytes(data, _TYPED_BYTES)}".rstrip()


def _hex(text: str) -> bytes:
    try:
        return bytes.fromhex(text)
    except ValueError:
        raise SyxdeckError(f"{text[:30]!r} is not bytes in hex, such as F0 7E 7F 06 01 F7.") from None


def _parse_event(tick: int, text: str) -> list[smf.Event]:
    word, _, rest = text.partition(" ")
    match [word.lower(), *rest.split()]:
        case ["note", channel, key, velocity, ticks]:
            on = bytes([0x8F + parse_whole(channel, "channel"), parse_key(key), parse_whole(velocity, "velocity")])
            end = tick + parse_whole(ticks, "length", (0, _LONGEST))
            return [message_event(tick, on), message_event(end, bytes([on[0] - 0x10, on[1], 0]))]
        case ["cc", channel, number, value]:
            values = (parse_whole(number, "controller", (0, 127)), parse_whole(value, "value", (0, 127)))
            return [message_event(tick, bytes([0xAF + parse_whole(channel, "channel"), *values]))]
        case ["program" | "bend" | "pressure" as name, channel, value]:
            param = midi_params()[name]
            return [message_event(tick, channel_message(param, param.parse(value), parse_whole(channel, "channel")))]
        case ["tempo", bpm]:
            return [tempo_event(tick, microseconds(parse_tempo(bpm)))]
        case ["metre", metre]:
            return [metre_event(tick, parse_metre(metre))]
        case [name, *_] if name in _TEXTS:
            return [smf.Event(tick, "meta", rest.encode(), _TEXTS[name])]
        case ["meta", _, *_] if (data := _hex(rest))[0] < 0x80 and data[0] != smf.Meta.END_OF_TRACK:
            return [smf.Event(tick, "meta", data[1:], data[0])]
        case ["hex", _, *_]:
            data = _hex(rest)
            if StreamParser().feed(data) != [data] or (data[0] == 0xF0 and not is_well_formed(data)):
                raise SyxdeckError("Those bytes are not one whole MIDI message.")
            return [message_event(tick, data)]
    raise SyxdeckError(f"An event is {FORMS}")


def moved(row: Row, ticks: int = 0, semitones: int = 0) -> list[smf.Event]:
    events = [each._replace(tick=each.tick + ticks) for each in (row.event, row.off) if each]
    if not semitones:
        return events
    if not row.off or not 0 <= row.event.data[1] + semitones <= 127:
        raise SyxdeckError("Only a note can be transposed, and only within the keyboard.")
    return [each._replace(data=bytes([each.data[0], each.data[1] + semitones, each.data[2]])) for each in events]


def typed_events(time: FileTime, track: int, text: str, row: Row | None, japanese: bool = False) -> list[smf.Event]:
    """What a typed line means. If only the time of `row` is changed, its bytes are kept."""
    when, _, what = text.strip().partition(" ")
    tick, what = _parse_time(time, track, when), what.strip()
    if tick > _LONGEST:
        raise SyxdeckError(f"A MIDI file cannot hold an event as late as {when}.")
    return moved(row, tick - row.event.tick) if row and what == row_text(row, japanese) else _parse_event(tick, what)


def played_events(time: FileTime, track: int, played: Played, channel: int, *, quantise: bool) -> list[smf.Event]:
    message, position = played.message, played.position
    if channel and message[0] < 0xF0:
        message = bytes([message[0] & 0xF0 | channel - 1]) + message[1:]
    if not played.length:
        return [message_event(time.tick(track, position), message)]
    start = round(position / SIXTEENTH) * SIXTEENTH if quantise else position
    tick, off = time.tick(track, start), bytes([message[0] - 0x10, message[1], 0])
    return [message_event(tick, message), message_event(max(time.tick(track, start + played.length), tick + 1), off)]


def with_events(file: smf.MidiFile, number: int, row: Row | None, events: Sequence[smf.Event]) -> smf.MidiFile:
    """`events` in the place of `row`. One that stays on its tick keeps its place among the others there."""
    track, indexes = file.tracks[number], row.indexes if row else ()
    placed = [(event.tick, index, event) for index, event in enumerate(track.events) if index not in indexes]
    for n, event in enumerate(events):
        stays = n < len(indexes) and track.events[indexes[n]].tick == event.tick
        # A note's end comes before whatever begins with it, unless that is the note itself.
        is_end = event.kind == "channel" and event.data[0] < 0xA0 and not event.is_note
        if is_end and n and events[n - 1].tick == event.tick:
            order = placed[-1][1]
        else:
            order = indexes[n] if stays else -1 if is_end else len(track.events)
        placed.append((event.tick, order, event))
    changed = replace(track, events=[event for *_, event in sorted(placed, key=lambda each: each[:2])])
    return replace(file, tracks=list(spliced(file.tracks, number, changed)))
