"""Copying a group, such as an operator, a tone or an effect, within a patch or between two."""

import re
from typing import NamedTuple

from syxdeck.devices.param import Param
from syxdeck.devices.patch import Patch
from syxdeck.devices.registry import get_device, layout_of
from syxdeck.midi.errors import SyxdeckError

_NUMBER = re.compile(r"\d+")


class Group(NamedTuple):
    """The parameters under an id prefix such as `op1`; with no prefix, those that the editor shows under `label`."""

    prefix: str
    label: str

    def holds(self, param: Param) -> bool:
        if param.role != "sound":
            return False
        return param.id.startswith(f"{self.prefix}.") if self.prefix else param.group == self.label

    def fits(self, other: "Group") -> bool:
        """Whether they are the same group, or two of one repeat."""
        return _NUMBER.sub("#", self.prefix) == _NUMBER.sub("#", other.prefix) and bool(self.prefix or self == other)


class Copied(NamedTuple):
    patch: Patch
    #: The ids that the source has and the target has no place for.
    skipped: list[str]


def _shared_start(labels: list[str]) -> str:
    columns = zip(*(label.split() for label in labels), strict=False)
    words = []
    for column in columns:
        if len(set(column)) > 1:
            break
        words.append(column[0])
    return " ".join(words).rstrip(" ,:")


def groups_of(patch: Patch) -> list[Group]:
    """In the editor's order, each before the groups inside it."""
    members: dict[str | Group, list[Param]] = {}
    for param in layout_of(patch).active(patch):
        if param.role == "sound":
            pieces = param.id.split(".")[:-1]
            keys: list[str | Group] = [".".join(pieces[: depth + 1]) for depth in range(len(pieces))]
            for key in keys or [Group("", param.group)]:
                members.setdefault(key, []).append(param)
    return [
        key if isinstance(key, Group) else Group(key, _shared_start([*{p.group for p in params}]) or key)
        for key, params in members.items()
    ]


def _copy_blocks(source: Patch, target: Patch, names: set[str]) -> Patch:
    """Those that the source lacks go, or the target would keep a file path that belongs to its old voice."""
    device, given = get_device(target.device), {name: data for name, data in source.blocks if name in names}
    described = {span.block for param in layout_of(target).params for span in param.spans}
    for name, data in target.blocks:
        if name in given and name in described and len(given[name]) != len(data):
            raise SyxdeckError(
                f"These are from different models: {device.block_label(target.kind, name)} has "
                f"{len(given[name])} bytes in one and {len(data)} in the other. Copy within one model."
            )
    kept = {name: data for name, data in target.blocks if name in given or name not in names}
    return Patch.of(target.device, target.kind, kept | given)


def copy_group(source: Patch, group: Group, target: Patch, onto: Group | None = None) -> Copied:
    """`target` with `group` of `source` in place of `onto`, which is the same group unless it is given."""
    onto = onto or group
    if source.device != target.device:
        raise SyxdeckError(f"That group is from a {get_device(source.device).title}, which has other parameters.")
    if not group.fits(onto):
        raise SyxdeckError(f"{group.label} cannot go onto {onto.label}.")
    whole = get_device(target.device).group_blocks(target.kind, f"{group.prefix}.")
    if whole and group.prefix == onto.prefix and source.kind == target.kind:
        return Copied(_copy_blocks(source, target, set(whole)), [])
    layout, given, blocks = layout_of(target), source.data, target.data
    params = {onto.prefix + p.id[len(group.prefix) :]: p for p in layout_of(source).active(source) if group.holds(p)}
    skipped = []
    # A type goes first, since it decides what the other bytes mean.
    for id in sorted(params, key=lambda id: (id not in layout.switches, bool(params[id].when))):
        if (place := layout.find(blocks, id)) is None:
            skipped.append(params[id].id)
            continue
        raw = params[id].read(given)
        same_field = (place.width, place.min, place.max) == (params[id].width, params[id].min, params[id].max)
        place.write(blocks, raw if same_field else place.stepped(raw, 0))
    if len(skipped) == len(params):
        raise SyxdeckError(f"One of these patches has no {onto.label}.")
    return Copied(target.replacing(blocks), skipped)
