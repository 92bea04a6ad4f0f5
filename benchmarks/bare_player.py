"""The baselines for timing: `bare_player.py loop|mido FILE PORT` plays a MIDI file to a pty."""

import os
import sys
import time
from itertools import accumulate

import mido


def main(how: str, path: str, port: str) -> None:
    file, fd = mido.MidiFile(path), os.open(port, os.O_WRONLY | os.O_NOCTTY)
    if how == "mido":
        for message in file.play():
            os.write(fd, message.bin())
        return
    messages = list(file)
    times = accumulate(message.time for message in messages)
    plan = [(due, message.bin()) for due, message in zip(times, messages, strict=True) if not message.is_meta]
    start = time.perf_counter()
    for due, data in plan:
        time.sleep(max(start + due - time.perf_counter(), 0))
        os.write(fd, data)


if __name__ == "__main__":
    main(*sys.argv[1:])
