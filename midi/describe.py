"""Any MIDI message in words. Channels and programs count from 1, and middle C is C4."""

from typing import Literal

from syxdeck.midi.manufacturers import manufacturer
from syxdeck.midi.notes import note_name
from syxdeck.midi.stream import message_length
from syxdeck.midi.text import counted, hex_bytes
from syxdeck.midi.universal import FRAME_RATES, describe_universal

# fmt: off
_CONTROLLERS = {
    0: "Bank Select", 1: "Modulation", 2: "Breath", 4: "Foot Controller", 5: "Portamento Time", 6: "Data Entry",
    7: "Volume", 8: "Balance", 10: "Pan", 11: "Expression", 12: "Effect Control 1", 13: "Effect Control 2",
    16: "General Purpose 1", 17: "General Purpose 2", 18: "General Purpose 3", 19: "General Purpose 4",
    64: "Sustain", 65: "Portamento", 66: "Sostenuto", 67: "Soft Pedal", 68: "Legato", 69: "Hold 2",
    70: "Sound Variation", 71: "Resonance", 72: "Release Time", 73: "Attack Time", 74: "Cutoff", 75: "Decay Time",
    76: "Vibrato Rate", 77: "Vibrato Depth", 78: "Vibrato Delay",
    80: "General Purpose 5", 81: "General Purpose 6", 82: "General Purpose 7", 83: "General Purpose 8",
    84: "Portamento Control", 88: "Velocity Prefix",
    91: "Reverb Send", 92: "Tremolo Depth", 93: "Chorus Send", 94: "Effect 4 Depth", 95: "Phaser Depth",
    96: "Data Increment", 97: "Data Decrement", 98: "NRPN LSB", 99: "NRPN MSB", 100: "RPN LSB", 101: "RPN MSB",
    120: "All Sound Off", 121: "Reset All Controllers", 122: "Local Control", 123: "All Notes Off",
    124: "Omni Off", 125: "Omni On", 126: "Mono", 127: "Poly",
}
_SYSTEM = {
    0xF6: "Tune Request", 0xF7: "End of SysEx", 0xF8: "Clock", 0xFA: "Start", 0xFB: "Continue", 0xFC: "Stop",
    0xFE: "Active Sensing", 0xFF: "System Reset",
}
# fmt: on
_NULL = (0x7F, 0x7F)


def controller_name(number: int) -> str:
    """The standard's name for a controller; empty where it has none."""
    if 32 <= number < 64 and number - 32 in _CONTROLLERS:
        return f"{_CONTROLLERS[number - 32]} LSB"
    return _CONTROLLERS.get(number, "")


def describe(message: bytes) -> str:
    """One line for any bytes at all."""
    if not message:
        return "Empty message"
    status = message[0]
    if status == 0xF0:
        ending = "" if message[-1] == 0xF7 else ", cut short"
        return describe_universal(message) or f"{manufacturer(message)} SysEx, {counted(len(message), 'byte')}{ending}"
    if status < 0x80 or len(message) != message_length(status) or not message[1:].isascii():
        return f"Malformed message {hex_bytes(message, 8)}"
    if status < 0xF0:
        return f"Ch {(status & 0x0F) + 1} {_channel_message(status >> 4, message[1], message[-1])}"
    if status == 0xF1:
        return _quarter_frame(message[1] >> 4, message[1] & 0x0F)
    if status == 0xF2:
        return f"Song Position {counted(message[2] << 7 | message[1], 'sixteenth')}"
    if status == 0xF3:
        return f"Song Select {message[1] + 1}"
    return _SYSTEM.get(status, f"Undefined status {status:02X}")


def _channel_message(kind: int, first: int, last: int) -> str:
    if kind == 0x9 and last:
        return f"Note On {note_name(first)} velocity {last}"
    if kind in (0x8, 0x9):
        return f"Note Off {note_name(first)}" + (f" velocity {last}" if last else "")
    if kind == 0xA:
        return f"Key Pressure {note_name(first)} = {last}"
    if kind == 0xB:
        return f"CC {first} {controller_name(first)}".rstrip() + f" = {last}"
    if kind == 0xC:
        return f"Program {first + 1}"
    if kind == 0xD:
        return f"Channel Pressure {first}"
    return f"Pitch Bend {(last << 7 | first) - 8192:+}"


def _quarter_frame(piece: int, value: int) -> str:
    if piece == 7:
        return f"MTC Quarter Frame hours high = {value & 1}, {FRAME_RATES[value >> 1 & 3]} fps"
    unit = ("frames", "seconds", "minutes", "hours")[piece // 2]
    return f"MTC Quarter Frame {unit} {'high' if piece % 2 else 'low'} = {value}"


def describe_rpn(msb: int, lsb: int, value: int) -> str:
    """A registered parameter set to the data entry MSB `value`."""
    known = {
        (0, 0): f"Pitch Bend Range {counted(value, 'semitone')}",
        (0, 1): f"Fine Tuning {(value - 64) * 100 / 64:+.1f} cents",
        (0, 2): f"Coarse Tuning {value - 64:+} semitones",
        (0, 3): f"Tuning Program {value + 1}",
        (0, 4): f"Tuning Bank {value + 1}",
        (0, 5): f"Modulation Depth Range {counted(value, 'semitone')}",
    }
    return known.get((msb, lsb), f"RPN {msb:02X} {lsb:02X} = {value}")


class ParameterTracker:
    """Follows which RPN or NRPN each channel of one port has selected."""

    def __init__(self) -> None:
        self._kinds: dict[int, Literal["RPN", "NRPN"]] = {}
        self._numbers: dict[tuple[int, int], int] = {}

    def feed(self, message: bytes) -> tuple[Literal["RPN", "NRPN"], int, int, int] | None:
        """(kind, MSB, LSB, value) when `message` is a data entry for a selected parameter."""
        if message == b"\xff":
            self._kinds.clear()
            self._numbers.clear()
        if len(message) != 3 or message[0] >> 4 != 0xB or not message[1:].isascii():
            return None
        channel, controller, value = message
        if 98 <= controller <= 101:
            self._kinds[channel] = "RPN" if controller >= 100 else "NRPN"
            self._numbers[channel, controller] = value
        elif controller == 121:
            for selector in range(98, 102):
                self._numbers.pop((channel, selector), None)
        elif controller == 6 and (kind := self._kinds.get(channel)):
            selector = 101 if kind == "RPN" else 99
            msb, lsb = self._numbers.get((channel, selector)), self._numbers.get((channel, selector - 1))
            if msb is not None and lsb is not None and (msb, lsb) != _NULL:
                return kind, msb, lsb, value
        return None
