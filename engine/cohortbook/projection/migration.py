"""Each area's net migration rate in each period, and its pattern by sex and age."""

from dataclasses import dataclass

import numpy as np

from cohortbook.demography.arrays import Array, Mask, incomplete
from cohortbook.demography.migration_path import aligned_target, two_lines
from cohortbook.demography.regression import Regression, regress
from cohortbook.errors import InputError, some
from cohortbook.inputs.areas import PARTS, REGION
from cohortbook.inputs.labels import STEP
from cohortbook.inputs.vintage import Vintage
from cohortbook.projection.borrowing import projected_areas
from cohortbook.projection.history import History, migration_history


@dataclass(frozen=True)
class MigrationRates:
    """The path, stage by stage. Paths are (period, area); the rest are by area."""

    history: History
    regression: Regression
    trend: Array  # the regression line in each period
    earlier: Array  # where the line of the odd periods starts
    later: Array  # where the line of the even periods starts
    recent: Array  # the rate that the first period is aligned to, or NaN
    target: Array
    unbounded: Array
    bounded: Array
    rate: Array  # with overrides
    given: Mask
    overridden: Mask  # (period, area)


@dataclass(frozen=True)
class Patterns:
    """Net migrants in one step by (area, sex, age), before plus-minus."""

    cells: Array
    own: Mask  # by area; the others borrow the region's


def migration_rates(vintage: Vintage) -> MigrationRates:
    settings, history = vintage.settings, migration_history(vintage)
    base, periods, path = settings.base_year, len(settings.periods), vintage.choice("migration", "path")
    line = regress(history.x, history.rate)
    middles = base + STEP * (np.arange(-1, periods + 1)[:, None] - 0.5)
    trend = line.at(middles - history.origin)
    cycles, given = path == "cycle", path == "given"
    earlier = np.where(cycles, history.mean(base - 2 * STEP, base - STEP), trend[0])
    later, recent = history.mean(base - STEP, base), _recent_rate(vintage, history)
    target = np.where(np.isnan(recent), trend[-1], aligned_target(earlier, recent, periods))
    stated = vintage.array(vintage.tables["migration_rates"], "rate", period=settings.periods).T
    unbounded = np.where(given, stated, two_lines(earlier, later, target, periods, cycles))
    low = np.where(vintage.choice("migration", "floor").astype(bool) & ~given, np.fmin.reduce(history.rate, -1), np.nan)
    high = np.where(
        vintage.choice("migration", "ceiling").astype(bool) & ~given, np.fmax.reduce(history.rate, -1), np.nan
    )
    bounded = np.clip(unbounded, np.fmax(low, -1), np.fmin(high, np.inf))
    by_area = vintage.choice("migration", "overrides")
    overrides = np.array([[rates.get(period, np.nan) for rates in by_area] for period in settings.periods])
    overridden = ~np.isnan(overrides)
    rate = _require_rates(vintage, np.where(overridden, overrides, bounded), given)
    return MigrationRates(
        history, line, trend[2:], earlier, later, recent, target, unbounded, bounded, rate, given, overridden
    )


def _recent_rate(vintage: Vintage, history: History) -> Array:
    base, years = vintage.settings.base_year, vintage.choice("migration", "align_years").astype(float)
    stated = vintage.choice("migration", "align_to").astype(float)
    observed = np.where(years > 0, history.mean(base - years[:, None], base), np.nan)
    return np.where(np.isnan(stated), observed, stated)


def _require_rates(vintage: Vintage, rate: Array, given: Mask) -> Array:
    lacking, names = np.isnan(rate) & projected_areas(vintage), np.array(vintage.areas.names)
    problems = []
    if (unstated := lacking & given).any():
        periods = some(np.array(vintage.settings.periods)[unstated.any(1)])
        message = f'"path: given" needs a rate for {some(names[unstated.any(0)])} in {periods}. Add those rows.'
        problems.append(vintage.problem("migration_rates", message))
    if (unobserved := lacking.any(0) & ~given).any():
        message = (
            f"no migration is observed within history_years for {some(names[unobserved])}. Add rows to the table "
            "net_migration, migration_flows or migration_rates, or give overrides for every period in an exception."
        )
        problems.append(vintage.lines.problem(("migration",), message))
    if problems:
        raise InputError(problems)
    return np.nan_to_num(rate)


def migration_patterns(vintage: Vintage) -> Patterns:
    """Where the region has no pattern it takes the sum of its areas'; where that is lacking too, an empty one."""
    rows = vintage.latest("migrants_by_age")
    years = vintage.array(rows, "end") - vintage.array(rows, "start")
    scale = np.where(vintage.choice("migration", "rescale_pattern").astype(bool), STEP / years, 1.0)
    cells = vintage.cells(rows, "net_migrants") * scale[:, None, None]
    if np.isnan(cells[REGION]).any():
        cells[REGION] = cells[PARTS].sum(0)
    own = ~incomplete(cells) & (vintage.choice("migration", "pattern") == "own")
    own[REGION] = not np.isnan(cells[REGION]).any()
    return Patterns(np.nan_to_num(cells), own)
