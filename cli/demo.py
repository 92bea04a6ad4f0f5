"""A throwaway home with a simulator of every instrument and the patches and song that come with syxdeck."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from syxdeck.devices.registry import instruments
from syxdeck.engine.client import Client, EngineGone
from syxdeck.engine.rig import add_member, suggested_name
from syxdeck.library.home import Home
from syxdeck.library.identity import patch_id
from syxdeck.library.store import Library
from syxdeck.midi.ports import SIM
from syxdeck.sequencer.demo import demo_song
from syxdeck.sequencer.setlist.demo import write_demo as write_setlist
from syxdeck.sequencer.workspace import Workspace


def furnish(home: Home) -> None:
    with Library(home.library) as library, library.transaction():
        for device in instruments():
            add_member(home.rig, {"name": suggested_name(device), "device": device.id, "out": SIM})
            for patch in device.demo_patches():
                library.save(patch)
    workspace = Workspace(home)
    workspace.replace(demo_song({suggested_name(device): device for device in instruments()}, patch_id))
    workspace.save(home.data / f"{workspace.stem}{workspace.suffix}")
    workspace.snapshot()()
    write_setlist(home, workspace.path)


@contextmanager
def demo_home() -> Iterator[Home]:
    with tempfile.TemporaryDirectory(prefix="syxdeck-demo-", ignore_cleanup_errors=True) as folder:
        home = Home.at(Path(folder))
        furnish(home)
        try:
            yield home
        finally:
            with suppress(EngineGone), Client(home, start=False) as client:
                client.shut_down()
