"""Choosing one of an instrument's own sounds by bank and name."""

from collections.abc import Callable, Mapping
from functools import partial

from syxdeck.devices.device import Sound
from syxdeck.engine.rig import Member
from syxdeck.engine.sounds import sound_names
from syxdeck.midi.errors import SyxdeckError
from syxdeck.tui.deck import Deck
from syxdeck.tui.dialogs import Offer, Picker

Address = tuple[int, int, int]


def pick_sound(
    deck: Deck, sounds: Mapping[Address, Sound], then: Callable[[Address], object], now: Address | None = None
) -> None:
    if not sounds:
        raise SyxdeckError("No sound names are known for it. Give it a MIDNAM file in the instrument's settings.")
    offers = [Offer(sound.name, f"{sound.bank} {sound.program + 1}", partial(then, at)) for at, sound in sounds.items()]
    deck.open(Picker("Sound", offers, start=list(sounds).index(now) if now and now in sounds else 0))


def select_on_instrument(deck: Deck, member: Member) -> None:
    def select(address: Address) -> None:
        deck.link.request("program", to=member.name, msb=address[0], lsb=address[1], program=address[2])

    pick_sound(deck, sound_names(member.device, member.names), select)
