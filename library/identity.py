"""A patch's id, and the form its bytes are stored in."""

import struct
from hashlib import blake2b

from syxdeck.devices.patch import Patch
from syxdeck.devices.registry import get_device

_HEADER = struct.Struct("<BI")


def patch_id(patch: Patch) -> str:
    """From the sound alone, so that it is the same on every computer and can never come to mean another sound."""
    key = get_device(patch.device).sound_key(patch)
    return blake2b(f"{patch.device}/{patch.kind}/".encode() + key, digest_size=8).hexdigest()


def pack_blocks(patch: Patch) -> bytes:
    """For each block: its name's length, its data's length, the name, the data."""
    return b"".join([_HEADER.pack(len(name.encode()), len(data)) + name.encode() + data for name, data in patch.blocks])


def unpack_blocks(device: str, kind: str, packed: bytes) -> Patch:
    blocks, position = [], 0
    while position < len(packed):
        name_size, size = _HEADER.unpack_from(packed, position)
        start = position + _HEADER.size + name_size
        blocks.append((packed[start - name_size : start].decode(), packed[start : start + size]))
        position = start + size
    return Patch(device, kind, tuple(blocks))
