"""Time `new` and `project` for every US county, and measure their peak memory.

python benchmarks/nation.py ../shared/public-data
"""

import argparse
import os
import platform
import tempfile
from pathlib import Path

from measuring import Cost, cohortbook, median

TARGETS = {"new": "under 20 s and 1,500 MB", "project": "under 5 s"}


def main() -> None:
    parser = argparse.ArgumentParser(
        description="Time `new` and `project` for every US county."
    )
    parser.add_argument(
        "files",
        type=Path,
        help="a folder of public files that cover the nation up to 2010",
    )
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    costs: dict[str, list[Cost]] = {command: [] for command in TARGETS}
    for _ in range(options.runs):
        with tempfile.TemporaryDirectory() as scratch:
            vintage = Path(scratch) / "us"
            costs["new"].append(
                cohortbook(
                    "new",
                    vintage,
                    "--state",
                    "US",
                    "--base-year",
                    2010,
                    "--from",
                    options.files,
                )
            )
            costs["project"].append(
                cohortbook("project", vintage, "--out", Path(scratch) / "release")
            )
    print(
        f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"
    )
    for command, runs in costs.items():
        print(f"{command}: {median(runs)}. Target: {TARGETS[command]}.")


if __name__ == "__main__":
    main()
