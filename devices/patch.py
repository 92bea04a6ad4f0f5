"""A patch is its original bytes, in named blocks."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from syxdeck.midi.errors import SyxdeckError

Blocks = Mapping[str, bytes]


class Patch(NamedTuple):
    """An immutable value. `blocks` holds unpacked data by name; a block that the source lacked is absent."""

    device: str
    kind: str
    blocks: tuple[tuple[str, bytes], ...]

    @classmethod
    def of(cls, device: str, kind: str, blocks: Blocks) -> "Patch":
        return cls(device, kind, tuple(blocks.items()))

    @property
    def data(self) -> dict[str, bytes]:
        """The blocks as a new dictionary."""
        return dict(self.blocks)

    def replacing(self, blocks: Blocks) -> "Patch":
        """This patch with `blocks` put in place of those of the same name, or added at the end."""
        return Patch.of(self.device, self.kind, {**self.data, **blocks})

    def to_json(self) -> dict[str, Any]:
        return {"device": self.device, "kind": self.kind, "blocks": {name: data.hex() for name, data in self.blocks}}

    @classmethod
    def from_json(cls, record: Any) -> "Patch":
        try:
            blocks = {str(name): bytes.fromhex(text) for name, text in record["blocks"].items()}
            return cls.of(str(record["device"]), str(record["kind"]), blocks)
        except (KeyError, TypeError, ValueError, AttributeError) as error:
            raise SyxdeckError("A patch needs `device`, `kind` and `blocks` of hex digits.") from error


class Placed(NamedTuple):
    """A patch and its slot in an instrument's memory, from 1. None means the edit buffer."""

    patch: Patch
    slot: int | None = None
