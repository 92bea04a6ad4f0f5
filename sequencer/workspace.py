"""The song or MIDI file that is open, with its undo history. `sequence.json` keeps it between runs of the app."""

import base64
import json
import os
import threading
from collections import deque
from collections.abc import Callable, Hashable
from pathlib import Path

from syxdeck.library.home import Home, make_folder
from syxdeck.library.tomlfile import toml_text
from syxdeck.midi.errors import SyxdeckError
from syxdeck.midi.files import MAX_FILE_BYTES, read_bytes, safe_name, unused_path, write_atomic
from syxdeck.sequencer.song import Song
from syxdeck.sequencer.songfile import Piece, is_song, parse_piece, piece_bytes, read_piece
from syxdeck.sequencer.tomltext import has_comments

VERSION = 1
_UNDO_DEPTH = 500


def _stamp(path: Path | None) -> int | None:
    return path.stat().st_mtime_ns if path and path.exists() else None


def _free(folder: Path, stem: str, suffix: str) -> Path:
    return unused_path(make_folder(folder), f"{stem}-", suffix)


class Workspace:
    def __init__(self, home: Home) -> None:
        self._home, self._kept = home, home.data / "sequence.json"
        self._lock = threading.Lock()
        self._snapshots = self._written = 0
        self._begin(Song(), None)

    def _begin(self, piece: Piece, path: Path | None) -> None:
        self.piece, self.path = piece, path
        #: Tells the engine which piece an edit belongs to.
        self.token = os.urandom(8).hex()
        #: For a MIDI file, which cannot hold them: each track's instrument, and the muted and soloed tracks.
        self.routes: dict[int, str] = {}
        self.muted: set[int] = set()
        self.soloed: set[int] = set()
        self._saved: Piece | None = piece
        self._stamp = _stamp(path)
        self._undo: deque[Piece] = deque(maxlen=_UNDO_DEPTH)
        self._redo: list[Piece] = []
        self._group: Hashable = None

    @property
    def unsaved(self) -> bool:
        return self.piece is not self._saved

    @property
    def suffix(self) -> str:
        return ".toml" if isinstance(self.piece, Song) else ".mid"

    @property
    def title(self) -> str:
        return (isinstance(self.piece, Song) and self.piece.name) or (self.path.name if self.path else "New song")

    @property
    def stem(self) -> str:
        return self.path.stem if self.path else safe_name(self.title.lower().replace(" ", "-"))

    def change(self, piece: Piece, group: Hashable = None) -> None:
        """Changes of one `group` in a row are undone together."""
        if group is None or group != self._group:
            self._undo.append(self.piece)
        self.piece, self._group = piece, group
        self._redo.clear()

    def undo(self) -> None:
        if not self._undo:
            raise SyxdeckError("There is nothing to undo.")
        self._redo.append(self.piece)
        self.piece, self._group = self._undo.pop(), None

    def redo(self) -> None:
        if not self._redo:
            raise SyxdeckError("There is nothing to redo.")
        self._undo.append(self.piece)
        self.piece, self._group = self._redo.pop(), None

    def replace(self, piece: Piece, path: Path | None = None) -> Path | None:
        """Open another piece. Unsaved work goes to a file of its own, whose path is given."""
        aside = _free(self._home.data / "unsaved", self.stem, self.suffix) if self.unsaved else None
        if aside:
            write_atomic(aside, piece_bytes(self.piece))
        self._begin(piece, path and path.absolute())
        return aside

    def would_overwrite(self, path: Path) -> bool:
        """Whether `path` holds something other than what was read from it or last saved to it."""
        return path.exists() and (path.absolute() != self.path or _stamp(path) != self._stamp)

    def save(self, path: Path) -> Path | None:
        """A song is written afresh, so a file with comments is first copied to a name of its own, which is given."""
        if not self.unsaved and path.exists() and not self.would_overwrite(path):
            return None
        data, copy = piece_bytes(self.piece), None
        old = read_bytes(path) if isinstance(self.piece, Song) and path.is_file() else b""
        if is_song(old) and has_comments(toml_text(old)):
            copy = _free(path.parent, f"{path.stem}-commented", path.suffix)
            write_atomic(copy, old)
        write_atomic(path, data, replace=True)
        self.path, self._saved, self._stamp, self._group = path.absolute(), self.piece, _stamp(path), None
        return copy

    def snapshot(self) -> Callable[[], None]:
        """The work of keeping the present state, which any thread may do."""
        self._snapshots += 1
        number, piece = self._snapshots, self.piece if self.unsaved or not self.path else None
        file = {"path": self.path and str(self.path), "stamp": self._stamp, "unsaved": self.unsaved}
        record = {"version": VERSION, **file, "token": self.token, "routes": dict(self.routes)}

        def write() -> None:
            data = piece and base64.b64encode(piece_bytes(piece)).decode()
            with self._lock:
                if number > self._written:
                    make_folder(self._kept.parent)
                    write_atomic(self._kept, json.dumps({**record, "data": data}).encode(), replace=True)
                    self._written = number

        return write

    def restore(self) -> None:
        """A piece that was saved is read from its own file, which may have been edited since."""
        if not self._kept.exists():
            return
        try:
            record = json.loads(read_bytes(self._kept, 2 * MAX_FILE_BYTES))
            if record["version"] > VERSION:
                raise SyxdeckError("it is from a newer syxdeck")
            path = Path(record["path"]) if record["path"] else None
            piece = record["data"] and parse_piece(base64.b64decode(record["data"]), self._kept.name)
            routes = {int(number): str(name) for number, name in record["routes"].items()}
            token, stamp, unsaved = str(record["token"]), record["stamp"], record["unsaved"]
        except (SyxdeckError, ValueError, LookupError, TypeError, AttributeError) as error:
            aside = self._kept.replace(_free(self._home.data / "unsaved", "sequence", ".json"))
            raise SyxdeckError(f"The last song could not be reopened ({error}). It is kept as {aside}.") from error
        self._begin(piece or (read_piece(path) if path else Song()), path)
        self.routes, self.token = routes, token
        if unsaved:
            self._saved, self._stamp = None, stamp
