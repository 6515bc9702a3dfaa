"""Score every method and baseline, launched in 2010, on April 2020.

    python benchmarks/backtest.py ../shared/public-data

Each state is built by `new` from the files up to 2010, read back, and scored as
`backtest` scores it.
"""

import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from cohortbook.cli.tables import show
from cohortbook.demography.arrays import Mask
from cohortbook.evaluation.baselines import (
    HAMILTON_PERRY,
    LINEAR_TREND,
    NO_CHANGE,
    Forecast,
)
from cohortbook.evaluation.intervals import LEVELS, intervals
from cohortbook.evaluation.outcomes import Outcomes
from cohortbook.evaluation.scores import SIZES, Trial, classes
from cohortbook.evaluation.trials import later_trials
from cohortbook.exhibits import scores
from cohortbook.projection.run import Run, run
from cohortbook.sources.available import AvailableFiles
from cohortbook.sources.counties import find_counties
from cohortbook.sources.new_vintage import build
from cohortbook.sources.readers.recognise import Collection, collect
from cohortbook.sources.request import Request, usual_end
from cohortbook.sources.states import STATES
from cohortbook.vintage.areas import REGION
from cohortbook.vintage.loading import load

METHODS = ("recommended", "ohio", "scripps", "lancaster")
# Connecticut has later files too, but for planning regions in place of its counties.
LATER_STATES = ("12", "13", "19", "21", "31", "35", "39", "41", "42", "46")
LAUNCH, TARGET = 2010, 2020
SMALLEST = 500  # persons at the launch; two counties have fewer


def launch(request: Request, files: Collection) -> Run:
    """Build a vintage that is not kept, and project it."""
    with tempfile.TemporaryDirectory() as folder:
        build(Path(folder), request, files)
        return run(load(folder))


def one_state(
    code: str, files: Collection, later: Collection
) -> tuple[Trial, dict[str, Mask]]:
    """The trial, and by method whether the state's own intervals held it."""
    state = STATES[code]
    runs = {
        method: launch(Request(state, LAUNCH, usual_end(LAUNCH, method), method), files)
        for method in METHODS
    }
    vintage = runs[METHODS[0]].vintage
    (trial,) = later_trials(runs, Outcomes(vintage, later.sources).observed, [TARGET])
    totals = np.where(trial.size >= SMALLEST, trial.actual.totals, np.nan)
    available = AvailableFiles(later.sources, state, TARGET)
    people = find_counties(available, Request(state, TARGET, TARGET + 5)).population
    held = {}
    for method, finished in runs.items():
        year = finished.vintage.settings.years.index(TARGET)
        low, high = intervals(finished).around(finished)
        counted = people.sum()
        held[method] = (low[year, REGION] <= counted) & (counted <= high[year, REGION])
    return replace(trial, actual=Forecast(totals, trial.actual.ages)), held


def joined(parts: list[Forecast]) -> Forecast:
    totals = np.concatenate([part.totals for part in parts])
    ages = np.concatenate([part.ages for part in parts])
    if parts[0].widths is None:
        return Forecast(totals, ages)
    return Forecast(totals, ages, np.concatenate([part.widths for part in parts]))


def pooled(trials: list[Trial]) -> Trial:
    """Join the states' trials, and add the mean of three baselines."""
    methods = {
        name: joined([trial.methods[name] for trial in trials])
        for name in trials[0].methods
    }
    still = methods[NO_CHANGE]
    half_trend = (still.totals + methods[LINEAR_TREND].totals) / 2
    mean = (methods[HAMILTON_PERRY].totals + still.totals + half_trend) / 3
    methods["Mean of three"] = Forecast(mean, still.ages * np.nan)
    return replace(
        trials[0],
        size=np.concatenate([trial.size for trial in trials]),
        growth=np.concatenate([trial.growth for trial in trials]),
        actual=joined([trial.actual for trial in trials]),
        methods=methods,
    )


def print_table(title: str, table: pd.DataFrame) -> None:
    print(f"\n{title}\n{table.to_string()}")


def main(data: Path) -> None:
    start = time.perf_counter()
    files = collect([data / "census-to-2010"])
    later = collect([data / "census-after-2010"])
    with ProcessPoolExecutor(2) as pool:
        scored = pool.map(partial(one_state, files=files, later=later), LATER_STATES)
        trials, held = zip(*scored, strict=True)
    trial = pooled(list(trials))
    for table in (
        scores.overall_table(trial),
        scores.size_table(trial),
        scores.growth_table(trial),
        scores.age_table(trial),
    ):
        show(table)
    by_state = {
        STATES[code].postal: each
        for code, each in zip(LATER_STATES, trials, strict=True)
    }
    medians = {
        name: {m: 100 * s.median for m, s in each.totals().items()}
        for name, each in by_state.items()
    }
    title = "Median absolute percent error by state"
    print_table(title, pd.DataFrame(medians).round(2))
    sums = pd.DataFrame({name: each.sum_errors() for name, each in by_state.items()})
    print_table("Percent error of each state's sum", (100 * sums).round(1))
    show(scores.coverage_table(trial))
    by_size = {
        f"from {max(low, 0):,}": trial.coverage(members)[METHODS[0]]
        for low, _, members in classes(trial.size, SIZES)
    }
    covered = 100 * pd.DataFrame(by_size, LEVELS)
    print_table(f"The same for {METHODS[0]}, by size", covered.round(1))
    inside = {method: sum(each[method] for each in held) for method in METHODS}
    title = f"States within their intervals, of {len(held)}"
    print_table(title, pd.DataFrame(inside, LEVELS))
    print(f"\n{time.perf_counter() - start:.0f} s")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
