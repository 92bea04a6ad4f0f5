"""The rig's present sounds as the sends of a cue."""

from collections.abc import Iterable, Mapping
from typing import Any

from syxdeck.devices.patch import Patch
from syxdeck.devices.registry import name_of
from syxdeck.library.store import Library
from syxdeck.sequencer.setlist.patches import keep


def captured_sends(instruments: Iterable[Mapping[str, Any]], library: Library) -> list[dict[str, Any]]:
    """Patches go by library id, unsaved edits included, so no later change to a file or bank can alter the cue."""
    sends: list[dict[str, Any]] = []
    for each in instruments:
        sends += [{"#": f"program {chosen['program']}", "to": each["to"], **chosen} for chosen in each["programs"]]
        for patch in map(Patch.from_json, each["patches"]):
            sends.append({"#": name_of(patch), "to": each["to"], "patch": keep(library, patch)})
    return sends
