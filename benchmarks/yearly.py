"""Time 93 counties × 3 series × 40 yearly steps, with households.

python benchmarks/yearly.py

The counties are made up: Lancaster's ages and rates with random noise, at sizes from
400 to 500,000 persons.
"""

import os
import platform
import shutil
import statistics
import tempfile
import timeit
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from cohortbook import Projection, bundle
from cohortbook.projection.run import run
from cohortbook.vintage.loading import load

COUNTIES = 93
REPEATS = 7
TARGET_SECONDS = 1.0
CRUDE_DEATH_RATE = 0.007


def write_state(folder: Path) -> None:
    """Write the bundled vintage with many counties, and its time shift fitted."""
    shutil.copytree(bundle.VINTAGES / "lancaster-2000", folder)
    random = np.random.default_rng(0)
    codes = [f"31{2 * n + 1:03}" for n in range(COUNTIES)]
    tables = {
        path.stem: pd.read_csv(path, dtype={"area": str})
        for path in folder.glob("*.csv")
    }
    for name, rows in tables.items():
        if "area" in rows:
            tables[name] = pd.concat(
                [rows.assign(area=code) for code in codes], ignore_index=True
            )
    people = tables["population"]
    rates = tables["migration_by_age"]
    sizes = pd.Series(np.geomspace(400, 500_000, COUNTIES), codes)
    shares = people["population"] / people.groupby("area")["population"].transform(
        "sum"
    )
    people["population"] = random.poisson(shares * people["area"].map(sizes))
    rates["rate"] = (rates["rate"] + random.normal(0, 0.03, len(rates))).round(5)
    tables["areas"]["name"] = "County " + tables["areas"]["area"]
    totals = people.groupby(["area", "year"])["population"].sum().reset_index()
    deaths = random.poisson(5 * CRUDE_DEATH_RATE * sizes)
    tables |= {
        "totals": totals,
        "deaths": pd.DataFrame(
            {"area": codes, "period": "1995-2000", "deaths": deaths}
        ),
    }
    for name, rows in tables.items():
        rows.to_csv(folder / f"{name}.csv", index=False)
    settings = folder / "vintage.yml"
    text = settings.read_text(encoding="utf-8").replace(
        "\ntables:\n", "\ntables:\n  deaths: {source: Made up.}\n"
    )
    settings.write_text(text.replace("lead: 25", "lead: fit"), encoding="utf-8")


def timed(label: str, work: Callable[[], object]) -> float:
    """Print how long some work takes, and return the median in seconds."""
    seconds = timeit.repeat(work, setup="gc.enable()", number=1, repeat=REPEATS)
    median = statistics.median(seconds)
    print(f"{label}: {median:.2f} s ({min(seconds):.2f} to {max(seconds):.2f})")
    return median


def main() -> None:
    machine = f"{platform.machine()}, {os.cpu_count()} cores"
    print(f"{machine}, Python {platform.python_version()}; median of {REPEATS}")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) / "state"
        write_state(folder)
        vintage = load(folder)
        timed("Read and check the inputs", lambda: load(folder))
    found = run(vintage)
    print(
        f"{COUNTIES} counties × {len(found.series)} series × {len(found.steps)} steps"
    )
    seconds = timed(
        "Project, round to whole persons and derive households", lambda: run(vintage)
    )
    timed("Make the population frame", Projection(found).population)
    if seconds >= TARGET_SECONDS:
        raise SystemExit(f"The projection missed its target of {TARGET_SECONDS:g} s.")


if __name__ == "__main__":
    main()
