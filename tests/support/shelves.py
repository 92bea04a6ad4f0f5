"""Libraries and banks for tests."""

from support.banks import plain_voice
from syxdeck.devices.registry import get_device
from syxdeck.library.bank import Bank


def names(shelf, query="", **how):
    return [shelf.item(row).name for row in shelf.search(query, **how)]


def demos(device, kind):
    return [patch for patch in get_device(device).demo_patches() if patch.kind == kind]


def performance(name, voice_a, voice_b):
    """One that plays two slots, counted from 1."""
    device = get_device("dx7ii")
    values = {"mode": 1, "voice_a": voice_a - 1, "voice_b": voice_b - 1}
    return device.layout("performance").set(device.rename(device.init_patch("performance"), name), values)


def linked_bank():
    """V1 to V4, and DUO, which plays V1 and V3."""
    voices = {("voice", slot): plain_voice(f"V{slot}", algorithm=slot) for slot in (1, 2, 3, 4)}
    return Bank("dx7ii", "linked", voices | {("performance", 1): performance("DUO", 1, 3)})
