"""Backing up an instrument's memory, and writing it with a safety copy first and a read-back after."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from syxdeck.devices.conversation import Conversation, Progress, Step, TransferError
from syxdeck.devices.convert import native_as
from syxdeck.devices.device import Device
from syxdeck.devices.patch import Patch, Placed
from syxdeck.engine.instrument import Instrument
from syxdeck.engine.service import Request, Service
from syxdeck.library.backups import new_backup_folder, save_backup
from syxdeck.midi.errors import SyxdeckError
from syxdeck.midi.files import write_atomic

Wanted = Mapping[str, Collection[int]]


def _phase(title: str, conversation: Conversation[Any]) -> Conversation[Any]:
    """`conversation`, with `title` in front of its progress."""
    yield Progress(0, 0, title)
    try:
        step: Step = next(conversation)
        while True:
            try:
                reply = (
                    yield step._replace(text=f"{title}: {step.text}".rstrip(": "))
                    if isinstance(step, Progress)
                    else step
                )
            except SyxdeckError as error:
                step = conversation.throw(error)
            else:
                step = conversation.send(reply)
    except StopIteration as end:
        return end.value


def _read(instrument: Instrument, wanted: Wanted, *, every_kind: bool = True) -> Conversation[list[Placed]]:
    """Without `every_kind`, a sibling model may lack whole kinds; its device module warns of those."""
    placed = yield from instrument.device.backup(instrument.unit, wanted)
    kinds = wanted.keys() if every_kind or not placed else wanted.keys() & {patch.kind for patch, _ in placed}
    missing = {(kind, slot) for kind in kinds for slot in wanted[kind]} - {(p.kind, slot) for p, slot in placed}
    if missing:
        raise TransferError(f"{instrument.name} did not send {_listed(sorted(missing))}.")
    return placed


def _listed(places: Sequence[tuple[str, int | None]]) -> str:
    named = ", ".join(f"{kind} {slot}" for kind, slot in places[:4])
    return named if len(places) <= 4 else f"{named} and {len(places) - 4} more"


def _memory_kinds(device: Device, kinds: Sequence[str]) -> list[str]:
    stored = device.memory_kinds
    if not stored:
        raise SyxdeckError(f"A {device.title} does not send or take its memory over MIDI.")
    for kind in map(device.kind, kinds):
        if kind not in stored:
            raise SyxdeckError(
                f"A {device.title} keeps no {kind} in memory that MIDI reaches; it has {', '.join(stored)}."
            )
    return [device.kind(kind) for kind in kinds] or stored


class Memory(Service):
    """The engine writes the files itself, so that a transfer is not wasted when its terminal vanishes."""

    def _save(self, instrument: Instrument, placed: Sequence[Placed], folder: Path | None, reason: str = "") -> Path:
        data = instrument.device.write(placed, instrument.unit)
        return save_backup(
            folder or new_backup_folder(self.engine.home, reason), instrument.name, instrument.device, data
        )

    def _safety_copy(self, instrument: Instrument, wanted: Wanted) -> Conversation[Path]:
        try:
            before = yield from _phase("Safety copy", _read(instrument, wanted))
            return self._save(instrument, before, None, "safety copy")
        except SyxdeckError as error:
            raise type(error)(f"{error} Nothing was written, since there is no safety copy.") from error

    def op_command(self, request: Request, to: str, id: str, argument: str = "") -> None:
        """One of a device module's own commands, some of which write a slot."""
        instrument = self.engine.wiring.find(to)
        commands = {command.id: command for command in instrument.device.commands()}
        if id not in commands:
            raise SyxdeckError(f"{instrument.name} has no command {id!r}; it has {', '.join(commands) or 'none'}.")
        command = commands[id]

        def conversation() -> Conversation[dict[str, Any]]:
            saved = ""
            if command.overwrites:
                kind, slot = command.overwrites(argument)
                saved = f" Safety copy: {(yield from self._safety_copy(instrument, {kind: [slot]}))}"
            if not command.keeps_sounds:
                instrument.forget()
            text = yield from command.run(instrument.unit, argument)
            return {"text": (text or "") + saved}

        self.converse(request, instrument, command.title, conversation(), lambda t: dict(t.result))

    def op_backup(
        self,
        request: Request,
        to: str,
        kinds: Sequence[str] = (),
        slots: Sequence[int] | None = None,
        out: str | None = None,
        force: bool = False,
        folder: str | None = None,
    ) -> None:
        """`folder` puts several instruments in one dated backup; `out` is a further copy."""
        instrument = self.engine.wiring.find(to)
        device = instrument.device
        every = {kind: range(1, device.kinds[kind].slots + 1) for kind in _memory_kinds(device, kinds)}
        wanted = {kind: chosen for kind in every if (chosen := [n for n in every[kind] if not slots or n in slots])}
        if not wanted:
            raise SyxdeckError(f"{instrument.name} has none of those slots.")

        def conversation() -> Conversation[dict[str, Any]]:
            placed = yield from _read(instrument, wanted, every_kind=bool(kinds))
            path = self._save(instrument, placed, Path(folder) if folder else None)
            if out:
                try:
                    write_atomic(Path(out), native_as(path.read_bytes(), device.id, Path(out)), replace=force)
                except SyxdeckError as error:
                    raise SyxdeckError(f"{error} The backup is safe in {path}.") from error
            return {"path": out or str(path), "count": len(placed)}

        self.converse(request, instrument, f"Back up {instrument.name}", conversation(), lambda t: dict(t.result))

    def op_restore(self, request: Request, to: str, patches: list[tuple[Any, int]]) -> None:
        instrument = self.engine.wiring.find(to)
        device, placed = instrument.device, [Placed(Patch.from_json(patch), slot) for patch, slot in patches]
        wanted: dict[str, list[int]] = {}
        for patch, slot in placed:
            if patch.device != device.id:
                raise SyxdeckError(f"This is a patch for {patch.device}, and {instrument.name} is a {device.title}.")
            if slot is None or not 1 <= slot <= device.kinds[_memory_kinds(device, [patch.kind])[0]].slots:
                raise SyxdeckError(f"A {device.title} has no {patch.kind} slot {slot}.")
            wanted.setdefault(patch.kind, []).append(slot)

        def conversation() -> Conversation[dict[str, Any]]:
            copy = yield from self._safety_copy(instrument, wanted)
            try:
                instrument.forget()
                yield from _phase("Writing", device.store(instrument.unit, placed))
                after = yield from _phase("Reading back", _read(instrument, wanted))
                found = {(patch.kind, slot): patch for patch, slot in after}
                wrong = [(p.kind, slot) for p, slot in placed if not device.stored_intact(p, found[p.kind, slot])]
                if wrong:
                    raise TransferError(f"{instrument.name} did not keep {_listed(wrong)}. Is its memory protect on?")
            except SyxdeckError as error:
                raise type(error)(f"{error} What it held before is in {copy}.") from error
            return {"copy": str(copy), "count": len(placed)}

        self.converse(request, instrument, f"Restore {instrument.name}", conversation(), lambda t: dict(t.result))
