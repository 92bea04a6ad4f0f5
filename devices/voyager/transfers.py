"""Conversations with a Voyager. The time-out and the gap between presets are the ones SynthEdit uses."""

from collections.abc import Collection, Sequence
from typing import TypeVar

from syxdeck.devices.conversation import (
    Ask,
    Conversation,
    Garbled,
    Progress,
    Send,
    TransferError,
    Unit,
    Warn,
    ask_intact,
)
from syxdeck.devices.patch import Patch, Placed
from syxdeck.devices.voyager import controllers, sysex, writer
from syxdeck.devices.voyager.sysex import ALL_PRESETS, BANKS, LENGTH, PANEL, SINGLE, SLOTS, SUM_BYTES
from syxdeck.midi.errors import SyxdeckError
from syxdeck.midi.sysex import is_well_formed

T = TypeVar("T")

_TIMEOUT = 1.0
_PRESET_GAP = 0.15
# No source says how long storing a whole bank takes; this is our own margin.
_BANK_GAP = 3.0
_TRIES = 4


def _ask(unit: Unit, request: int, reply: int, body: bytes = b"", *, optional: bool = False) -> Ask:
    start = sysex.build(unit.device_id, reply, body)[:-1]
    message = sysex.build(unit.device_id, request, body)
    return Ask(message, lambda heard: heard.startswith(start), LENGTH[reply], _TIMEOUT, optional)


def _damaged(unit: Unit, what: str) -> Garbled:
    return Garbled(f"{unit.name} keeps sending a damaged {what}. Check the cable, or try another MIDI interface.")


def preset_in(message: bytes, command: int) -> bytes | None:
    """The preset in a well-formed panel or single-preset dump that is long enough to hold its name."""
    if not is_well_formed(message) or sysex.command_of(message) != command or len(message) > LENGTH[command]:
        return None
    data = sysex.unpack(message[sysex.DATA_START[command] : -1])
    return data if len(data) >= sysex.NAME_END else None


def presets_in(message: bytes) -> list[bytes] | None:
    """The presets in a whole all-presets dump whose sum holds."""
    if not is_well_formed(message) or len(message) != LENGTH[ALL_PRESETS]:
        return None
    data = sysex.unpack(message[sysex.DATA_START[ALL_PRESETS] : -1])
    return sysex.split_bank(data) if data[:SUM_BYTES] == sysex.bank_sum(data[SUM_BYTES:]) else None


def detect(unit: Unit) -> Conversation[bool]:
    """By a panel request: the Voyager is not known to answer an identity request."""
    return (yield _ask(unit, sysex.PANEL_REQUEST, PANEL, optional=True)) is not None


def fetch_panel(unit: Unit) -> Conversation[Patch]:
    """A short dump may be the instrument's habit or a lost byte, so it counts once it has come at that length twice.

    The bytes of two dumps are not compared, since the player may be turning a knob.
    """
    lengths = {sysex.PRESET_BYTES}
    for _ in range(_TRIES):
        data = preset_in((yield _ask(unit, sysex.PANEL_REQUEST, PANEL)), PANEL)
        if data and len(data) in lengths:
            return sysex.preset(data)
        if data:
            lengths.add(len(data))
    raise _damaged(unit, "panel dump")


def _fetch_single(unit: Unit, slot: int) -> Conversation[bytes]:
    """A single-preset dump has no checksum, so it counts once two replies agree."""
    seen: set[bytes] = set()
    missed = False
    for _ in range(_TRIES):
        # One lost reply among hundreds must not end a backup.
        reply = yield _ask(unit, sysex.SINGLE_REQUEST, SINGLE, bytes([slot - 1]), optional=not missed)
        missed = missed or reply is None
        if data := reply and preset_in(reply, SINGLE):
            if data in seen:
                return bytes(data)
            seen.add(data)
    raise _damaged(unit, f"preset {slot}")


def _fetch_bank(unit: Unit) -> Conversation[list[bytes]]:
    def decode(reply: bytes) -> list[bytes]:
        if presets := presets_in(reply):
            return presets
        raise _damaged(unit, "bank")

    return (yield from ask_intact(_ask(unit, sysex.ALL_PRESETS_REQUEST, ALL_PRESETS), decode, tries=2))


def _read_slots(unit: Unit, slots: Sequence[int]) -> Conversation[list[Placed]]:
    # Each single preset is asked for twice, so from half a bank on, the whole bank is quicker.
    if len(slots) >= SLOTS // 2 and unit.carries(LENGTH[ALL_PRESETS]):
        yield Progress(0, 1, "Reading the bank")
        try:
            presets = yield from _fetch_bank(unit)
        except Garbled:
            yield Warn(f"The bank from {unit.name} arrived damaged twice, so it is read preset by preset.")
        else:
            yield Progress(1, 1, "Reading the bank")
            return [Placed(sysex.preset(data), slot) for slot, data in enumerate(presets, 1)]
    placed = []
    for done, slot in enumerate(slots):
        yield Progress(done, len(slots), f"Reading preset {slot}")
        placed.append(Placed(sysex.preset((yield from _fetch_single(unit, slot))), slot))
    yield Progress(len(slots), len(slots))
    return placed


def _write_dumps(messages: Sequence[bytes]) -> Conversation[None]:
    for done, message in enumerate(messages):
        is_bank = sysex.command_of(message) == ALL_PRESETS
        yield Progress(done, len(messages), "Writing the bank" if is_bank else f"Writing preset {message[5] + 1}")
        yield Send(message, _BANK_GAP if is_bank else _PRESET_GAP)
    yield Progress(len(messages), len(messages))


def rig_bank(unit: Unit) -> str | None:
    """The bank that the rig names, or None for whichever is selected on the panel."""
    bank = unit.options.get("bank", "current")
    return None if bank.lower() == "current" else _bank_letter(bank)


def _bank_letter(text: str) -> str:
    letter = text.strip().upper()
    if len(letter) != 1 or letter not in BANKS:
        raise SyxdeckError(f"A Voyager has no bank {text!r}; choose a letter from A to G.")
    return letter


def _call_up_bank(unit: Unit, bank: str) -> Conversation[None]:
    *select, program = controllers.program_change(unit.channel, 1, bank)
    for message in select:
        yield Send(message)
    yield Send(program, _PRESET_GAP)


def select_bank(unit: Unit, text: str) -> Conversation[str]:
    bank = _bank_letter(text)
    yield from _call_up_bank(unit, bank)
    return f"Called up preset 1 of bank {bank} on {unit.name}."


def _in_rig_bank(unit: Unit, transfer: Conversation[T]) -> Conversation[T]:
    """Dumps carry no bank letter. Selecting the bank calls up a preset, so the panel is fetched and put back."""
    if not unit.carries(LENGTH[SINGLE]):
        raise TransferError(
            f"The port of {unit.name} cannot carry a preset of {LENGTH[SINGLE]} bytes. Use a raw: port."
        )
    bank = rig_bank(unit)
    if bank is None:
        return (yield from transfer)
    panel = Send(writer.dumps([Placed((yield from fetch_panel(unit)))], unit)[0])
    yield Warn(f"It is unconfirmed that dumps follow bank select. Check that {unit.name} shows bank {bank}.")
    try:
        yield from _call_up_bank(unit, bank)
        result = yield from transfer
    except SyxdeckError:
        yield panel
        raise
    yield panel
    return result


def backup(unit: Unit, slots: Collection[int]) -> Conversation[list[Placed]]:
    wanted = sorted({writer.check_slot(slot) for slot in slots})
    return (yield from _in_rig_bank(unit, _read_slots(unit, wanted))) if wanted else []


def store(unit: Unit, placed: Sequence[Placed]) -> Conversation[None]:
    by_slot = {writer.check_slot(each.slot): each for each in placed}
    messages = writer.dumps(list(by_slot.values()), unit, whole_banks=unit.carries(LENGTH[ALL_PRESETS]))
    if messages:
        yield from _in_rig_bank(unit, _write_dumps(messages))
