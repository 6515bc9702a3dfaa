"""Time `new` and `project` for every US county, and measure their peak memory.

python benchmarks/nation.py ../shared/public-data
"""

import argparse
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

TARGETS = {"new": "under 20 s and 1,500 MB", "project": "under 5 s"}


@dataclass(frozen=True)
class Cost:
    seconds: float
    processor_seconds: float
    megabytes: float


def measure(*arguments: object) -> Cost:
    """Run a command in a fresh process, so that its start-up counts."""
    if sys.platform == "win32":
        raise SystemExit("This benchmark reads a process's peak memory as Linux and macOS report it.")
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, "-m", "cohortbook", *map(str, arguments)], stdout=subprocess.DEVNULL) as run:
        _, status, usage = os.wait4(run.pid, 0)
    if status:
        raise SystemExit(f"cohortbook {arguments[0]} failed.")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak / 1e6)


def main() -> None:
    parser = argparse.ArgumentParser(description="Time `new` and `project` for every US county.")
    parser.add_argument("files", type=Path, help="a folder of public files that cover the nation up to 2010")
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    costs: dict[str, list[Cost]] = {command: [] for command in TARGETS}
    for _ in range(options.runs):
        with tempfile.TemporaryDirectory() as scratch:
            vintage = Path(scratch) / "us"
            costs["new"].append(measure("new", vintage, "--state", "US", "--base-year", 2010, "--from", options.files))
            costs["project"].append(measure("project", vintage, "--out", Path(scratch) / "release"))
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for command, runs in costs.items():
        print(
            f"{command}: median {statistics.median(run.seconds for run in runs):.1f} s "
            f"({statistics.median(run.processor_seconds for run in runs):.1f} s of processor time), "
            f"peak {max(run.megabytes for run in runs):,.0f} MB. Target: {TARGETS[command]}."
        )


if __name__ == "__main__":
    main()
