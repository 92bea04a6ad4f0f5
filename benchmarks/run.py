"""Prints every budget beside its baseline: `python benchmarks/run.py [NAME ...]`. Exits 1 if one is missed."""

import importlib
import os
import platform
import sys
from pathlib import Path

from harness import Result

NAMES = sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))


def main(names: list[str]) -> int:
    if unknown := set(names) - set(NAMES):
        sys.exit(f"There is no benchmark {', '.join(unknown)}; there are {', '.join(NAMES)}.")
    print(f"Python {platform.python_version()}, {platform.system()} {platform.machine()}, {os.cpu_count()} cores\n")
    print("| Work | Measured | Baseline | Budget | Met |\n|---|---|---|---|---|", flush=True)
    results: list[Result] = []
    for name in names or NAMES:
        for result in importlib.import_module(f"bench_{name}").measure():
            results.append(result)
            verdict = "" if result.met is None else "yes" if result.met else "NO"
            print(f"| {' | '.join(result[:4])} | {verdict} |", flush=True)
    return int(any(result.met is False for result in results))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
