"""Fit the recommended method's weights, and the default widths of the intervals.

    python benchmarks/calibrate.py ../shared/public-data [--write]

The weights are printed, for comparison with the defaults in recommended.yml. The widths
use nothing dated after 2010, and --write puts them in the package.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from backtest import LATER_STATES, METHODS, SMALLEST, launch
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import linprog

from cohortbook.demography.arrays import CELLS, Array
from cohortbook.demography.damping import credibility
from cohortbook.evaluation.intervals import (
    LEVELS,
    SHIPPED,
    TERMS,
    recent_migration,
    width_terms,
)
from cohortbook.evaluation.outcomes import Outcomes
from cohortbook.evaluation.scores import SIZES, classes
from cohortbook.projection.run import Run
from cohortbook.sources.readers.recognise import Collection, collect
from cohortbook.sources.request import Request, usual_end
from cohortbook.sources.states import STATES, UNITED_STATES

HALF_WEIGHT_SIZES = (5_000, 10_000, 15_000, 25_000, 50_000)
WEIGHTS = ["persistence", "small_area_rate", "natural_offset"]


def quantile_fit(
    terms: Array, values: Array, level: float = 0.5, weights: Array | float = 1.0
) -> Array:
    """Quantile regression, as a linear program."""
    count, width = terms.shape
    weights = np.broadcast_to(weights, count)
    cost = np.concatenate([np.zeros(width), level * weights, (1 - level) * weights])
    equal = sparse.hstack(
        [sparse.csr_array(terms), sparse.eye(count), -sparse.eye(count)]
    )
    bounds = [(None, None)] * width + [(0, None)] * 2 * count
    return np.asarray(linprog(cost, A_eq=equal, b_eq=values, bounds=bounds).x[:width])


def outcomes(run: Run, files: Collection) -> pd.DataFrame:
    """Each county's launch and outcome ten years on."""
    vintage = run.vintage
    people = run.integerized.population.sum(CELLS)
    base = vintage.settings.base_year
    actual = Outcomes(vintage, files.sources).observed(base + 10)
    if not actual:
        region = vintage.areas.names[0]
        sys.exit(f"No file has the population of {region} in {base + 10}.")
    columns = {
        "size": people[0],
        "projected": people[vintage.settings.years.index(base + 10)],
        "migration": recent_migration(run, base),
    }
    if damped := run.assumptions.migration.damped:
        columns |= {
            "lasting": damped.recent - damped.nonrecurring,
            "gap": damped.natural_gap,
            "rate": damped.first,
        }
    rows = pd.DataFrame(columns, vintage.areas.codes).iloc[1:]
    rows = rows.assign(actual=actual.totals, launch=base)
    return rows.assign(state=rows.index.str[:2]).dropna()


def by_state(
    files: Collection, later: Collection, method: str, year: int, states: list[str]
) -> pd.DataFrame:
    """Each state is launched by itself, as an office would."""
    end = usual_end(year, method) if method in ("ohio", "scripps") else year + 10
    return pd.concat(
        outcomes(launch(Request(STATES[code], year, end, method), files), later)
        for code in states
    )


def weights(rows: pd.DataFrame) -> None:
    """Fit the weights by least absolute error in the rate that would have been right.

    The two launches count alike.
    """
    shortfall = np.sqrt(rows["actual"] / rows["projected"])  # in each of two periods
    needed = ((1 + rows["rate"]) * shortfall - 1).to_numpy()
    late = (rows["launch"] == rows["launch"].max()).to_numpy()
    states = rows["state"].to_numpy()

    def percent_errors(rates: Array) -> Array:
        return 100 * np.abs(((1 + rates) / (1 + needed)) ** 2 - 1)

    share = np.where(late, 1 / late.mean(), 1 / (~late).mean())
    for size in HALF_WEIGHT_SIZES:
        own = credibility(rows["size"].to_numpy(float), size)
        terms = np.stack([own * rows["lasting"], 1 - own, -rows["gap"]], axis=-1)
        pooled = quantile_fit(terms, needed, weights=share)
        early = quantile_fit(terms[~late], needed[~late])
        held_out = np.full(len(rows), np.nan)
        for state in LATER_STATES:
            kept = states != state
            others = quantile_fit(terms[kept], needed[kept], weights=share[kept])
            held_out[~kept] = terms[~kept] @ others
        both = percent_errors(terms @ pooled)
        left_out = percent_errors(held_out)
        before = percent_errors(terms @ early)
        by_size = [
            np.median(left_out[late & members])
            for *_, members in classes(rows["size"].to_numpy(), SIZES)
        ]
        fitted = dict(zip(WEIGHTS, pooled.round(3).tolist(), strict=True))
        print(
            f"half_weight_size {size}: {fitted}, "
            f"mean error {np.average(both, weights=share):.2f}. "
            f"Median in 2020: {np.median(both[late]):.2f}; "
            f"a state left out at a time, {np.median(left_out[late]):.2f}, "
            f"by size {np.round(by_size, 2)}; "
            f"fitted to the first launch alone {early.round(3).tolist()}, "
            f"{np.median(before[late]):.2f}"
        )


def horizon_power(files: Collection) -> float:
    """Return the power of the horizon by which errors grow, up to thirty years.

    The errors are those of half the linear trend, launched at each census of 1950-1980.
    """
    frames = [
        source.reading.frames["totals"]
        for source in files.sources
        if "totals" in source.reading.frames
    ]
    rows = pd.concat(frames).query("basis == 'census' and year >= 1940")
    rows = rows.drop_duplicates(["area", "year"])
    counts = rows.pivot(index="area", columns="year", values="population").dropna()
    counts = counts[counts.index.str.len() == 5]
    decades = np.arange(1, 4)
    errors = []
    for year in range(1950, 1990, 10):
        change = counts[year] - counts[year - 10]
        trend = counts[[year]].to_numpy() + np.outer(change, decades) / 2
        actual = counts[year + 10 * decades].to_numpy()
        errors += list(log_errors(trend, actual))
    by_horizon = np.quantile(errors, LEVELS[0] / 100, axis=0)
    slope, _ = np.polyfit(np.log(decades), np.log(by_horizon), 1)
    return float(slope)


def log_errors(projected: ArrayLike, actual: ArrayLike) -> Array:
    return np.asarray(np.abs(np.log(np.maximum(projected, 1) / actual)))


def widths(method: str, rows: pd.DataFrame, power: float) -> list[dict[str, object]]:
    """Return a method's rows of default_widths.csv, one for each level."""
    states = rows.groupby("state").sum()
    county_errors = log_errors(rows["projected"], rows["actual"])
    state_errors = log_errors(states["projected"], states["actual"])
    terms = width_terms(rows["size"].to_numpy(float), rows["migration"].to_numpy())

    def at(level: int) -> dict[str, object]:
        coefficients = quantile_fit(terms, county_errors, level / 100)
        return {
            "method": method,
            "level": level,
            "launch": rows["launch"].max(),
            "counties": len(rows),
            **dict(zip(TERMS, coefficients, strict=True)),
            "shared": np.quantile(state_errors, level / 100),
            "power": round(power, 2),
        }

    return [at(level) for level in LEVELS]


def main(data: Path, write: bool) -> None:
    files = collect([data / "census-to-2010"])
    later = collect([data / "census-after-2010"])
    early = {
        method: by_state(files, files, method, 2000, list(UNITED_STATES.members))
        for method in METHODS
    }
    power = horizon_power(files)
    rows = [row for method in METHODS for row in widths(method, early[method], power)]
    table = pd.DataFrame(rows).round(4)
    print(table.to_string(index=False))
    if write:
        table.to_csv(SHIPPED, index=False, lineterminator="\n")
    late = by_state(files, later, "recommended", 2010, list(LATER_STATES))
    weights(pd.concat([early["recommended"], late[late["size"] >= SMALLEST]]))


if __name__ == "__main__":
    main(Path(sys.argv[1]), "--write" in sys.argv)
