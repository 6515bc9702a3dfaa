"""The default widths of the intervals, from the errors of past launches."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from launches import TEN_STATES, print_table
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import linprog

from cohortbook.demography.arrays import Array
from cohortbook.evaluation.intervals import LEVELS, SHIPPED, TERMS, width_terms
from cohortbook.sources.readers.recognise import Source
from cohortbook.vintage.schema.labels import DECADE
from cohortbook.vintage.schema.settings import FORMAT_VERSION

# Earlier launches lack the yearly births, deaths or migration of their last five years,
# which any vintage of today has. So their counties' errors are not used.
FIRST_FULL_LAUNCH = 2005


def quantile_fit(terms: Array, values: Array, level: float, weights: Array) -> Array:
    """Weighted quantile regression, as a linear program."""
    count, width = terms.shape
    cost = np.concatenate([np.zeros(width), level * weights, (1 - level) * weights])
    equal = sparse.hstack(
        [sparse.csr_array(terms), sparse.eye(count), -sparse.eye(count)]
    )
    bounds = [(None, None)] * width + [(0, None)] * 2 * count
    return np.asarray(linprog(cost, A_eq=equal, b_eq=values, bounds=bounds).x[:width])


def log_errors(projected: ArrayLike, actual: ArrayLike) -> Array:
    return np.asarray(np.abs(np.log(np.maximum(projected, 1) / actual)))


def horizon_power(sources: Iterable[Source]) -> float:
    """Return the power of the horizon by which errors grow, up to thirty years.

    The errors are those of half the linear trend, launched at each census of 1950-1980.
    """
    frames = [
        source.reading.frames["totals"]
        for source in sources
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
    return round(float(slope), 2)


def fit_widths(rows: pd.DataFrame, power: float) -> pd.DataFrame:
    """Return a method's rows of default_widths.csv, and print how well they hold.

    `rows` have each county's outcome, by launch and horizon. A state's error is mostly
    a shock that all share, of which a launch is one draw, so that takes every launch.
    """
    states = rows.groupby(["launch", "horizon", "state"])[["projected", "actual"]].sum()
    states = states.reset_index()
    full = rows[rows["launch"] >= FIRST_FULL_LAUNCH]

    def at(level: int) -> dict[str, object]:
        shared = np.quantile(
            _errors_at_ten(states, power),
            level / 100,
            weights=_launches_alike(states),
            method="inverted_cdf",
        )
        return {
            "format": FORMAT_VERSION,
            "level": level,
            "launches": " ".join(map(str, sorted(set(full["launch"])))),
            "scored": (full["launch"] + full["horizon"]).max(),
            "counties": full.index.nunique(),
            **dict(zip(TERMS, _coefficients(full, level, power), strict=True)),
            "shared": float(shared),
            "power": power,
        }

    widths = pd.DataFrame([at(level) for level in LEVELS]).round(4)
    print_table("Default widths", widths)
    _report_coverage(rows[rows["state"].isin(TEN_STATES)], full, power)
    return widths


def _report_coverage(rows: pd.DataFrame, fitted: pd.DataFrame, power: float) -> None:
    covered = {}
    for year, own in rows.groupby("launch"):
        others = fitted[fitted["launch"] != year]
        widths = _terms(own) @ _coefficients(others, LEVELS[0], power)
        inside = pd.Series(_errors_at_ten(own, power) <= widths)
        covered[year] = 100 * inside.groupby(own["horizon"].to_numpy()).mean()
    title = f"Percent within the default {LEVELS[0]}% widths, with that launch left out"
    print_table(title, pd.DataFrame(covered).round(1))


def _coefficients(rows: pd.DataFrame, level: int, power: float) -> Array:
    errors = _errors_at_ten(rows, power)
    return quantile_fit(_terms(rows), errors, level / 100, _launches_alike(rows))


def _terms(rows: pd.DataFrame) -> Array:
    return width_terms(rows["size"].to_numpy(float), rows["migration"].to_numpy())


def _errors_at_ten(rows: pd.DataFrame, power: float) -> Array:
    """Each row's error, as it would stand at a horizon of ten years."""
    growth = (rows["horizon"].to_numpy() / DECADE) ** power
    return log_errors(rows["projected"], rows["actual"]) / growth


def _launches_alike(rows: pd.DataFrame) -> Array:
    """Weights that add up to the same for each launch."""
    return np.asarray(len(rows) / rows.groupby("launch")["actual"].transform("size"))


def write_widths(method: str, widths: pd.DataFrame) -> None:
    """Replace a method's rows of the current format in the package's file."""
    table = pd.read_csv(SHIPPED, dtype={"launches": str})
    replaced = (table["method"] == method) & (table["format"] == FORMAT_VERSION)
    table = pd.concat([table[~replaced], widths.assign(method=method)])
    table.to_csv(SHIPPED, index=False, lineterminator="\n")
