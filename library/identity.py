"""A patch's id, and the form its bytes are stored in."""

import json
from collections.abc import Sequence
from functools import lru_cache
from hashlib import blake2b
from typing import NamedTuple

from syxdeck.devices.patch import Patch
from syxdeck.devices.registry import get_device

#: Each block's name and length, in order.
Shape = tuple[tuple[str, int], ...]


class Stored(NamedTuple):
    """Many patches, as `pack_blocks` gives them, with their data joined."""

    rows: Sequence[int]
    shapes: Sequence[str]
    data: bytes


def patch_id(patch: Patch) -> str:
    """From the sound alone, so that it is the same on every computer and can never come to mean another sound."""
    key = get_device(patch.device).sound_key(patch)
    return blake2b(f"{patch.device}/{patch.kind}/".encode() + key, digest_size=8).hexdigest()


@lru_cache(maxsize=256)
def _shape_text(shape: Shape) -> str:
    return json.dumps(shape, separators=(",", ":"))


@lru_cache(maxsize=256)
def read_shape(text: str) -> Shape:
    return tuple((name, size) for name, size in json.loads(text))


def pack_blocks(patch: Patch) -> tuple[str, bytes]:
    """The shape as JSON, and the blocks joined. Patches of one shape stack into a table of bytes."""
    shape = tuple([(name, len(data)) for name, data in patch.blocks])
    return _shape_text(shape), b"".join([data for _, data in patch.blocks])


def unpack_blocks(device: str, kind: str, shape: str, data: bytes) -> Patch:
    blocks, start = [], 0
    for name, size in read_shape(shape):
        blocks.append((name, data[start : start + size]))
        start += size
    return Patch(device, kind, tuple(blocks))
