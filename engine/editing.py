"""Requests that touch edit buffers: audition, edit, fetch, test notes and panic."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

from syxdeck.devices.conversation import Ask, Conversation, Send, Unit, asking_first, sends_of
from syxdeck.devices.device import Device, NeedsPatch
from syxdeck.devices.edits import apply_edits
from syxdeck.devices.param import Param
from syxdeck.devices.patch import Patch
from syxdeck.devices.registry import GENERIC
from syxdeck.devices.words import HAZARD_WORDS, patch_hazard
from syxdeck.engine.input import InputFeed
from syxdeck.engine.instrument import Instrument
from syxdeck.engine.output import Job
from syxdeck.engine.rig import checked_options
from syxdeck.engine.service import Peer, Request, Service
from syxdeck.engine.transfer import Transfer
from syxdeck.midi.errors import SyxdeckError
from syxdeck.midi.held import silence
from syxdeck.midi.text import hex_bytes

if TYPE_CHECKING:
    from syxdeck.engine.core import Engine

_TEST_NOTE = "test note"
_TEST_NOTE_SECONDS = 0.6


def _summary(sends: Sequence[Send]) -> str:
    return hex_bytes(b"".join(send.message for send in sends), 14)


def _unit(instrument: Instrument, options: dict[str, str] | None) -> Unit:
    unit = instrument.unit
    return unit._replace(options={**unit.options, **checked_options(instrument.device.id, options or {})})


def _check_edit(device: Device, kind: str, id: str, text: str) -> None:
    """Refuse what no patch of this kind could take, before the instrument is asked anything."""
    if id.lower() == "name":
        device.rename(device.init_patch(kind), text)
        return
    layout = device.layout(kind)
    rows = layout.rows[layout.resolve(id)]
    if all(row.file_only for row in rows):
        raise SyxdeckError(f"{id} exists in files only; no message sets it on a {device.title}.")
    if all(_value(row, text) is None for row in rows):
        ranges = list(dict.fromkeys(row.range_text() for row in rows))
        switch = next((row.when[0] for row in rows if row.when), "the patch")
        depends = f", depending on {switch}" * (len(ranges) > 1)
        listed = "; or ".join(ranges[:4]) + "; or others" * (len(ranges) > 4)
        raise SyxdeckError(f"{rows[0].id} cannot be {text!r}: it takes {listed}{depends}.")


def _value(param: Param, text: str) -> int | None:
    try:
        return param.parse(text)
    except SyxdeckError:
        return None


def tweak_sends(
    instrument: Instrument, unit: Unit, kind: str, edits: list[list[str]], patch: Patch | None
) -> list[Send]:
    """The messages for typed edits, all made before any is sent, so that one mistake sends nothing."""
    device, sends, mode = instrument.device, list[Send](), list[Send]()
    layout = device.layout(kind)
    for id, text in edits:
        is_name = id.lower() == "name"
        if patch is None and not is_name:
            rows = layout.rows[layout.resolve(id)]
            meanings = [(row.live, raw) for row in rows if (raw := _value(row, text)) is not None]
            if any(meaning != (rows[0].live, _value(rows[0], text)) for meaning in meanings):
                raise NeedsPatch(id)
        start = patch or device.init_patch(kind)
        if is_name:
            after = device.rename(start, text)
            values = [(layout.param(after, letter), layout.get(after, letter)) for letter in layout.name_ids]
        else:
            param = layout.param(patch, id)
            values = [(param, param.parse(text))]
        patch = patch and apply_edits(patch, [(id, text)])
        made = [device.edit(unit, kind, param, raw, patch) for param, raw in values]
        if not made or None in made:
            raise SyxdeckError(f"{id} exists in files only; no message sets it on a {device.title}.")
        for edit in {edit.key or index: edit for index, edit in enumerate(made) if edit}.values():
            if edit.setup and list(edit.setup) != mode:
                mode = list(edit.setup)
                sends += mode
            sends += edit.sends
    return sends


class Editing(Service):
    def __init__(self, engine: "Engine") -> None:
        super().__init__(engine)
        engine.wiring.on_received.append(self._received)

    def _received(self, feed: InputFeed, instruments: list[Instrument], message: bytes) -> None:
        for instrument in instruments if message[0] < 0xF8 else ():
            before = dict(instrument.buffers)
            for patch in instrument.receive(message):
                self._publish(instrument, before.get(patch.kind), patch)

    def _publish(self, instrument: Instrument, before: Patch | None, after: Patch, but: Peer | None = None) -> None:
        """Tell clients of an edit, so that a pane that shows `before` follows it."""
        if before and any("edit" in peer.topics and peer is not but for peer in self.engine.peers):
            data = {"to": instrument.name, "before": before.to_json(), "after": after.to_json()}
            self.engine.publish("edit", data, but=but)

    def op_audition(
        self,
        request: Request,
        to: str,
        patch: Any,
        options: dict[str, str] | None = None,
        confirmed: bool = False,
        others: Sequence[Any] = (),
        instead_of: Any = None,
    ) -> None:
        """With `instead_of`, only while that patch is playing, so that a cue's sound is never replaced unasked."""
        instrument, chosen = self.engine.wiring.find(to), Patch.from_json(patch)
        instrument.wait_turn(newest_of=chosen.kind if chosen.device != GENERIC else None)
        if instead_of and Patch.from_json(instead_of) not in instrument.playing:
            request.reply()
            return
        steps = partial(instrument.auditioning, chosen, _unit(instrument, options), list(map(Patch.from_json, others)))
        if not confirmed and (hazard := patch_hazard(chosen)):
            raise SyxdeckError(f"This message {HAZARD_WORDS[hazard]}, so it is not sent unasked.")

        def queue(sends: list[Send], warnings: list[str]) -> None:
            instrument.audition(chosen, sends, request.when_sent(sent=_summary(sends), warnings=warnings))
            if options:
                instrument.forget()

        def asked(transfer: Transfer) -> None:
            try:
                if transfer.error:
                    raise transfer.error
                queue(transfer.result, transfer.warnings)
            except SyxdeckError as error:
                request.fail(error)

        if any(isinstance(step, Ask) for step in steps()):
            instrument.require_ready()
            instrument.drop_waiting(chosen.kind)
            instrument.converse("Sending", asking_first(steps()), self.engine.publish_rig, asked, brief=True)
        else:
            warnings: list[str] = []
            queue(sends_of(steps(), warnings), warnings)

    def op_hold(self, request: Request, to: str, patch: Any) -> None:
        self.engine.wiring.find(to).presume(Patch.from_json(patch))
        request.reply()

    def op_update(self, request: Request, to: str, before: Any, after: Any) -> None:
        instrument, old, new = self.engine.wiring.find(to), Patch.from_json(before), Patch.from_json(after)
        sent = _summary(instrument.update(old, new))
        self._publish(instrument, old, new, but=request.peer)
        request.reply(sent=sent)

    def op_tweak(
        self, request: Request, to: str, kind: str | None, edits: list[list[str]], options: dict[str, str] | None = None
    ) -> None:
        instrument = self.engine.wiring.find(to)
        device, unit, chosen = instrument.device, _unit(instrument, options), instrument.device.kind(kind)
        for id, text in edits:
            _check_edit(device, chosen, id, text)

        def conversation() -> Conversation[Patch | None]:
            fetched = None
            try:
                sends = tweak_sends(instrument, unit, chosen, edits, None)
            except NeedsPatch:
                fetched = (yield from device.fetch(unit, chosen))[0]
                sends = tweak_sends(instrument, unit, chosen, edits, fetched)
            for send in sends:  # noqa: UP028 - a list cannot take what is sent back into a conversation
                yield send
            return fetched

        def follow(transfer: Transfer) -> dict[str, Any]:
            before = instrument.buffers.get(chosen)
            was_known = before in instrument.playing and transfer.result in (None, before)
            instrument.forget()
            # If the patch that we knew lacks this parameter, the buffer stays unknown.
            with suppress(SyxdeckError):
                if before and not options:
                    instrument.buffers[chosen] = after = apply_edits(before, [(id, text) for id, text in edits])
                    if was_known:
                        instrument.hold(after, transfer.sent)
                    self._publish(instrument, before, after)
            return {}

        self.converse(request, instrument, f"Edit {instrument.name}", conversation(), follow, brief=True)

    def op_fetch(self, request: Request, to: str, kind: str | None, options: dict[str, str] | None = None) -> None:
        instrument = self.engine.wiring.find(to)
        chosen = instrument.device.kind(kind)

        def result(transfer: Transfer) -> dict[str, Any]:
            if options:
                instrument.forget()
            else:
                instrument.hold(transfer.result[0], transfer.sent)
            return {"patches": [patch.to_json() for patch in transfer.result]}

        conversation = instrument.device.fetch(_unit(instrument, options), chosen)
        self.converse(request, instrument, f"Fetch {chosen} from {instrument.name}", conversation, result)

    def op_detect(self, request: Request, to: str) -> None:
        instrument = self.engine.wiring.find(to)
        conversation = instrument.device.detect(instrument.unit)
        self.converse(request, instrument, f"Detect {instrument.name}", conversation, lambda t: {"model": t.result})

    def op_program(self, request: Request, to: str, msb: int, lsb: int, program: int) -> None:
        instrument = self.engine.wiring.find(to)
        channel = instrument.member.channel - 1
        messages = ([0xB0 | channel, 0, msb], [0xB0 | channel, 32, lsb], [0xC0 | channel, program])
        sends = [Send(bytes(message)) for message in messages]
        instrument.send(sends, "program", request.when_sent(sent=_summary(sends)))
        instrument.forget()

    def op_cancel(self, request: Request, to: str | None = None) -> None:
        wiring = self.engine.wiring
        stopped = [each.cancel() for each in ([wiring.find(to)] if to else wiring.instruments.values())]
        request.reply(cancelled=any(stopped))

    def op_proceed(self, request: Request, to: str) -> None:
        if transfer := self.engine.wiring.find(to).transfer:
            transfer.proceed()
        request.reply()

    def op_note(self, request: Request, to: str, key: int = 60, velocity: int = 100) -> None:
        """It queues behind a patch that is on its way, so that it sounds with that patch."""
        instrument = self.engine.wiring.find(to)
        channel, output = instrument.member.channel - 1, instrument.output

        def end_later(error: SyxdeckError | None) -> None:
            if job.started:
                off = bytes([0x80 | channel, key, 0])
                self.engine.loop.later(_TEST_NOTE_SECONDS, lambda: output.send_now(instrument.name, off))
            request.when_sent()(error)

        instrument.require_ready()
        job = Job(instrument.name, [Send(bytes([0x90 | channel, key, velocity]))], _TEST_NOTE, end_later)
        output.submit(job)

    def op_panic(self, request: Request) -> None:
        wiring = self.engine.wiring
        for service in self.engine.services:
            service.panic()
        wiring.connect_all()
        outputs = {each.output: each.name for each in wiring.instruments.values() if each.output.port}
        for output, name in outputs.items():
            output.drop(lambda job: job.key == _TEST_NOTE)
            output.release()
            for message in silence():
                output.send_now(name, message)
        offline = [
            f"{i.name} is not connected. {i.output.problem}" for i in wiring.instruments.values() if not i.output.port
        ]
        wait = max((output.backlog for output in outputs), default=0)
        self.engine.loop.later(wait, lambda: request.reply(ports=len(outputs), warnings=offline))
