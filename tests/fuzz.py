"""A long fuzzing run, under a memory and a time cap: `python tests/fuzz.py [SECONDS]`. Exits 1 on any fault."""

import itertools
import resource
import signal
import sys
import time
import traceback

from support.fuzzing import seeds, try_case

MEMORY_CAP, SECONDS_PER_CASE = 1024**3, 3


def too_slow(*_):
    raise TimeoutError(f"over {SECONDS_PER_CASE} s")


def main(seconds):
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
    signal.signal(signal.SIGALRM, too_slow)
    faults = set()
    for reader in seeds():
        end = time.monotonic() + seconds / len(seeds())
        for seed in itertools.takewhile(lambda _, end=end: time.monotonic() < end, itertools.count()):
            signal.alarm(SECONDS_PER_CASE)
            try:
                try_case(reader, seed)
            except Exception as fault:
                place = traceback.extract_tb(fault.__traceback__)[-1]
                if (key := (place.filename, place.lineno)) not in faults:
                    faults.add(key)
                    print(f"FAULT {reader!r}, seed {seed}: {fault!r:.120} at {place.filename}:{place.lineno}")
            signal.alarm(0)
        print(f"{reader}: {seed + 1:,} cases", flush=True)
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(float(sys.argv[1]) if sys.argv[1:] else 300))
