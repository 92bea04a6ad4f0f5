"""The command palette: actions, instruments' commands, parameters, typed edits and patches."""

from collections.abc import Callable
from functools import partial

from syxdeck.tui.actions import actions_of
from syxdeck.tui.browser import Browser
from syxdeck.tui.deck import Deck
from syxdeck.tui.dialogs import Offer, Picker, matching
from syxdeck.tui.rig import command_offers
from syxdeck.tui.view import VIEWS


def _run_on(deck: Deck, view: str, run: Callable[[], object]) -> None:
    if view != deck.view_name:
        deck.show(view)
    run()


def _view_actions(deck: Deck, name: str) -> list[Offer]:
    return [
        Offer(
            action.title, f"{heading or name}  {deck.keymap.label(action)}".rstrip(), partial(_run_on, deck, name, run)
        )
        for heading, scope in deck.named_view(name).all_scopes()
        for action, run in actions_of([scope])
    ]


def palette(deck: Deck) -> Picker:
    others = [name for name in VIEWS if name != deck.view_name]
    fixed = [
        *_view_actions(deck, deck.view_name),
        *(
            Offer(action.title, deck.keymap.label(action), run)
            for action, run in actions_of([*deck.general, deck.safety])
        ),
        *(Offer(f"Go to {name}", VIEWS[name][0], partial(deck.show, name)) for name in others),
        *command_offers(deck),
        *(offer for name in others for offer in _view_actions(deck, name)),
    ]

    def search(query: str) -> list[Offer]:
        if not query.strip():
            return fixed
        found = [offer for name in (deck.view_name, *others) for offer in deck.named_view(name).offers(query)]
        actions, words = matching(fixed, query), query.casefold().split()
        # An action leads only where its title begins as typed, so that `algorithm 5` or `piano` find their own.
        leading = [offer for offer in actions if offer.label.casefold().startswith(words[0])]
        ranked = [*leading, *found, *(offer for offer in actions if offer not in leading)]
        return ranked or list(deck.view_of(Browser).offers(query, fuzzy=True))

    return Picker("A command, a patch, a parameter, or an edit such as: op1 level 80", search)
