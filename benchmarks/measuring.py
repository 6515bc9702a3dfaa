"""Timing a command, with the peak memory of all its processes together."""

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
    start, peak = time.perf_counter(), 0
    process = psutil.Popen(
        list(map(str, command)),
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        **options,
    )
    while process.poll() is None:
        with suppress(psutil.Error):
            # A child that has not yet started its own program still shows its parent's memory.
            started = (
                each
                for each in process.children(recursive=True)
                if each.cmdline() != process.cmdline()
            )
            peak = max(
                peak, sum(each.memory_info().rss for each in (process, *started))
            )
        with suppress(psutil.TimeoutExpired):
            if code := process.wait(0.05):
                sys.exit(f"{command} failed with {code}")
    return Cost(time.perf_counter() - start, peak / 1e6)


def cohortbook(*arguments: object, **options: object) -> Cost:
    return measure(sys.executable, "-m", "cohortbook", *arguments, **options)


def median(costs: list[Cost]) -> Cost:
    """The median time, and the highest memory."""
    return Cost(
        sorted(cost.seconds for cost in costs)[len(costs) // 2],
        max(cost.megabytes for cost in costs),
    )
