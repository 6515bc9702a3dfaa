"""Each area's net migration rate in each period."""

from dataclasses import dataclass

import numpy as np

from cohortbook.components.borrowing import projected_areas
from cohortbook.components.migration.damped import Damped, damped_path
from cohortbook.components.migration.history import History, migration_history
from cohortbook.demography.arrays import Array, Mask
from cohortbook.demography.migration_path import aligned_target, per_step, two_lines
from cohortbook.demography.regression import Regression, regress
from cohortbook.errors import InputError, some
from cohortbook.vintage.schema.labels import DECADE, STEP
from cohortbook.vintage.vintage import Vintage


@dataclass(frozen=True)
class MigrationRates:
    """The path, stage by stage. Paths are (period, area) and per step; the rest are by area and per five years."""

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
    on_path: Mask  # the total is `rate` × survivors; elsewhere `rate` holds only the overrides
    summed: Mask  # the total is the sum of the cells
    decade_share: Array  # with neither, the total in a step is this × the population at the decade's start
    shift: Array  # per step: this × survivors is added to the total
    damps: Mask
    damped: Damped | None  # the working of those areas' paths

    @property
    def regressed(self) -> Mask:
        """The areas whose path leads to their regression line."""
        return self.on_path & ~self.given & ~self.damps


def migration_rates(vintage: Vintage) -> MigrationRates:
    settings, history = vintage.settings, migration_history(vintage)
    base, periods, path = (
        settings.base_year,
        len(settings.five_year_periods),
        vintage.choice("migration", "path"),
    )
    line = regress(history.x, history.rate)
    middles = base + STEP * (np.arange(-1, periods + 1)[:, None] - 0.5)
    trend = line.at(middles - history.origin)
    cycles, given = path == "cycle", path == "given"
    earlier = np.where(cycles, history.mean(base - 2 * STEP, base - STEP), trend[0])
    later, recent = history.mean(base - STEP, base), _recent_rate(vintage, history)
    target = np.where(
        np.isnan(recent), trend[-1], aligned_target(earlier, recent, periods)
    )
    stated = vintage.array(
        vintage.tables["migration_rates"], "rate", period=settings.five_year_periods
    ).T
    on_path = given | cycles | (path == "linear")
    unbounded = np.where(
        given,
        stated,
        np.where(on_path, two_lines(earlier, later, target, periods, cycles), np.nan),
    )
    damps = path == "damped"
    if damped := damped_path(vintage, history) if damps.any() else None:
        on_path, unbounded = on_path | damps, np.where(damps, damped.path, unbounded)
    low = np.where(
        vintage.choice("migration", "floor").astype(bool) & ~given,
        np.fmin.reduce(history.rate, -1),
        np.nan,
    )
    high = np.where(
        vintage.choice("migration", "ceiling").astype(bool) & ~given,
        np.fmax.reduce(history.rate, -1),
        np.nan,
    )
    bounded = np.clip(unbounded, np.fmax(low, -1), np.fmin(high, np.inf))
    by_area = vintage.choice("migration", "overrides")
    overrides = np.array(
        [
            [rates.get(period, np.nan) for rates in by_area]
            for period in settings.five_year_periods
        ]
    )
    overridden = ~np.isnan(overrides)
    rate = _require_rates(
        vintage, np.where(overridden, overrides, np.where(on_path, bounded, 0)), given
    )
    stages = (
        _each_step(vintage, rates) for rates in (trend[2:], unbounded, bounded, rate)
    )
    trend, unbounded, bounded, rate = stages
    return MigrationRates(
        history=history,
        regression=line,
        trend=trend,
        earlier=earlier,
        later=later,
        recent=recent,
        target=target,
        unbounded=unbounded,
        bounded=bounded,
        rate=rate,
        given=given,
        overridden=np.repeat(overridden, STEP // settings.step, axis=0),
        on_path=on_path,
        summed=path == "sum",
        decade_share=np.nan_to_num(
            vintage.choice("migration", "decade_rate").astype(float)
        )
        * settings.step
        / DECADE,
        shift=_each_step(
            vintage, vintage.choice("migration", "shift").astype(float)[None]
        )[0],
        damps=damps,
        damped=damped,
    )


def _each_step(vintage: Vintage, rates: Array) -> Array:
    """Rates by five-year period, as rates per step in each of the projection's periods."""
    step = vintage.settings.step
    return (
        rates
        if step == STEP
        else np.repeat(
            per_step(rates, np.array(float(STEP)), step), STEP // step, axis=0
        )
    )


def _recent_rate(vintage: Vintage, history: History) -> Array:
    base, years = (
        vintage.settings.base_year,
        vintage.choice("migration", "align_years").astype(float),
    )
    stated = vintage.choice("migration", "align_to").astype(float)
    observed = np.where(years > 0, history.mean(base - years[:, None], base), np.nan)
    return np.where(np.isnan(stated), observed, stated)


def _require_rates(vintage: Vintage, rate: Array, given: Mask) -> Array:
    lacking, names = (
        np.isnan(rate) & projected_areas(vintage),
        np.array(vintage.areas.names),
    )
    problems = []
    if (unstated := lacking & given).any():
        periods = some(np.array(vintage.settings.five_year_periods)[unstated.any(1)])
        message = f'"path: given" needs a rate for {some(names[unstated.any(0)])} in {periods}. Add those rows.'
        problems.append(vintage.problem("migration_rates", message))
    if (unobserved := lacking.any(0) & ~given).any():
        message = (
            f"no migration is observed within history_years for {some(names[unobserved])}. Add rows to the table "
            "net_migration, migration_flows or migration_rates, or give overrides for every period in an exception. "
            "An area that had no people needs overrides, since it has no rate."
        )
        problems.append(vintage.lines.problem(("migration",), message))
    if problems:
        raise InputError(problems)
    return np.nan_to_num(rate)
