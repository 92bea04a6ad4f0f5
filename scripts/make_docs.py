"""Writes the parts of the docs that come from the app itself: docs/keys.md and docs/screenshot.svg."""

import asyncio
import os
import re
from pathlib import Path

from syxdeck.cli.demo import demo_home
from syxdeck.tui.app import SyxdeckApp
from syxdeck.tui.help import keys_page

DOCS = Path(__file__).resolve().parent.parent / "docs"


async def main() -> None:
    with demo_home() as home:
        home.settings.write_text('theme = "dark"\n')
        app = SyxdeckApp(home)
        async with app.run_test(size=(80, 24)) as pilot:
            (DOCS / "keys.md").write_text(keys_page(app.deck), encoding="utf-8")
            while not app.deck.rig.states:
                await pilot.pause(0.1)
            await pilot.press(*"/device:dx7ii", "space", *"kind:voice", "enter", "enter", "i", "]", "down", "down")
            await pilot.press("down", "down", "right")
            await pilot.pause(1)
            picture = app.export_screenshot(title="syxdeck --demo")
    # The picture loads no font from the web, and keeps its spaces in every viewer.
    picture = re.sub(r"@font-face \{.*?\}", "", picture, flags=re.DOTALL).replace("<svg ", '<svg xml:space="preserve" ')
    (DOCS / "screenshot.svg").write_text(picture, encoding="utf-8")


if __name__ == "__main__":
    os.environ.pop("NO_COLOR", None)
    asyncio.run(main())
