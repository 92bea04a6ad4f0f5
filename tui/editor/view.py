"""The Edit screen: one instrument's patch, as groups of parameters."""

from collections.abc import Sequence
from functools import partial

from syxdeck.devices.edits import find_params, typed_edits
from syxdeck.devices.param import Param
from syxdeck.devices.registry import get_device, name_of
from syxdeck.tui.actions import action
from syxdeck.tui.deck import Deck
from syxdeck.tui.dialogs import Offer, Picker
from syxdeck.tui.editor.grid import GridPanel
from syxdeck.tui.editor.inspector import Inspector
from syxdeck.tui.editor.keeping import Keeping
from syxdeck.tui.editor.parameters import Parameters
from syxdeck.tui.editor.shaping import Shaping
from syxdeck.tui.editor.subject import Subject
from syxdeck.tui.editor.values import Values
from syxdeck.tui.figures import draw_figure, figure_height
from syxdeck.tui.sheet import Sheet
from syxdeck.tui.view import View

_SIDE = 28
_WIDE = 140


class Editor(View):
    def __init__(self, deck: Deck) -> None:
        super().__init__(deck)
        self.subject = Subject(deck)
        self.values = Values(self.subject)
        self.keeping = Keeping(self.subject)
        self.shaping = Shaping(self.subject)
        self.parameters = Parameters(self.subject)
        self.grid = GridPanel(self.subject)
        self.inspector = Inspector(self.subject)

    @property
    def _inspecting(self) -> bool:
        """A patch with no parameters is all bytes."""
        return self.subject.in_bytes or not self.subject.params

    def scopes(self) -> Sequence[object]:
        if not self.subject.has_patch:
            return [self.keeping, self]
        if self._inspecting:
            return [self.inspector, self, self.keeping]
        panel = [self.grid] if self.grid.shown else [self.parameters, self.parameters.cursor]
        return [self.values, self, self.keeping, *panel, self.shaping]

    def all_scopes(self) -> Sequence[tuple[str, object]]:
        named = ("Parameters", self.values), ("Groups", self.parameters), ("Patch", self.keeping), ("", self)
        return [*named, ("Shaping", self.shaping), ("Inspector", self.inspector), ("Grid", self.grid)]

    def shown(self) -> None:
        self.deck.panes.resume()

    def hints(self) -> Sequence[tuple[str, str]] | None:
        return None if self.subject.has_patch else ()

    @action("edit.inspector", "Show or hide the inspector", "i", hint="bytes")
    def toggle_inspector(self) -> None:
        self.subject.pane.require_draft()
        self.inspector.open, self.subject.in_bytes = not self.inspector.open, False
        self.deck.say("Tab moves into the bytes." if self.inspector.open else "")

    @action("edit.focus", "Move between parameters and bytes", "tab")
    def focus(self) -> None:
        self.subject.pane.require_draft()
        self.inspector.follow()
        self.inspector.open, self.subject.in_bytes = True, not self.subject.in_bytes

    @action("edit.grid", "Show the next mixer or key view, or the groups again", "v")
    def next_grid(self) -> None:
        self.grid.cycle()

    @action("edit.find", "Find a parameter by name", "/")
    def find(self) -> None:
        self.subject.pane.require_draft()
        self.deck.open(Picker("A parameter, or a parameter and a value", partial(self._param_offers, most=500)))

    @action("edit.next-pane", "Go to the next instrument's pane", "p")
    def next_pane(self, step: int = 1) -> None:
        panes = self.deck.panes
        panes.select(panes.all[(panes.all.index(self.subject.pane) + step) % len(panes.all)])
        panes.resume()

    @action("edit.previous-pane", "Go to the previous instrument's pane", "P")
    def previous_pane(self) -> None:
        self.next_pane(-1)

    def _go(self, param: Param, raw: int | None = None) -> None:
        self.deck.show("Edit")
        self.subject.select(param.id)
        self.subject.in_bytes = False
        if raw is not None:
            self.subject.set({param.id: raw})

    def _param_offers(self, query: str, most: int) -> list[Offer]:
        params, blocks = self.subject.params, self.subject.blocks
        edits = [
            Offer(f"Set {param.group}: {param.label} to {param.text(raw)}", param.id, partial(self._go, param, raw))
            for param, raw in typed_edits(params, query)
        ]
        places = [
            Offer(f"{param.group}: {param.label}", param.text(param.read(blocks)), partial(self._go, param))
            for param in find_params(params, query)[:most]
        ]
        # `eg rate 1` names a parameter, though it could also be read as setting a rate to 1.
        last = query.split()[-1:]
        is_name = bool(places) and places[0].label.split()[-1:] == last
        return [*places, *edits] if is_name else [*edits, *places]

    def offers(self, query: str) -> Sequence[Offer]:
        return [*self._param_offers(query, 30), *self.keeping.transform_offers(query)] if self.subject.has_patch else ()

    def draw(self, sheet: Sheet) -> None:
        subject = self.subject
        if not subject.has_patch:
            self._draw_empty(sheet)
            return
        pane, draft = subject.pane, subject.pane.require_draft()
        state = " [ORIGINAL]" if pane.comparing else "*" if draft.unsaved else ""
        title = f"{pane.name} · {name_of(subject.patch)}{state}"
        if not subject.params:
            self.inspector.draw(sheet, focused=True)
            return
        side, main = sheet.columns(0 if self.grid.shown else _SIDE + 12 * (sheet.width >= _WIDE))
        if self.inspector.open:
            beside = sheet.width >= _WIDE and not self.grid.shown
            main, rest = (
                main.columns(main.width // 2) if beside else main.rows(main.height - max(10, main.height * 2 // 5))
            )
            self.inspector.draw(rest, focused=self._inspecting)
        (self.grid if self.grid.shown else self.parameters).draw(main, title, focused=not self._inspecting)
        if side.width:
            self._draw_side(side)

    def _draw_side(self, sheet: Sheet) -> None:
        figures = self.subject.device.figures(self.subject.patch, self.subject.param.group)
        room = min(sum(map(figure_height, figures)) + 2, sheet.height * 3 // 5) if figures else 0
        groups, below = sheet.rows(sheet.height - room)
        self.parameters.draw_groups(groups)
        if figures:
            inner, y = below.box(), 0
            for figure in figures:
                if not y or y + figure_height(figure) <= inner.height:
                    y += draw_figure(inner.part(0, y), figure)

    def _draw_empty(self, sheet: Sheet) -> None:
        pane = self.deck.panes.current
        device = pane and get_device(pane.device)
        inner = sheet.box(f"{pane.name} · {device.title}" if pane and device else "Edit", focused=True).centred(60, 11)
        inner.text(0, 0, "No patch is open here.", "title")
        steps = [("1", "Pick one in the library and press Enter"), ("N", "Start a new one")]
        if pane and device and device.answers:
            steps.append(("f", f"Fetch the sound that {pane.name} is playing"))
        steps.append(("p", "Go to the next instrument") if len(self.deck.panes.all) > 1 else ("A", "Add an instrument"))
        for y, (key, words) in enumerate(steps, 2):
            inner.runs(0, y, [(f" {key} ", "selected"), (f"  {words}", "text")])
        inner.paragraph(7, self.deck.rig.states.get(pane.name, {}).get("problem", "") if pane else "", "warning")
