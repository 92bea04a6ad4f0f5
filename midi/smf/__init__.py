"""Standard MIDI Files: a reader that tolerates damage, and a writer that loses nothing."""

from syxdeck.midi.smf.model import Event, Meta, MidiFile, Track
from syxdeck.midi.smf.reader import read
from syxdeck.midi.smf.timing import TempoMap, Timed, seconds, tempo_map, timeline
from syxdeck.midi.smf.writer import write

__all__ = [
    "Event",
    "Meta",
    "MidiFile",
    "TempoMap",
    "Timed",
    "Track",
    "read",
    "seconds",
    "tempo_map",
    "timeline",
    "write",
]
