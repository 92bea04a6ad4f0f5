"""What the Library screen shows beside its list, or in its place."""

from collections.abc import Sequence
from functools import partial
from itertools import islice

from syxdeck.devices.patch import Patch
from syxdeck.devices.registry import get_device
from syxdeck.library import provenance
from syxdeck.library.draft import Origin
from syxdeck.library.shelf import Item, Shelf, file_name
from syxdeck.library.store import Library
from syxdeck.midi.text import counted, hex_bytes
from syxdeck.tui.deck import Deck
from syxdeck.tui.figures import draw_figure, figure_height
from syxdeck.tui.references import reference_names
from syxdeck.tui.sheet import Runs, Sheet

_FIRST_STEPS = (
    ("A", "Add an instrument and pick its ports, or a simulator"),
    ("o", "Open a file or folder of patches, to browse and edit"),
    ("i", "Import files into the library"),
    ("2", "Go to the editor, to fetch a sound or start a new one"),
    ("?", "See all keys"),
)
_QUERY_EXAMPLES = (
    ("piano", "in any name"),
    ("fav  rating:4", "marks"),
    ("tag:warm", "a tag"),
    ("list:live", "a list"),
    ("category:bass", "a category"),
    ("device:  kind:", "an instrument"),
    ("source:rom1", "from a file"),
    ("algorithm=5", "a parameter"),
    ("feedback>5", "or < <= >= !="),
    ("in:trash", "or versions"),
    ("sort:added", "newest first"),
)
_MOST_REFERENCES = 6
_MOST_LOOKED_AT = 400


def draw_welcome(sheet: Sheet, *, has_rig: bool) -> None:
    inner = sheet.box("Library", focused=True).centred(60, 9)
    inner.text(0, 0, "The library is empty." if has_rig else "Welcome to syxdeck.", "title")
    for y, (key, words) in enumerate(_FIRST_STEPS, 2):
        inner.runs(0, y, [(f" {key} ", "selected"), (f"  {words}", "text")])
    inner.text(0, 8, "To look around first, quit with q and run: syxdeck --demo", "dim")


def draw_query_help(sheet: Sheet, problem: str) -> None:
    frame = sheet.box("Searching")
    inner = frame.part(1, 0, frame.width - 2)
    top = inner.paragraph(0, problem, "warning") + 1 if problem else 0
    for y, (term, words) in enumerate(_QUERY_EXAMPLES, top):
        inner.runs(0, y, [(f"{term:<16}", "accent"), (words, "dim")])


def _library_facts(library: Library, row: int) -> Runs:
    places, versions = provenance.places(library, row), len(library.history(row))
    notes, names = library.column("SELECT notes FROM patch WHERE n = ?", row)[0], library.aliases(row)
    found = f"From {file_name(places[0][0])}, slot {places[0][1]}" if places else ""
    return [
        (notes[:200], "text"),
        (f"Also {', '.join(names[:3])}{', ...' * (len(names) > 3)}" * bool(names), "dim"),
        (f"{found}{f' and {len(places) - 1:,} more' * (len(places) > 1)}", "dim"),
        (f"{counted(versions, 'version')} (V lists them)" * (versions > 1), "dim"),
    ]


def plays(names: Sequence[str]) -> Runs:
    """Lines for what `reference_names` gave."""
    more = [f"and {len(names) - _MOST_REFERENCES} more"] * (len(names) > _MOST_REFERENCES)
    return [(line, "text") for line in (*(f"Plays {name}" for name in names[:_MOST_REFERENCES]), *more)]


def facts_of(deck: Deck, shelf: Shelf, row: int, *, brief: bool) -> Runs:
    """`brief` leaves out where it was found, which takes as long to look up as a search does."""
    item, more = shelf.item(row), list[tuple[str, str]]()
    if isinstance(shelf, Library) and not brief:
        more += shelf.recall(("facts", row), partial(_library_facts, shelf, row))
    marks = [item.category, "★ favourite" * item.favourite, f"{item.rating} of 5" * bool(item.rating)]
    return [
        (f"{file_name(item.path)}, slot {item.slot}" if item.path else f"id {item.id}", "dim"),
        (" · ".join(filter(None, marks)), "accent"),
        (" ".join(f"#{tag}" for tag in item.tags), "accent"),
        *((f"! {warning}", "warning") for warning in item.warnings[:2]),
        *plays(reference_names(deck, shelf.patch(row), Origin(item.id, item.path, item.slot))),
        *more,
    ]


def draw_preview(sheet: Sheet, item: Item, patch: Patch, facts: Runs) -> None:
    device, blocks = get_device(item.device), patch.data
    frame = sheet.box(item.name)
    inner = frame.part(1, 0, frame.width - 2)
    inner.text(0, 0, f"{device.title} {item.kind}")
    y = 1
    for text, role in facts:
        y = inner.paragraph(y, text, role) if text else y
    layout = device.layout(item.kind)
    present = (layout.find(blocks, id) for id in islice(layout.rows, _MOST_LOOKED_AT))
    room = max(inner.height * (inner.width // 32 or 1), 1)
    params = list(islice((param for param in present if param and param.role == "sound"), room))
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
