"""Finding a port by a name that outlives the numbers the system gives it."""

import re
import sys
from collections.abc import Sequence

from syxdeck.midi.ports.base import PortError
from syxdeck.midi.text import suggestion

_ALSA_ADDRESS = re.compile(r" \d+:\d+$")
_WINDOWS_INDEX = re.compile(r" \d+$")


def stable_name(name: str, *, windows: bool = sys.platform == "win32") -> str:
    """A listed port without ALSA's `24:0` or the list position that rtmidi adds on Windows."""
    return (_WINDOWS_INDEX if windows else _ALSA_ADDRESS).sub("", name)


def find_port(wanted: str, names: Sequence[str], *, windows: bool = sys.platform == "win32") -> int:
    """The index of `wanted`: the whole name, with or without its client, and never just a part of it."""
    stable = [stable_name(name, windows=windows) for name in names]
    bare = _ALSA_ADDRESS.sub("", wanted).casefold()
    for matches in (
        [index for index, name in enumerate(stable) if name.casefold() == bare],
        [index for index, name in enumerate(stable) if name.partition(":")[2].casefold() == bare],
        [index for index, name in enumerate(names) if name == wanted],
    ):
        exact = [index for index in matches if names[index] == wanted] or matches
        if len(exact) == 1:
            return exact[0]
        if matches:
            raise PortError(f"{wanted!r} could be {' or '.join(names[index] for index in matches)}. Give it in full.")
    raise PortError(f"There is no port {wanted!r}.{suggestion(wanted, stable) or ' `syxdeck ports` lists them.'}")
