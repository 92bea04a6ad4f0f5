"""Finding device modules through the `syxdeck.devices` entry point."""

from collections.abc import Iterator
from functools import cache
from importlib.metadata import EntryPoint, entry_points

from syxdeck.devices.device import Device
from syxdeck.devices.layout import Layout
from syxdeck.devices.patch import Patch
from syxdeck.midi.errors import SyxdeckError
from syxdeck.midi.text import suggestion

GENERIC = "generic"


@cache
def _entries() -> dict[str, EntryPoint]:
    found = sorted(entry_points(group="syxdeck.devices"), key=lambda entry: (entry.name == GENERIC, entry.name))
    return {entry.name: entry for entry in found}


def device_ids() -> list[str]:
    """The installed device ids, with `generic` last. Nothing is imported."""
    return list(_entries())


@cache
def get_device(id: str) -> Device:
    entry = _entries().get(id.strip().lower())
    if entry is None:
        raise SyxdeckError(f"There is no device {id!r}; known: {', '.join(_entries())}.{suggestion(id, _entries())}")
    try:
        device = entry.load()
    except Exception as error:
        raise SyxdeckError(f"The device module {entry.value} failed to load: {error}") from error
    if not isinstance(device, Device):
        raise SyxdeckError(f"The entry point {entry.value} is not a Device.")
    return device


def instruments() -> Iterator[Device]:
    """Every device but `generic`, each imported when it is reached. A broken add-on is left to `doctor` to report."""
    for id in _entries():
        if id != GENERIC:
            try:
                yield get_device(id)
            except SyxdeckError:
                continue


def layout_of(patch: Patch) -> Layout:
    return get_device(patch.device).layout(patch.kind)


def name_of(patch: Patch) -> str:
    return get_device(patch.device).name(patch)
