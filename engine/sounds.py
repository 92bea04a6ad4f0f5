"""The sounds that an instrument of the rig can select, by bank and name."""

from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path

from syxdeck.devices import general_midi
from syxdeck.devices.device import Sound
from syxdeck.devices.registry import GENERIC, get_device
from syxdeck.midi.errors import SyxdeckError
from syxdeck.midi.files import read_bytes


@lru_cache(maxsize=16)
def sound_names(device: str, midnam: Path | None = None) -> Mapping[tuple[int, int, int], Sound]:
    """By (MSB, LSB, program). The MIDNAM file's names win over the device module's."""
    sounds = list(general_midi.sounds() if device == GENERIC and not midnam else get_device(device).sounds())
    if midnam:
        from syxdeck.devices.midnam import read_midnam

        data = read_bytes(midnam)
        try:
            sounds += read_midnam(data)
        except SyxdeckError as error:
            raise SyxdeckError(f"{midnam}: {error}") from error
    return {(sound.msb, sound.lsb, sound.program): sound for sound in sounds}
