"""A piano roll of one track of a MIDI file."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import partial

from syxdeck.midi.notes import note_name
from syxdeck.sequencer.eventlist import Row
from syxdeck.sequencer.midiscore import FileTime
from syxdeck.sequencer.song import SIXTEENTH
from syxdeck.tui.sheet import Sheet

_LABEL = 5
# How many rows before the page are looked at for notes that still sound in it, and the most that are drawn.
_LOOK_BACK, _MOST = 200, 3000


def draw_roll(
    sheet: Sheet,
    time: FileTime,
    track: int,
    rows: Sequence[Row],
    index: int,
    playing: float | None,
    select: Callable[[int], None],
) -> None:
    """A column is a sixteenth. The page is the one that is playing, or else that of the row at `index`."""
    columns, height = (sheet.width - _LABEL) // 16 * 16 or 16, sheet.height - 1
    cursor = time.position(track, rows[index].event.tick) if rows else time.starts[track]
    first = int((cursor if playing is None else playing) // SIXTEENTH) // columns * columns

    def column(tick: int) -> float:
        return time.position(track, tick) / SIXTEENTH - first

    start, end = (bisect_left(rows, edge, key=lambda row: column(row.event.tick)) for edge in (0.0, columns))
    near = range(max(start - _LOOK_BACK, 0), min(end, start + _MOST))
    notes = [(n, row) for n in near if (row := rows[n]).event.is_note and column(row.event.tick + row.ticks + 1) > 0]
    keys = sorted({row.event.data[1] for _, row in notes}) or [60]
    # Every semitone where they fit; else only the keys that are played, around the one in hand.
    if keys[-1] - keys[0] < height:
        low = min(max((keys[0] + keys[-1] - height) // 2 + 1, 0), max(128 - height, 0))
        keys = list(range(low, min(low + height, 128)))
    in_hand = next((keys.index(row.event.data[1]) for n, row in notes if n >= index), len(keys) // 2)
    low = max(min(in_hand - height // 2, len(keys) - height), 0)
    lines = {key: y for y, key in enumerate(reversed(keys[low : low + height]), 1)}
    sheet.text(0, 0, "↑" * (low + height < len(keys)) + "↓" * (low > 0), "accent")
    bars = [time.timebase.bar_at((first + x) * SIXTEENTH).number for x in range(-1, columns)]
    starts = [x for x in range(columns) if bars[x + 1] != bars[x] or first + x == 0]
    blank = "".join("│" if x in starts else " " for x in range(columns))
    for key, y in lines.items():
        sheet.runs(0, y, [(note_name(key).ljust(_LABEL), "dim"), (blank, "dim")])
    for x in starts:
        sheet.text(_LABEL + x, 0, str(bars[x + 1]), "dim")
    if playing is not None:
        sheet.text(_LABEL + int(playing // SIXTEENTH) - first, 0, "▼", "good")
    for n, row in sorted(notes, key=lambda each: each[0] == index):
        if y := lines.get(row.event.data[1], 0):
            left, right = int(column(row.event.tick) // 1), min(round(column(row.event.tick + row.ticks)), columns)
            bar = ("█" if n == index else "■") * (left >= 0) + "━" * (right - max(left + 1, 0))
            sheet.text(_LABEL + max(left, 0), y, bar, "changed" if n == index else "bar")
            sheet.on_click(_LABEL + max(left, 0), y, len(bar), partial(select, n))
