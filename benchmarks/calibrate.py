"""Fit the weights of `recommended`, and the default widths of its intervals.

    python benchmarks/calibrate.py ../shared [--write]

Every launch from 1990 counts alike. The weights are printed, for comparison with
recommended.yml, and --write puts the widths in the package.
"""

import sys
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from fit_widths import fit_widths, horizon_power, write_widths
from launches import (
    LAUNCHES,
    TEN_STATES,
    built,
    on_two_cores,
    outcome_year,
    print_table,
    read_files,
    states_with_outcomes,
    trials,
)
from scipy.optimize import minimize

from cohortbook.demography.arrays import Array
from cohortbook.demography.damping import credibility
from cohortbook.evaluation.intervals import recent_migration
from cohortbook.projection.run import Run, run
from cohortbook.sources.request import defaults_of
from cohortbook.vintage.areas import PARTS
from cohortbook.vintage.schema.labels import DECADE, STEP

METHOD = "recommended"
WEIGHTS = ["persistence", "latest_share", "small_area_rate", "natural_offset"]
HALF_WEIGHT_SIZES = (2_500, 5_000, 10_000, 15_000, 25_000)
OWN_SHARES = (0.4, 0.6, 0.8, 1.0)
STEADY_SHARES = (0.0, 0.15, 0.3)
# The ten states have outcomes by age for these.
LAUNCHES_WITH_AGES = (1990, 1995, 2000, 2005, 2010)


def county_rows(shared: Path, state: str, year: int) -> pd.DataFrame:
    """Launch a state. Return each county's terms and outcome, at each horizon."""
    files = read_files(shared)
    finished = run(built(files, state, year, METHOD))
    terms = _terms(finished).assign(state=state, launch=year)
    return pd.concat(
        terms.assign(
            horizon=horizon,
            size=trial.size,
            projected=trial.methods[METHOD].totals,
            actual=trial.actual.totals,
        )[trial.scored]
        for horizon, trial in trials(files, {METHOD: finished}).items()
    )


def _terms(finished: Run) -> pd.DataFrame:
    """Return the terms of `eq-damped`, and the rate that the intervals depend on."""
    damped = finished.assumptions.migration.damped
    assert damped
    of_decade = damped.recent - damped.nonrecurring - damped.international
    columns = {
        "of_decade": of_decade,
        "latest_change": np.nan_to_num(damped.latest - of_decade),
        "natural_gap": damped.natural_gap,
        "rate": damped.first,
        "migration": recent_migration(finished, finished.vintage.settings.base_year),
    }
    return pd.DataFrame(columns, finished.vintage.areas.codes).iloc[PARTS]


def errors_with(weights: Array, half_weight_size: int, rows: pd.DataFrame) -> Array:
    """Return the errors that other weights would have given, without projecting again.

    A change in the five-year rate is taken to compound over the horizon.
    """
    persistence, latest_share, small_area_rate, natural_offset = weights
    own = credibility(rows["size"].to_numpy(), half_weight_size)
    lasting = rows["of_decade"] + latest_share * rows["latest_change"]
    rate = persistence * own * lasting + (1 - own) * small_area_rate
    rate -= natural_offset * rows["natural_gap"]
    change = ((1 + rate) / (1 + rows["rate"])) ** (rows["horizon"] / STEP)
    return np.asarray(change * rows["projected"] / rows["actual"] - 1)


def fit_weights(rows: pd.DataFrame) -> tuple[Array, int]:
    """Return the weights and the half-weight size with the least mean yearly error."""
    counties = rows.groupby("launch")["size"].transform("size")
    importance = np.asarray(1 / (counties * rows["horizon"]))
    start = [getattr(defaults_of(METHOD).migration, name) for name in WEIGHTS]

    def loss(weights: Array, size: int) -> float:
        return float(np.abs(errors_with(weights, size, rows)) @ importance)

    fits = {
        size: minimize(loss, start, (size,), method="Nelder-Mead")
        for size in HALF_WEIGHT_SIZES
    }
    best = min(fits, key=lambda size: fits[size].fun)
    return fits[best].x, best


def report_weights(rows: pd.DataFrame) -> None:
    """Print the fit to all launches, and to all but each one in turn."""
    rows = rows[rows["launch"] + rows["horizon"] == rows["launch"].map(outcome_year)]
    weights, size = fit_weights(rows)
    fitted = dict(zip(WEIGHTS, weights.round(3).tolist(), strict=True))
    print(f"\nFitted to all launches: {fitted}, half_weight_size {size}")

    table = {}
    for year in LAUNCHES:
        own = rows[(rows["launch"] == year) & rows["state"].isin(TEN_STATES)]
        others, others_size = fit_weights(rows[rows["launch"] != year])
        table[year] = {
            "in the fit": _median_percent(errors_with(weights, size, own)),
            "left out": _median_percent(errors_with(others, others_size, own)),
            **dict(zip(WEIGHTS, others, strict=True)),
            "half_weight_size": others_size,
        }
    title = "Median percent error of totals in the ten states; weights without a launch"
    print_table(title, pd.DataFrame(table).T.round(3))


def _median_percent(errors: Array) -> float:
    return float(100 * np.nanmedian(np.abs(errors)))


def age_errors(shared: Path, state: str, year: int) -> dict[tuple[float, ...], Array]:
    """Return a launch's errors by age, for each pair of weights in `eq-blended`."""
    files = read_files(shared)
    vintage = built(files, state, year, METHOD)
    runs = {}
    for own, steady in product(OWN_SHARES, STEADY_SHARES):
        shares = {"own_share": own, "steady_share": steady}
        migration = vintage.settings.migration.model_copy(update=shares)
        settings = vintage.settings.model_copy(update={"migration": migration})
        runs[own, steady] = run(replace(vintage, settings=settings))
    trial = trials(files, {str(key): each for key, each in runs.items()})[DECADE]
    return {key: trial.age_errors[str(key)] for key in runs}


def report_shares(shared: Path) -> None:
    """Print each pair's errors, and the pair that the other launches would choose."""
    medians = {}
    for year in LAUNCHES_WITH_AGES:
        states = on_two_cores(age_errors, [(shared, code, year) for code in TEN_STATES])
        medians[year] = {
            key: _median_percent(np.concatenate([each[key] for each in states]))
            for key in states[0]
        }
    table = pd.DataFrame(medians).rename_axis(["own_share", "steady_share"])
    title = "Median percent error of five-year ages"
    print_table(title, table.assign(mean=table.mean(axis=1)).round(2))
    for year in table:
        chosen = table.drop(columns=year).mean(axis=1).idxmin()
        print(f"Without {year}: {list(map(float, chosen))}, {table[year][chosen]:.2f}")


def main(shared: Path, write: bool) -> None:
    files = read_files(shared)
    cases = [
        (shared, state, year)
        for year in LAUNCHES
        for state in states_with_outcomes(year)
    ]
    rows = pd.concat(on_two_cores(county_rows, cases))
    report_weights(rows)
    widths = fit_widths(rows, horizon_power(files.to_2010))
    if write:
        write_widths(METHOD, widths)
    report_shares(shared)


if __name__ == "__main__":
    main(Path(sys.argv[1]), "--write" in sys.argv)
