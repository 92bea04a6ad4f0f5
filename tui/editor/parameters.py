"""The list of groups, and one group's parameters with their bars."""

from functools import partial

from syxdeck.devices.param import Param
from syxdeck.tui.actions import action
from syxdeck.tui.cursor import Cursor
from syxdeck.tui.dialogs import Offer, Picker
from syxdeck.tui.editor.subject import Subject
from syxdeck.tui.figures import bar
from syxdeck.tui.references import reference_names
from syxdeck.tui.sheet import Sheet


class _Walk(Cursor):
    """Moves through all of a patch's parameters, from one group into the next."""

    def __init__(self, subject: Subject) -> None:
        super().__init__(lambda: len(subject.params))
        self._subject = subject

    @property
    def index(self) -> int:
        return self._subject.outline.index[self._subject.param.id]

    def place(self, index: int) -> None:
        self._subject.select(self._subject.params[max(index, 0)].id)


class Parameters:
    def __init__(self, subject: Subject) -> None:
        self._subject = subject
        self.cursor = _Walk(subject)
        self._groups = Cursor(lambda: len(subject.outline.groups))
        self._rows = Cursor(lambda: len(subject.outline.groups[subject.param.group]))

    def _enter(self, group: str) -> None:
        """On the same parameter where the group has one, as from one operator to the next."""
        label, params = self._subject.param.label, self._subject.outline.groups[group]
        self._subject.select(next((param for param in params if param.label == label), params[0]).id)
        self._subject.in_bytes = False

    def _step(self, step: int) -> None:
        names = list(self._subject.outline.groups)
        self._enter(names[(names.index(self._subject.param.group) + step) % len(names)])

    @action("group.next", "Go to the next group", "]", hint="group")
    def next_group(self) -> None:
        self._step(1)

    @action("group.previous", "Go to the previous group", "[")
    def previous_group(self) -> None:
        self._step(-1)

    @action("group.pick", "Go to a group by name", "m")
    def pick_group(self) -> None:
        names, now = list(self._subject.outline.groups), self._subject.param.group
        offers = [Offer(name, "", partial(self._enter, name)) for name in names]
        self._subject.deck.open(Picker("Group", offers, start=names.index(now)))

    def draw_groups(self, sheet: Sheet) -> None:
        names, now = list(self._subject.outline.groups), self._subject.param.group
        grids = self._subject.layout.grids
        note = f"{names.index(now) + 1}/{len(names)}"
        inner = sheet.box("Groups [ ]", note=f"v {grids[0].title[:12]} · {note}" if grids else note)
        self._groups.place(names.index(now))
        for y, index in self._groups.lines(inner, lambda index: self._enter(names[index])):
            here = names[index] == now
            inner.text(0, y, f"{'▸' if here else ' '}{names[index]}", "cursor" if here else "text", inner.width)

    def draw(self, sheet: Sheet, title: str, *, focused: bool) -> None:
        subject, selected = self._subject, self._subject.param
        params, blocks = subject.outline.groups[selected.group], subject.blocks
        position = params.index(selected)
        inner = sheet.box(f"{title} · {selected.group}", focused=focused, note=f"{position + 1}/{len(params)}")
        plays = reference_names(subject.deck, subject.patch, subject.pane.require_draft().origin)
        body, facts = inner.rows(inner.height - 1 - bool(plays))
        facts.text(1, 1, f"Plays {', '.join(plays)}", "accent")
        facts.text(1, 0, subject.facts(selected), "dim" if selected.read(blocks) in selected.values else "warning")
        label_width = min(max(len(param.label) for param in params) + 2, body.width // 2)
        value_width = min(max(self._widest(param) for param in params) + 1, body.width // 3)
        bar_width = min(body.width - label_width - value_width - 4, 48)
        self._rows.place(position)

        def click(index: int) -> None:
            subject.select(params[index].id)
            subject.in_bytes = False

        for y, index in self._rows.lines(body, click):
            param = params[index]
            raw, role = param.read(blocks), ("selected" if focused else "cursor") if param is selected else "text"
            mark = "!" if raw not in param.values else "*" if subject.other_value(param) is not None else " "
            x = body.text(0, y, f" {param.label}", role, label_width) + 1
            x = body.text(x, y, bar(param, raw, bar_width), "bar") + 1
            body.runs(x, y, [(mark + param.text(raw), {"!": "warning", "*": "changed", " ": "text"}[mark])])
            if param.file_only or param.unconfirmed:
                body.right(y, "f" if param.file_only else "?", "dim")

    @staticmethod
    def _widest(param: Param) -> int:
        values = param.values
        return max(len(param.text(raw)) for raw in (values if len(values) <= 64 else (values[0], values[-1])))
