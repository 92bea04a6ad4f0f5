"""Which notes and pedals a stream has left down."""

_SUSTAIN, _ALL_SOUND_OFF, _ALL_NOTES_OFF = 64, 120, 123


class Held:
    def __init__(self) -> None:
        self._notes: set[tuple[int, int]] = set()
        self._pedals: set[int] = set()

    def see(self, message: bytes) -> None:
        if len(message) != 3:
            return
        kind, channel = message[0] & 0xF0, message[0] & 0x0F
        if kind == 0x90 and message[2]:
            self._notes.add((channel, message[1]))
        elif kind in (0x80, 0x90):
            self._notes.discard((channel, message[1]))
        elif kind == 0xB0 and message[1] == _SUSTAIN:
            (self._pedals.add if message[2] else self._pedals.discard)(channel)

    def release(self) -> list[bytes]:
        """The messages that let all of them go. Older instruments ignore All Notes Off, so each note gets its own."""
        messages = [bytes([0x80 | channel, key, 0]) for channel, key in sorted(self._notes)]
        messages += [bytes([0xB0 | channel, _SUSTAIN, 0]) for channel in sorted(self._pedals)]
        self._notes.clear()
        self._pedals.clear()
        return messages


def silence() -> list[bytes]:
    """Pedal up, notes off and sound off on every channel."""
    return [
        bytes([0xB0 | channel, controller, 0])
        for controller in (_SUSTAIN, _ALL_NOTES_OFF, _ALL_SOUND_OFF)
        for channel in range(16)
    ]
