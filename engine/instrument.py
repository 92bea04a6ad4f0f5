"""One instrument of the rig while the engine runs: what it is believed to hold, and what is sent to it."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any
from weakref import WeakSet

from syxdeck.devices.compare import changed_params
from syxdeck.devices.conversation import Cancelled, Conversation, Send, Unit, sends_of
from syxdeck.devices.device import Edit
from syxdeck.devices.param import Param
from syxdeck.devices.patch import Patch
from syxdeck.devices.registry import GENERIC, get_device
from syxdeck.devices.simulator import Simulator
from syxdeck.engine.input import InputFeed
from syxdeck.engine.loop import Loop
from syxdeck.engine.output import Done, Job, OutputQueue
from syxdeck.engine.rig import Member
from syxdeck.engine.transfer import Transfer
from syxdeck.midi.errors import SyxdeckError
from syxdeck.midi.ports.base import PortError

# Past this many changed values, the whole patch is quicker than its edits.
_MANY_EDITS = 24


class AlmostFree(SyxdeckError):
    """The request can be made again as soon as the instrument has answered."""

    def __init__(self, instrument: "Instrument", newest_of: str | None) -> None:
        super().__init__(f"{instrument.name} is busy for a moment.")
        self.instrument, self.newest_of = instrument, newest_of

    def defer(self, retry: Callable[[], None], superseded: Callable[[], None]) -> None:
        """Of the patches that wait for a silent instrument, only the newest of a kind sits out a time-out."""
        instrument = self.instrument
        if self.newest_of:
            if self.newest_of in instrument.newest:
                older, call_off = instrument.newest[self.newest_of]
                instrument.deferred.remove(older)
                call_off()
            instrument.newest[self.newest_of] = retry, superseded
        instrument.deferred.append(retry)


class Instrument:
    def __init__(self, loop: Loop, member: Member, output: OutputQueue, input: InputFeed) -> None:
        self.loop, self.member, self.output, self.input = loop, member, output, input
        self.name, self.device = member.name, get_device(member.device)
        self.simulator: Simulator | None = None
        self.transfer: Transfer | None = None
        self._brief = False
        #: What to do when the transfer ends.
        self.deferred: list[Callable[[], None]] = []
        #: By kind, the audition among those, and how to call it off.
        self.newest: dict[str, tuple[Callable[[], None], Callable[[], None]]] = {}
        self._auditions: WeakSet[Job] = WeakSet()
        #: The edit buffers by kind, as far as we know them.
        self.buffers: dict[str, Patch] = {}
        #: The kinds whose buffer something else may have replaced since.
        self._stale: set[str] = set()
        #: The messages that last set its mode, and the kind that they were for.
        self._mode_kind = ""
        self._mode: frozenset[bytes] = frozenset()

    @property
    def unit(self) -> Unit:
        limits = [port.max_sysex for port in (self.output.port, self.input.port) if port and port.max_sysex]
        return self.member.unit(min(limits, default=None))

    @property
    def playing(self) -> list[Patch]:
        """The edit buffers that nothing is known to have replaced."""
        return [patch for kind, patch in self.buffers.items() if kind not in self._stale]

    def status(self) -> dict[str, Any]:
        state = "offline" if not self.output.port else "simulated" if self.simulator else "connected"
        problem = self.input.problem if self.output.port else self.output.problem
        transfer = self.transfer and {
            "title": self.transfer.title,
            "prompt": self.transfer.prompt,
            **self.transfer.progress._asdict(),
        }
        return {"name": self.name, "device": self.device.id, "state": state, "problem": problem, "transfer": transfer}

    def wait_turn(self, newest_of: str | None = None) -> None:
        if self.transfer and self._brief:
            raise AlmostFree(self, newest_of)

    def require_ready(self) -> None:
        if not self.output.port:
            raise PortError(f"{self.name} is not connected. {self.output.problem}")
        self.wait_turn()
        if self.transfer:
            raise SyxdeckError(
                f"{self.name} is busy: {self.transfer.title}. Wait for it, or cancel it with X in the app."
            )

    def send(self, sends: Sequence[Send], key: Hashable = None, done: Done | None = None) -> Job:
        self.require_ready()
        self.output.submit(job := Job(self.name, sends, key, done))
        return job

    def forget(self, *, keep_mode: bool = False) -> None:
        """Something else, such as a program change, may have changed its sounds and mode."""
        self._stale |= self.buffers.keys()
        self._mode = self._mode if keep_mode else frozenset()

    def auditioning(self, patch: Patch, unit: Unit | None = None, others: Sequence[Patch] = ()) -> Conversation[None]:
        if patch.device not in (self.device.id, GENERIC):
            raise SyxdeckError(f"This is a patch for {patch.device}, and {self.name} is a {self.device.title}.")
        device, unit = get_device(patch.device), unit or self.unit
        if not device.kinds[patch.kind].auditionable:
            raise SyxdeckError(f"A {patch.kind} has no edit buffer. Use restore to write it to {self.name}.")
        return device.audition_together(unit, [patch, *others]) if others else device.audition(unit, patch)

    def audition_sends(self, patch: Patch, unit: Unit | None = None, warnings: list[str] | None = None) -> list[Send]:
        """The messages for `patch` where there is no time to ask the instrument anything."""
        return sends_of(self.auditioning(patch, unit), warnings)

    def drop_waiting(self, kind: str) -> None:
        self.output.drop(lambda job: job.owner == self.name and isinstance(job.key, tuple) and job.key[0] == kind)

    def audition(self, patch: Patch, sends: Sequence[Send], done: Done | None = None) -> None:
        """Send a whole patch in place of whatever of its kind is still waiting or half sent."""
        self.require_ready()
        if patch.device == GENERIC:
            self._auditions.add(self.send(sends, done=done))
            self.forget()
            return
        self.drop_waiting(patch.kind)
        self._auditions.add(self.send(sends, (patch.kind, None), done))
        self.hold(patch, [send.message for send in sends])

    def cancel(self) -> bool:
        """Stop the transfer and any patch that is on its way, between messages. False if there was neither."""
        sending = {job for job in self._auditions if job.sends}
        self._auditions.clear()
        dropped = self.output.drop(sending.__contains__, Cancelled(f"Sending to {self.name} was cancelled."))
        if dropped:
            self.forget()
        if transfer := self.transfer:
            transfer.cancel()
        return bool(dropped or transfer)

    def hold(self, patch: Patch, sent: Sequence[bytes]) -> None:
        """Note that `patch` is in the edit buffer, after the messages `sent`."""
        self.buffers[patch.kind] = patch
        self._stale = self.buffers.keys() - {patch.kind}
        self._mode_kind, self._mode = patch.kind, frozenset(sent)

    def presume(self, patch: Patch) -> None:
        """Follow the panel's edits on `patch` while the buffer is unknown. Our own first edit sends all of it."""
        if patch.kind not in self.buffers:
            self.buffers[patch.kind] = patch
            self._stale.add(patch.kind)

    def send_edit(self, kind: str, param: Param, edit: Edit) -> list[Send]:
        is_set = kind == self._mode_kind and all(send.message in self._mode for send in edit.setup)
        setup = [] if is_set else list(edit.setup)
        if setup:
            self.send(setup)
            self._mode_kind, self._mode = kind, frozenset(send.message for send in setup)
        self.send(edit.sends, (kind, edit.key or param.id))
        return [*setup, *edit.sends]

    def update(self, before: Patch, after: Patch) -> list[Send]:
        """Bring the edit buffer from `before` to `after` by the least traffic. Returns what was queued."""
        self.require_ready()
        kind, unit, blocks = after.kind, self.unit, after.data
        changed = changed_params(before, after)
        can_resend = self.device.kinds[kind].auditionable
        in_step = kind not in self._stale and self.buffers.get(kind) == before
        if changed is None or (can_resend and (not in_step or len(changed) > _MANY_EDITS)):
            sends = self.audition_sends(after)
            self.audition(after, sends)
            return sends
        edits = ((param, self.device.edit(unit, kind, param, param.read(blocks), after)) for param in changed)
        newest = {edit.key or param.id: (param, edit) for param, edit in edits if edit}
        self.buffers[kind] = after
        return [send for param, edit in newest.values() for send in self.send_edit(kind, param, edit)]

    def converse(
        self,
        title: str,
        conversation: Conversation[Any],
        changed: Callable[[], None],
        then: Callable[[Transfer], None],
        *,
        brief: bool = False,
    ) -> None:
        """Requests that come during a `brief` transfer wait for it; during another they are refused."""
        self.require_ready()
        self._brief = brief

        def finished(transfer: Transfer) -> None:
            self.transfer = None
            self._mode = frozenset()
            waiting, self.deferred, self.newest = self.deferred, [], {}
            then(transfer)
            for retry in waiting:
                retry()
            changed()

        self.transfer = Transfer(self, title, conversation, changed, finished)
        changed()
        self.transfer.start()

    def receive(self, message: bytes) -> list[Patch]:
        """Take a message from the instrument. Returns the edit buffers that it changed."""
        if self.transfer:
            self.transfer.receive(message)
            return []
        if message[0] == 0xC0 | self.member.channel - 1:
            self.forget()
        if message[0] & 0xF0 not in (0xB0, 0xF0):
            return []
        unit = self.unit
        heard = (self.device.heard(unit, message, patch) for patch in self.buffers.values())
        changed = [patch for patch in heard if patch and patch != self.buffers.get(patch.kind)]
        self.buffers |= {patch.kind: patch for patch in changed}
        return changed
