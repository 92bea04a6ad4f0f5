"""MIDI bytes: streams, files and ports. Nothing here knows an instrument."""
