"""MIDI time code and machine control, after the sequencer section of Roland's Fantom-G MIDI Implementation."""

import re

from syxdeck.midi.errors import SyxdeckError

#: In the order of their two-bit codes. 29.97 is drop-frame.
RATES = ("24", "25", "29.97", "30")
MMC_STOP = bytes.fromhex("F0 7F 7F 06 01 F7")
#: Deferred Play, which waits for a locate to finish.
MMC_PLAY = bytes.fromhex("F0 7F 7F 06 03 F7")

_DROP = 2
_NOMINAL = (24, 25, 30, 30)
# Drop-frame skips the numbers 0 and 1 in every minute but each tenth.
_TEN_MINUTES, _SHORT_MINUTE = 17982, 1798


def frames_a_second(rate: int) -> float:
    return 30000 / 1001 if rate == _DROP else _NOMINAL[rate]


def frame_at(seconds: float, rate: int) -> int:
    return int(seconds * frames_a_second(rate) + 1e-6)


def encode(frame: int, rate: int) -> bytes:
    """Hours with the rate, minutes, seconds and frames."""
    if rate == _DROP:
        tens, rest = divmod(frame, _TEN_MINUTES)
        frame += 18 * tens + 2 * (max(rest - 2, 0) // _SHORT_MINUTE)
    seconds, frames = divmod(frame, _NOMINAL[rate])
    return bytes([rate << 5 | seconds // 3600 % 24, seconds // 60 % 60, seconds % 60, frames])


def decode(code: bytes) -> float:
    """The seconds of four such bytes."""
    rate, minutes = code[0] >> 5 & 3, (code[0] & 0x1F) * 60 + (code[1] & 0x3F)
    frame = (minutes * 60 + (code[2] & 0x3F)) * _NOMINAL[rate] + (code[3] & 0x1F)
    return (frame - 2 * (minutes - minutes // 10) * (rate == _DROP)) / frames_a_second(rate)


def parse_time(text: str, rate: int) -> float:
    match = re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d):([0-5]\d)[:;.]([0-2]\d)", text.strip())
    if not match or int(match[4]) >= _NOMINAL[rate]:
        raise SyxdeckError(f"{text!r} is not hours:minutes:seconds:frames, as in 01:00:00:00.")
    return decode(bytes([rate << 5 | int(match[1]), *map(int, match.groups()[1:])]))


def full_frame(seconds: float, rate: int) -> bytes:
    return b"\xf0\x7f\x7f\x01\x01" + encode(frame_at(seconds, rate), rate) + b"\xf7"


def mmc_locate(seconds: float, rate: int) -> bytes:
    frame = frame_at(seconds, rate)
    hundredths = max(int((seconds * frames_a_second(rate) - frame) * 100), 0)
    return b"\xf0\x7f\x7f\x06\x44\x06\x01" + encode(frame, rate) + bytes([hundredths, 0xF7])


def quarter_frame(quarter: int, rate: int) -> bytes:
    """Eight of them spell the time at which the first was sent."""
    piece = quarter % 8
    return bytes([0xF1, piece << 4 | encode(quarter // 8 * 2, rate)[3 - piece // 2] >> piece % 2 * 4 & 0x0F])


def located(message: bytes) -> float | None:
    """The seconds in a full frame or an MMC locate, for any device number."""
    if message[:2] == b"\xf0\x7f" and message[3:5] == b"\x01\x01" and len(message) == 10:
        return decode(message[5:9])
    if message[:2] == b"\xf0\x7f" and message[3:7] == b"\x06\x44\x06\x01" and len(message) == 13:
        return decode(message[7:11]) + message[11] / 100 / frames_a_second(message[7] >> 5 & 3)
    return None


def mmc_command(message: bytes) -> int | None:
    return message[4] if message[:2] == b"\xf0\x7f" and message[3:4] == b"\x06" and len(message) > 5 else None


class QuarterFrames:
    """Reads the time from quarter frames that run forwards."""

    def __init__(self) -> None:
        self._nibbles: list[int] = []

    def feed(self, data: int) -> float | None:
        """The present time, at the last of each eight."""
        if data >> 4 != len(self._nibbles):
            self._nibbles = []
        if data >> 4 == len(self._nibbles):
            self._nibbles.append(data & 0x0F)
        if len(self._nibbles) < 8:
            return None
        code = bytes(self._nibbles[n + 1] << 4 | self._nibbles[n] for n in (6, 4, 2, 0))
        return decode(code) + 1.75 / frames_a_second(code[0] >> 5 & 3)
