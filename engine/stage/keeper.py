"""Work that must not hold up a note: preparing a set list, and writing down the cue."""

import logging
import threading
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from syxdeck.engine.loop import Loop
from syxdeck.library.home import Home
from syxdeck.midi.errors import SyxdeckError
from syxdeck.sequencer.setlist.place import Place, save_place

T = TypeVar("T")

log = logging.getLogger("syxdeck.engine")


def start_thread(task: Callable[[], None]) -> None:
    threading.Thread(target=task, daemon=True).start()


def in_background(loop: Loop, job: Callable[[], T], then: Callable[[T | SyxdeckError], object]) -> None:
    def run() -> None:
        result: T | SyxdeckError
        try:
            result = job()
        except SyxdeckError as error:
            result = error
        except OSError as error:
            result = SyxdeckError(f"{error.filename}: {error.strerror}.")
        except Exception as fault:
            log.exception("Preparing a set list failed")
            result = SyxdeckError(f"The set list failed inside syxdeck: {fault!r}.")
        loop.post(partial(then, result))

    start_thread(run)


class Keeper:
    """Writes the newest place. A full disk is logged, and the show goes on."""

    def __init__(self, home: Home) -> None:
        self._home = home
        self._lock = threading.Lock()
        self._wanted: Place | None = None
        self._written: Place | None = None

    def keep(self, place: Place) -> None:
        if place != self._wanted:
            self._wanted = place
            start_thread(self.flush)

    def flush(self) -> None:
        with self._lock:
            place = self._wanted
            try:
                if place and place != self._written:
                    save_place(self._home, place)
                    self._written = place
            except SyxdeckError as error:
                log.warning("%s", error)
