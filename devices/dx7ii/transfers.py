"""Conversations with the instrument. It acknowledges nothing, so only reading back confirms a write."""

from collections.abc import Collection, Mapping, Sequence
from functools import partial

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
from syxdeck.devices.dx7ii import formats as f
from syxdeck.devices.dx7ii import forms, initial, writer
from syxdeck.devices.dx7ii.writer import CARTRIDGE_TUNINGS, wire_number
from syxdeck.devices.patch import Patch, Placed
from syxdeck.midi.errors import SyxdeckError

# Other librarians' waits; the shortest that the hardware tolerates are not known.
AFTER_EDIT_BUFFER = 0.05
AFTER_BLOCK_CHANGE = 0.5
AFTER_MEMORY = 0.5
_BRIEFLY, _PATIENTLY = 0.5, 1.5
_TRIES = 3
_SLOTS = {"voice": 64, "performance": 32, "tuning": CARTRIDGE_TUNINGS[-1], "system": 1}
_TX802_SETUP = f.Format("TX802 system set-up", 0x7E, b"LM  8952S ", "", 263)

Voices = list[dict[str, bytes]]


def _ask(unit: Unit, format: f.Format) -> Ask:
    number = wire_number(unit)
    return Ask(format.request(number), lambda message: format.begins(message, number), format.length)


def _records(unit: Unit, format: f.Format, message: bytes) -> list[bytes]:
    records = f.records_of(format, message)
    if not records:
        raise Garbled(f"The {format.title} from {unit.name} arrived damaged. Check the MIDI cable and interface.")
    return records


def _require(unit: Unit, format: f.Format) -> Conversation[list[bytes]]:
    return (yield from ask_intact(_ask(unit, format), partial(_records, unit, format), _TRIES))


def _offer(unit: Unit, format: f.Format, timeout: float = _BRIEFLY) -> Conversation[list[bytes] | None]:
    """For what some models never send. Once a damaged reply shows that this one does, silence is a failure."""
    reply = yield _ask(unit, format)._replace(timeout=timeout, optional=True)
    if reply is None:
        return None
    return f.records_of(format, reply) or (yield from _require(unit, format))


def _too_long(unit: Unit, format: f.Format) -> str:
    return f"The {format.title} dump is {format.length:,} bytes, more than the port of {unit.name} carries"


def _check_port(unit: Unit, *formats: f.Format) -> None:
    for format in formats:
        if not unit.carries(format.length):
            raise TransferError(f"{_too_long(unit, format)}. Use a raw: port.")


def _patch(kind: str, record: bytes) -> Patch:
    return Patch(f.ID, kind, ((kind, record),))


def detect(unit: Unit) -> Conversation[str | None]:
    """There is no identity reply, but each model answers for its own set-up only."""
    for format, model in ((f.SETUP, "Yamaha DX7II"), (_TX802_SETUP, "Yamaha TX802")):
        if (yield _ask(unit, format)._replace(timeout=_BRIEFLY, optional=True)):
            return model
    return None


def audition(unit: Unit, patch: Patch) -> Conversation[None]:
    if patch.kind == "system":
        raise TransferError("A DX7II system set-up has no edit buffer. Restore it, or change its values one by one.")
    scaling = patch.kind == "voice" and forms.uses_scaling(patch.data)
    *first, last = writer.edit_buffer(patch, wire_number(unit), scaling=scaling)
    for message in first:
        yield Send(message)
    yield Send(last, AFTER_EDIT_BUFFER)


def fetch(unit: Unit, kind: str) -> Conversation[list[Patch]]:
    if kind != "voice":
        format = {"performance": f.PCED, "tuning": f.MCRYE, "system": f.SETUP}[kind]
        return [_patch(kind, (yield from _require(unit, format))[0])]
    blocks = {"vced": (yield from _require(unit, f.VCED))[0]}
    if supplement := (yield from _offer(unit, f.ACED)):
        blocks["aced"] = supplement[0]
    else:
        yield Warn(f"{unit.name} did not send the voice's supplement, so this is a plain DX7 voice.")
    if forms.scaled_rows(blocks):
        if scaling := (yield from _offer(unit, f.FKSYE)):
            blocks["scaling"] = scaling[0]
        else:
            yield Warn(f"This voice uses fractional scaling, but {unit.name} did not send it.")
    return [Patch.of(f.ID, kind, blocks)]


class _Visit:
    """One backup or store, which remembers the settings that it has to put back."""

    def __init__(self, unit: Unit, steps: int) -> None:
        self.unit, self.number = unit, wire_number(unit)
        self.done, self.steps = 0, steps
        self.with_scalings = unit.options.get("scalings") == "restore"
        self.setup: bytes | None = None
        #: It sent no DX7II set-up, so it is another model, such as a TX802.
        self.relative = False
        self.half: int | None = None
        self.protect = f.PROTECTED

    def progress(self, text: str) -> Progress:
        self.done += 1
        return Progress(self.done - 1, self.steps, text)

    def guarded(self, work: Conversation[None]) -> Conversation[None]:
        try:
            yield from work
            # Inside the `try`, so that a cancel at this late point starts it afresh.
            yield from self.put_back()
        except SyxdeckError:
            yield from self.put_back()
            raise
        yield Progress(self.steps, self.steps)

    def put_back(self) -> Conversation[None]:
        yield from self.put_blocks_back()
        if self.protect != f.PROTECTED:
            # Its state cannot be read, so it is left as at power-up.
            yield Send(f.change(self.number, f.PERFORMANCE, f.PROTECT, f.PROTECTED))

    def put_blocks_back(self) -> Conversation[None]:
        if self.half is not None:
            transmit, receive = self.setup[f.SYSTEM_BLOCKS : f.SYSTEM_BLOCKS + 2] if self.setup else (0, 0)
            yield Send(f.change(self.number, f.PERFORMANCE, f.TRANSMIT_BLOCK, transmit))
            yield Send(f.select_half(self.number, receive), AFTER_EDIT_BUFFER)
            self.half = None

    def choose(self, half: int) -> Conversation[None]:
        """The TX802 has only the receive block, and uses it both ways."""
        if self.setup is None and not self.relative:
            records = (yield from _offer(self.unit, f.SETUP)) or (yield from _offer(self.unit, f.SETUP, _PATIENTLY))
            self.setup, self.relative = records[0] if records else None, not records
        self.half = half
        yield Send(f.change(self.number, f.PERFORMANCE, f.TRANSMIT_BLOCK, half))
        yield Send(f.select_half(self.number, half), AFTER_BLOCK_CHANGE)

    def write(self, message: bytes, gap: float = AFTER_MEMORY) -> Conversation[None]:
        guard = f.CARTRIDGE if f.format_of(message) in (f.FKSYC, f.MCRYC) else f.INTERNAL
        if self.protect & guard and self.unit.options.get("protect") != "leave":
            self.protect &= ~guard
            yield Send(f.change(self.number, f.PERFORMANCE, f.PROTECT, self.protect), AFTER_EDIT_BUFFER)
        yield Send(message, gap)

    def read(self, format: f.Format) -> Conversation[list[bytes]]:
        """A DX7II must answer. A relative gives what it has, with a warning for the rest."""
        if not self.relative:
            return (yield from _require(self.unit, format))
        records = yield from _offer(self.unit, format, _PATIENTLY)
        if records is None:
            yield Warn(f"{self.unit.name} did not send its {format.title}, so that part was not read.")
        return records or []

    def read_voices(self) -> Conversation[Voices]:
        voices = [{"vmem": record} for record in (yield from _require(self.unit, f.VMEM))]
        if supplements := (yield from self.read(f.AMEM)):
            return [voice | {"amem": record} for voice, record in zip(voices, supplements, strict=True)]
        return voices

    def add_scalings(self, voices: Voices) -> Conversation[Voices]:
        if not self.with_scalings and not any(map(forms.scaled_rows, voices)):
            return voices
        if not self.unit.carries(f.FKSYC.length):
            yield Warn(f"{_too_long(self.unit, f.FKSYC)}, so it is left out. Use a raw: port to include it.")
            return voices
        scalings = yield from _offer(self.unit, f.FKSYC, _PATIENTLY)
        if scalings is None:
            yield Warn(f"{self.unit.name} did not send its fractional scalings. They are kept on a cartridge.")
            return voices
        return [voice | {"scaling": record} for voice, record in zip(voices, scalings, strict=True)]

    def read_cartridge_tunings(self) -> Conversation[list[bytes]]:
        """They may come as one message or as one each."""
        records = yield from _require(self.unit, f.MCRYC)
        while len(records) < f.MCRYC.groups:
            records += _records(self.unit, f.MCRYC, (yield _ask(self.unit, f.MCRYC)._replace(request=None)))
        return records[: f.MCRYC.groups]


def _halves(slots: Collection[int]) -> list[int]:
    return sorted({(slot - 1) // f.BANK for slot in slots})


def _plan(unit: Unit, slots: Mapping[str, Collection[int]]) -> _Visit:
    """Refuses what cannot be done before anything is sent."""
    for kind, numbers in slots.items():
        for slot in numbers:
            if not 1 <= slot <= _SLOTS.get(kind, 0):
                raise TransferError(f"A DX7II has no {kind} slot {slot}; it has {_SLOTS.get(kind, 0)}.")
    cartridge = any(slot in CARTRIDGE_TUNINGS for slot in slots.get("tuning", ()))
    needed = ((f.VMEM, slots.get("voice")), (f.PMEM, slots.get("performance")), (f.MCRYC, cartridge))
    _check_port(unit, *(format for format, used in needed if used))
    others = sum(bool(numbers) for kind, numbers in slots.items() if kind != "voice")
    return _Visit(unit, len(_halves(slots.get("voice", ()))) + others)


def _voices_text(half: int) -> str:
    return f"Voices {f.BANK * half + 1}-{f.BANK * (half + 1)}"


def backup(unit: Unit, wanted: Mapping[str, Collection[int]]) -> Conversation[list[Placed]]:
    visit = _plan(unit, wanted)
    placed: list[Placed] = []
    yield from visit.guarded(_read_memory(visit, wanted, placed))
    return placed


def _read_memory(visit: _Visit, wanted: Mapping[str, Collection[int]], placed: list[Placed]) -> Conversation[None]:
    for half in _halves(wanted.get("voice", ())):
        yield visit.progress(_voices_text(half))
        yield from visit.choose(half)
        voices = yield from visit.add_scalings((yield from visit.read_voices()))
        placed += [Placed(Patch.of(f.ID, "voice", v), slot) for slot, v in enumerate(voices, f.BANK * half + 1)]
    yield from visit.put_blocks_back()
    if wanted.get("performance"):
        yield visit.progress("Performances")
        records = yield from visit.read(f.PMEM)
        placed += [Placed(_patch("performance", record), slot) for slot, record in enumerate(records, 1)]
    if tunings := wanted.get("tuning"):
        yield visit.progress("Micro tunings")
        for slot, format in enumerate(f.USER_TUNINGS, 1):
            if slot in tunings:
                placed += [Placed(_patch("tuning", record), slot) for record in (yield from visit.read(format))]
        if max(tunings) in CARTRIDGE_TUNINGS:
            records = yield from visit.read_cartridge_tunings()
            placed += [Placed(_patch("tuning", r), slot) for slot, r in zip(CARTRIDGE_TUNINGS, records, strict=True)]
    if wanted.get("system"):
        yield visit.progress("System set-up")
        records = [visit.setup] if visit.setup else (yield from visit.read(f.SETUP))
        placed += [Placed(_patch("system", record), 1) for record in records]


def store(unit: Unit, placed: Sequence[Placed]) -> Conversation[None]:
    slots: dict[str, dict[int, Patch]] = {}
    for patch, slot in placed:
        if slot is None:
            raise TransferError(f"Choose a slot for this {patch.kind}: it comes from an edit buffer.")
        # Building its messages now finds a malformed patch before any memory is written.
        writer.edit_buffer(patch, 0, scaling=True)
        slots.setdefault(patch.kind, {})[slot] = patch
    visit = _plan(unit, slots)
    if any(forms.uses_scaling(patch.data) for patch in slots.get("voice", {}).values()):
        if visit.with_scalings:
            _check_port(unit, f.FKSYC)
        else:
            yield Warn(
                "Fractional scalings were not sent, since they overwrite a cartridge. "
                f"To send them, set the option scalings of {unit.name} to restore."
            )
    yield from visit.guarded(_write_memory(visit, slots))


def _write_memory(visit: _Visit, slots: Mapping[str, Mapping[int, Patch]]) -> Conversation[None]:
    unit, number = visit.unit, visit.number
    for half in _halves(slots.get("voice", ())):
        yield visit.progress(_voices_text(half))
        yield from visit.choose(half)
        first = f.BANK * half + 1
        ours = {slot - first: patch.data for slot, patch in slots["voice"].items() if 0 <= slot - first < f.BANK}
        yield from _write_half(visit, ours)
    yield from visit.put_blocks_back()
    if performances := slots.get("performance"):
        yield visit.progress("Performances")
        kept = (yield from _require(unit, f.PMEM)) if len(performances) < f.BANK else []
        yield from visit.write(f.PMEM.message(number, _merged(performances, range(1, f.BANK + 1), kept)))
    if tunings := slots.get("tuning"):
        yield visit.progress("Micro tunings")
        if max(tunings) in CARTRIDGE_TUNINGS:
            kept = yield from visit.read_cartridge_tunings()
            yield from visit.write(f.MCRYC.message(number, _merged(tunings, CARTRIDGE_TUNINGS, kept)))
        for slot, format in enumerate(f.USER_TUNINGS, 1):
            if slot in tunings:
                yield from visit.write(format.message(number, [initial.record(tunings[slot])]))
    if setups := slots.get("system"):
        yield visit.progress("System set-up")
        setup = bytearray(initial.record(setups[1]))
        if (setup[f.SYSTEM_NUMBER], setup[f.SYSTEM_SYSEX]) != (number, 1):
            setup[f.SYSTEM_NUMBER], setup[f.SYSTEM_SYSEX] = number, 1
            yield Warn(f"{unit.name} keeps device number {unit.device_id}; the saved set-up would have cut the link.")
        yield from visit.write(f.SETUP.message(number, [bytes(setup)]))


def _merged(patches: Mapping[int, Patch], slots: range, kept: Sequence[bytes]) -> list[bytes]:
    return [initial.record(patches[slot]) if slot in patches else kept[index] for index, slot in enumerate(slots)]


def _write_half(visit: _Visit, ours: Mapping[int, dict[str, bytes]]) -> Conversation[None]:
    """No message stores one voice, so the rest of the half is read and sent again."""
    unit, number = visit.unit, visit.number
    kept = (yield from visit.read_voices()) if len(ours) < f.BANK else []
    voices = [ours[index] if index in ours else kept[index] for index in range(f.BANK)]
    if visit.with_scalings and any(map(forms.uses_scaling, ours.values())):
        cartridge = yield from _offer(unit, f.FKSYC, _PATIENTLY)
        if cartridge is None:
            raise TransferError(f"{unit.name} did not send its scalings. Insert a cartridge formatted for them.")
        scalings = [voice.get("scaling", old) for voice, old in zip(voices, cartridge, strict=True)]
        yield from visit.write(f.FKSYC.message(number, scalings))
        if (yield from _require(unit, f.FKSYC)) != scalings:
            raise TransferError(f"{unit.name} did not store the scalings. Check the cartridge's write protection.")
    if any(map(forms.has_supplement, voices)):
        yield from visit.write(writer.bank_part(f.AMEM, voices, number), 0.0)
    yield from visit.write(writer.bank_part(f.VMEM, voices, number))
