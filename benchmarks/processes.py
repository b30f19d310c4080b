"""Times whole processes side by side."""

import os
import statistics
import subprocess
import sys
from collections.abc import Sequence
from typing import NamedTuple

Command = Sequence[object]

# A child's peak memory starts at its parent's, so a small process in between does the measuring.
_STOPWATCH = """
import resource, subprocess, sys, time
start = time.perf_counter()
status = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(status)
"""
_BYTES_A_UNIT = 1 if sys.platform == "darwin" else 1024


class Cost(NamedTuple):
    seconds: float
    gigabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.gigabytes:.2f} GB"


def side_by_side(commands: Sequence[Command], repeats: int) -> list[Cost]:
    """The median cost of each. They take turns, so that a busy spell slows them all."""
    rounds = [[_run(command) for command in commands] for _ in range(repeats)]
    return [
        Cost(*map(statistics.median, zip(*costs, strict=True)))
        for costs in zip(*rounds, strict=True)
    ]


def _run(command: Command) -> Cost:
    # Without a time zone R asks the system for one, which is slow and not its task.
    environment = os.environ | {"TZ": "UTC"}
    words = [sys.executable, "-c", _STOPWATCH, *map(str, command)]
    done = subprocess.run(words, capture_output=True, text=True, env=environment)
    if done.returncode:
        sys.exit(f"{' '.join(words[3:])} failed:\n{done.stderr}")
    seconds, peak = map(float, done.stdout.split())
    return Cost(seconds, peak * _BYTES_A_UNIT / 1e9)
