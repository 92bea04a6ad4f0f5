"""The Voyager's messages and presets in words and pictures."""

from syxdeck.devices.device import Region
from syxdeck.devices.figures import Figure, Plot, Sketch
from syxdeck.devices.patch import Patch
from syxdeck.devices.voyager import sysex
from syxdeck.devices.voyager.sysex import ALL_PRESETS, PANEL, SINGLE, SINGLE_REQUEST

_COMMANDS = {
    **sysex.TITLE,
    sysex.ALL_PRESETS_REQUEST: "all-presets request",
    sysex.PANEL_REQUEST: "panel request",
    SINGLE_REQUEST: "single-preset request",
}
_ENVELOPES = {"Filter envelope": "filter_env", "Volume envelope": "volume_env"}
_BUSES = {"Mod wheel bus": "wheel", "Pedal bus": "pedal"}


def _title(command: int) -> str:
    return "firmware (ROM dump)" if command in sysex.ROM else _COMMANDS.get(command, f"unknown command {command:02X}")


def describe(message: bytes, command: int) -> str:
    words = f"Voyager {_title(command)}"
    if command in sysex.ROM:
        return f"{words}, sector {command & 3}"
    if command in (SINGLE, SINGLE_REQUEST) and len(message) > 5 and message[5] < 0x80:
        words += f", slot {message[5] + 1}"
    if command in (PANEL, SINGLE):
        name = sysex.name_of(sysex.unpack(message[sysex.DATA_START[command] : sysex.LENGTH[command] - 1]))
        words += f": {name}" if name else ""
    return words


def regions(message: bytes, command: int) -> list[Region]:
    end = len(message) - (message[-1] == 0xF7)
    parts = [
        Region(0, 1, "Start of SysEx"),
        Region(1, 2, "Moog"),
        Region(2, 3, "Voyager"),
        Region(3, 4, "Device ID"),
        Region(4, 5, f"Command: {_title(command)}"),
    ]
    if command in (SINGLE, SINGLE_REQUEST):
        parts.append(Region(5, 6, "Slot, from 0"))
    elif command == ALL_PRESETS:
        # The sum's 24 bits end inside the fourth septet, whose other bits are the first preset's.
        parts.append(Region(5, 8, "Sum of the presets", "checksum"))
    if command in sysex.TITLE:
        label = "Presets" if command == ALL_PRESETS else "Preset"
        parts.append(Region(parts[-1].end, end, f"{label}, packed 7 bits to a byte", "data"))
    else:
        parts.append(Region(parts[-1].end, end, "Firmware" if command in sysex.ROM else "Unknown"))
    parts = [part._replace(end=min(part.end, end)) for part in parts if part.start < min(part.end, end)]
    return [*parts, Region(end, end + 1, "End of SysEx")] if end < len(message) else parts


def figures(patch: Patch, group: str) -> list[Figure]:
    from syxdeck.devices.voyager.tables import layout

    def raw(id: str) -> int:
        return layout().get(patch, id)

    def text(id: str) -> str:
        return layout().param(patch, id).text(raw(id))

    if prefix := _ENVELOPES.get("Filter envelope" if group == "Filter" else group):
        # Times are drawn by knob position: no source gives them in seconds.
        attack, decay, sustain, release = (
            raw(f"{prefix}.{stage}") / 0xFFFF for stage in ("attack", "decay", "sustain", "release")
        )
        held = attack + decay + 0.5
        points = [(0.0, 0.0), (attack, 1.0), (attack + decay, sustain), (held, sustain), (held + release, 0.0)]
        return [Plot("Filter envelope" if prefix == "filter_env" else group, points, 0, 1)]
    if prefix := _BUSES.get(group):
        source, destination = text(f"{prefix}.source"), text(f"{prefix}.destination")
        source = text(f"{prefix}.pgm_source") if source.endswith("PGM") else source
        destination = text(f"{prefix}.pgm_destination") if destination.endswith("PGM") else destination
        shaping, amount = text(f"{prefix}.shaping"), text(f"{prefix}.amount")
        return [Sketch("Route", [source, " │", f" ├─ {shaping}", f" ├─ amount {amount}", " v", destination])]
    return []
