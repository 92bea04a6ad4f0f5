"""A home that lasts for one job, and takes its engine with it."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from syxdeck.engine.client import Client, EngineGone
from syxdeck.library.home import Home


@contextmanager
def scratch_home(purpose: str) -> Iterator[Home]:
    with tempfile.TemporaryDirectory(prefix=f"syxdeck-{purpose}-", ignore_cleanup_errors=True) as folder:
        home = Home.at(Path(folder))
        try:
            yield home
        finally:
            with suppress(EngineGone), Client(home, start=False) as client:
                client.shut_down()
