"""TOML files that people also write by hand: any encoding, and mistakes reported by file and line."""

import re
import tomllib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn, TypeVar

from syxdeck.library.home import make_folder
from syxdeck.midi.errors import SyxdeckError
from syxdeck.midi.files import read_bytes, write_atomic
from syxdeck.midi.text import decode_text, suggestion

if TYPE_CHECKING:
    import tomlkit

T = TypeVar("T")

MAX_TOML_BYTES = 4 * 1024 * 1024

_HEADER = re.compile(r"\s*(\[\[?)([^\[\]=]+)\]\]?\s*(#.*)?")
_KEY = re.compile(r"""\s*["']?([^\s"'=#]+)["']?\s*=""")
_HINTS = {
    "Invalid value": "Text needs straight double quotes, and true and false are lower case.",
    "Invalid hex value": "Write a path with / or in single quotes.",
    "Unescaped": "Write a path with / or in single quotes.",
    "Cannot overwrite": "A key is given twice here.",
}
_Address = tuple[str | int, ...]


@lru_cache(maxsize=2)
def _line_numbers(text: str) -> dict[_Address, int]:
    lines: dict[_Address, int] = {}
    counts: dict[_Address, int] = {}
    table: _Address = ()
    for number, line in enumerate(text.split("\n"), 1):
        if header := _HEADER.fullmatch(line):
            table, names = (), header[2].split(".")
            for depth, name in enumerate(names, 1):
                table += (name.strip(" \"'").lower(),)
                if header[1] == "[[" and depth == len(names):
                    counts[table] = counts.get(table, -1) + 1
                if table in counts:
                    table += (counts[table],)
            lines[table] = number
        elif key := _KEY.match(line):
            lines.setdefault((*table, key[1].lower()), number)
    return lines


class Table:
    """One table, with typed getters that fail with its file and line. Keys match in any letter case."""

    def __init__(self, values: dict[str, Any], source: str, text: str, address: _Address = ()) -> None:
        self.values = {key.lower(): value for key, value in values.items()}
        self.source, self._text, self._address = source, text, address

    def where(self, key: str | None = None) -> str:
        lines, address = _line_numbers(self._text), (*self._address, key or "")
        while address and address not in lines:
            address = address[:-1]
        return f"{self.source}, line {lines.get(address, 1)}"

    def fail(self, key: str | None, problem: str) -> NoReturn:
        raise SyxdeckError(f"{self.where(key)}: {problem}")

    @contextmanager
    def blame(self, key: str | None) -> Iterator[None]:
        """Put this key's place in front of any error raised inside."""
        try:
            yield
        except SyxdeckError as error:
            self.fail(key, str(error))

    def allow(self, keys: Collection[str]) -> None:
        for key in (key for key in self.values if key not in keys):
            self.fail(key, f"{key!r} means nothing here.{suggestion(key, keys) or ' Use ' + ', '.join(keys) + '.'}")

    def text(self, key: str, default: T) -> str | T:
        value = self.values.get(key)
        if isinstance(value, bool | list | dict):
            self.fail(key, f"{key} must be text in quotes.")
        return default if value is None else str(value)

    def required(self, key: str) -> str:
        return self.text(key, "").strip() or self.fail(None, f'{key} is missing. Add a line {key} = "...".')

    def number(self, key: str, low: float, high: float, default: T) -> float | T:
        if key not in self.values:
            return default
        try:
            if low <= (value := float(str(self.values[key]))) <= high:
                return value
        except ValueError:
            pass
        return self.fail(key, f"{key} must be a number from {low:g} to {high:g}, not {self.values[key]!r}.")

    def integer(self, key: str, low: int, high: int, default: T) -> int | T:
        value = self.number(key, low, high, None)
        if value is not None and not value.is_integer():
            self.fail(key, f"{key} must be a whole number, not {value:g}.")
        return default if value is None else int(value)

    def flag(self, key: str, default: bool) -> bool:
        value = self.values.get(key, default)
        return value if isinstance(value, bool) else self.fail(key, f"{key} must be true or false.")

    def table(self, key: str) -> "Table":
        value = self.values.get(key, {})
        if not isinstance(value, dict):
            self.fail(key, f"{key} must be a table.")
        return Table(value, self.source, self._text, (*self._address, key))

    def tables(self, key: str) -> list["Table"]:
        value = self.values.get(key, [])
        if not isinstance(value, list) or not all(isinstance(item, dict) for item in value):
            self.fail(key, f"each {key} needs a heading in double brackets.")
        return [Table(item, self.source, self._text, (*self._address, key, n)) for n, item in enumerate(value)]

    def flattened(self) -> dict[str, Any]:
        """The values by dotted key, so that `op1.level = 3` and `"op1.level" = 3` are the same."""
        flat: dict[str, Any] = {}
        for key, value in self.values.items():
            inner = self.table(key).flattened() if isinstance(value, dict) else None
            flat |= {key: value} if inner is None else {f"{key}.{name}": item for name, item in inner.items()}
        return flat


def parse_toml(text: str, source: str, version: int) -> Table:
    """`version` is the newest that the caller reads; a file that gives none is version 1."""
    try:
        table = Table(tomllib.loads(text), source, text)
    except (ValueError, RecursionError) as error:
        problem, _, place = str(error).partition(" (at ")
        line = re.search(r"line (\d+)", place)
        hint = next((hint for start, hint in _HINTS.items() if problem.startswith(start)), "Check quotes and brackets.")
        raise SyxdeckError(
            f"{source}, line {line[1] if line else text.count(chr(10)) + 1}: {problem}. {hint}"
        ) from error
    if table.integer("version", 1, 10**6, 1) > version:
        table.fail("version", "this file is from a newer syxdeck. Upgrade to open it.")
    return table


def toml_text(data: bytes) -> str:
    """Text that is pasted from a web page has no-break spaces, which TOML does not take for spaces."""
    return decode_text(data).replace("\u00a0", " ")


def read_text(path: Path) -> str:
    return toml_text(read_bytes(path, MAX_TOML_BYTES))


def read_toml(path: Path, version: int) -> Table:
    """A missing file reads as an empty one."""
    return parse_toml(read_text(path) if path.exists() else "", str(path), version)


@contextmanager
def editing(path: Path, version: int) -> Iterator["tomlkit.TOMLDocument"]:
    """The file as a document that keeps its comments, saved on the way out."""
    import tomlkit

    text = read_text(path) if path.exists() else f"version = {version}\n"
    parse_toml(text, str(path), version)
    document = tomlkit.parse(text)
    yield document
    make_folder(path.parent)
    write_atomic(path, tomlkit.dumps(document).encode(), replace=True)


def spelled(table: Collection[str], key: str) -> str:
    """`key` in the letter case that a hand-written table already uses for it."""
    return next((name for name in table if name.lower() == key), key)
