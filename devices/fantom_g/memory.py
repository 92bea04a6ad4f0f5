"""User memory. The map has none, so a slot is reached by calling it up, and written by the player pressing Write."""

from collections.abc import Collection, Mapping, Sequence
from typing import TypeVar

from syxdeck.devices.conversation import Conversation, Progress, Prompt, Send, TransferError, Unit, Warn
from syxdeck.devices.fantom_g import banks
from syxdeck.devices.fantom_g.addresses import (
    PART_SOUND,
    PARTS,
    SETUP_SET,
    SOUND_MODES,
    Area,
    area_for,
    area_of,
    blocks_of,
)
from syxdeck.devices.fantom_g.protocol import MARKED_KINDS
from syxdeck.devices.fantom_g.transfers import SET_LOAD, SOUND_LOAD, load, poke, read_area, read_block, read_sounds
from syxdeck.devices.patch import Patch, Placed
from syxdeck.midi.errors import SyxdeckError
from syxdeck.midi.text import counted

T = TypeVar("T")

_SETUP, _SYSTEM = area_of("setup"), area_of("system")
#: In System Common; 16 there is OFF.
CONTROL_CHANNEL = {"live": 0x0A, "studio": 0x0B}
#: Setup from here on: the arpeggio and chord set numbers, transpose and octave.
_SETUP_REST = 0x07


class _Visit:
    """Calls up slots, and remembers what was loaded before."""

    def __init__(self, unit: Unit) -> None:
        self.unit = unit
        self.setup = b""
        self.mode = ""
        self.changed = False
        self.control_channels: dict[str, int] = {}
        #: For each mode that was entered, its set, then its sounds, arpeggio and chord.
        self.saved: dict[str, dict[Area, Patch]] = {}
        self.pad_sets: dict[Area, Patch] = {}

    def _begin(self) -> Conversation[None]:
        self.setup = yield from read_block(self.unit, _SETUP, "common")
        system = yield from read_block(self.unit, _SYSTEM, "common")
        self.control_channels = {mode: system[offset] for mode, offset in CONTROL_CHANNEL.items()}
        for area in (area_of("arpeggio-set"), area_of("chord-set")):
            self.pad_sets[area] = yield from read_area(self.unit, area)
        self.mode = next((mode for mode in PARTS if SOUND_MODES[mode] == self.setup[0]), "")
        if self.mode:
            yield from self._save()
        else:
            yield Warn(f"{self.unit.name} is not in Live or Studio mode, so edits not yet written may not come back.")

    def _save(self) -> Conversation[None]:
        area = area_of(f"{self.mode}-set")
        saved = {area: (yield from read_area(self.unit, area, progress=True))}
        saved |= yield from read_sounds(self.unit, saved[area])
        for area in (area_of("arpeggio", self.mode), area_of("chord", self.mode)):
            saved[area] = yield from read_area(self.unit, area)
        self.saved[self.mode] = saved

    def _switch(self, mode: int) -> Send:
        return poke(self.unit, _SETUP, "common", 0, bytes([mode]), SET_LOAD)

    def _enter(self, mode: str) -> Conversation[None]:
        if not self.setup:
            yield from self._begin()
        self.changed = True
        if mode != self.mode:
            # Unknown, should the switch be interrupted.
            self.mode = ""
            yield self._switch(SOUND_MODES[mode])
            self.mode = mode
        if mode not in self.saved:
            yield from self._save()

    def call_up(self, area: Area, slot: int) -> Conversation[None]:
        """Load a user slot into `area`, and make sure that it happened."""
        if area == _SYSTEM:
            return
        yield from self._enter(area.mode)
        unit, wanted = self.unit, banks.USER[area.kind].selection(slot)
        if area.part:
            owner, name, offset, wait = area_of(f"{area.mode}-set"), f"part{area.part}", PART_SOUND, SOUND_LOAD
        else:
            owner, name, offset, wait = _SETUP, "common", SETUP_SET[area.mode], SET_LOAD
        shown = slice(offset, offset + 3)
        before = yield from read_block(unit, owner, name)
        channel = before[0] if area.part else self.control_channels[area.mode]
        if channel < 16:
            msb, lsb, program = banks.channel_messages(channel, wanted)
            yield from (Send(msb), Send(lsb), Send(program, wait))
            # If the slot was selected already, nothing shows whether it was loaded afresh or still holds edits.
            if before[shown] != wanted and (yield from read_block(unit, owner, name))[shown] == wanted:
                return
        # This way does not depend on a control channel or on the switches for bank select and program change.
        yield poke(unit, owner, name, offset, wanted, wait)
        if (yield from read_block(unit, owner, name))[shown] != wanted:
            raise TransferError(
                f"{unit.name} did not call up {banks.slot_name(area.kind, slot)}. Leave any menu or Write screen, "
                "and check that Receive Program Change, Receive Bank Select and Receive Exclusive are ON."
            )

    def _way_back(self) -> list[Send]:
        """It needs no replies, so it works after a time-out too."""
        if not self.changed:
            return []
        unit, sends, now = self.unit, [], SOUND_MODES.get(self.mode)
        # The mode that the player was in was saved first, and comes back last.
        for mode, saved in reversed(self.saved.items()):
            if now != SOUND_MODES[mode]:
                now = SOUND_MODES[mode]
                sends.append(self._switch(now))
            offset = SETUP_SET[mode]
            sends.append(poke(unit, _SETUP, "common", offset, self.setup[offset : offset + 3], SET_LOAD))
            for area, patch in saved.items():
                sends += load(unit, area, patch)
        if now != self.setup[0]:
            sends.append(self._switch(self.setup[0]))
        sends.append(poke(unit, _SETUP, "common", _SETUP_REST, self.setup[_SETUP_REST:]))
        for area, patch in self.pad_sets.items():
            sends += load(unit, area, patch)
        return sends

    def around(self, work: Conversation[T]) -> Conversation[T]:
        """`work`, and then what was loaded put back, however `work` ends."""
        try:
            result = yield from work
        except SyxdeckError:
            yield from self._put_back()
            raise
        yield from self._put_back()
        return result

    def _put_back(self) -> Conversation[None]:
        sends, done = self._way_back(), 0
        try:
            for done, send in enumerate(sends):
                yield Progress(done, len(sends), "Putting back what was loaded")
                yield send
        except SyxdeckError:
            # A first cancel must not leave a set half loaded.
            yield from sends[done:]
            raise


def backup(unit: Unit, wanted: Mapping[str, Collection[int]]) -> Conversation[list[Placed]]:
    slots = _in_order(unit, [(kind, slot) for kind, numbers in wanted.items() for slot in numbers])
    visit = _Visit(unit)

    def walk() -> Conversation[list[Placed]]:
        placed = []
        for done, (area, slot) in enumerate(slots):
            yield from visit.call_up(area, slot)
            yield Progress(done, len(slots), banks.slot_name(area.kind, slot))
            placed.append(Placed((yield from read_area(unit, area)), slot))
        return placed

    return (yield from visit.around(walk()))


def _in_order(unit: Unit, slots: Collection[tuple[str, int]]) -> list[tuple[Area, int]]:
    """Sounds before the sets that play them, and the system last, since it may change what is received."""
    for kind, slot in slots:
        banks.check_slot(kind, slot)
    ordered = sorted(set(slots), key=lambda each: (MARKED_KINDS.index(each[0]), each[1]))
    return [(area_for(unit, kind), slot) for kind, slot in ordered]


def holds(read: Patch, sent: Patch) -> bool:
    """Whether `read` has every value of `sent`. The instrument ignores reserved bytes."""
    have, known = read.data, blocks_of(sent.kind)
    differing = [known[name] for name, data in sent.blocks if name in known and have.get(name) != data]
    if not differing:
        return True
    from syxdeck.devices.fantom_g.layouts import params_of

    want = sent.data
    params = (param for block in differing for param in params_of(block) if param.visible and param.present(want))
    return all(param.present(have) and param.read(have) == param.read(want) for param in params)


def store(unit: Unit, placed: Sequence[Placed]) -> Conversation[None]:
    patches: dict[tuple[str, int], Patch] = {}
    for patch, slot in placed:
        if slot is None:
            raise SyxdeckError(f"This {patch.kind} has no slot to be stored in. Give it one, or send it instead.")
        patches[patch.kind, slot] = patch
    slots, visit = _in_order(unit, patches), _Visit(unit)

    def walk() -> Conversation[None]:
        unchanged = 0
        for done, (area, slot) in enumerate(slots):
            # With its own slot called up first, a partial patch keeps the rest of that slot.
            yield from visit.call_up(area, slot)
            yield Progress(done, len(slots), banks.slot_name(area.kind, slot))
            # The system area shows the settings in use, which may never have been written.
            if area != _SYSTEM and holds((yield from read_area(unit, area)), patches[area.kind, slot]):
                unchanged += 1
            else:
                yield from _have_written(unit, area, slot, patches[area.kind, slot])
        if unchanged:
            yield Warn(f"{counted(unchanged, 'slot')} already held the same data and needed no Write.")

    yield from visit.around(walk())


def _have_written(unit: Unit, area: Area, slot: int, patch: Patch) -> Conversation[None]:
    name = banks.slot_name(area.kind, slot)
    for _ in range(2):
        yield from load(unit, area, patch)
        if holds((yield from read_area(unit, area)), patch):
            break
    else:
        yield Warn(f"{unit.name} did not take every value for {name}; some may be out of its range.")
    what = f"the {area.kind} on {area.mode.title()} part {area.part}" if area.part else f"the {area.label.lower()}"
    where = "settings" if area == _SYSTEM else f"as {name}"
    yield Prompt(f"On {unit.name}, press Write and save {what} {where}. Then return to the play screen.")
