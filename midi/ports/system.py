"""The operating system's MIDI ports, through rtmidi."""

import atexit
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal

from syxdeck.midi.ports.base import Listener, Output, Port, PortError
from syxdeck.midi.ports.naming import find_port

Direction = Literal["in", "out"]

_CLIENT = "syxdeck"
# Longer SysEx vanishes with no error. The JACK figure is measured; the others are as reported to rtmidi.
_LIMITS = {("jack", "in"): 16379, ("jack", "out"): 16379, ("alsa", "in"): 16355, ("alsa", "out"): 16355}
_LIMITS["winmm", "in"] = 8192
# One client per direction does all listing: ALSA runs out of clients if each scan makes its own.
_scanners: dict[Direction, Any] = {}


class NoMidiSystem(PortError):
    """rtmidi is missing or cannot reach ALSA, JACK, CoreMIDI or Windows MIDI."""


@contextmanager
def _quiet() -> Iterator[None]:
    """ALSA and JACK print their complaints straight to file descriptor 2."""
    sys.stderr.flush()
    saved, null = os.dup(2), os.open(os.devnull, os.O_WRONLY)
    os.dup2(null, 2)
    try:
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)
        os.close(null)


def _rtmidi() -> Any:
    try:
        import rtmidi
    except ModuleNotFoundError as error:
        raise NoMidiSystem("No MIDI system: python-rtmidi is not installed. Install syxdeck[ports].") from error
    except ImportError as error:
        raise NoMidiSystem(f"No MIDI system: python-rtmidi cannot load ({error}).") from error
    return rtmidi


def api_name() -> str:
    """The API in SYXDECK_MIDI_API, else the system's own."""
    rtmidi = _rtmidi()
    names = sorted((rtmidi.get_api_name(api) for api in rtmidi.get_compiled_api()), key=lambda name: name == "jack")
    wanted = os.environ.get("SYXDECK_MIDI_API", "").strip().lower() or names[0]
    if wanted not in names:
        raise NoMidiSystem(f"No MIDI system: SYXDECK_MIDI_API is {wanted!r}, but rtmidi has {', '.join(names)}.")
    return str(wanted)


def _new_client(direction: Direction, name: str = _CLIENT) -> Any:
    rtmidi, api = _rtmidi(), api_name()
    make = rtmidi.MidiIn if direction == "in" else rtmidi.MidiOut
    try:
        with _quiet():
            return make(rtmidi.get_compiled_api_by_name(api), name)
    except (rtmidi.RtMidiError, OSError) as error:
        raise NoMidiSystem(f"No MIDI system: {api.upper()} is not available. `syxdeck doctor` says more.") from error


def _scan(client: Any) -> list[str]:
    try:
        with _quiet():
            # A port that is unplugged during the scan is listed as None.
            return [name or "" for name in client.get_ports()]
    except _rtmidi().RtMidiError as error:
        raise PortError(f"The MIDI system could not list its ports: {error}") from error


@atexit.register
def close_scanners() -> None:
    """A JACK client that vanishes without closing stalls its server."""
    while _scanners:
        _scanners.popitem()[1].delete()


def port_names(direction: Direction) -> list[str]:
    """Other programs' ports and those of hardware."""
    if direction not in _scanners:
        _scanners[direction] = _new_client(direction)
    names = _scan(_scanners[direction])
    return [name for name in names if name and name.partition(":")[0].rstrip("-0123456789") != _CLIENT]


class _SystemPort(Port):
    """With `virtual`, a new port of that name that other programs can open."""

    whole_messages = True

    def __init__(self, direction: Direction, name: str, virtual: bool) -> None:
        self._direction, self._virtual = direction, virtual
        names = [] if virtual else port_names(direction)
        self._name = name if virtual else names[find_port(name, names)]
        self.max_sysex = _LIMITS.get((api_name(), direction))
        self._client = _new_client(direction, f"{_CLIENT} simulator" if virtual else _CLIENT)
        # Some failures, such as a send that ALSA refuses, are mere warnings to rtmidi unless a callback takes them.
        self._errors = errors = list[str]()
        self._client.set_error_callback(lambda kind, text, _: errors.append(text))
        try:
            with _quiet():
                if virtual:
                    self._client.open_virtual_port(name)
                else:
                    self._client.open_port(_scan(self._client).index(self._name), direction)
        except (_rtmidi().RtMidiError, ValueError, NotImplementedError) as error:
            errors.append(str(error))
        if errors:
            self._client.delete()
            raise PortError(f"Cannot open {name}; another program may be using it. ({errors[-1]})")

    def alive(self) -> bool:
        try:
            return self._virtual or self._name in port_names(self._direction)
        except PortError:
            return False

    def close(self) -> None:
        with _quiet():
            self._client.close_port()
            self._client.delete()


class SystemOutput(_SystemPort, Output):
    def __init__(self, name: str, *, virtual: bool = False) -> None:
        super().__init__("out", name, virtual)

    def write(self, data: bytes) -> int:
        self._errors.clear()
        self._client.send_message(data)
        if self._errors:
            raise PortError(f"{self._name} did not take a message: {self._errors[-1]}")
        return len(data)


class SystemInput(_SystemPort):
    def __init__(self, name: str, listener: Listener, *, virtual: bool = False) -> None:
        super().__init__("in", name, virtual)
        self._client.ignore_types(sysex=False, timing=False, active_sense=True)
        self._client.set_callback(lambda event, _: listener(bytes(event[0])))

    def close(self) -> None:
        # Closing waits for rtmidi's thread while holding the interpreter, which a callback under way still needs.
        self._client.cancel_callback()
        time.sleep(0.01)
        super().close()
