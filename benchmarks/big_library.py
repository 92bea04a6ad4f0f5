"""A collection the size of a real public one, from seeded voices of our own, and a home whose library holds it."""

import random
import shutil
import tempfile
from collections.abc import Callable
from hashlib import blake2b
from pathlib import Path

from syxdeck.devices.patch import Patch, Placed
from syxdeck.devices.registry import get_device
from syxdeck.library import database
from syxdeck.library.home import Home
from syxdeck.library.importer import import_paths
from syxdeck.library.store import Library
from syxdeck.midi.sysex import checksum

FILES, VOICES, DISTINCT = 13_000, 400_000, 45_000

_CACHE = Path(tempfile.gettempdir()) / "syxdeck-big-library"
_STARTS = ["", "", "", "E.", "SYN", "FAT", "SOFT", "DARK", "BIG", "HI", "OLD", "MY", "FM", "AIR"]
_WORDS = ["PIANO", "BASS", "BRASS", "STRNG", "ORGAN", "BELL", "PAD", "LEAD", "FLUTE", "CLAV", "HARP", "CHOIR", "DRUM"]
_OPERATOR, _NAME = 17, 118


def _cached(name: str, build: Callable[[Path], object]) -> Path:
    """Built aside and then renamed, so that nobody finds half of it."""
    folder = _CACHE / name
    if not folder.exists():
        _CACHE.mkdir(exist_ok=True)
        aside = Path(tempfile.mkdtemp(dir=_CACHE))
        try:
            build(aside)
            if not folder.exists():
                aside.rename(folder)
        finally:
            shutil.rmtree(aside, ignore_errors=True)
    return folder


def _name(rng: random.Random) -> bytes:
    ending = rng.choice([str(rng.randrange(1, 100)), "".join(rng.choices("ABCDEFGHIJKLMNOPRSTUVWXYZ", k=2))])
    return f"{rng.choice(_STARTS)}{rng.choice(_WORDS)} {ending}".ljust(10)[:10].encode()


def _voices(rng: random.Random, count: int) -> list[bytes]:
    """Each takes its six operators and the rest from seven of a few hundred random voices."""
    device = get_device("dx7ii")
    layout, plain = device.layout("voice"), device.init_patch("voice")
    plain = plain._replace(blocks=plain.blocks[:1])
    params = [param for param in layout.active(plain) if param.role == "sound"]
    drawn = (layout.set(plain, {param.id: rng.choice(param.values) for param in params}) for _ in range(400))
    banks = [device.write([Placed(patch, 1)], device.unit())[6:134] for patch in drawn]
    cuts = [slice(start, min(start + _OPERATOR, _NAME)) for start in range(0, _NAME, _OPERATOR)]
    return [b"".join(rng.choice(banks)[cut] for cut in cuts) + _name(rng) for _ in range(count)]


def _write_collection(folder: Path, files: int) -> None:
    """No two banks are alike, one copy in 20 is renamed, and one bank in 10 has the usual wrong byte count."""
    rng, device = random.Random(7), get_device("dx7ii")
    total = VOICES * files // FILES
    banks = -((files - total) // 31)
    distinct = _voices(rng, DISTINCT * files // FILES)
    copies = rng.choices(distinct, k=files + 31 * banks - len(distinct))
    voices = distinct + [voice[:_NAME] + _name(rng) if rng.random() < 0.05 else voice for voice in copies]
    rng.shuffle(voices)
    for number in range(files):
        if number < banks:
            body = b"".join(voices.pop() for _ in range(32))
            header = b"\xf0\x43\x00\x09\x10\x00" if number % 10 == 9 else b"\xf0\x43\x00\x09\x20\x00"
            data = header + body + bytes([checksum(body), 0xF7])
        else:
            data = device.write([Placed(Patch.of("dx7ii", "voice", {"vmem": voices.pop()}))], device.unit())
        path = folder / f"disk {number // 100:03}" / f"bank {number:05}.syx"
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(data)


def collection(files: int = FILES) -> Path:
    """A folder of so many files, with voices and duplicates in the big collection's proportions."""
    return _cached(f"files-{files}", lambda folder: _write_collection(folder, files))


def big_home() -> Path:
    """A SYXDECK_HOME whose library is the big one. It is shared between runs, so copy it before changing it."""

    def build(folder: Path) -> None:
        with Library(Home.at(folder).library) as library:
            import_paths(library, [collection()])

    return _cached(f"home-{blake2b(repr(database.MIGRATIONS).encode(), digest_size=4).hexdigest()}", build)
