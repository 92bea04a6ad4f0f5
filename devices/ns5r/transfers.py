"""Conversations: detect, audition, fetch, backup and store."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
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
from syxdeck.devices.ns5r import files, protocol
from syxdeck.devices.ns5r.protocol import DUMPS, FORMATS, MODE, MODE_NAMES, REPLY, Mode, Status, message
from syxdeck.devices.patch import Patch, Placed
from syxdeck.midi.errors import SyxdeckError

T = TypeVar("T")

# Korg states no timing. These pauses stand in for its acknowledgements where none may be awaited.
MODE_GAP = 0.03
DUMP_GAP = 0.05
_BRIEF = 0.5
_WRITE_TIMEOUT = 5.0

IDENTITY = bytes.fromhex("06 02 42 42 00")
_EXCLUSIVE_CHANNEL = 2


def detect(unit: Unit) -> Conversation[str | None]:
    def match(reply: bytes) -> bool:
        return len(reply) == 15 and reply.startswith(bytes((0xF0, 0x7E, unit.device_id - 1, *IDENTITY)))

    reply = yield Ask(bytes((0xF0, 0x7E, unit.device_id - 1, 0x06, 0x01, 0xF7)), match, timeout=_BRIEF, optional=True)
    return None if reply is None else f"Korg NS5R/NX5R, system {reply[12]}.{reply[10]:02}"


def _need_port(unit: Unit, command: int) -> None:
    size = protocol.dump_size(command)
    if not unit.carries(size):
        raise TransferError(
            f"One NS5R {FORMATS[DUMPS[command][0]].noun} is a message of {size:,} bytes, and the port of {unit.name} "
            f"carries {unit.max_sysex:,}. Use a raw: port, which has no limit."
        )


def dump_send(unit: Unit, patch: Patch) -> Send:
    _need_port(unit, FORMATS[patch.kind].current)
    return Send(protocol.current_dump(unit, patch), DUMP_GAP)


def _status(unit: Unit, reply: bytes, command: int) -> int | None:
    """The status in the instrument's answer to `command`."""
    answers = protocol.command_of(reply, unit) == REPLY and len(reply) == 8 and reply[6] == command
    return reply[5] if answers else None


def _failure(unit: Unit, status: int, sent: bytes) -> TransferError:
    command = sent[4]
    if status == Status.CHECKSUM_ERROR:
        return Garbled(f"{unit.name} reports a checksum error: the data was damaged on the way. Check the cable.")
    if status == Status.INVALID_VALUE:
        return TransferError(f"{unit.name} refused a value as out of range. Check the slot and the patch's values.")
    if status != Status.INVALID_CONDITIONS:
        return Garbled(f"{unit.name} answered with the unknown error {status}. Try again.")
    if command == MODE:
        return TransferError(
            f"{unit.name} would not enter {MODE_NAMES[sent[5]]} mode. On its panel, select a part that plays such "
            "a sound."
        )
    kind, count = DUMPS.get(command, (protocol.WRITES.get(command, ""), 0))
    if kind and count != 1:
        return TransferError(
            f"{unit.name} would not write its {FORMATS[kind].noun} memory. Turn off memory protect in its Global mode."
        )
    return TransferError(f"{unit.name} refused that in its present mode. Leave any edit or demo page and try again.")


def acknowledged(unit: Unit, sent: bytes, timeout: float = 2.0) -> Conversation[None]:
    """Send a mode change, dump or write request, and turn any answer but success into an error."""

    def check(reply: bytes) -> None:
        if reply[5] != Status.SUCCESS:
            raise _failure(unit, reply[5], sent)

    yield from ask_intact(Ask(sent, lambda reply: _status(unit, reply, sent[4]) is not None, 8, timeout), check)


def _try_mode(unit: Unit, mode: int) -> Conversation[bool]:
    """False only if the instrument refuses. Silence is left for the request that follows to report."""
    sent = message(unit, MODE, mode)
    reply = yield Ask(sent, lambda reply: _status(unit, reply, MODE) is not None, 8, _BRIEF, optional=True)
    return reply is None or reply[5] == Status.SUCCESS


def present_mode(unit: Unit) -> Conversation[int | None]:
    def match(reply: bytes) -> bool:
        return protocol.command_of(reply, unit) == MODE and len(reply) == 7 and reply[5] < len(Mode)

    reply = yield Ask(message(unit, protocol.MODE_REQUEST), match, 7, _BRIEF, optional=True)
    return None if reply is None else int(reply[5])


def requested(unit: Unit, request: int, command: int, size: int) -> Conversation[bytes]:
    """The `size` unpacked bytes that `request` brings."""
    sent = message(unit, request)

    def match(reply: bytes) -> bool:
        return protocol.command_of(reply, unit) == command or bool(_status(unit, reply, request))

    def decode(reply: bytes) -> bytes:
        if reply[4] == REPLY:
            raise _failure(unit, reply[5], sent)
        data = protocol.dump_data(reply, size)
        if data is None:
            raise Garbled(f"The dump from {unit.name} had the wrong length or checksum. Check the cable and port.")
        return data

    return (yield from ask_intact(Ask(sent, match, protocol.packed_size(size) + 7), decode))


def _dumped(unit: Unit, command: int) -> Conversation[list[Patch]]:
    kind, count = DUMPS[command]
    _need_port(unit, command)
    data = yield from requested(unit, command - protocol.REQUEST_OFFSET, command, FORMATS[kind].size * count)
    return protocol.patches_of(kind, data)


def _current(unit: Unit, kind: str) -> Conversation[Patch]:
    return (yield from _dumped(unit, FORMATS[kind].current))[0]


def audition(unit: Unit, patch: Patch) -> Conversation[None]:
    if patch.kind == "global":
        raise SyxdeckError("The NS5R's global set-up goes straight into its memory. Restore it, or edit its values.")
    dump = dump_send(unit, patch)
    for each in protocol.way_in(unit, patch.kind):
        yield Send(each, MODE_GAP if each[4] == MODE else 0)
    yield dump


def select(unit: Unit, kind: str, slot: int) -> list[Send]:
    protocol.check_slot(kind, slot)
    if sound := protocol.user_sound(kind, slot):
        control, change = 0xB0 + unit.channel - 1, 0xC0 + unit.channel - 1
        return [Send(bytes(each)) for each in ((control, 0, sound[0]), (control, 32, sound[1]), (change, sound[2]))]
    if kind == "effect":
        choice = enumerate((protocol.USER_EFFECTS, 0, slot - 1), 7)
        return [Send(message(unit, protocol.ADDRESS, 0, 0, low, value)) for low, value in choice]
    if kind == "multi":
        change_multi = protocol.change_message(unit, 0, protocol.SELECT_MULTI, slot - 1)
        return [Send(message(unit, MODE, Mode.MULTI), MODE_GAP), Send(change_multi, DUMP_GAP)]
    raise SyxdeckError(f"The NS5R has one {FORMATS[kind].noun}, which is always in force.")


def fetch(unit: Unit, kind: str) -> Conversation[list[Patch]]:
    """Stays in the kind's mode, since leaving it may discard what is being edited."""
    form = FORMATS[kind]
    _need_port(unit, form.current)
    if kind != "global" and not (yield from _try_mode(unit, form.mode)):
        if protocol.user_sound(kind, 1):
            yield from _select_part_playing(unit, kind)
        yield from acknowledged(unit, message(unit, MODE, form.mode))
    return [(yield from _current(unit, kind))]


def _parts_playing(multi: Patch, kind: str) -> list[int]:
    """From 0."""
    from syxdeck.devices.ns5r.tables.parts import PART_SIZE

    return [part for part, msb in enumerate(multi.data["parts"][::PART_SIZE]) if protocol.kind_in_bank(msb) == kind]


def _select_part_playing(unit: Unit, kind: str) -> Conversation[None]:
    yield from acknowledged(unit, message(unit, MODE, Mode.MULTI))
    part = next(iter(_parts_playing((yield from _current(unit, "parts")), kind)), None)
    noun = FORMATS[kind].noun
    if part is None:
        raise TransferError(f"No part of {unit.name} plays a {noun}. Choose one on its panel, then fetch again.")
    yield Warn(f"The selected part of {unit.name} plays no {noun}, so this is the {noun} of part {part + 1}.")
    yield Send(protocol.change_message(unit, 0, protocol.CHANGE_PART, part))


def _left_as_found(unit: Unit, work: Conversation[T], *, disturbs: bool) -> Conversation[T]:
    """Run `work` in Multi mode, then put back the mode and its edit buffer, and the multi if `work` disturbs it."""
    found = yield from present_mode(unit)
    mode = Mode.MULTI if found is None else found
    edited: list[Patch] = []
    playing: list[Patch] = []
    try:
        if mode > Mode.MULTI:
            edited.append((yield from _current(unit, next(kind for kind in FORMATS if FORMATS[kind].mode == mode))))
        yield from _try_mode(unit, Mode.MULTI)
        if disturbs:
            whole = unit.carries(protocol.dump_size(FORMATS["multi"].current))
            for kind in ("multi",) if whole else ("parts", "part-common"):
                playing.append((yield from _current(unit, kind)))
        result = yield from work
        # Inside the `try`, so that a cancel at this late point starts it afresh.
        yield from _put_back(unit, mode, playing, edited)
    except SyxdeckError:
        # The first failure is the one to report.
        with suppress(SyxdeckError):
            yield from _put_back(unit, mode, playing, edited)
        raise
    return result


def _put_back(unit: Unit, mode: int, playing: list[Patch], edited: list[Patch]) -> Conversation[None]:
    if playing:
        yield Send(message(unit, MODE, Mode.MULTI), MODE_GAP)
    for patch in playing:
        yield dump_send(unit, patch)
    # The audition part is selected by now, and an edit mode opens only on a part that plays its kind.
    parts = _parts_playing(playing[0], edited[0].kind) if playing and edited else []
    if parts and protocol.audition_part(unit) not in parts:
        yield Send(protocol.change_message(unit, 0, protocol.CHANGE_PART, parts[0]))
    if mode != Mode.MULTI:
        yield Send(message(unit, MODE, mode), MODE_GAP)
    for patch in edited:
        yield dump_send(unit, patch)


def _open(unit: Unit, kind: str, slot: int) -> Conversation[None]:
    """Enter the mode of `kind`, with this slot in its edit buffer."""
    if protocol.user_sound(kind, slot):
        for each in protocol.way_in(unit, kind, slot):
            if each[4] == MODE:
                yield from acknowledged(unit, each)
            else:
                yield Send(each)
        return
    yield from acknowledged(unit, message(unit, MODE, Mode.MULTI))
    yield from (send for send in select(unit, kind, slot) if send.message[4] != MODE)
    if FORMATS[kind].mode != Mode.MULTI:
        yield from acknowledged(unit, message(unit, MODE, FORMATS[kind].mode))


def _in_one_piece(unit: Unit, kind: str) -> bool:
    form = FORMATS[kind]
    return form.bank is None or unit.carries(protocol.dump_size(form.bank))


def backup(unit: Unit, wanted: Mapping[str, Collection[int]]) -> Conversation[list[Placed]]:
    slots = {kind: sorted({protocol.check_slot(kind, n) for n in wanted[kind]}) for kind in FORMATS if wanted.get(kind)}
    for kind in slots:
        _need_port(unit, FORMATS[kind].current)
    singly = not all(_in_one_piece(unit, kind) for kind in slots)
    if singly or "multi" in slots:
        return (yield from _left_as_found(unit, _read_memory(unit, slots), disturbs=singly))
    return (yield from _read_memory(unit, slots))


def _read_memory(unit: Unit, slots: Mapping[str, Sequence[int]]) -> Conversation[list[Placed]]:
    placed: list[Placed] = []
    total = sum(FORMATS[kind].slots if _in_one_piece(unit, kind) else len(slots[kind]) for kind in slots)
    for kind in slots:
        form = FORMATS[kind]
        if _in_one_piece(unit, kind):
            yield Progress(len(placed), total, f"Reading {form.noun} memory")
            if kind == "multi":
                yield from _try_mode(unit, Mode.MULTI)
            patches = yield from _dumped(unit, form.bank or form.current)
            placed += [Placed(patch, slot) for slot, patch in enumerate(patches, 1)]
            continue
        for slot in slots[kind]:
            yield Progress(len(placed), total, f"Reading {form.noun} {slot}")
            yield from _open(unit, kind, slot)
            placed.append(Placed((yield from _current(unit, kind)), slot))
    yield Progress(total, total)
    return placed


def store(unit: Unit, placed: Sequence[Placed]) -> Conversation[None]:
    # In the order of FORMATS: the global set-up comes last, as it may turn memory protect on.
    memory: dict[str, dict[int, Patch]] = {kind: {} for kind in FORMATS}
    for patch, slot in placed:
        protocol.record_of(patch)
        _need_port(unit, FORMATS[patch.kind].current)
        memory[patch.kind][protocol.check_slot(patch.kind, slot)] = patch
    memory = {kind: patches for kind, patches in memory.items() if patches}
    if all(_stored_whole(unit, kind, patches) for kind, patches in memory.items()):
        yield from _write_memory(unit, memory)
    else:
        yield from _left_as_found(unit, _write_memory(unit, memory), disturbs=True)


def _stored_whole(unit: Unit, kind: str, patches: Collection[int]) -> bool:
    return len(patches) == FORMATS[kind].slots and _in_one_piece(unit, kind)


def _write_memory(unit: Unit, memory: Mapping[str, dict[int, Patch]]) -> Conversation[None]:
    done, total = 0, sum(map(len, memory.values()))
    for kind, patches in memory.items():
        noun = FORMATS[kind].noun
        if _stored_whole(unit, kind, patches):
            yield Progress(done, total, f"Writing {noun} memory")
            dump = files.whole_bank(unit, kind, patches) or protocol.current_dump(unit, on_channel(unit, patches[1]))
            yield from acknowledged(unit, dump, _WRITE_TIMEOUT)
            done += len(patches)
            continue
        for slot, patch in sorted(patches.items()):
            yield Progress(done, total, f"Writing {noun} {slot}")
            yield from _open(unit, kind, slot)
            yield from acknowledged(unit, protocol.current_dump(unit, patch), _WRITE_TIMEOUT)
            yield from write_request(unit, kind, slot)
            done += 1
    yield Progress(total, total)


def write_request(unit: Unit, kind: str, slot: int) -> Conversation[None]:
    command = FORMATS[kind].write
    assert command
    yield from acknowledged(unit, message(unit, command, slot - 1), _WRITE_TIMEOUT)


def on_channel(unit: Unit, setup: Patch) -> Patch:
    """A global set-up with the unit's own exclusive channel: on any other it would stop answering."""
    data = bytearray(protocol.record_of(setup))
    data[_EXCLUSIVE_CHANNEL] = unit.device_id - 1
    return setup.replacing({"global": bytes(data)})
