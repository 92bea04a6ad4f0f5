"""Getting what the playhead gives to the instruments, each at its own latency."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable
from functools import partial
from itertools import accumulate

from syxdeck.devices.conversation import Send
from syxdeck.engine.instrument import AlmostFree, Instrument
from syxdeck.engine.loop import Loop
from syxdeck.engine.output import Job
from syxdeck.engine.wiring import Wiring
from syxdeck.midi.errors import SyxdeckError
from syxdeck.midi.held import Held
from syxdeck.sequencer.locks import MIDI
from syxdeck.sequencer.score import Load, Out, Tweak

#: How long before its step a lock leaves, so that it has crossed the cable when the note does.
LOCK_LEAD = 0.012
# SysEx longer than this waits its turn in the queue, with a pause after it.
_SHORT_SYSEX = 48
_BULK_GAP = 0.02
# Up to this many waiting bytes are a set-up, which what follows it depends on. More is a dump, which notes overtake.
_SET_UP_BYTES = 1024


class Sender:
    def __init__(self, loop: Loop, wiring: Wiring) -> None:
        self._loop, self._wiring = loop, wiring
        #: What went wrong on the way, once each.
        self.problems: dict[str, None] = {}
        #: How far the sound runs behind the playhead.
        self.delay = 0.0
        #: The longest that any instrument's messages are held back.
        self.longest_wait = 0.0
        self._lead = self._slowest = 0.0
        self._epoch = 0
        self._held: defaultdict[Instrument, Held] = defaultdict(Held)
        self._bulk: defaultdict[Instrument, deque[Job]] = defaultdict(deque)

    def line_up(self, names: Iterable[str], *, lead: bool) -> None:
        """The slowest of these instruments is played first, and the others wait for it."""
        found = filter(None, map(self._wiring.instruments.get, names))
        latencies = [instrument.member.latency_ms / 1000 for instrument in found] or [0]
        self._slowest = max(latencies)
        self._lead = LOCK_LEAD if lead else 0
        self.delay = self._lead + max(self._slowest, 0)
        self.longest_wait = self._lead + self._slowest - min(latencies)

    def send(self, out: Out, when: float) -> None:
        instrument = self._wiring.instruments.get(out.to)
        if instrument is None:
            return
        wait = max(self._slowest - instrument.member.latency_ms / 1000, 0) + (0 if out.change else self._lead)
        if wait:
            self._loop.at(when + wait, partial(self._deliver, self._epoch, instrument, out))
        else:
            self._deliver(self._epoch, instrument, out)

    def send_now(self, out: Out) -> None:
        if instrument := self._wiring.instruments.get(out.to):
            self._deliver(self._epoch, instrument, out)

    def _deliver(self, epoch: int, instrument: Instrument, out: Out) -> None:
        if epoch != self._epoch or not instrument.output.port:
            return
        try:
            if out.change:
                self._change(instrument, out.change)
            elif out.message[0] == 0xF0:
                self._sysex(instrument, out.message)
            else:
                if out.message[0] < 0xF0:
                    self._keep_order(instrument)
                instrument.output.send_now(instrument.name, out.message)
                self._held[instrument].see(out.message)
                if out.message[0] >> 4 in (0xB, 0xC):
                    instrument.forget(keep_mode=out.message[0] >> 4 == 0xB)
        except AlmostFree:
            # A lock holds until the next, so one that meets a tweak must come late rather than never.
            instrument.deferred.append(partial(self._deliver, epoch, instrument, out))
        except SyxdeckError as error:
            self.problems[f"{instrument.name}: {error}"] = None

    def _change(self, instrument: Instrument, change: Load | Tweak) -> None:
        if isinstance(change, Tweak):
            instrument.forget(keep_mode=True)
            if change.kind == MIDI:
                instrument.send(change.edit.sends, (MIDI, change.edit.key))
            else:
                instrument.send_edit(change.kind, change.param, change.edit)
        elif change.part:
            instrument.send(change.sends, ("part", change.patch.kind, change.part))
            instrument.forget()
        else:
            instrument.audition(change.patch, change.sends)

    def _waiting(self, instrument: Instrument) -> deque[Job]:
        waiting = self._bulk[instrument]
        while waiting and waiting[0].started:
            waiting.popleft()
        return waiting

    def _keep_order(self, instrument: Instrument) -> None:
        """A set-up that came after the program changes written behind it would undo them."""
        waiting = self._waiting(instrument)
        sizes = accumulate(len(job.sends[0].message) for job in waiting)
        if waiting and all(size <= _SET_UP_BYTES for size in sizes):
            instrument.output.drop(set(waiting).__contains__)
            while waiting:
                instrument.output.send_now(instrument.name, waiting.popleft().sends[0].message)

    def _sysex(self, instrument: Instrument, message: bytes) -> None:
        output, waiting = instrument.output, self._waiting(instrument)
        if message[1] != 0x7F:
            instrument.require_ready()
            instrument.forget()
        if message[1] == 0x7F or (len(message) <= _SHORT_SYSEX and not waiting):
            output.check(message)
            output.send_now(instrument.name, message)
            return
        job = Job(instrument.name, [Send(message, _BULK_GAP if len(message) > _SHORT_SYSEX else 0)])
        output.submit(job)
        waiting.append(job)

    def when_drained(self, names: Iterable[str], then: Callable[[], None], limit: float) -> None:
        """Call `then` once these instruments' ports have sent all that waits, or after `limit` seconds."""
        outputs = {each.output for each in filter(None, map(self._wiring.instruments.get, names))}
        epoch, deadline = self._epoch, self._loop.now() + limit

        def look() -> None:
            if epoch != self._epoch:
                return
            if self._loop.now() >= deadline or all(output.idle for output in outputs):
                then()
            else:
                self._loop.later(0.002, look)

        look()

    def silence(self) -> None:
        """Drop what has not left, and let go of the notes and pedals that have."""
        self._epoch += 1
        for instrument, jobs in self._bulk.items():
            instrument.output.drop(set(jobs).__contains__)
        for instrument, held in self._held.items():
            for message in held.release():
                instrument.output.send_now(instrument.name, message)
        self._bulk.clear()
        self._held.clear()
