"""What people type to find patches."""

from typing import NamedTuple

from syxdeck.devices.registry import get_device


def searchable(text: str) -> str:
    """`text` as it is matched: no case, spaces or stops, so that `epiano1` finds `E.PIANO 1`."""
    return text.casefold().replace(" ", "").replace(".", "")


class Query(NamedTuple):
    words: tuple[str, ...] = ()
    device: str | None = None
    kind: str | None = None

    def matches(self, words: str, device: str, kind: str) -> bool:
        return self.device in (None, device) and self.kind in (None, kind) and all(word in words for word in self.words)


def parse_query(text: str) -> Query:
    query = Query()
    for term in text.split():
        field, _, value = term.lower().partition(":")
        if field == "device" and value:
            query = query._replace(device=get_device(value).id)
        elif field == "kind" and value:
            query = query._replace(kind=value)
        else:
            query = query._replace(words=(*query.words, searchable(term)))
    return query
