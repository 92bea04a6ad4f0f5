"""Conversations with the temporary areas: detect, fetch and audition."""

from collections.abc import Sequence

from syxdeck.devices.conversation import Ask, Conversation, Progress, Send, TransferError, Unit, Warn
from syxdeck.devices.fantom_g import banks, protocol
from syxdeck.devices.fantom_g.addresses import (
    NO_SOUND,
    PART_SOUND,
    PARTS,
    SET_MODES,
    SOUND_OFFSETS,
    Area,
    area_for,
    area_of,
    blocks_of,
    lacking,
)
from syxdeck.devices.fantom_g.protocol import BODY, DT1, GAP, OVERHEAD
from syxdeck.devices.fantom_g.writer import packets
from syxdeck.devices.patch import Patch
from syxdeck.midi.sysex import is_well_formed
from syxdeck.midi.text import counted

#: Seconds left for a sound, and for a set or a mode, to load. The manual gives no figures.
SOUND_LOAD, SET_LOAD = 0.1, 0.3
_TRIES = 3
_MODELS = ("Fantom-G6", "Fantom-G7", "Fantom-G8")
#: An identity reply after its device id, up to the byte that tells the models apart.
IDENTITY = bytes.fromhex("06 02 41 27 02 00 00")


def detect(unit: Unit) -> Conversation[str | None]:
    def match(reply: bytes) -> bool:
        return reply[:2] == b"\xf0\x7e" and reply[3:10] == IDENTITY and len(reply) > 11 and is_well_formed(reply)

    reply = yield Ask(b"\xf0\x7e\x7f\x06\x01\xf7", match, 15, 0.5, optional=True)
    if reply is None:
        return None
    model = _MODELS[reply[10]] if reply[10] < len(_MODELS) else "Fantom-G"
    elsewhere = f" with device ID {reply[2] + 1}" if reply[2] != protocol.device_byte(unit) else ""
    return f"Roland {model}{elsewhere}"


def _check_port(unit: Unit, size: int) -> None:
    if not unit.carries(size):
        raise TransferError(f"The port of {unit.name} cannot carry a message of {size} bytes. Use a raw: port.")


def _request(unit: Unit, area: Area, name: str) -> Ask:
    block, device = blocks_of(area.kind)[name], protocol.device_byte(unit)
    address, size = area.start + block.offset, block.size + OVERHEAD
    _check_port(unit, size)
    start = protocol.head(device, DT1, address)
    return Ask(
        protocol.rq1(device, address, block.size), lambda reply: len(reply) == size and reply[:BODY] == start, size
    )


def _data(reply: bytes | None) -> bytes | None:
    parsed = protocol.parse(reply) if reply else None
    return parsed.body if parsed and parsed.intact else None


def read_block(unit: Unit, area: Area, name: str) -> Conversation[bytes]:
    """One block, asked for again if the reply is lost or damaged."""
    ask = _request(unit, area, name)
    for attempt in range(1, _TRIES + 1):
        if data := _data((yield ask if attempt == _TRIES else ask._replace(timeout=1.0, optional=True))):
            return data
    where = f"{area.label}, {blocks_of(area.kind)[name].label}"
    raise TransferError(f"{unit.name} sent {where} with a bad checksum. Check the MIDI cable and interface.")


def read_area(unit: Unit, area: Area, *, progress: bool = False) -> Conversation[Patch]:
    names, blocks = blocks_of(area.kind), {}
    for done, name in enumerate(names):
        if progress:
            yield Progress(done, len(names), area.label)
        blocks[name] = yield from read_block(unit, area, name)
    return Patch.of(protocol.DEVICE, area.kind, blocks)


def _answers(unit: Unit, area: Area) -> Conversation[bool]:
    ask = _request(unit, area, "common")._replace(timeout=0.5, optional=True)
    for _ in range(_TRIES):
        if (yield ask) is not None:
            return True
    return False


def read_sounds(unit: Unit, loaded: Patch) -> Conversation[dict[Area, Patch]]:
    """The sound on each part of the set that is loaded. A part that stays silent is left out, with a warning."""
    mode, found = SET_MODES[loaded.kind], {}
    for part in range(1, PARTS[mode] + 1):
        yield Progress(part - 1, PARTS[mode], f"{mode.title()} part {part}")
        # The other areas of a part may answer with stale data, so the kind that its bank names is asked first.
        likely = banks.kind_of(loaded.data[f"part{part}"][PART_SOUND]) or "sample-set"
        for kind in sorted(SOUND_OFFSETS, key=lambda kind: kind != likely):
            area = area_of(kind, mode, part)
            if (yield from _answers(unit, area)):
                found[area] = yield from read_area(unit, area)
                break
        else:
            # This fails if it is the link that went silent.
            yield from read_block(unit, area_of(loaded.kind), "common")
            yield Warn(f"{unit.name} sent no sound for {mode.title()} part {part}.")
    return found


def fetch(unit: Unit, kind: str) -> Conversation[list[Patch]]:
    area = area_for(unit, kind)
    try:
        patch = yield from read_area(unit, area, progress=True)
    except TransferError as error:
        if not area.part:
            raise
        wanted = f"part {area.part} holds a {kind.replace('-', ' ')} in {area.mode.title()} mode"
        raise TransferError(f"{error} Check too that {wanted}.") from error
    if kind not in SET_MODES:
        return [patch]
    sounds = {area.part: sound for area, sound in (yield from read_sounds(unit, patch)).items()}
    # A sound's place in the list is its part.
    return [patch, *(sounds.get(part, NO_SOUND) for part in range(1, PARTS[area.mode] + 1))]


def load(unit: Unit, area: Area, patch: Patch) -> list[Send]:
    sends = [Send(message, GAP) for message in packets(unit, area, patch)]
    _check_port(unit, max((len(send.message) for send in sends), default=0))
    if sends and area.kind in (*SET_MODES, "setup"):
        sends[-1] = sends[-1]._replace(gap=SET_LOAD)
    return sends


def poke(unit: Unit, area: Area, name: str, offset: int, data: bytes, gap: float = GAP) -> Send:
    address = area.start + blocks_of(area.kind)[name].offset + offset
    return Send(protocol.dt1(protocol.device_byte(unit), address, data), gap)


def _prepare_part(unit: Unit, area: Area) -> Conversation[None]:
    """Make the part play the right kind of sound, and leave its bank and number alone if it does already."""
    owner, name = area_of(f"{area.mode}-set"), f"part{area.part}"
    part = _data((yield _request(unit, owner, name)._replace(timeout=0.1, optional=True)))
    holds = banks.kind_of(part[PART_SOUND]) if part else "patch"
    if area.kind == "sample-set":
        if holds:
            yield Warn(f"Choose a sample set for part {area.part} on {unit.name} to hear it; MIDI cannot select one.")
    elif holds != area.kind:
        yield poke(unit, owner, name, PART_SOUND, banks.PRESET[area.kind].selection(1), SOUND_LOAD)


def audition(unit: Unit, patch: Patch) -> Conversation[None]:
    area = area_for(unit, patch.kind)
    sends = load(unit, area, patch)
    if lacking(patch):
        yield Warn(f"This {patch.kind} is partial; {unit.name} keeps what it has for the rest.")
    if area.part and sends:
        yield from _prepare_part(unit, area)
    for done, send in enumerate(sends):
        yield Progress(done, len(sends), area.label)
        yield send


def audition_together(unit: Unit, patches: Sequence[Patch]) -> Conversation[None]:
    """The sounds that follow a set go to its parts from part 1, whatever the rig's mode and part."""
    groups: list[list[Patch]] = []
    for patch in patches:
        if groups and groups[-1][0].kind in SET_MODES and patch.kind not in SET_MODES:
            groups[-1].append(patch)
        else:
            groups.append([patch])
    for first, *rest in groups:
        yield from _audition_set(unit, first, rest) if rest else audition(unit, first)


def _audition_set(unit: Unit, loaded: Patch, rest: Sequence[Patch]) -> Conversation[None]:
    mode, name = SET_MODES[loaded.kind], loaded.kind.replace("-", " ")
    sounds = [patch for patch in rest if patch.kind in SOUND_OFFSETS]
    held = f"This {name} has {PARTS[mode]} parts and comes with {counted(len(sounds), 'sound')}"
    if len(sounds) > PARTS[mode]:
        raise TransferError(f"{held}. Send them one at a time, with --kind and --slot.")
    if 0 < len(sounds) < PARTS[mode]:
        yield Warn(f"{held}; they fill its parts from part 1.")
    # The set goes first: its Part blocks call up stored sounds, which would replace ours.
    loads = [(area_of(loaded.kind), loaded)]
    loads += [(area_of(sound.kind, mode, part), sound) for part, sound in enumerate(sounds, 1) if sound.blocks]
    loads += [(area_of(patch.kind, mode), patch) for patch in rest if patch.kind not in SOUND_OFFSETS]
    sends = [(area, send) for area, patch in loads for send in load(unit, area, patch)]
    for area, patch in loads:
        if lacking(patch):
            yield Warn(f"The {area.label.lower()} is partial; {unit.name} keeps what it has for the rest.")
    for done, (area, send) in enumerate(sends):
        yield Progress(done, len(sends), area.label)
        yield send


def control_channel(unit: Unit) -> int:
    """The channel on which a program change picks a set, from 1."""
    channel = unit.options.get("control-channel", "same")
    if channel != "same" and channel not in map(str, range(1, 17)):
        raise TransferError(f"The control-channel option of {unit.name} cannot be {channel!r}: it takes 1-16 or same.")
    return unit.channel if channel == "same" else int(channel)


def select(unit: Unit, kind: str, slot: int) -> list[Send]:
    banks.check_slot(kind, slot)
    if kind not in banks.USER:
        raise TransferError("The Fantom-G's system settings are always in use; there is nothing to call up.")
    channel = control_channel(unit) if kind in SET_MODES else unit.channel
    return [Send(message) for message in banks.channel_messages(channel - 1, banks.USER[kind].selection(slot))]
