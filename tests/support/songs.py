"""Songs and MIDI files for tests, and what a port heard of them."""

import base64
import csv
import subprocess

from syxdeck.sequencer.song import Pattern, Song, Step, Track
from syxdeck.sequencer.songfile import piece_bytes


def track(to="synth", length=16, **fields):
    """`s1=Step(...)` or `s1=60` fills step 1."""
    steps = {int(key[1:]) - 1: fields.pop(key) for key in list(fields) if key[1:].isdecimal()}
    steps = {at: Step((step,)) if isinstance(step, int) else step for at, step in steps.items()}
    return Track(to, length=length, steps=steps, **fields)


def song(*tracks, swing=50, **fields):
    return Song(patterns=(Pattern("A", tracks, swing),), **fields)


def midi_file(*tracks, division=96, type=1):
    """Each track is its events in hex, without End of Track."""
    chunks = [bytes.fromhex(text + "00FF2F00") for text in tracks]
    head = b"MThd\0\0\0\6" + b"".join(word.to_bytes(2) for word in (type, len(tracks), division))
    return head + b"".join(b"MTrk" + len(chunk).to_bytes(4) + chunk for chunk in chunks)


def sent(piece):
    data = piece if isinstance(piece, bytes) else piece_bytes(piece)
    return {"title": "test", "data": base64.b64encode(data).decode(), "owner": "app"}


def play_through(studio, piece, **options):
    started = studio.call("play", **sent(piece), **options)
    assert studio.call("wait", run=started["run"])["ended"]
    return started


def heard(port, *starts, since=0.0):
    """(milliseconds, hex) of the messages that begin in one of these ways."""
    log = ((round((time - since) * 1000, 2), message.hex(" ").upper()) for time, message in port.log)
    return [(time, text) for time, text in log if text.startswith(starts or "")]


def midicsv(path):
    """Its rows, or None where midicsv cannot read the file."""
    done = subprocess.run(["midicsv", str(path)], capture_output=True, check=False, timeout=20)
    rows = list(csv.reader(done.stdout.decode("latin-1").split("\n"), skipinitialspace=True))
    return [row for row in rows if row] if done.returncode == 0 else None


def midicsv_notes(rows):
    return sum(row[2] == "Note_on_c" and int(row[5]) > 0 for row in rows)
