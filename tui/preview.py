"""What the Library screen shows beside its list, or in its place."""

from pathlib import Path

from syxdeck.devices.patch import Patch
from syxdeck.devices.registry import get_device
from syxdeck.library.shelf import Item
from syxdeck.midi.text import hex_bytes
from syxdeck.tui.figures import draw_figure, figure_height
from syxdeck.tui.sheet import Sheet

_FIRST_STEPS = (
    ("A", "Add an instrument and pick its ports, or a simulator"),
    ("o", "Open a file or folder of patches, to browse and edit"),
    ("i", "Import files into the library"),
    ("2", "Go to the editor, to fetch a sound or start a new one"),
    ("?", "See all keys"),
)


def draw_welcome(sheet: Sheet, *, has_rig: bool) -> None:
    inner = sheet.box("Library", focused=True).centred(60, 9)
    inner.text(0, 0, "The library is empty." if has_rig else "Welcome to syxdeck.", "title")
    for y, (key, words) in enumerate(_FIRST_STEPS, 2):
        inner.runs(0, y, [(f" {key} ", "selected"), (f"  {words}", "text")])
    inner.text(0, 8, "To look around first, quit with q and run: syxdeck --demo", "dim")


def draw_preview(sheet: Sheet, item: Item, patch: Patch) -> None:
    device, blocks = get_device(item.device), patch.data
    frame = sheet.box(item.name)
    inner = frame.part(1, 0, frame.width - 2)
    inner.text(0, 0, f"{device.title} {item.kind}")
    inner.text(0, 1, f"{Path(item.path).name}, slot {item.slot}" if item.path else f"id {item.id}", "dim")
    y = 2
    for line in filter(None, (device.category(patch), " ".join(f"#{tag}" for tag in item.tags))):
        y = inner.paragraph(y, line, "accent")
    for warning in item.warnings[:2]:
        y = inner.paragraph(y, f"! {warning}", "warning")
    layout = device.layout(item.kind)
    params = [param for id in list(layout.rows)[:400] if (param := layout.find(blocks, id)) and param.role == "sound"]
    if not params:
        inner.paragraph(y + 1, hex_bytes(patch.blocks[0][1], 100) if patch.blocks else "", "dim")
        return
    figures = device.figures(patch, params[0].group)
    if figures and inner.height - y > figure_height(figures[0]):
        y += draw_figure(inner.part(0, y + 1, min(inner.width, 40)), figures[0]) + 1
    body, group = inner.part(0, y + 1), ""
    lines: list[tuple[str, str | None]] = []
    for param in params[: body.height * (body.width // 32 or 1)]:
        lines += [(param.group, None)] * (param.group != group) + [(param.label, param.text(param.read(blocks)))]
        group = param.group
    for index, (label, value) in enumerate(lines[: body.height * (body.width // 32 or 1)]):
        cell = body.part(index // body.height * 34, index % body.height, 32, 1)
        cell.part(0, 0, cell.right(0, value or "") - 1).text(0, 0, label, "title" if value is None else "dim")
