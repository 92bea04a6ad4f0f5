"""The dialogs for `sequencer.toml`."""

from collections.abc import Callable
from functools import partial
from typing import Any

from syxdeck.sequencer.settings import CHOICES, RANGES, change_setting, load_settings
from syxdeck.sequencer.song import parse_whole
from syxdeck.sequencer.timecode import parse_time
from syxdeck.tui.deck import Deck
from syxdeck.tui.dialogs import Offer, Picker, Prompt

_LABELS = {
    "keyboard": "MIDI keyboard",
    "thru": "Thru, from the keyboard to the track in hand",
    "count_in": "Count-in, in bars",
    "metronome": "Metronome while recording",
    "click_to": "Metronome's instrument",
    "click_channel": "Metronome's channel (0: the instrument's)",
    "click_key": "Metronome's key number",
    "overdub": "Overdub (off: recording clears the track)",
    "quantise": "Quantise while recording",
    "ignore": "Do not record",
    "follow": "Follow a leader's",
    "leader": "Leader",
    "clock_to": "Send clock to",
    "mtc_to": "Send time code to",
    "mmc_to": "Send machine control to",
    "frame_rate": "Frame rate",
    "offset": "Time code at the top of the song",
}
_UNSET = {"keyboard": "any instrument", "leader": "any instrument", "click_to": "the track's"}


def _shown(key: str, value: Any) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    return (", ".join(value) if isinstance(value, tuple) else str(value)) or _UNSET.get(key, "none")


def change_settings(deck: Deck, changed: Callable[[], None], start: int = 0) -> None:
    settings, names = load_settings(deck.home), [member.name for member in deck.rig.members]

    def store(key: str, value: Any) -> None:
        change_setting(deck.home, key, value)
        change_settings(deck, changed, list(_LABELS).index(key))
        changed()

    def store_offset(text: str) -> None:
        parse_time(text, settings.rate)
        store("offset", text.strip())

    def pick_input(key: str, ports: dict[str, Any]) -> None:
        inputs = ["", *names, *ports["inputs"]]
        offers = [Offer(_shown(key, name), "", partial(store, key, name)) for name in inputs]
        typed = Prompt("Input port", lambda text: store(key, text.strip()), help="Such as raw:/dev/snd/midiC1D0")
        deck.open(Picker(_LABELS[key], [*offers, Offer("Type a port", "", partial(deck.open, typed))]))

    def edit(key: str) -> None:
        value, label = getattr(settings, key), _LABELS[key]
        if isinstance(value, bool):
            store(key, not value)
        elif key in RANGES:
            deck.open(Prompt(label, lambda text: store(key, parse_whole(text, "value", RANGES[key])), str(value)))
        elif key == "offset":
            deck.open(Prompt(label, store_offset, value))
        elif key in ("keyboard", "leader"):
            deck.link.request("ports", partial(pick_input, key))
        elif isinstance(value, tuple):
            toggled = {each: tuple(sorted({*value} ^ {each})) for each in (*CHOICES.get(key, names), *value)}
            offers = [Offer(each, "on" * (each in value), partial(store, key, new)) for each, new in toggled.items()]
            deck.open(Picker(label, offers))
        else:
            choices = CHOICES.get(key, ["", *names])
            deck.open(Picker(label, [Offer(_shown(key, each), "", partial(store, key, each)) for each in choices]))

    offers = [Offer(label, _shown(key, getattr(settings, key)), partial(edit, key)) for key, label in _LABELS.items()]
    deck.open(Picker("Sequencer settings; sync applies from the next start", offers, start=start))
