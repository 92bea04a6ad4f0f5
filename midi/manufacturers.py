"""Manufacturers' SysEx ids, as the MIDI Association assigns them."""

from syxdeck.midi.text import hex_bytes

# fmt: off
_NAMES = {
    "01": "Sequential", "04": "Moog", "05": "Passport", "06": "Lexicon", "07": "Kurzweil", "08": "Fender",
    "0F": "Ensoniq", "10": "Oberheim", "11": "Apple", "13": "Digidesign", "15": "JLCooper", "18": "E-mu",
    "1A": "ART", "1C": "Eventide",
    "22": "SynthAxe", "24": "Hohner", "26": "Solton", "29": "PPG", "2F": "Elka", "30": "Dynacord", "31": "Viscount",
    "33": "Clavia", "3A": "Steinberg", "3B": "Wersi", "3E": "Waldorf", "3F": "Quasimidi",
    "40": "Kawai", "41": "Roland", "42": "Korg", "43": "Yamaha", "44": "Casio", "47": "Akai", "48": "Victor",
    "4C": "Sony", "4E": "Teac", "50": "Matsushita", "51": "Fostex", "52": "Zoom", "55": "Suzuki",
    "7D": "Non-commercial", "7E": "Universal", "7F": "Universal real-time",
    "00 00 0E": "Alesis", "00 00 10": "DOD", "00 00 1B": "Peavey", "00 00 3B": "MOTU", "00 00 66": "Mackie",
    "00 01 05": "M-Audio", "00 01 0C": "Line 6", "00 01 74": "Fractal Audio",
    "00 20 1F": "TC Electronic", "00 20 20": "Doepfer", "00 20 29": "Novation", "00 20 32": "Behringer",
    "00 20 33": "Access", "00 20 3C": "Elektron", "00 20 6B": "Arturia", "00 20 76": "Teenage Engineering",
    "00 21 09": "Native Instruments", "00 21 1D": "Ableton",
}
# fmt: on


def manufacturer_id(message: bytes) -> bytes:
    """The byte after F0, or three bytes where it is 00."""
    body = message[1:5].removesuffix(b"\xf7")
    return body[:3] if body.startswith(b"\0") else body[:1]


def manufacturer(message: bytes) -> str:
    """The maker of a SysEx message, or its id in hex when we know no name."""
    code = hex_bytes(manufacturer_id(message))
    return _NAMES.get(code, code or "Unknown")
