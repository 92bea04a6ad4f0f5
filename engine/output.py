"""One output port's queue, paced for the wire and the instrument."""

from collections import deque
from collections.abc import Callable, Hashable, Iterable

from syxdeck.devices.conversation import Cancelled, Send
from syxdeck.engine.loop import Loop, Timer
from syxdeck.midi.errors import SyxdeckError
from syxdeck.midi.held import Held
from syxdeck.midi.ports.base import Output, PortError

#: Called once: with None when the last byte has left and its gap has passed, else with why it never will.
Done = Callable[[SyxdeckError | None], None]

_RETRY = 0.005
_STALL_LIMIT = 3.0


class Superseded(Cancelled):
    """A newer edit, audition or cue took this one's place."""


class Job:
    """Messages that go out in order. `owner` is the instrument's name, and `key` what they are about."""

    def __init__(self, owner: str, sends: Iterable[Send], key: Hashable = None, done: Done | None = None) -> None:
        self.owner, self.sends, self.key, self._done = owner, deque(sends), key, done
        self.started = False

    def finish(self, error: SyxdeckError | None) -> None:
        done, self._done = self._done, None
        if done:
            done(error)


class OutputQueue:
    """Outlives its port: `port` is None while that is unplugged, and `problem` says why."""

    def __init__(self, loop: Loop, rate: int, sent: Callable[[str, bytes], None], lost: Callable[[], None]) -> None:
        self.rate = rate
        self.port: Output | None = None
        self.problem = "The port has not been opened."
        self.held = Held()
        self._loop, self._sent, self._lost = loop, sent, lost
        self._jobs: deque[Job] = deque()
        self._unwritten: deque[bytes] = deque()
        self._wire_free = self._quiet_until = self._last_progress = 0.0
        self._timer: Timer | None = None

    @property
    def idle(self) -> bool:
        return not self._jobs and not self._unwritten

    @property
    def backlog(self) -> float:
        """Seconds until the wire has carried what the port was already given."""
        return max(0.0, self._wire_free - self._loop.now())

    def attach(self, port: Output) -> None:
        self.port = port
        self.release()

    def detach(self, problem: str) -> None:
        port, self.port, self.problem = self.port, None, problem
        self._unwritten.clear()
        self.drop(lambda job: True, PortError(problem))
        if port:
            port.close()
            self._lost()

    def release(self) -> None:
        """Let go of every note and pedal that went out through this queue."""
        for message in self.held.release() if self.port else ():
            self.send_now("", message)

    def check(self, message: bytes) -> None:
        """Raise unless the port is open and carries `message`."""
        if self.port is None:
            raise PortError(self.problem)
        if self.port.max_sysex is not None and len(message) > self.port.max_sysex:
            raise PortError(
                f"This message has {len(message):,} bytes, and the port drops anything over {self.port.max_sysex:,}. "
                "Use a raw: port for it."
            )

    def send_now(self, owner: str, message: bytes) -> None:
        """For notes and clock: ahead of everything that waits, though never inside another message."""
        if self.port:
            self._write(owner, message)
            if self._unwritten:
                self._pump()

    def submit(self, job: Job) -> None:
        """Queue `job` in place of any that has the same owner and key and has not begun."""
        self.check(max((send.message for send in job.sends), key=len, default=b""))
        if job.key is not None:
            self.drop(lambda old: not old.started and (old.owner, old.key) == (job.owner, job.key))
        self._jobs.append(job)
        self._pump()

    def drop(self, unwanted: Callable[[Job], bool], reason: SyxdeckError | None = None) -> list[Job]:
        """Stop these jobs between messages."""
        dropped = [job for job in self._jobs if unwanted(job)]
        for job in dropped:
            self._jobs.remove(job)
            self._finish(job, reason or Superseded("A newer message took its place."))
        return dropped

    def _finish(self, job: Job, error: SyxdeckError | None) -> None:
        # Later, so that a callback which queues more never runs inside this queue's own bookkeeping.
        self._loop.later(0, lambda: job.finish(error))

    def _write(self, owner: str, message: bytes) -> None:
        now = self._loop.now()
        if not self._unwritten:
            self._last_progress = now
        self._unwritten.append(message)
        self._wire_free = max(self._wire_free, now) + len(message) / self.rate
        self._flush()
        if self.port:
            self.held.see(message)
            self._sent(owner, message)

    def _flush(self) -> None:
        try:
            while self.port and self._unwritten:
                data = self._unwritten.popleft()
                taken = self.port.write(data)
                if taken:
                    self._last_progress = self._loop.now()
                if taken < len(data):
                    self._unwritten.appendleft(data[taken:])
                    if self._loop.now() - self._last_progress > _STALL_LIMIT:
                        raise PortError(f"The port has taken no data for {_STALL_LIMIT:g} s.")
                    return
        except PortError as error:
            self.detach(str(error))

    def _pump(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._flush()
        while self._jobs and not self._unwritten:
            job = self._jobs[0]
            # Notes that went out since a job's last message do not hold up its end.
            ready = max(self._wire_free, self._quiet_until) if job.sends else self._quiet_until
            if self._loop.now() < ready:
                self._timer = self._loop.at(ready, self._pump)
                return
            if not job.sends:
                self._finish(self._jobs.popleft(), None)
                continue
            message, gap = job.sends.popleft()
            job.started = True
            self._write(job.owner, message)
            self._quiet_until = self._wire_free + gap
        if self._unwritten:
            self._timer = self._loop.later(_RETRY, self._pump)
