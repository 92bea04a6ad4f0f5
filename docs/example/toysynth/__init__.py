"""An imaginary instrument, as an example of a device module. It uses the SysEx id for non-commercial work, 7D.

Dump:     F0 7D 54 01 <10 bytes> <checksum> F7
Request:  F0 7D 54 02 F7
Edit:     F0 7D 54 03 <offset> <value> F7
"""

from collections.abc import Sequence
from functools import cache

from syxdeck.devices.conversation import Ask, Conversation, Garbled, Send, Unit, ask_intact
from syxdeck.devices.device import Device, Edit, Kind, Region
from syxdeck.devices.dump import Dump
from syxdeck.devices.layout import Layout, name_rows
from syxdeck.devices.param import Param, bits
from syxdeck.devices.patch import Patch, Placed
from syxdeck.devices.simulator import Simulator
from syxdeck.devices.values import Choice
from syxdeck.midi.sysex import Payload, checksum

DUMP, REQUEST, EDIT = b"\xf0\x7d\x54\x01", b"\xf0\x7d\x54\x02\xf7", b"\xf0\x7d\x54\x03"
SIZE = 16


@cache
def _layout() -> Layout:
    return Layout(
        [
            Param("wave", "Wave", "Sound", bits("data", 0, 0, 7), 0, 2, Choice(["Saw", "Square", "Noise"])),
            Param("cutoff", "Cutoff", "Sound", bits("data", 1, 0, 7), 0, 127, default=127),
            *name_rows("data", 2, 8),
        ]
    )


def _message(patch: Patch) -> bytes:
    data = bytes(byte & 0x7F for byte in patch.data["data"])
    return DUMP + data + bytes([checksum(data), 0xF7])


def _patch(message: bytes) -> Patch:
    return Patch.of("toysynth", "patch", {"data": message[4:14]})


def _intact(message: bytes) -> Patch:
    if len(message) != SIZE or _message(_patch(message)) != message:
        raise Garbled("The Toy Synth's dump arrived damaged.")
    return _patch(message)


def _dump(message: bytes, start: int) -> Dump:
    def rewrite(payload: bytearray, index: int, patch: Patch) -> None:
        payload[start : start + SIZE] = _message(patch)

    patch = _patch(message)
    dump = Dump([(start, start + SIZE)], [patch], [None], rewrite=rewrite)
    if _message(patch) == message:
        return dump
    return dump._replace(warnings=["The checksum is wrong."], repair=lambda: _message(patch))


class ToySimulator(Simulator):
    def __init__(self, patch: Patch) -> None:
        self._data = bytearray(patch.data["data"])

    def receive(self, message: bytes) -> list[bytes]:
        if len(message) == SIZE and _message(_patch(message)) == message:
            self._data[:] = message[4:14]
        elif message.startswith(EDIT) and len(message) == 7 and message[4] < len(self._data):
            self._data[message[4]] = message[5]
        return [_message(self.buffer("patch"))] if message == REQUEST else []

    def buffer(self, kind: str) -> Patch:
        return _patch(DUMP + self._data)


class ToySynth(Device):
    id = "toysynth"
    title = "Toy Synth"
    short = "Toy"
    kinds = {"patch": Kind("Patch")}

    def layout(self, kind: str) -> Layout:
        return _layout()

    def init_patch(self, kind: str) -> Patch:
        return self.rename(_layout().blank(self.id, kind, {"data": 10}), "Init")

    def read(self, payload: Payload) -> list[Dump]:
        found = payload.starting(DUMP)
        return [_dump(payload.data[start:end], start) for _, start, end in found if end - start == SIZE]

    def write(self, placed: Sequence[Placed], unit: Unit) -> bytes:
        return b"".join(_message(patch) for patch, _ in placed)

    def regions(self, message: bytes) -> list[Region]:
        parts = [Region(0, 4, "Header"), Region(4, 14, "Data", "data"), Region(14, 15, "Checksum", "checksum")]
        return [*parts, Region(15, 16, "End")] if message.startswith(DUMP) and len(message) == SIZE else []

    def edit(self, unit: Unit, kind: str, param: Param, raw: int, patch: Patch | None) -> Edit:
        return Edit([Send(EDIT + bytes([param.spans[0].offset, raw, 0xF7]))])

    def audition(self, unit: Unit, patch: Patch) -> Conversation[None]:
        yield Send(_message(patch), gap=0.02)

    def fetch(self, unit: Unit, kind: str) -> Conversation[list[Patch]]:
        return [(yield from ask_intact(Ask(REQUEST, lambda reply: reply.startswith(DUMP), SIZE), _intact))]

    def simulator(self, unit: Unit) -> Simulator:
        return ToySimulator(self.init_patch("patch"))


device = ToySynth()
