"""Actions: each is declared once, and gets its keys, its palette entry, its help line and its hint from that."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple, TypeVar

F = TypeVar("F", bound=Callable[..., Any])

_SHOWN = {"left": "←", "right": "→", "up": "↑", "down": "↓", "escape": "esc", "pageup": "PgUp", "pagedown": "PgDn"}


class Action(NamedTuple):
    #: What config.toml calls it.
    id: str
    title: str
    #: A printable key is its own character; others go by Textual's names.
    keys: tuple[str, ...]
    #: A word for the line of hints; empty to leave it out.
    hint: str


class Bound(NamedTuple):
    action: Action
    run: Callable[[], object]


def action(id: str, title: str, *keys: str, hint: str = "") -> Callable[[F], F]:
    def declare(method: F) -> F:
        method.__dict__["action"] = Action(id, title, keys, hint)
        return method

    return declare


@cache
def _declared(kind: type) -> dict[str, Action]:
    members = (item for base in reversed(kind.__mro__) for item in vars(base).items())
    return {name: member.action for name, member in members if isinstance(getattr(member, "action", None), Action)}


def actions_of(scopes: Iterable[object]) -> list[Bound]:
    found = []
    for scope in scopes:
        kind: type = type(scope)
        found += [Bound(declared, getattr(scope, name)) for name, declared in _declared(kind).items()]
    return found


class Keymap:
    def __init__(self, remapped: Mapping[str, Sequence[str]]) -> None:
        self.remapped = remapped

    def keys(self, action: Action) -> Sequence[str]:
        return self.remapped.get(action.id, action.keys)

    def find(self, scopes: Iterable[object], key: str) -> Bound | None:
        """The user's own keys win; among the others, the earliest scope does."""
        matches = [bound for bound in actions_of(scopes) if key in self.keys(bound.action)]
        return min(matches, key=lambda bound: bound.action.id not in self.remapped, default=None)

    def label(self, action: Action, most: int = 1) -> str:
        return " ".join(_SHOWN.get(key, key) for key in self.keys(action)[:most])
