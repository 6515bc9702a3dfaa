"""Time the largest jobs beside their targets: two states' renders, and the nation.

python benchmarks/nation.py ../shared
"""

import argparse
import os
import platform
import statistics
import tempfile
import timeit
from collections.abc import Iterator
from pathlib import Path

from measuring import Cost, cohortbook, median

from cohortbook.projection.run import run
from cohortbook.publish.release.cache import VARIABLE
from cohortbook.vintage.loading import load

STATES = {
    "Georgia": ["--state", "GA"],
    "Nebraska under lancaster": ["--state", "NE", "--method", "lancaster"],
}
NATION = ["--state", "US", "--base-year", "2010"]
RENDER = Cost(30, 1_500)
RELEASE_MEGABYTES = 100
PROJECT = Cost(60, 3_000)
ENGINE_SECONDS = 5

Line = tuple[str, object, object, bool | None]  # case, measured, target, and if met


def against(case: str, cost: Cost, target: Cost) -> Line:
    met = cost.seconds <= target.seconds and cost.megabytes <= target.megabytes
    return case, cost, target, met


def repeated(runs: int, *arguments: object) -> tuple[Cost, float]:
    """Return a command's median cost without the cache, and the megabytes written."""
    costs = []
    for _ in range(runs):
        with tempfile.TemporaryDirectory() as scratch:
            out = Path(scratch) / "release"
            uncached = os.environ | {VARIABLE: "off"}
            costs.append(cohortbook(*arguments, "--out", out, env=uncached))
            size = sum(path.stat().st_size for path in out.rglob("*") if path.is_file())
    return median(costs), size / 1e6


def lines(scratch: Path, files: list[object], runs: int) -> Iterator[Line]:
    for name, options in STATES.items():
        vintage = scratch / name
        yield f"{name}, new", cohortbook("new", vintage, *options, *files), "", None
        cost, size = repeated(runs, "render", vintage)
        yield against(f"{name}, render", cost, RENDER)
        limit = f"{RELEASE_MEGABYTES} MB"
        yield f"{name}, its release", f"{size:.0f} MB", limit, size < RELEASE_MEGABYTES

    vintage = scratch / "nation"
    yield "US 2010, new", cohortbook("new", vintage, *NATION, *files), "", None
    cost, _ = repeated(runs, "project", vintage)
    yield against("US 2010, project", cost, PROJECT)
    loaded = load(vintage)
    times = timeit.repeat(lambda: run(loaded), "gc.enable()", number=1, repeat=runs)
    seconds = statistics.median(times)
    limit = f"{ENGINE_SECONDS} s"
    yield "US 2010, the engine", f"{seconds:.2f} s", limit, seconds <= ENGINE_SECONDS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("shared", type=Path, help="holds public-data and current-data")
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    files = ["--from", options.shared / "public-data"]
    files += ["--from", options.shared / "current-data"]
    machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
    print(f"{machine}, Python {platform.python_version()}\n")
    print("| Case | Measured | Target | Met |\n|---|---|---|---|")
    missed = []
    with tempfile.TemporaryDirectory() as scratch:
        for case, measured, target, met in lines(Path(scratch), files, options.runs):
            verdict = {True: "yes", False: "no", None: ""}[met]
            print(f"| {case} | {measured} | {target} | {verdict} |", flush=True)
            if met is False:
                missed.append(case)
    if missed:
        raise SystemExit(f"Missed: {'; '.join(missed)}.")


if __name__ == "__main__":
    main()
