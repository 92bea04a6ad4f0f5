"""Drawing a song: tracks by steps, the step in hand, and the chain."""

from functools import partial
from typing import TYPE_CHECKING

from syxdeck.midi.notes import note_name
from syxdeck.midi.text import counted
from syxdeck.sequencer.song import PPQ, REST, Step, Track, metre_text, notes_text
from syxdeck.tui.sequence.arranging import changes_text
from syxdeck.tui.sequence.legend import Item, border_legend, legend
from syxdeck.tui.sheet import Sheet

if TYPE_CHECKING:
    from syxdeck.tui.sequence.patterns import PatternEditor

_CELL, _STEP_BOX, _CHAIN_BOX = 4, 6, 3


def _cell_text(step: Step, rest: str) -> str:
    """After the note: `*` for a lock or a patch, else `+` for a chord, else `~` for recorded messages."""
    mark = "*" if step.locks or step.patch else "+" if len(step.notes) > 1 else "~" if step.events else ""
    name = note_name(step.notes[0]).replace("-1", "-") if step.notes else "──" if step.tie else rest
    return name + mark


def _click(editor: "PatternEditor", track: int, step: int) -> None:
    again = not editor.in_chain and (track, step) == (editor.track_index, editor.step_index)
    editor.go(track, step)
    if again:
        editor.steps.toggle()


def _ruler(editor: "PatternEditor", sheet: Sheet, steps: range) -> None:
    """Only the ruler follows the playing, which keeps a slow link free."""
    status, track = editor.view.playing.status, editor.track
    is_playing = status.get("state") == "playing" and status["pattern"] == editor.pattern.name
    now = int(status["tick"] // track.step_ticks) % track.length if is_playing else None
    for column, at in enumerate(steps):
        if at == now:
            sheet.text(column * _CELL, 0, "▼", "good")
        elif at < track.length and at * track.step_ticks % PPQ == 0:
            sheet.text(column * _CELL, 0, str(at + 1), "dim")


def _track_row(editor: "PatternEditor", sheet: Sheet, label: int, number: int, steps: range) -> None:
    track, is_here = editor.pattern.tracks[number], number == editor.track_index
    silent = number in editor.pattern.silent
    flag = "S" if track.solo else "M" if track.mute else " "
    name = f"{track.name} {track.to}".strip() if label > 20 else track.name or track.to
    sheet.text(0, 0, f"{number + 1:>2}{flag}{name}", "title" if is_here else "dim" if silent else "text", label - 1)
    sheet.on_click(0, 0, label, partial(editor.go, number))
    marked = editor.marked if is_here and not editor.in_chain else range(0)
    for column, at in enumerate(steps[: max(track.length - steps.start, 0)]):
        step, x = track.step(at), label + column * _CELL
        role = "dim" if silent or step == REST else "changed" if step.locks or step.patch else "text"
        if at in marked:
            role = "selected" if at == editor.step_index else "cursor"
        sheet.text(x, 0, _cell_text(step, "." if sheet.glyphs == "ascii" else "·"), role, _CELL)
        sheet.on_click(x, 0, _CELL, partial(_click, editor, number, at))


def _lanes(track: Track, sheet: Sheet, label: int, steps: range) -> None:
    """One line for each parameter that the track locks."""
    lanes: dict[str, dict[int, tuple[str, bool]]] = {}
    for at, step in sorted(track.steps.items()):
        for lock in step.locks if at < track.length else ():
            lanes.setdefault(lock.param, {})[at] = lock.value, lock.ramp
    for y, (name, lane) in zip(range(sheet.height), lanes.items(), strict=False):
        sheet.text(0, y, name if len(name) < label else "…" + name[2 - label :], "dim")
        for column, at in enumerate(steps):
            before = max((each for each in lane if each <= at), default=None)
            if at in lane:
                text = lane[at][0]
                sheet.text(
                    label + column * _CELL, y, text if len(text) < _CELL else text[:_CELL].rstrip("."), "changed"
                )
            elif before is not None and lane[before][1] and at < max(lane):
                sheet.text(label + column * _CELL, y, "→", "dim")


def _tracks(editor: "PatternEditor", box: Sheet) -> None:
    deck, song, pattern, playing = editor.deck, editor.song, editor.pattern, editor.view.playing
    work, queued = editor.view.work, playing.status.get("queued") == pattern.name
    place = f"pattern {pattern.name} ({editor.pattern_index + 1}/{len(song.patterns)}){' queued' * queued}"
    sheet = box.box(f"{work.title[:30]}{'*' * work.unsaved} · {place}", focused=not editor.in_chain)
    tracks, arranging = editor.tracks, editor.arranging
    feel = f"{song.tempo:g} {metre_text(song.metre)}"
    items: list[Item] = [(tracks.add, "add track"), (tracks.settings, "track"), (tracks.mute, "mute")]
    items += [(tracks.solo, "solo"), (playing.record, "record"), (playing.tempo, "tempo", feel)]
    border_legend(deck, box, [*items, (arranging.swing, "swing", pattern.swing)])
    if playing.problems:
        legend(
            deck,
            box.part(0, 0, box.width - 1),
            box.width - 16,
            0,
            [(playing.warnings, counted(len(playing.problems), "warning"))],
        )
    if not pattern.tracks:
        sheet.text(2, 1, "This pattern has no tracks yet." if deck.rig.members else "The rig has no instrument yet.")
        legend(deck, sheet, 2, 3, [(tracks.add, "adds a track"), (editor.view.open, "opens a song or a MIDI file")])
        return
    label = 14 if sheet.width < 120 else 26
    columns = (sheet.width - label) // _CELL // 16 * 16 or 16
    first = editor.step_index // columns * columns
    steps, rows = range(first, first + columns), sheet.height - 1
    top = max(min(editor.track_index - rows // 2, len(pattern.tracks) - rows), 0)
    shown = range(top, min(top + rows, len(pattern.tracks)))
    more = "↑" * (top > 0) + "↓" * (shown.stop < len(pattern.tracks)) + "←" * (first > 0)
    sheet.text(1, 0, more + "→" * (steps.stop < editor.track.length), "accent")
    _ruler(editor, sheet.part(label, 0), steps)
    for y, number in enumerate(shown, 1):
        _track_row(editor, sheet.part(0, y, None, 1), label, number, steps)
    _lanes(editor.track, sheet.part(0, len(shown) + 1 + (rows - len(shown) > 1)), label, steps)


def _step(editor: "PatternEditor", box: Sheet) -> None:
    if not editor.pattern.tracks:
        box.box()
        return
    track, step, marked, steps, locking = editor.track, editor.step, editor.marked, editor.steps, editor.locking
    target = editor.rig_target(track)
    where = f"{target.name} ch {track.channel or target.unit.channel}" if target else f"{track.to} (not in the rig)"
    which = f"Steps {marked.start + 1}-{marked.stop}" if editor.mark is not None else f"Step {marked.start + 1}"
    patch = f" · {editor.patch_name(track.patch)}" if track.patch else ""
    recorded = f" · {counted(len(step.events), 'recorded message')}" if step.events else ""
    sheet = box.box(f"{which} of {track.length} × {track.resolution} · {where}{patch}{recorded}")
    locks = ", ".join(f"{lock.param} {lock.value}{' →' * lock.ramp}" for lock in step.locks)
    locked: list[Item] = [(locking.ramp, "ramp"), (locking.less, ""), (locking.more, "adjust")] if locks else []
    lines: list[list[Item]] = [
        [
            (steps.velocity, "velocity", step.velocity),
            (steps.gate, "gate", f"{step.gate}%"),
            (steps.tie, "tie", "on" if step.tie else "off"),
            (steps.notes, "notes", notes_text(step.notes) or "none"),
        ],
        [
            (steps.nudge, "timing", f"{step.nudge:+}%"),
            (steps.chance, "chance", f"{step.chance}%"),
            (steps.ratchet, "ratchet", step.ratchet),
            (locking.patch, "patch", editor.patch_name(step.patch)),
        ],
        [*locked, (locking.lock, "lock", locks or "none")],
        [
            *((steps.down, ""), (steps.up, "semitone"), (steps.octave_down, ""), (steps.octave_up, "octave")),
            *((steps.clear, "clear"), (steps.mark, "mark"), (steps.copy, "copy"), (steps.paste, "paste")),
            (editor.view.undo, "undo"),
        ],
    ]
    for y, items in enumerate(lines):
        legend(editor.deck, sheet, 1, y, items)
    playing = editor.view.playing
    border_legend(
        editor.deck, box, [(playing.tap, "tap tempo"), (playing.change_settings, "sync, keyboard, recording")]
    )


def _chain(editor: "PatternEditor", box: Sheet) -> None:
    sheet, chain, arranging = box.box("Chain", focused=editor.in_chain), editor.song.chain, editor.arranging
    items: list[Item] = [
        (arranging.chain, f"add {editor.pattern.name[:8]}"),
        (editor.view.playing.play_song, "play song"),
    ]
    if editor.in_chain:
        items += [(editor.chain.earlier, ""), (editor.chain.later, "move"), (editor.view.playing.locate, "bar or loop")]
    else:
        items += [(arranging.previous, ""), (arranging.next, "pattern"), (arranging.duplicate, "duplicate")]
    border_legend(editor.deck, box, [*items, (arranging.focus, "grid" if editor.in_chain else "edit chain")])
    if not chain:
        sheet.text(1, 0, "Empty, so the song is each pattern once.", "dim")
        return
    now = editor.view.playing.status.get("link")
    texts = [
        f"{'▶' if n == now else ' '}{link.pattern}{f'×{link.repeats}' * (link.repeats > 1)} "
        + (f"({changes}) " if (changes := changes_text(link)) else "")
        for n, link in enumerate(chain)
    ]
    first = last = now if now is not None and now < len(chain) and not editor.in_chain else editor.chain.index
    while first and sum(map(len, texts[first - 1 : last + 2])) < sheet.width:
        first -= 1
    x = sheet.text(0, 0, "←" * bool(first), "dim")
    for n in range(first, len(texts)):
        end = sheet.text(x, 0, texts[n], "selected" if editor.in_chain and n == editor.chain.index else "text")
        sheet.on_click(x, 0, end - x, partial(editor.chain.select, n))
        x = end


def draw(editor: "PatternEditor", sheet: Sheet) -> None:
    top, below = sheet.rows(sheet.height - _STEP_BOX - _CHAIN_BOX)
    step, chain = below.rows(_STEP_BOX)
    _tracks(editor, top)
    _step(editor, step)
    _chain(editor, chain)
