"""Every screen of the demo at both sizes, letter for letter; and seeded keys that must never crash the app."""

import random
import re
from pathlib import Path

import pytest

from support.screen import running
from syxdeck.cli.demo import furnish
from syxdeck.library.home import Home
from syxdeck.tui.actions import actions_of

SNAPSHOTS = Path(__file__).with_name("snapshots")
#: (name, what to type, text that shows it has settled). A line feed is Enter and ~ is Esc.
TOUR = [
    ("library", "", "patches"),
    ("edit", "/tine keys\n", "sent F0"),
    ("inspector", "]i\tW", "On the wire"),
    ("palette", "\ti:op1 level 80", "Set Operator 1"),
    ("help", "~?", "Keys"),
    ("mixer", "~1~/kind:multi\nv", "sent F0 42"),
    ("monitor", "6", "Monitor"),
    ("banks-empty", "3", "No bank"),
    ("banks", "Nvoyager\n", "128"),
    ("sequence", "4", "Night Bus"),
    ("set-list", "5", "Opener"),
    ("stage", "  ", "locked"),
]


def steady(text):
    return re.sub(r"\d\d:\d\d(:\d\d)?", lambda clock: re.sub(r"\d", "0", clock[0]), text) + "\n"


@pytest.mark.parametrize("size", [(80, 24), (200, 50)], ids="{0[0]}x{0[1]}".format)
async def test_the_screens_look_as_they_did(request, size):
    furnish(Home.locate())
    async with running(size=size) as screen:
        await screen.until(lambda: len(screen.deck.rig.states) == 5, "the rig")
        for name, keys, settled in TOUR:
            await screen.press(
                *({"\n": "enter", "\t": "tab", " ": "space", "~": "escape"}.get(key, key) for key in keys)
            )
            await screen.sees(settled)
            path = SNAPSHOTS / f"{name}-{size[0]}x{size[1]}.txt"
            if request.config.getoption("--update-snapshots"):
                await screen.pilot.pause(1.5)
                path.write_text(steady(screen.text), encoding="utf-8")
            expected = path.read_text(encoding="utf-8")
            await screen.until(lambda expected=expected: steady(screen.text) == expected, f"the screen of {path.name}")


@pytest.mark.parametrize("seed", range(3))
async def test_random_keys_never_crash_it(seed, tmp_path, monkeypatch):
    furnish(Home.locate())
    monkeypatch.chdir(tmp_path)
    rng, seen = random.Random(seed), set()
    async with running() as screen:
        deck = screen.deck
        deck.host.leave = lambda: None
        for _ in range(500):
            keys = [key for bound in actions_of(deck.scopes()) for key in bound.action.keys[:1]]
            if deck.typing or deck.dialogs:
                # No slash, dot or tilde, so that whatever is opened or written lies in the test's own folder.
                keys = [*"a1y0-", "enter", "enter", "enter", "down", "down", "escape"]
            await screen.press(rng.choice([*keys, *"123456"]))
            assert "syxdeck" in screen.text
            seen.add(deck.view_name)
    assert len(seen) > 2
