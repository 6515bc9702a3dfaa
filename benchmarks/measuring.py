"""Timing a command, with the peak memory of all its processes together."""

import statistics
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass

import psutil


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:,.0f} MB"


def measure(*command: object, **options: object) -> Cost:
    """Run a command, and exit if it fails. `options` are for Popen."""
    start = time.perf_counter()
    peak = 0
    process = psutil.Popen(
        list(map(str, command)),
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        **options,
    )
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, _memory(process))
        with suppress(psutil.TimeoutExpired):
            if code := process.wait(0.05):
                sys.exit(f"{command} failed with {code}")
    return Cost(time.perf_counter() - start, peak / 1e6)


def _memory(process: psutil.Process) -> int:
    """Return the resident bytes of a process and all its descendants."""
    total = process.memory_info().rss
    for child in process.children(recursive=True):
        # A child that has not yet started its own program shows its parent's memory.
        if child.cmdline() != process.cmdline():
            total += child.memory_info().rss
    return total


def cohortbook(*arguments: object, **options: object) -> Cost:
    return measure(sys.executable, "-m", "cohortbook", *arguments, **options)


def median(costs: list[Cost]) -> Cost:
    """Return the median time, with the highest memory."""
    seconds = statistics.median_high(cost.seconds for cost in costs)
    return Cost(seconds, max(cost.megabytes for cost in costs))
