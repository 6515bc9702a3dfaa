"""Intervals for each area's total, from the errors of earlier launches.

A width is the distance from the projection to either end, in natural logarithms.
"""

from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

import numpy as np
import pandas as pd

from cohortbook.demography.arrays import CELLS, Array, Counts, ratio
from cohortbook.evaluation.earlier_launch import earlier_launch
from cohortbook.projection.run import Run
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.schema.labels import DECADE, STEP

LEVELS = (80, 95)
# benchmarks/calibrate.py writes the rows of the latest `recommended`. The others are
# fixed, so that stored vintages keep their intervals.
SHIPPED = Path(__file__).with_name("default_widths.csv")
TERMS = ("constant", "smallness", "migration")
SMALL = 1_000  # persons: the size at which the term for smallness is one
SMALLEST = 500  # persons: the size below which that term stops growing
# A state's counties share much of their error, so it takes this many of them to count
# for as much as the shipped widths.
PRIOR_AREAS = 100
_LARGEST_COUNT = 2.0**53  # absurd inputs can make an interval wider than an integer


@dataclass(frozen=True)
class Defaults:
    """One method's widths at ten years, from past launches for US counties."""

    launches: tuple[int, ...]
    scored: int  # the last year of the outcomes
    counties: int
    coefficients: Array  # (level, term)
    shared: Array  # by level: the width for a whole state
    power: float  # of the horizon


@dataclass(frozen=True)
class Intervals:
    """The widths for a vintage's areas, and how they were reached."""

    defaults: Defaults
    areas_scored: int  # in the vintage's own earlier launch
    own_scale: float  # its errors against the shipped widths, or NaN
    scale: float  # what the areas' shipped widths were multiplied by
    at_ten: Array  # (area, level): the widths ten years ahead

    def at(self, horizon: float) -> Array:
        """Widths by (area, level): those at ten years × (horizon / 10) ** power."""
        return np.asarray(self.at_ten * (horizon / DECADE) ** self.defaults.power)

    def around(self, run: Run) -> tuple[Counts, Counts]:
        """Return a series' low and high ends, P exp(±width), by (year, area, level)."""
        settings = run.vintage.settings
        people = run.integerized.totals[..., None]
        horizons = [max(year - settings.last_observed, 0) for year in settings.years]
        widths = np.stack([self.at(horizon) for horizon in horizons])
        widths = np.minimum(widths, np.log(_LARGEST_COUNT))
        low = np.floor(people * np.exp(-widths))
        high = np.minimum(np.ceil(people * np.exp(widths)), _LARGEST_COUNT)
        return low.astype(np.int64), high.astype(np.int64)


def width_terms(size: Array, migration: Array) -> Array:
    """The terms that a width is linear in, by (area, term).

    They are 1, sqrt(SMALL / size) and |migration|, since errors are larger in small
    areas and in those that lately gained or lost many migrants.
    """
    smallness = np.sqrt(SMALL / np.maximum(size, SMALLEST))
    return np.stack([np.ones_like(size), smallness, np.abs(migration)], axis=-1)


def recent_migration(run: Run, year: int) -> Array:
    """Each area's net migration rate per five years, in the decade before `year`.

    An area with no record takes its rate in the first projected step.
    """
    step = run.steps[0]
    first_rate = ratio(step.migrants.sum(CELLS), step.survivors)
    projected = first_rate * STEP / run.vintage.settings.step
    observed = run.assumptions.migration.history.mean(year - DECADE, year)
    return np.where(np.isnan(observed), projected, observed)


@cache
def shipped(method: str, format_version: int) -> Defaults:
    """The default widths that come with the package for a method, as of a format."""
    table = pd.read_csv(SHIPPED, index_col="level", dtype={"launches": str})
    rows = table[(table["method"] == method) & (table["format"] <= format_version)]
    rows = rows[rows["format"] == rows["format"].max()].loc[list(LEVELS)]
    return Defaults(
        launches=tuple(map(int, rows["launches"].iloc[0].split())),
        scored=int(rows["scored"].iloc[0]),
        counties=int(rows["counties"].iloc[0]),
        coefficients=rows[list(TERMS)].to_numpy(),
        shared=rows["shared"].to_numpy(float),
        power=float(rows["power"].iloc[0]),
    )


@lru_cache(maxsize=1)  # every county's profile asks for the same run's
def intervals(run: Run) -> Intervals:
    """The widths for the main series, which the other series share.

    The shipped widths are scaled toward the errors of the vintage's own earlier launch,
    by 1 + (own - 1) n / (n + PRIOR_AREAS) for a launch of n areas.
    """
    settings = run.vintage.settings
    people = run.integerized.totals[0].astype(float)
    defaults = shipped(settings.method, settings.format_version)
    scored, own = _own_scale(run, defaults)
    scale = 1 + (own - 1) * scored / (scored + PRIOR_AREAS) if scored else 1.0
    terms = width_terms(people, recent_migration(run, settings.base_year))
    at_ten = scale * terms @ defaults.coefficients.T
    shares = ratio(people[PARTS], people[REGION])
    at_ten[REGION] = _region_widths(at_ten[PARTS], shares, defaults.shared)
    return Intervals(defaults, scored, own, scale, at_ten)


def _own_scale(run: Run, defaults: Defaults) -> tuple[int, float]:
    """Return the number of areas in the earlier launch, and the scale of their errors.

    That scale is the multiple of the shipped 80% widths that covers 80% of the areas.
    """
    vintage = run.vintage
    past = earlier_launch(vintage)
    if past is None:
        return 0, np.nan
    areas = np.arange(len(vintage.areas))
    size = vintage.total_at("population", areas, np.full(len(areas), float(past.year)))
    terms = width_terms(size, recent_migration(run, past.year))
    horizon = vintage.settings.base_year - past.year
    widths = terms @ defaults.coefficients[0] * (horizon / DECADE) ** defaults.power
    actual = vintage.totals("population")[:, -1]
    errors = np.abs(np.log(np.maximum(past.totals, 1) / np.maximum(actual, 1)))
    multiples = (errors / widths)[PARTS]
    multiples = multiples[~np.isnan(multiples)]
    if not len(multiples):
        return 0, np.nan
    return len(multiples), float(np.quantile(multiples, LEVELS[0] / 100))


def _region_widths(widths: Array, shares: Array, shared: Array) -> Array:
    """The widths for the sum of areas that have these `widths` and population `shares`.

    The common part of each width, c = min(w, shared), adds up in full, and the rest as
    independent errors do: sqrt(sum(s c)² + sum(s² (w² - c²))).
    """
    common = np.minimum(widths, shared)
    independent_variance = shares**2 @ (widths**2 - common**2)
    return np.asarray(np.sqrt((shares @ common) ** 2 + independent_variance))
