"""Time `new` and `project` for one state and for every US county, with peak memory.

python benchmarks/nation.py ../shared/public-data
"""

import argparse
import os
import platform
import tempfile
from pathlib import Path

from measuring import Cost, cohortbook, median

BASE_YEARS = {"OH": 2020, "US": 2010}
NATION_TARGET_SECONDS = 10


def costs(state: str, files: Path, runs: int) -> dict[str, Cost]:
    """Return the median cost of each command."""
    options = ["--state", state, "--base-year", BASE_YEARS[state], "--from", files]
    building = []
    projecting = []
    for _ in range(runs):
        with tempfile.TemporaryDirectory() as scratch:
            vintage = Path(scratch) / "vintage"
            building.append(cohortbook("new", vintage, *options))
            out = Path(scratch) / "release"
            projecting.append(cohortbook("project", vintage, "--out", out))
    return {"new": median(building), "project": median(projecting)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("files", type=Path, help="a folder of public files")
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
    print(f"{machine}, Python {platform.python_version()}")
    by_state = {
        state: costs(state, options.files, options.runs) for state in BASE_YEARS
    }
    for state, by_command in by_state.items():
        for command, cost in by_command.items():
            print(f"{state} {BASE_YEARS[state]}, {command}: {cost}")
    if by_state["US"]["project"].seconds >= NATION_TARGET_SECONDS:
        raise SystemExit(f"The nation missed its target of {NATION_TARGET_SECONDS} s.")


if __name__ == "__main__":
    main()
