"""`syxdeck show` on one bank, as a whole process."""

import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from bench_editing import write_bank
from harness import SYXDECK, Result, environment, ms, scratch_home


def seconds(*command: str) -> float:
    start = time.perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, env=environment(Path()))
    return time.perf_counter() - start


def measure() -> Iterator[Result]:
    with scratch_home() as home:
        bank = str(write_bank(home / "bank.syx"))
        runs = [(seconds(*SYXDECK, "show", bank), seconds(sys.executable, "-c", "pass")) for _ in range(21)]
    ours, bare = (statistics.median(times) for times in zip(*runs, strict=True))
    yield Result(
        "`show` on one bank, whole process",
        f"{ms(ours)} ({ours / bare:.1f}x)",
        f"bare Python {ms(bare)}",
        "150 ms",
        ours <= 0.15,
    )
