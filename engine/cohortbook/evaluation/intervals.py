"""Intervals for each area's total, from the errors of earlier launches.

A width is the distance from the projection to either end, in natural logarithms.
"""

from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

import numpy as np
import pandas as pd

from cohortbook.demography.arrays import CELLS, Array, Counts, ratio
from cohortbook.evaluation.earlier_launch import past_launch
from cohortbook.projection.run import Run
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.schema.labels import DECADE, STEP

LEVELS = (80, 95)
SHIPPED = Path(__file__).with_name(
    "default_widths.csv"
)  # written by benchmarks/calibrate.py
TERMS = ("constant", "smallness", "migration")
SMALL, SMALLEST = 1_000, 500  # persons
# A state's counties share much of their error, so it takes this many to count for as much as the shipped widths.
PRIOR_AREAS = 100


@dataclass(frozen=True)
class Defaults:
    """One method's widths at ten years, from a launch for the counties of the United States."""

    launch: int
    counties: int
    coefficients: Array  # (level, term)
    shared: Array  # by level: the width for a whole state
    power: float  # of the horizon


@dataclass(frozen=True)
class Intervals:
    defaults: Defaults
    areas_scored: int  # in the vintage's own earlier launch
    own_scale: float  # its errors against the shipped widths, or NaN
    scale: float  # what the areas' shipped widths were multiplied by
    at_ten: Array  # (area, level): the widths ten years ahead

    def at(self, horizon: int) -> Array:
        return np.asarray(self.at_ten * (horizon / DECADE) ** self.defaults.power)

    def around(self, run: Run) -> tuple[Counts, Counts]:
        """The low and high ends for one series, in whole persons by (year, area, level)."""
        people, settings = (
            run.integerized.population.sum(CELLS)[..., None],
            run.vintage.settings,
        )
        widths = np.stack(
            [self.at(year - settings.base_year) for year in settings.years]
        )
        low, high = np.floor(people * np.exp(-widths)), np.ceil(people * np.exp(widths))
        return low.astype(np.int64), high.astype(np.int64)


def width_terms(size: Array, migration: Array) -> Array:
    """By (area, term). Errors are larger in small areas, and in those that lately gained or lost many migrants."""
    return np.stack(
        [
            np.ones_like(size),
            np.sqrt(SMALL / np.maximum(size, SMALLEST)),
            np.abs(migration),
        ],
        axis=-1,
    )


def recent_migration(run: Run, year: int) -> Array:
    """The five-year rate of the ten years before a launch; for an area with no record, that of the first projected."""
    step = run.steps[0]
    first = (
        ratio(step.migrants.sum(CELLS), step.expected.sum(CELLS))
        * STEP
        / run.vintage.settings.step
    )
    observed = run.assumptions.migration.history.mean(year - DECADE, year)
    return np.where(np.isnan(observed), first, observed)


@cache
def shipped(method: str) -> Defaults:
    rows = (
        pd.read_csv(SHIPPED)
        .query("method == @method")
        .set_index("level")
        .loc[list(LEVELS)]
    )
    launch, counties, power = rows[["launch", "counties", "power"]].to_numpy(float)[0]
    return Defaults(
        int(launch),
        int(counties),
        rows[list(TERMS)].to_numpy(),
        rows["shared"].to_numpy(float),
        power,
    )


@lru_cache(
    maxsize=1
)  # every profile asks, and the earlier launch is a projection of its own
def intervals(run: Run) -> Intervals:
    """`run` is the main series. The others take its widths."""
    settings, people = (
        run.vintage.settings,
        run.integerized.population.sum(CELLS).astype(float),
    )
    defaults = shipped(settings.method)
    scored, own = _own_scale(run, defaults)
    scale = 1 + (own - 1) * scored / (scored + PRIOR_AREAS) if scored else 1.0
    at_ten = (
        scale
        * width_terms(people[0], recent_migration(run, settings.base_year))
        @ defaults.coefficients.T
    )
    at_ten[REGION] = _combined(
        at_ten[PARTS], ratio(people[0, PARTS], people[0, REGION]), defaults.shared
    )
    return Intervals(defaults, scored, own, scale, at_ten)


def _own_scale(run: Run, defaults: Defaults) -> tuple[int, float]:
    """The areas in the earlier launch, and the multiple of the narrower shipped width that would have been right."""
    vintage = run.vintage
    if not (past := past_launch(vintage)):
        return 0, np.nan
    everywhere, actual = (
        np.arange(len(vintage.areas)),
        vintage.totals("population")[:, -1],
    )
    size = vintage.total_at(
        "population", everywhere, np.full(len(everywhere), float(past.year))
    )
    widths = (
        width_terms(size, recent_migration(run, past.year)) @ defaults.coefficients[0]
    )
    widths *= ((vintage.settings.base_year - past.year) / DECADE) ** defaults.power
    multiples = (
        np.abs(np.log(np.maximum(past.totals, 1) / np.maximum(actual, 1))) / widths
    )[PARTS]
    multiples = multiples[~np.isnan(multiples)]
    return len(multiples), float(np.quantile(multiples, LEVELS[0] / 100)) if len(
        multiples
    ) else np.nan


def _combined(widths: Array, shares: Array, shared: Array) -> Array:
    """The part of the areas' errors that they share passes to their sum in full. The rest tends to cancel."""
    common = np.minimum(widths, shared)
    return np.asarray(
        np.sqrt((shares @ common) ** 2 + shares**2 @ (widths**2 - common**2))
    )
